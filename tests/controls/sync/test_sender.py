from itertools import groupby, pairwise
from random import Random

import pytest

from anton_live.controls.midi_in.messages import decode
from anton_live.controls.sync.sender import ClockSender
from anton_live.outputs.midi_sender import MidiSender
from anton_live.outputs.settings import MidiSettings
from tests.support.controls import rehearsal


class Cable:
    """Sends a rehearsal's signals as the MIDI process does, each at its time."""

    def __init__(self, folder, **options):
        self.take, self.events, self._now = rehearsal(folder, tempo=60, **options), [], 0.0
        self.sender = ClockSender(self.take.performance.playback)
        self.take.performance.add_signals(self.sender)
        self._midi, play = MidiSender(MidiSettings("x"), self._sent), self.take.ear.play

        def both(schedule):
            play(schedule)
            now = self.take.clock.now()
            while self._midi.next_time <= now:
                self._now = max(self._now, self._midi.next_time)
                self._midi.advance(self._now, lambda _tone: None)
            self._now = now
            self._midi.follow(schedule._replace(tones=()), now)

        self.take.ear.play = both

    def _sent(self, data):
        if data[0] >= 0xF0:
            self.events.append(decode(data, self._now))

    def outline(self):
        runs = [(kind, list(run)) for kind, run in groupby(self.events, lambda event: event.kind)]
        return [
            {"pulse": len(run), "position": f"at {run[0].number}"}.get(kind, kind)
            for kind, run in runs
        ]

    def beats(self):
        """When a receiver passes each quarter note."""
        pulse, times = 0, {}
        for event in self.events:
            if event.kind == "position":
                pulse = 6 * event.number
            elif event.kind == "pulse":
                if pulse % 24 == 0:
                    times[pulse // 24] = event.time
                pulse += 1
        return times


async def test_a_pause_is_a_stop_a_song_position_and_a_continue(tmp_path):
    cable = Cable(tmp_path, bars=2)
    cable.take.send_at(2.4, "pause")
    cable.take.send_at(5, "play")
    await cable.take.run()
    assert cable.outline() == ["at 0", "start", 58, "stop", "at 10", "continue", 132, "stop"]


async def test_pulses_stay_even_through_a_change_of_tempo(tmp_path):
    cable = Cable(tmp_path, bars=2, cues=["2:tempo 120"])
    await cable.take.run()
    times = [event.time for event in cable.events if event.kind == "pulse"]
    assert [b - a for a, b in pairwise(times)] == pytest.approx([1 / 24] * 96 + [1 / 48] * 95)


async def test_a_receiver_that_comes_back_is_told_the_place(tmp_path):
    cable = Cable(tmp_path, bars=2)
    conductor = cable.take.performance.conductor
    cable.take.clock.at(2.3, lambda: (cable.sender.rejoin(2.3), conductor.wake()))
    await cable.take.run()
    assert cable.outline()[3:] == ["stop", "at 10", "continue", 132, "stop"]


@pytest.mark.parametrize("seed", range(5))
async def test_a_receiver_stays_on_the_notes_whatever_is_pressed(tmp_path, seed):
    cable, random, time = Cable(tmp_path, bars=6), Random(seed), 0.5
    for _ in range(8):
        time += random.uniform(0.1, 1)
        cable.take.send_at(time, "tempo", random.randrange(40, 300))
        cable.take.send_at(time + 0.05, "pause")
        cable.take.send_at(time := time + 0.05 + random.choice((0.01, 0.07, 0.8)), "play")
    await cable.take.run()
    onsets = [tone.start for tone in cable.take.ear.tones if tone.voice == 0]
    assert cable.beats() == pytest.approx(dict(enumerate(onsets)), abs=0.002)
