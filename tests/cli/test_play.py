"""`anton play` as a user runs it. What reaches real ports is tested with the outputs."""

import json
import os
import pty
import re
import select
import signal
import subprocess
import sys
from pathlib import Path

import mido
import pytest

ANTON = str(Path(sys.executable).with_name("anton"))
DUET = ["--rules", "anton", "--style", "duet"]


def play(folder, *options):
    return subprocess.run([ANTON, "play", *options], cwd=folder, capture_output=True, text=True)


def test_the_same_seed_gives_the_same_notes_live_and_offline(tmp_path):
    options = ["--style", "duet", "--seed", "5", "--bars", "7", "--tempo", "400", "--synth", "off"]
    options += ["--cue", "3:regenerate"]
    live = play(tmp_path, *options, "--record", "live.json")
    offline = play(tmp_path, *options, "--record", "offline.json", "--offline")
    assert (live.returncode, offline.returncode, live.stdout) == (0, 0, "")
    scores = [json.loads((tmp_path / name).read_text()) for name in ("live.json", "offline.json")]
    assert scores[0]["voices"] == scores[1]["voices"]
    assert scores[0]["rules"] == "palestrina"
    assert "\x1b" not in live.stderr


def test_a_run_without_a_seed_shows_one_and_keeps_its_music(tmp_path):
    result = play(tmp_path, *DUET, "--offline", "--bars", "4")
    seed = re.search(r"^seed (\d+)$", result.stderr, re.MULTILINE)[1]
    assert f"performing to anton-{seed}.mid" in result.stderr
    notes = [m for m in mido.MidiFile(tmp_path / f"anton-{seed}.mid") if m.type == "note_on"]
    assert len(notes) > 8


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--mode", "locrian"], "--mode: 'locrian' is not a mode"),
        (["--cue", "3:tempo fast"], "--cue: tempo: 'fast' is not a number from 20 to 400"),
        (["--cue", "0:stop"], "bars counted from 1"),
        (["--rules", "anton", "--species", "2"], "--species does not apply"),
        (["--rules", "fux", "--meter", "6/8"], "no 6/8 time"),
        (["--rules", "anton", "--allow", "disonance"], "did you mean dissonance"),
        ([*DUET, "--offline", "--bars", "4", "--record", "no/x.mid"], "there is no folder"),
    ],
)
def test_bad_options_are_refused_in_one_line(tmp_path, options, words):
    result = play(tmp_path, *options)
    assert result.returncode == 2
    assert words in result.stderr.splitlines()[-1]
    assert list(tmp_path.iterdir()) == []


def test_a_terminal_shows_the_music_and_takes_keys(tmp_path):
    pid, terminal = pty.fork()
    if pid == 0:
        options = [*DUET, "--seed", "3", "--synth", "off", "--tempo", "200"]
        os.execve(
            ANTON, [ANTON, "play", *options], {**os.environ, "TERM": "xterm", "COLUMNS": "100"}
        )

    def read_until(text):
        seen = b""
        while text.encode() not in seen:
            assert select.select([terminal], [], [], 60)[0], seen[-500:]
            seen += os.read(terminal, 65536)
        return seen.decode(errors="replace")

    try:
        assert re.search(r"C[45]─", read_until("seed 3") + read_until("regenerate"))
        os.write(terminal, b"+")
        read_until("tempo 202")
        os.write(terminal, b" ")
        read_until("PAUSED")
        os.write(terminal, b"q")
        read_until("ended in bar")
    except BaseException:
        os.kill(pid, signal.SIGKILL)
        raise
    finally:
        status = os.waitpid(pid, 0)[1]
        os.close(terminal)
    assert status == 0
