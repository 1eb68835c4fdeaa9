"""Through real JACK ports."""

import asyncio
import json
from itertools import pairwise
from random import Random

import pytest

from anton_live.errors import SetupError
from anton_live.performance import Performance
from tests.support.controls import keep_sending, on_stage, said
from tests.support.outputs import eventually
from tests.support.player import SharedSolvers

pytestmark = pytest.mark.needs("jackd")
JUNK = (
    "f07e7f0601f7",
    "f0010203",
    "90",
    "b007",
    "4040",
    "fe",
    "f8",
    "fc",
    "ff",
    "e00040",
    "90ffff",
)


async def test_a_pad_changes_the_music_on_a_bar_line(jack, tmp_path):
    pad, take = jack.sender(), tmp_path / "take.json"
    async with on_stage(midi_in="virtual", tempo=400, record=take) as performance:
        await asyncio.to_thread(jack.connect, "pad:out", "anton-live:in")
        await keep_sending(pad, [0xB0, 7, 0], lambda: performance.heard)
        planned = performance.playback.timeline
        pad.send([0x99, 36, 100], [0x89, 36, 0])
        await eventually(lambda: ("regenerate", None) in performance.heard)
        await eventually(lambda: not performance.state["pending"])
        played = performance.playback.timeline
    commands = json.loads(take.read_text())["commands"]
    (bar,) = [entry["bar"] for entry in commands if entry["command"] == "regenerate"]
    assert played.excerpt(1, bar).voices == planned.excerpt(1, bar).voices
    assert played.excerpt(bar, bar + 1).voices != planned.excerpt(bar, bar + 1).voices


async def test_a_flood_with_junk_and_sysex_disturbs_nothing(jack, tmp_path):
    pad, ear, random, take = jack.sender(), jack.receiver(), Random(1), tmp_path / "take.json"
    async with on_stage(midi_in="pad", midi_out="ear", tempo=400, record=take) as performance:
        for _ in range(100):
            knobs = ([0xB0, random.choice((7, 20, 21)), random.randrange(128)] for _ in range(10))
            pad.send(*knobs, bytes.fromhex(random.choice(JUNK)))
            await asyncio.sleep(0.01)
        # The SysEx never ends, which must not deafen the port.
        pad.send([0xF0, 1, 2], [0xB0, 7, 127], [0xC0, 1])
        await eventually(lambda: performance.state["preset"] == "bright")
        assert performance.state["volume"] == 1
        assert performance.state["playing"]
    assert (performance.messages, performance.state["underruns"]) == ([], 0)
    await eventually(lambda: not ear.hanging())
    written = [note["pitch"] for note in json.loads(take.read_text())["voices"][0]]
    heard = [strike.key[1] for strike in ear.strikes() if strike.key[0] == 1]
    assert len(heard) > 4
    assert heard[: len(written) - 1] == written[:-1]


async def test_a_missing_port_is_an_error_that_lists_the_others(jack):
    jack.sender("keys")
    with pytest.raises(SetupError, match=r"no MIDI input port matches 'pad'.*keys:out"):
        async with on_stage(midi_in="pad"):
            pass


async def test_a_controller_is_reopened_after_it_or_the_server_was_away(jack):
    async with on_stage(midi_in={"port": "pad", "wait": True}) as performance:
        pad = await asyncio.to_thread(jack.sender)
        await keep_sending(pad, [0xB0, 7, 0], lambda: performance.state["volume"] == 0)
        await asyncio.to_thread(pad.close)
        await eventually(lambda: said(performance, "disconnected"))
        await asyncio.to_thread(jack.kill)
        await asyncio.to_thread(jack.start)
        pad = await asyncio.to_thread(jack.sender)
        await keep_sending(pad, [0xB0, 7, 127], lambda: performance.state["volume"] == 1)
        assert len(said(performance, "MIDI input is back")) == 2
        assert performance.state["playing"]


async def test_a_saved_config_changes_the_map_and_lights_the_pads(jack, tmp_path):
    pad, lamps, path = jack.sender("pad"), jack.receiver("pad-lamps"), tmp_path / "stage.toml"
    table = '[midi_in]\nport = "pad"\ncontrols = [{ note = 60, command = "%s", light = [1, 9] }]'
    path.write_text(table % "panic")

    def last_light():
        return lamps.messages and tuple(lamps.messages[-1].data)

    async with on_stage(path) as performance:
        await eventually(lambda: last_light() == (0x90, 60, 1))
        for command in ("mute", "explode"):
            path.write_text(table % command)
            performance.reload()
        assert said(performance, "not reloaded")
        pad.send([0x90, 60, 100], [0x80, 60, 0])
        await eventually(lambda: last_light() == (0x90, 60, 9))
        assert performance.heard == [("mute", True)]
    await eventually(lambda: last_light() == (0x90, 60, 0))


def states(voice, steps):
    """Whether the line moves so somewhere, on any degree of the mode."""
    moves = [b.pitch - a.pitch for a, b in pairwise(voice)]
    windows = (moves[start : start + len(steps)] for start in range(len(moves) - len(steps) + 1))
    return any(
        all(a * b > 0 and abs(a - b) <= 1 for a, b in zip(w, steps, strict=True)) for w in windows
    )


async def test_two_voices_state_a_subject_that_is_played_in(jack):
    keys, subject = jack.sender("keys"), (62, 69, 67, 65, 64)
    midi_in = {"port": "keys", "subject_gap": 0.5}
    performance = Performance(style="duet", seed=1, synth="off", tempo=60, midi_in=midi_in)
    playback = performance.playback
    async with performance:
        for pitch in subject:
            keys.send([0x90, pitch, 80], [0x80, pitch, 0])
        answer = await eventually(
            lambda: next((s for s in playback.timeline.segments if s.phrase.subject), None), 60
        )
    assert answer.bar <= 7
    assert [note.pitch % 12 for note in answer.phrase.subject] == [p % 12 for p in subject]
    assert sum(states(voice, (7, -2, -2, -1)) for voice in answer.phrase.voices) >= 2


async def test_our_own_echo_steers_nothing_while_pads_and_keys_still_do(jack):
    keys = jack.sender("keys")
    everywhere = [{"note": note, "command": "mute"} for note in range(30, 66)]
    midi_in = {
        "port": "virtual",
        "subject_gap": 0.2,
        "controls": [*everywhere, {"note": 20, "command": "now"}],
    }
    options = {"midi_in": midi_in, "midi_out": "virtual", "style": "trio", "tempo": 300}
    async with on_stage(**options) as performance:
        await asyncio.to_thread(jack.connect, "keys:out", "anton-live-in:in")
        await asyncio.to_thread(jack.connect, "anton-live:out", "anton-live-in:in")
        await eventually(lambda: said(performance, "echoes our own notes"))
        await performance.fade(0.5, 0.3)
        keys.send([0x99, 20, 90], [0x89, 20, 0])
        for pitch in (86, 88):
            keys.send([0x90, pitch, 80], [0x80, pitch, 0])
        await eventually(lambda: len(performance.heard) > 1)
    assert [command.name for command in performance.heard] == ["now", "subject"]
    assert [note[:2] for note in performance.heard[1].value.split()] == ["D6", "E6"]
    assert len(said(performance, "echoes")) == 1


async def test_a_light_that_the_controller_sends_back_presses_no_pad(jack, monkeypatch):
    monkeypatch.setattr("anton_live.controls.midi_in.echo._LATEST_LIGHT", 5)  # For a busy machine.
    pad, lamps = jack.sender("pad"), jack.receiver("pad-lamps")
    controls = [{"note": 60, "command": "panic", "light": [5, 9]}]
    async with on_stage(midi_in={"port": "pad", "controls": controls}) as performance:
        await eventually(lambda: lamps.messages)
        pad.send(lamps.messages[0].data, [0xB0, 7, 0])
        await eventually(lambda: performance.heard)
    assert performance.heard == [("volume", 0)]


async def test_a_bass_player_has_the_low_keys_and_the_pads_still_work(jack):
    keys, ear = jack.sender(), jack.receiver()
    options = {"rules": "palestrina", "accompany": "bass", "count_in": 0, "tempo": 100}
    async with on_stage(None, SharedSolvers, midi_in="pad", midi_out="ear", **options) as show:
        await keep_sending(keys, [0x90, 43, 90], lambda: (show.state["player"] or {}).get("pitch"))
        await eventually(lambda: any(n.pitch == 43 for n in show.playback.timeline.voices[1]))
        keys.send([0xB0, 64, 127], [0x80, 43, 0], [0x99, 41, 100], [0x89, 41, 0])
        await eventually(lambda: show.state["mute"])
        assert (show.heard, show.state["player"]["pitch"]) == ([("mute", True)], 43)
        keys.send([0xB0, 64, 0], [0x99, 41, 100], [0x89, 41, 0])
        await eventually(lambda: not show.state["player"]["pitch"] and ear.strikes())
    assert {strike.key[0] for strike in ear.strikes()} == {1}, "only the choir is sent"
    await eventually(lambda: not ear.hanging())
