"""A keyboard that goes away leaves nothing held, and a stall of ours is not taken for that."""

import asyncio
import subprocess
import sys
from itertools import accumulate

import pytest

from anton_live.controls.midi_in.active_sensing import LOOK_SECONDS, SensingWatch
from tests.support.controls import keep_sending, on_stage, said
from tests.support.outputs import eventually
from tests.support.player import SharedSolvers

SENSING = [0xFE]
THROUGH_RTMIDI = """
import os, threading
from anton_live.devices.midi_port import MidiPort

port, heard = MidiPort("in", "jack", "rtmidi"), threading.Event()
port.connect("keys:out")
port.listen(lambda message, _time: list(message) == [0xFE] and heard.set())
os._exit(0 if heard.wait(15) else 1)
"""


def silences(looks, first=SENSING, counts=False):
    """The looks at which silence is reported. Each is the seconds passed, and those listened."""
    watch = SensingWatch()
    watch.hear(first)
    times, totals = (accumulate(column) for column in zip(*looks, strict=True))
    return [
        number
        for number, (time, total) in enumerate(zip(times, totals, strict=True))
        if watch.has_fallen_silent(time, total if counts else None)
    ]


def calm(seconds):
    return [(LOOK_SECONDS, LOOK_SECONDS)] * round(seconds / LOOK_SECONDS)


@pytest.mark.parametrize("counts", [False, True])
def test_silence_is_reported_once_and_only_after_active_sensing(counts):
    (look,) = silences(calm(9), counts=counts)
    assert look * LOOK_SECONDS == pytest.approx(1, abs=0.1)
    assert silences(calm(9), first=[0x90, 60, 80], counts=counts) == []


def test_any_message_is_a_sign_of_life():
    watch = SensingWatch()
    watch.hear(SENSING)
    for look in range(200):
        if look % 6 == 0:
            watch.hear([0xE0, 0, 64])
        assert not watch.has_fallen_silent(look * LOOK_SECONDS, None)


@pytest.mark.parametrize("counts", [False, True])
def test_a_stall_of_our_process_is_no_silence(counts):
    stalling = [*calm(0.8), (5, 0)] * 5
    assert silences(stalling, counts=counts) == []
    assert len(silences([*stalling, *calm(1.2)], counts=counts)) == 1


@pytest.mark.parametrize("share", [0, 0.4])
def test_a_server_that_passes_few_cycles_or_none_is_no_silence(share):
    assert silences([(LOOK_SECONDS, share * LOOK_SECONDS)] * 2000, counts=True) == []


def sounding(performance):
    return set(performance.accompaniment.keyboard.sounding)


def pitch_of(performance):
    return (performance.state["player"] or {}).get("pitch")


@pytest.mark.needs("jackd")
async def test_a_keyboard_lets_go_of_its_own_keys_pedal_and_pads_when_it_goes(jack):
    keys, other = jack.sender("keys"), jack.sender("other")
    controls = [
        {"cc": 20, "command": "mute", "button": "momentary"},
        {"note": 21, "command": "rhythm", "button": "latch"},
    ]
    options = {"rules": "palestrina", "accompany": "top", "count_in": 0, "tempo": 60}
    midi_in = {"port": ["keys", "other"], "controls": controls}
    async with on_stage(None, SharedSolvers, midi_in=midi_in, **options) as show:
        await keep_sending(other, [0x90, 65, 90], lambda: pitch_of(show))
        keys.send([0xB0, 64, 127], [0x90, 72, 90], [0x80, 72, 0], [0x90, 74, 90])
        keys.send([0x90, 21, 90], [0xB0, 20, 127])
        await eventually(lambda: show.state["mute"])
        assert sounding(show) == {65, 72, 74}

        keys.send(SENSING)
        await eventually(lambda: not show.state["mute"])
        assert sounding(show) == {65}
        assert show.heard == [("rhythm", True), ("mute", True), ("mute", False)]

        await asyncio.to_thread(other.close)
        await eventually(lambda: said(show, "disconnected"))
        assert sounding(show) == set()


@pytest.mark.needs("jackd")
async def test_a_half_played_subject_is_dropped(jack):
    keys, pad = jack.sender("keys"), {"cc": 20, "command": "mute", "button": "momentary"}
    async with on_stage(midi_in={"port": "keys", "controls": [pad], "subject_gap": 0.5}) as show:
        await keep_sending(keys, [0xB0, 20, 127], lambda: show.state["mute"])
        keys.send([0x90, 62, 80], [0x80, 62, 0], [0x90, 69, 80], SENSING)
        await eventually(lambda: not show.state["mute"])
        keys.send([0x90, 72, 80], [0x80, 72, 0], [0x90, 74, 80], [0x80, 74, 0])
        (message,) = await eventually(lambda: said(show, "heard the subject"))
    assert [note[:2] for note in message.split()[3:]] == ["C5", "D5"]


@pytest.mark.needs("jackd")
async def test_rtmidi_passes_active_sensing_on(jack):
    """ALSA, CoreMIDI and Windows are heard through RtMidi, which drops it unless told not to."""
    keys = jack.sender("keys")
    with subprocess.Popen([sys.executable, "-c", THROUGH_RTMIDI]) as listener:
        await keep_sending(keys, SENSING, lambda: listener.poll() is not None)
    assert listener.returncode == 0
