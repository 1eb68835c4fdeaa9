import os
import signal
import subprocess
import sys
import tomllib

import pytest

from anton_live.cli.main import main
from anton_live.commands.table import CommandTable
from anton_live.controls.midi_in.learning import describe, touched
from anton_live.controls.midi_in.maps import write_map
from anton_live.controls.midi_in.messages import Event

COMMANDS = CommandTable((), ())


def events(values, number=9, kind="cc"):
    return [Event(0.0, kind, 1, number, value) for value in values]


@pytest.mark.parametrize(
    ("command", "first", "again", "found"),
    [
        ("tempo", (60, 61, 62, 63, 62, 61), (), {}),
        ("tempo", (3, 2, 1, 0, 1, 2), (), {}),
        ("tempo", (1, 1, 2, 1, 127, 127), (), {"encoder": "twos-complement"}),
        ("tempo", (65, 65, 66, 63, 63), (), {"encoder": "offset"}),
        ("tempo", (1, 1, 1, 65, 65), (), {"encoder": "sign-bit"}),
        ("mode", (127, 0), (), {"step": 1}),
        ("mode", (127, 0, 127, 0, 127, 0), (), {"step": 1}),
        ("hold", (127,), (127,), {}),
        ("hold", (127,), (0,), {"button": "latch"}),
    ],
)
def test_tells_kinds_of_control_apart(command, first, again, found):
    entry = describe(COMMANDS[command], events(first), events(again))
    assert entry == {"cc": 9, "channel": 1, "command": command, **found}


def test_ignores_a_late_release_a_brushed_knob_and_the_fine_half_of_a_knob():
    assert touched(events([0], kind="note")) == []
    assert touched(events([5], 3) + events([1, 2, 3])) == events([1, 2, 3])
    assert touched(events([1, 2]) + events([9, 50, 99], 41)) == events([1, 2])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "--midi-in"),
        (["--midi-in", "pad", "dance"], "choose from play"),
        (["--midi-in", "pad", "-o", "/no/such/folder/map.toml"], "cannot write"),
    ],
)
def test_refuses_before_the_first_question(words, cause, capsys):
    assert main(["learn", *words]) == 2
    assert cause in capsys.readouterr().err


def lesson(path, *commands):
    words = [sys.executable, "-m", "anton_live", "learn", "--midi-in", "pad", "-o", path, *commands]
    return subprocess.Popen(words, stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def wait_for(learner, words):
    assert any(words in line for line in learner.stderr), f"it never said {words!r}"


@pytest.mark.needs("jackd")
def test_saves_what_was_touched_and_keeps_the_rest(jack, tmp_path):
    pad, path = jack.sender("pad"), tmp_path / "map.toml"
    kept = {"note": 50, "command": "stop"}
    write_map(path, [kept, {"note": 51, "command": "now"}])
    path.write_text(before := f"{path.read_text()}# For the blue controller.\n")
    with lesson(path, "now", "stop", "tempo") as learner:
        wait_for(learner, "now (")
        pad.send([0xF0, 1, 0xF7], [0x99, 40, 90], [0x89, 40, 0])
        wait_for(learner, "stop (")
        print(file=learner.stdin, flush=True)
        wait_for(learner, "tempo (")
        pad.send(*([0xB0, 16, value] for value in (65, 65, 65, 63, 63)))
        wait_for(learner, "saved")
    assert (learner.returncode, (tmp_path / "map-1.toml").read_text()) == (0, before)
    assert tomllib.loads(path.read_text()) == {
        "version": 1,
        "controls": [
            kept,
            {"note": 40, "channel": 10, "command": "now"},
            {"cc": 16, "channel": 1, "command": "tempo", "encoder": "offset"},
        ],
    }


@pytest.mark.needs("jackd")
def test_an_interrupted_lesson_writes_nothing(jack, tmp_path):
    jack.sender("pad")
    with lesson(tmp_path / "map.toml") as learner:
        wait_for(learner, "play (")
        learner.send_signal(signal.SIGINT)
        assert "Traceback" not in learner.stderr.read()
    assert (learner.returncode, os.listdir(tmp_path)) == (130, [])
