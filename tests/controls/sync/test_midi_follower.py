"""On a clock that never waits. The music has a note on every quarter."""

from random import Random

import pytest

from anton_live.controls.midi_in.messages import Event
from anton_live.controls.sync.midi_follower import MidiFollower
from tests.support.controls import rehearsal
from tests.support.player import SharedSolvers


class Sequencer:
    def __init__(self, folder, **options):
        self.take = rehearsal(folder, bars=100, **options)
        self.follower, self._random = MidiFollower(self.take.performance), Random(1)

    def send(self, time, kind, number=0):
        self.take.clock.at(time, lambda: self.follower.hear(Event(time, kind, number=number)))

    def pulses(self, start, quarters, tempo=lambda _quarter: 120, lost=range(0)):
        """Returns the time of each quarter, and of the one after the last."""
        times = [start]
        for pulse in range(round(24 * quarters)):
            if pulse not in lost:
                self.send(times[-1] + self._random.uniform(-0.002, 0.002), "pulse")
            times.append(times[-1] + 60 / 24 / tempo(pulse / 24))
        return times[::24]

    async def onsets(self, until):
        self.take.clock.at(until, self.take.performance.end)
        await self.take.run()
        return [tone.start for tone in self.take.ear.tones if tone.voice == 0]


def near(times):
    return pytest.approx(times, abs=0.005)


async def test_waits_for_the_start_and_keeps_to_a_ramp_and_through_a_dropout(tmp_path):
    outside = Sequencer(tmp_path)
    outside.send(2.99, "start")
    beats = outside.pulses(3, 24, lambda quarter: 100 + quarter / 2, lost=range(300, 324))
    assert await outside.onsets(beats[-1] - 0.2) == near(beats[:-1])
    assert outside.take.performance.state["tempo"] == pytest.approx(112, abs=1)


async def test_stops_and_continues_in_its_place(tmp_path):
    outside = Sequencer(tmp_path)
    outside.send(0.99, "start")
    outside.pulses(1, 2.5)
    outside.send(2.25, "stop")
    paused = outside.take.state_at(4)
    outside.send(4.99, "continue")
    outside.pulses(5, 2)
    assert await outside.onsets(6) == near([1, 1.5, 2, 5.25, 5.75])
    assert paused["status"] == "paused"


@pytest.mark.parametrize(("sixteenths", "entry"), [(0, 6.5), (40, 5.5), (14, 6.75)])
async def test_after_a_jump_it_waits_for_the_same_place_in_the_bar(tmp_path, sixteenths, entry):
    outside = Sequencer(tmp_path)
    outside.send(0.99, "start")
    outside.pulses(1, 2.5)
    outside.send(2.25, "stop")
    outside.send(4.9, "position", sixteenths)
    outside.send(4.99, "continue")
    outside.pulses(5, 6)
    assert (await outside.onsets(7.9))[3:5] == near([entry, entry + 0.5])


async def test_the_performers_pause_and_tempo_do_not_lose_the_beat(tmp_path):
    outside = Sequencer(tmp_path)
    outside.send(0.99, "start")
    outside.pulses(1, 12)
    outside.take.send_at(1.2, "tempo", 60)
    outside.take.send_at(2.2, "pause")
    outside.take.send_at(3.1, "play")
    assert await outside.onsets(5.7) == near([1, 1.5, 2, 4.5, 5, 5.5])


async def test_play_joins_a_clock_that_never_said_start(tmp_path):
    outside = Sequencer(tmp_path)
    outside.pulses(0.1, 10)
    outside.take.send_at(2, "play")
    first, *others = await outside.onsets(3.9)
    assert 2 < first < 2.1
    assert others == near([first + 0.5, first + 1, first + 1.5])


async def test_the_music_goes_on_when_the_clock_falls_silent(tmp_path):
    outside = Sequencer(tmp_path, sync={"latency_ms": 30})
    outside.send(0.99, "start")
    outside.pulses(1, 6)
    outside.take.clock.at(5.5, outside.follower.check)
    assert (await outside.onsets(6.2))[1:] == near([0.97 + n / 2 for n in range(1, 11)])
    assert "keeps its last tempo" in outside.take.messages[-1]


async def test_a_player_is_accompanied_on_the_outside_beat(tmp_path):
    options = {"rules": "palestrina", "accompany": "top", "click": True, "count_in": 0}
    outside = Sequencer(tmp_path, solvers=SharedSolvers, **options)
    performance = outside.take.performance
    performance.accompaniment.answers.prepares = False
    outside.send(2.99, "start")
    beats = outside.pulses(3, 16, lambda quarter: 100 + quarter)
    for pitch, beat in zip((74, 72, 69, 71), beats[:16:4], strict=True):
        outside.take.clock.at(beat + 0.01, lambda pitch=pitch: performance.press(pitch))
    await outside.onsets(beats[-1] - 0.2)
    line = performance.playback.timeline.voices[0]
    assert [(note.pitch, note.start) for note in line] == [(74, 0), (72, 4), (69, 8), (71, 12)]
    clicks = [tone.start for tone in outside.take.ear.tones if tone.voice == 2]
    assert clicks == near(beats[:16:2])
