"""The contributing guide's example, added as an installed package would be."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "organum"
ORGANUM = ("--rules", "organum")


@pytest.fixture
def anton(tmp_path):
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    (record := tmp_path / "organum-1.dist-info").mkdir()
    (record / "METADATA").write_text(f"Name: {project['name']}\nVersion: 1\n")
    ((group, entries),) = project["entry-points"].items()
    lines = (f"{name} = {target}\n" for name, target in entries.items())
    (record / "entry_points.txt").write_text(f"[{group}]\n{''.join(lines)}")
    env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (EXAMPLE, tmp_path)))}

    def run(*words):
        command = [sys.executable, "-m", "anton_live", *words]
        done = subprocess.run(command, capture_output=True, text=True, env=env, cwd=tmp_path)
        return done.returncode, done.stdout + done.stderr

    return run


def intervals(path):
    upper, lower = json.loads(path.read_text())["voices"]
    return {abs(a["pitch"] - b["pitch"]) % 12 for a, b in zip(upper, lower, strict=True)}


def test_it_is_short():
    assert sum(len(file.read_text().splitlines()) for file in EXAMPLE.glob("*.py")) < 100


@pytest.mark.parametrize(
    "words",
    [
        ("compose", "-o"),
        ("compose", "--piece", "A4 ? F4 ? ; D4 C4 ? D4", "-o"),
        ("harmonize", "D4 F4 G4 F4 E4 D4", "--meter", "2/2", "-o"),
        ("check", "A4 G4 F4 D4; D4 E4 C4 D4", "--fix", "-o"),
        ("play", "--offline", "--bars", "20", "--cue", "6:regenerate", "--record"),
    ],
    ids=["composes", "completes", "harmonizes", "repairs", "plays"],
)
def test_it_writes_only_perfect_intervals(anton, tmp_path, words):
    _, said = anton(*words, "out.json", *ORGANUM, "--seed", "1")
    assert (tmp_path / "out.json").exists(), said
    assert intervals(tmp_path / "out.json") <= {0, 5, 7}
    assert anton("check", "out.json")[0] == 0


def test_it_checks_and_explains_a_dead_end(anton):
    status, said = anton("check", "A4 G4 F4 D4; D4 E4 C4 D4", *ORGANUM)
    assert status == 1 and "imperfect-interval" in said
    status, said = anton("compose", "--piece", "D5 ? D4; D4 ? D4", *ORGANUM)
    assert status == 1 and "wide-leap" in said and "D5 (note 1, bar 1)" in said
