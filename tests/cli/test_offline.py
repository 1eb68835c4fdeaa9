"""compose, harmonize, check, convert and rules, as a user runs them."""

import io
import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from anton_live.formats.read import read
from tests.support.command import command_in
from tests.support.pieces import BROKEN_SOLO, LEGAL_DUET, LEGAL_SOLO, PARTIAL_SOLO, facts, pitches

SHORT = ("compose", "--style", "solo", "--notes", "4")
JSON = ("--format", "json")


@pytest.fixture
def anton(tmp_path, capsys, monkeypatch):
    (tmp_path / "broken.lp").write_text(facts("major", BROKEN_SOLO))
    (tmp_path / "partial.lp").write_text(facts("lydian", PARTIAL_SOLO, 16))
    return command_in(tmp_path, capsys, monkeypatch)


def lines(result):
    return [json.loads(line) for line in result.out.splitlines()]


def test_the_seed_that_is_shown_gives_the_same_piece(anton):
    first = anton("compose", "--time", 8, "--fundamental", "Gb", "--tempo", 70, *JSON)
    seed = re.search(r"seed (\d+)", first.err)[1]
    again = anton("compose", "--notes", 8, "--key", "Gb", "--tempo", 70, "--seed", seed, *JSON)
    assert first == again
    assert "using the anton rules" in first.err
    assert lines(first)[0].items() >= {"final": 66, "key": "Gb", "tempo": 70}.items()


def test_all_completions_of_the_papers_partial_piece(anton):
    result = anton("compose", "--piece", "partial.lp", "--all", *JSON)
    assert len({str(piece["voices"]) for piece in lines(result)}) == len(lines(result)) == 42
    assert "42 pieces in all" in result.err


def test_a_count_beyond_what_exists_gives_what_there_is(anton):
    result = anton(*SHORT, "--count", 10, *JSON)
    assert (result.status, len(lines(result))) == (0, 6)
    assert "found only 6 pieces, not 10" in result.err


def test_several_pieces_go_to_one_json_file_or_to_numbered_files(anton):
    anton(*SHORT, "--count", 2, "-o", "two.json")
    anton(*SHORT, "--count", 2, "-o", "two.mid")
    assert sorted(map(str, Path().glob("two*"))) == ["two-1.mid", "two-2.mid", "two.json"]
    result = anton("check", "two.json", "two-1.mid", "two-2.mid")
    assert (result.status, result.out.count("no rule is broken")) == (0, 4)


@pytest.mark.parametrize(
    ("output", "sign"),
    [("human", "| 60"), ("example", "chosenNote(1,4,"), ("lilypond", "\\score"), ("csound", "<Cs")],
)
def test_antons_output_names(anton, output, sign):
    assert sign in anton("compose", "--piece", "C4 ? ? C4", f"--output={output}").out


def test_no_solution_leaves_an_old_file_alone(anton):
    Path("old.json").write_text("old")
    result = anton("compose", "--style", "solo", "--notes", 3, "--all", "-o", "old.json")
    assert (result.status, result.out, Path("old.json").read_text()) == (1, "", "old")


def test_check_places_the_papers_errors(anton):
    result = anton("check", "broken.lp", *JSON)
    [line] = lines(result)
    assert (result.status, line["file"], line["advice"]) == (1, "broken.lp", [])
    assert sorted((e["rule"], e["voice"], e["note"], e["bar"]) for e in line["errors"]) == [
        ("repeated-pattern", 1, 2, 1),
        ("repeated-pattern", 1, 4, 1),
        ("split-melody", 1, 2, 1),
    ]


def test_notes_come_as_one_argument_as_many_or_on_standard_input(anton, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(LEGAL_DUET.encode())))
    for words in ([LEGAL_SOLO], [LEGAL_SOLO.replace(" ", "|")], LEGAL_SOLO.split(), ["-"]):
        result = anton("check", *words)
        assert (result.status, result.out.count("no rule is broken")) == (0, 1)
        assert "assuming" in result.err


def test_a_bad_file_does_not_stop_the_others(anton):
    Path("bad.lp").write_text('#include "x".')
    result = anton("check", "bad.lp", "my missing piece.lp", "broken.lp", *JSON)
    assert (result.status, [line["file"] for line in lines(result)]) == (2, ["broken.lp"])
    assert "bad.lp: line 1" in result.err
    assert "cannot read my missing piece.lp" in result.err


def test_allowed_rules_are_not_reported(anton):
    assert anton("check", "broken.lp", "--allow", "split-melody,Repeated-Pattern").status == 0


def test_the_faults_are_coloured(anton):
    assert anton("check", "C4 D4 E4 E4 D4 C4", "-o", "faults.musicxml").status == 1
    assert len(re.findall(r"<note [^>]*color=", Path("faults.musicxml").read_text())) == 2


def test_fix_shows_before_and_after_and_writes_a_legal_piece(anton):
    result = anton("check", "broken.lp", "--fix", "-o", "fixed.mid")
    old, new = pitches(read("broken.lp"))[0], pitches(read("fixed.mid"))[0]
    changed = sum(a != b for a, b in zip(old, new, strict=True))
    assert (result.status, result.out.count(" becomes ")) == (0, changed)
    assert result.out.index("Before") < result.out.index("After")
    assert anton("check", "fixed.mid").status == 0
    assert len(lines(anton("check", "broken.lp", "--fix", *JSON))[0]["changes"]) == changed


def test_a_piece_beyond_repair_is_still_reported(anton):
    result = anton("check", "C4 C4 C4", "--fix", "-o", "fixed.json")
    assert (result.status, Path("fixed.json").exists()) == (1, False)
    assert "repeated-note" in result.out


def test_harmonize_keeps_the_line(anton):
    Path("line.txt").write_text("F4 C4 D4 D4 C4 F4 G4 G4 A4 G4 G4 F4")
    assert anton("harmonize", "--above", "line.txt", "-o", "duet.json").status == 0
    assert pitches(read("duet.json"))[1:] == pitches(read("line.txt"))
    assert anton("check", "duet.json").status == 0


def test_convert_takes_the_flags(anton):
    assert anton("convert", "broken.lp", "x.mxl", "--key", "D", "--tempo", 60).status == 0
    score = read("x.mxl")
    assert (score.final, score.tempo, pitches(score)) == (62, 60, [[n + 37 for n in BROKEN_SOLO]])


def test_rules_lists_and_explains(anton):
    assert {"split-melody", "fast-leap"} <= {rule["id"] for rule in lines(anton("rules", *JSON))}
    assert "zigzag" in anton("rules", "split-melody").out
    assert "species-rhythm" in anton("rules", "fux").out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("compose --allow split-melodie", "did you mean split-melody"),
        ("check broken.lp --allow species-rhythm", "it belongs to fux"),
        ("rules nonsense", "there is no rule 'nonsense'"),
        ("compose --rules anton --species 2", "--species does not apply"),
        ("compose --rules fux --meter 6/8", "no 6/8 time"),
        ("compose --rules fux --cantus 3", "a duet has no voice 3"),
        ("compose --count 0", "--count: '0' is not"),
        ("compose -o piece.doc", "cannot tell a format"),
        ("compose -o nowhere/piece.mid", "folder does not exist"),
        ("compose --output piece.mid", "write -o piece.mid"),
        ("compose --count 2 --format musicxml", "holds one piece"),
        ("compose --instrument harp", "for Csound and audio"),
        ("compose --output csound --instrument kazoo", "choose from"),
        ("check broken.lp partial.lp -o x.svg", "one file at a time"),
        ("check broken.lp --style duet", "is not a duet"),
        ("harmonize broken.lp --above 2 --below 2", "5 voices"),
        ("harmonize", "give one line"),
    ],
)
def test_bad_options_are_refused_with_the_cause(anton, words, cause):
    result = anton(*words.split())
    assert (result.status, result.out) == (2, "")
    assert cause in result.err


def test_endless_output_is_streamed_and_ctrl_c_ends_it():
    command = [sys.executable, "-m", "anton_live", "compose", "--all", "--notes", "12", *JSON]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert len(json.loads(process.stdout.readline())["voices"]) == 2
        process.send_signal(signal.SIGINT)
        _, err = process.communicate()
    assert (process.returncode, b"Traceback" in err) == (130, False)


def test_a_file_that_is_replaced_is_named(anton):
    for words, notice in (
        (["-o", "a.mid"], "replacing the earlier a.mid"),
        (["-o", "a.json", "--count", 2], "replacing the earlier a.json"),
        (["-o", "a.mid", "--count", 2], "replaced the earlier a-1.mid and 1 more"),
    ):
        assert "earlier" not in anton(*SHORT, *words).err
        assert notice in anton(*SHORT, *words).err
