"""Small scores as people hand them in, through the commands."""

import json
from pathlib import Path

import pytest

from anton_live import check, read
from tests.support.command import command_in
from tests.support.musicxml import schema_errors, tree, uncoloured
from tests.support.pieces import line, timed

FILES = Path(__file__).parents[1] / "data" / "ordinary"


@pytest.fixture
def anton(tmp_path, capsys, monkeypatch):
    return command_in(tmp_path, capsys, monkeypatch)


def test_first_species_is_checked_under_fux_with_a_word_about_anton(anton):
    status, out, err = anton("check", FILES / "first-species.txt")
    assert (status, "no rule is broken" in out) == (0, True)
    assert "using the fux rules" in err and "the anton rules would find 8 errors" in err


@pytest.mark.corpora
def test_all_of_fux_passes_with_no_options(corpora):
    files = [path for path in (corpora / "fux").iterdir() if path.suffix != ".tsv"]
    assert len(files) >= 59
    verdicts = {path.name: check(path) for path in files}
    assert [name for name, v in verdicts.items() if not v.legal or v.rules != "fux"] == []


@pytest.mark.parametrize("options", [{"rules": "fux", "cantus": 2}, {}])
def test_a_repair_leaves_the_cantus_alone(options):
    verdict = check(FILES / "fix-cantus.txt", fix=True, **options)
    assert {change.voice for change in verdict.changes} == {1}
    assert check(verdict.fixed, **options).legal


def test_bars_are_judged_in_their_own_metre():
    for name in ("metre-change-control", "metre-change"):
        verdict = check(FILES / f"{name}.musicxml", rules="palestrina", fix=True)
        assert (verdict.errors, verdict.changes) == ((), ())


def test_a_checked_score_comes_back_with_only_colours(anton):
    given = FILES / "roundtrip.musicxml"
    assert anton("check", given, "-o", "out.musicxml").status == 1
    written = Path("out.musicxml").read_bytes()
    assert b' color="#D62718"' in written
    assert written.replace(b' color="#D62718"', b"").split() == given.read_bytes().split()


def test_a_repaired_score_comes_back_with_only_its_changes(anton):
    given = FILES / "roundtrip.musicxml"
    status, out, _ = anton("check", given, "--fix", "--format", "json", "-o", "out.musicxml")
    before, after = tree(given.read_bytes()), tree(Path("out.musicxml").read_bytes())
    changed = after.findall(".//note[@color]")
    assert status == 0 and len(changed) == len(json.loads(out)["changes"]) > 0
    for old, new in zip(list(before.iter("note")), list(after.iter("note")), strict=True):
        if new in changed:
            new.replace(new.find("pitch"), tree(uncoloured(old.find("pitch")).encode()))
            for accidental in new.findall("accidental"):
                new.remove(accidental)
    assert uncoloured(after) == uncoloured(before)
    assert check("out.musicxml").legal


def test_a_harmonised_hymn_keeps_its_staff_and_gains_three(anton):
    given = FILES / "hymn-line.musicxml"
    words = ("--rules", "palestrina", "--seed", 1, "-o", "out.musicxml")
    assert anton("harmonize", given, *words).status == 0
    written = Path("out.musicxml").read_bytes()
    first, *added = tree(written).findall("part")
    assert uncoloured(first) == uncoloured(tree(given.read_bytes()).find("part"))
    assert [len(part.findall(".//repeat")) for part in added] == [1, 1, 1]
    assert schema_errors(written) == []
    score = read("out.musicxml")
    assert [part.name for part in score.parts] == ["Soprano", "Alto", "Tenor", "Bass"]
    assert all(score.voices) and check(score).legal


def test_messages_have_the_printed_bar_numbers_and_the_parts_names(anton):
    out = anton("check", FILES / "pickup-barnumber.musicxml", "--rules", "palestrina").out
    [fifths] = [text for text in out.splitlines() if "[parallel-fifths]" in text]
    assert fifths.startswith("  bar 2, voice 1 (S), note 5: ") and " in B" in fifths


def test_a_first_ending_does_not_lead_into_the_second():
    verdict = check(FILES / "volta.musicxml", rules="fux")
    assert "parallel-fifths" not in {error.rule for error in verdict.errors}
    assert {error.bar for error in verdict.errors} == {3, 4}  # Each is reached from bar 2.
    [back] = [found for found in verdict.advice if found.rule == "parallel-fifths"]
    assert back.bar == 1 and back.message.startswith("Going back from bar 3")


def test_a_divided_last_note_adds_no_voice():
    score = read(FILES / "final-divisi.musicxml")
    assert [len(voice) for voice in score.voices] == [4, 4, 4, 4]
    assert check(score, rules="fux").rules == "fux"


def test_five_voices_are_checked():
    assert check(FILES / "five-voices.musicxml").legal


def test_two_whole_rests_with_no_backup_are_one_bar():
    score = read(FILES / "double-whole-rest.musicxml")
    assert timed(score) == [line("69@0+6 67@6+2 65@8+4"), line("62@4+2 64@6+2 62@8+4")]


def test_messages_have_the_users_spelling(anton):
    out = anton("check", FILES / "spelling.txt", "--rules", "fux").out
    assert "Ab4" in out and "Db4" in out and "#" not in out


def test_what_a_format_cannot_hold_is_named(anton):
    given = FILES / "roundtrip.musicxml"
    assert "fermatas, repeats and clefs" in anton("convert", given, "out.mid").err
    for name in ("out.json", "out.ly", "out.mxl"):
        assert "left out" not in anton("convert", given, name).err
