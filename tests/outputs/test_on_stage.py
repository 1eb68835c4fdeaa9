"""The installed command, heard through a real JACK server."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

import psutil
import pytest
from pythonosc.udp_client import SimpleUDPClient

from anton_live.formats.json_score import score_from_json
from tests.support.audio import read_wav, steady_pitches
from tests.support.jack import wait_until
from tests.support.outputs import has_ended, midi_voices, needs_pyo

pytestmark = pytest.mark.needs("jackd")
ANTON = [str(Path(sys.executable).with_name("anton"))]
FAULTY_ANTON = [
    sys.executable,
    "-c",
    "import signal, sys\n"
    "from anton_live.cli.main import main\n"
    "from anton_live.outputs.midi import MidiOutput\n"
    "def fail_once(*_): del MidiOutput.play; 1 / 0\n"
    "signal.signal(signal.SIGUSR1, lambda *_: setattr(MidiOutput, 'play', fail_once))\n"
    "sys.exit(main())",
]


@contextmanager
def performing(folder, options, command=ANTON):
    words = f"play --rules anton --seed 3 --record a.json --record a.mid {options}".split()
    with subprocess.Popen(
        command + words, cwd=folder, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def performing_on_cue(folder, options):
    """Waits in silence while the block connects its listeners, then plays to the end."""
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with performing(folder, f"{options} --cue 1:pause --osc {port}") as process:
        yield
        remote = SimpleUDPClient("127.0.0.1", port)
        wait_until(lambda: remote.send_message("/anton/play", []) or process.poll() is not None, 60)
        log = process.stderr.read()
        assert process.returncode == 0 and "waiting for" not in log, log


def recorded(folder):
    """The voices, which both recordings must agree on."""
    voices = score_from_json(json.loads((folder / "a.json").read_text())).voices
    assert midi_voices(folder / "a.mid") == [[note[:4] for note in voice] for voice in voices]
    return voices


def test_a_listener_to_the_virtual_port_gets_exactly_the_recorded_notes(jack, tmp_path):
    ear = jack.receiver()
    options = "--style trio --bars 3 --tempo 400 --midi-out virtual --synth off"
    with performing_on_cue(tmp_path, options):
        jack.connect("anton-live:out", ear.port)
    wait_until(lambda: ear.controls(120), what=f"the end, after {ear.messages[-9:]},")
    voices = recorded(tmp_path)
    heard = [[tuple(m.data[1:]) for m in ear.strikes() if m.key[0] == n] for n in (1, 2, 3)]
    assert heard == [[(note.pitch, note.velocity) for note in voice] for voice in voices]
    assert len(ear.strikes()) > 20
    assert not ear.hanging()


@needs_pyo
def test_the_synth_plays_the_recorded_pitches(jack, tmp_path):
    with performing_on_cue(tmp_path, "--style solo --bars 2 --tempo 200"):
        recorder = jack.record(tmp_path / "heard.wav", 60)
    jack.stop_recording(recorder)
    (voice,), (samples, rate) = recorded(tmp_path), read_wav(tmp_path / "heard.wav")
    written = [pitch for pitch, _ in groupby(note.pitch for note in voice)]
    assert len(written) > 4
    assert steady_pitches(samples, rate) == written


@pytest.mark.parametrize(
    ("ending", "status"),
    [(signal.SIGINT, 0), (signal.SIGTERM, 0), (signal.SIGUSR1, 2), (signal.SIGKILL, -9)],
    ids=["Ctrl-C", "SIGTERM", "exception", "SIGKILL"],
)
def test_no_note_hangs_and_no_process_stays(jack, tmp_path, monkeypatch, ending, status):
    monkeypatch.delenv("ANTON_DEBUG", raising=False)
    ear, command = jack.receiver(), FAULTY_ANTON if ending == signal.SIGUSR1 else ANTON
    with performing(tmp_path, "--tempo 30 --midi-out ear --synth off", command) as process:
        wait_until(lambda: len(ear.hanging()) == 2, 60)
        children = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, ending) if ending == signal.SIGINT else process.send_signal(ending)
        assert process.wait(30) == status
        assert "Traceback" not in process.stderr.read()
    wait_until(lambda: all(map(has_ended, children)) and ear.controls(120))
    assert not ear.hanging()
    assert all(recorded(tmp_path)) or ending == signal.SIGKILL


def test_bend_and_expression_are_reset_even_if_the_midi_process_was_killed(jack, tmp_path):
    ear = jack.receiver()
    with performing(tmp_path, "--tempo 30 --midi-out ear --synth off --pitch 415") as process:
        wait_until(lambda: len(ear.hanging()) == 2, 60)
        children = psutil.Process(process.pid).children()
        next(child for child in children if "midi_child" in " ".join(child.cmdline())).kill()
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0
    wait_until(lambda: [m for m in ear.messages if m.data == b"\xb1\x0b\x7f"])
    for channel in (0, 1):
        bends = [m.data[1] + 128 * m.data[2] for m in ear.messages if m.data[0] == 0xE0 | channel]
        assert (bends[0], bends[-1]) == (8192 - 4148, 8192)


def test_a_patch_cue_sends_programs_and_ctrl_z_pauses_without_losing_a_note(jack, tmp_path):
    ear = jack.receiver()
    options = "--style solo --bars 2 --tempo 120 --midi-out ear --synth off --record a.json"
    command = [*ANTON, "play", "--rules", "anton", "--cue", "2:patch lute", *options.split()]
    with subprocess.Popen(command, cwd=tmp_path, process_group=0) as process:
        try:
            wait_until(ear.hanging, 60)
            process.send_signal(signal.SIGTSTP)
            wait_until(lambda: psutil.Process(process.pid).status() == psutil.STATUS_STOPPED)
            wait_until(lambda: not ear.hanging())
            before = len(ear.strikes())
            time.sleep(1.2)
            assert len(ear.strikes()) == before < 4 and not ear.hanging()
            process.send_signal(signal.SIGCONT)
            assert process.wait(30) == 0
        finally:
            process.kill()
    (voice,) = score_from_json(json.loads((tmp_path / "a.json").read_text())).voices
    assert [strike.key[1] for strike in ear.strikes()] == [note.pitch for note in voice]
    programs = [m.data[1] + 1 for m in ear.messages if m.data[0] == 0xC0]
    assert [program for program, _ in groupby(programs)] == [75, 25]
