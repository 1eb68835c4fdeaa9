"""The installed command on a Linux desktop, heard at a real server's null sink."""

import asyncio
import json
import signal
import subprocess
import sys
from itertools import groupby
from pathlib import Path

import pytest

from anton_live.controls.midi_in.listener import Listener, Source
from anton_live.formats.json_score import score_from_json
from anton_live.outputs.events import Schedule
from anton_live.outputs.midi import MidiOutput
from anton_live.outputs.settings import MidiSettings, SynthSettings
from anton_live.outputs.synth import SynthOutput
from tests.support.audio import decibels, steady_pitches
from tests.support.desktop import RATE, PipeWire, PulseAudio
from tests.support.outputs import chord, eventually, needs_pyo, opened, run_of

ANTON = str(Path(sys.executable).with_name("anton"))
PULSE = pytest.mark.needs("pulseaudio", "parec")
PIPE = pytest.mark.needs("pipewire", "wireplumber", "dbus-daemon", "pw-jack")
DESKTOPS = [
    pytest.param(PulseAudio, marks=PULSE),
    pytest.param(PipeWire, marks=PIPE),
]


def default_is_a_file(server):
    """A card that ALSA takes by default, and that leaves a trace if it is opened."""
    card = server.home / "card.raw"
    (server.home / ".asoundrc").write_text(
        f'pcm.!default {{ type file slave.pcm null file "{card}" }}'
    )
    return card


@needs_pyo
@pytest.mark.parametrize("desktop", DESKTOPS)
def test_play_sounds_the_right_pitches_through_the_server_and_leaves_the_card(desktop):
    options = "--rules anton --style solo --seed 3 --bars 2 --tempo 160 --record a.json"
    with desktop() as server, server.record() as heard:
        card = default_is_a_file(server)
        done = subprocess.run([ANTON, "play", *options.split()], cwd=server.home, timeout=90)
        (voice,) = score_from_json(json.loads((server.home / "a.json").read_text())).voices
        written = [pitch for pitch, _ in groupby(note.pitch for note in voice)]
        assert done.returncode == 0 and len(written) > 4
        assert steady_pitches(heard(), RATE) == written
        assert not card.exists()


@needs_pyo
@pytest.mark.parametrize(
    ("desktop", "ending", "route"),
    [
        pytest.param(PulseAudio(), signal.SIGTERM, "PulseAudio", marks=PULSE),
        pytest.param(PipeWire("pulse"), signal.SIGKILL, "PipeWire", marks=[PIPE, PULSE]),
        pytest.param(PipeWire(None), signal.SIGKILL, "JACK (anton-synth)", marks=PIPE),
    ],
    ids=["PulseAudio", "PipeWire as PulseAudio", "PipeWire as JACK"],
)
async def test_the_synth_waits_out_a_restart_of_the_server(desktop, ending, route):
    with desktop as server:
        card = default_is_a_file(server)
        async with opened(SynthOutput(SynthSettings(), print)) as output:
            assert output.health == (True, route, None)
            server.stop(ending)
            await eventually(lambda: output.child.problem and "server" in output.child.problem)
            assert not output.health.working
            server.start()
            await eventually(lambda: output.health.working)
            with server.record() as heard:
                output.play(Schedule(chord(57, first_id=1)))
                await eventually(lambda: decibels(heard()[-RATE:]) > -30)
                assert steady_pitches(heard(), RATE) == [57]
        assert not card.exists()


@needs_pyo
@PULSE
async def test_a_card_is_given_up_to_a_server_that_starts_later():
    with PulseAudio() as server:
        server.stop(signal.SIGTERM)
        (server.home / ".asoundrc").write_text("pcm.!default { type null }")
        async with opened(SynthOutput(SynthSettings(), print)) as output:
            assert output.name == "default"
            server.start()
            await eventually(lambda: output.name == "PulseAudio")


@PIPE
@pytest.mark.parametrize("through_pw_jack", [False, True])
async def test_midi_goes_out_and_in_and_pipewire_is_not_called_stalled(through_pw_jack):
    events, lines = [], []
    with PipeWire(None) as server:
        if through_pw_jack:
            folder = subprocess.check_output(["pw-jack", "printenv", "LD_LIBRARY_PATH"], text=True)
            server.environment.setenv("LD_LIBRARY_PATH", folder.strip())
        listener = Listener(Source("virtual", "jack", True), events.append, lines.append)
        output = MidiOutput(MidiSettings("anton-live-in:in"), lines.append)
        async with listener, opened(output):
            # On a busy machine the server misses a cycle now and then, and drops what was in it.
            for runs in (1, 2, 3):
                events.clear()
                tones = run_of(range(60, 75), 0.1, gap=0.02)
                output.play(Schedule(tuple(t._replace(id=t.id + 15 * runs) for t in tones)))
                await eventually(lambda runs=runs: len(output.onset_errors) == 15 * runs)
                await asyncio.sleep(0.3)
                struck = [event.number for event in events if event.kind == "note" and event.value]
                if len(struck) == 15:
                    break
    assert struck == list(range(60, 75))
    assert lines == []


@needs_pyo
@pytest.mark.parametrize("desktop", DESKTOPS)
def test_the_doctor_names_the_server_and_does_not_send_for_jackd(desktop):
    with desktop():
        report = subprocess.check_output([ANTON, "doctor"], text=True)
    assert f"Sound server: {desktop.__name__}" in report
    assert f"To hear the synth through {desktop.__name__}: anton play" in report
    assert "jackd" not in report and "does not answer" not in report
