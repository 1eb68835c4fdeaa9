"""Each rule on a few chords, the numerals, and which music is taken for a hymn."""

import json

import pytest

from anton_live import check
from anton_live.music.gamut import Gamut, tone_name
from anton_live.rulebooks.chorale.figures import numeral_tones
from tests.support.command import command_in

CADENCE = "C5 D5 B4 C5 / G4 F4 F4 E4 / C4 A3 G3 G3 / E3 F3 G3 C3"
PARALLELS = "C5 D5 B4 C5 / G4 A4 G4 G4 / E4 F4 F4 E4 / C3 D3 G3 C3"


def broken(notes, **options):
    return {error.rule for error in check(notes, rules="chorale", **options).errors}


def chords(notes, **options):
    return " ".join(mark.text for mark in check(notes, rules="chorale", **options).marks)


@pytest.mark.parametrize(
    ("rule", "notes"),
    [
        ("parallel-fifths", "E5 D5 / G4 A4 / E4 F4 / C3 D3"),
        ("parallel-octaves", "C5 D5 / G4 F4 / E4 A3 / C3 D3"),
        ("range", "C6 C6 / E5 E5 / G4 G4 / C3 C3"),
        ("spacing", "E5 E5 / G4 G3 / C4 G3 / C3 C3"),
        ("crossing", "E4 E4 / C4 G4 / G3 G3 / C3 C3"),
        ("awkward-leap", "C5 D5 / E4 G4 / C3 B3 / C3 G2"),
        ("augmented-interval", "D5 B4 C5 / F4 G#4 A4 / A3 E4 E4 / D3 E3 A2"),
        ("foreign-note", "G4 D5 C5 / E4 E4 E4 / C4 G3 G3 / C3 C3 C3"),
        ("false-octave", "E5 E5 C5 / G4 G#4 A4 / E4 G3 E4 / C3 E3 A2"),
        ("false-relation", "C5 A4 A4 / E4 E4 F4 / A3 A3 A3 / A2 C#3 D3"),
        ("doubled-leading-note", "C5 B4 C5 / E4 D4 E4 / G3 B3 G3 / C3 G2 C3"),
        ("doubled-seventh", "E5 F5 E5 / G4 B4 C5 / C4 F4 E4 / C3 G2 C3"),
        ("unresolved-seventh", "C5 B4 C5 / E4 F4 G4 / G3 D4 E4 / C3 G3 C3"),
        ("unresolved-leading-note", "C5 B4 G4 / E4 D4 E4 / G3 G3 C4 / C3 G2 C3"),
        ("missing-third", "B4 C5 / G4 G4 / D4 C4 / G2 C3"),
        ("six-four", "A4 C5 C5 / F4 E4 G4 / C4 G3 E4 / F3 G2 C3"),
        ("cadence", "C5 B4 / E4 F4 / G3 D4 / C3 G2"),
        ("figures", "C5 C5 / G4 A4 / E4 F4 / C3 F3; figures: - 6"),
    ],
)
def test_each_fault_is_named(rule, notes):
    assert rule in broken(notes, key="C", mode="major")


@pytest.mark.parametrize(
    "notes",
    [
        CADENCE,
        "C5:2 C5 B4 C5:2 / E4:2 D4:2 E4:2 / G3:2 G3:2 G3:2 / C3:2 G2:2 C3:2",
        "E5:0.5 D5:0.5 C5:1 / G4:1 A4:1 / E4:1 E4:1 / C3:0.5 B2:0.5 A2:1",
        "D5:1.5 C5:0.5 C5:2 / G4:2 G4:2 / B3:2 E4:2 / G2:2 C3:2",
    ],
    ids=["plain", "suspension", "passing notes", "anticipation"],
)
def test_good_harmony_passes(notes):
    assert broken(notes, key="C", mode="major") == set()


def test_a_fermata_asks_for_a_cadence():
    notes = "C5 B4{} C5 / E4 F4 E4 / G3 D4 C4 / C3 G2 C3"
    assert (broken(notes.format("")), broken(notes.format("^"))) == (set(), {"cadence"})


def test_numerals_show_inversions_sevenths_and_secondary_dominants():
    assert chords(CADENCE) == "C: I6 ii6 V7 I"
    applied = "E5 F5 D5 D5 C5 / G4 A4 A4 B4 G4 / C4 C4 C4 G4 E4 / C3 F3 F#3 G3 C3"
    assert chords(applied) == "C: I IV V6/5/V V I"
    assert chords("A4 G#4 A4 / E4 E4 E4 / C4 B3 C4 / A2 E3 A2", mode="minor") == "a: i V i"


@pytest.mark.parametrize(
    ("mode", "numeral", "names", "bass"),
    [
        ("major", "V65/V", "D F# A C", "F#"),
        ("major", "viio7", "B D F Ab", "B"),
        ("major", "Ic", "C E G", "G"),
        ("minor", "viio6", "G# B D", "B"),
        ("minor", "ii6", "B D F", "D"),
        ("minor", "V7", "E G# B D", "E"),
        ("minor", "N6", "Bb D F", "D"),
        ("minor", "Ger", "F A D# C", "F"),
    ],
)
def test_numerals_are_read(mode, numeral, names, bass):
    tones, inversion = numeral_tones(numeral, Gamut(mode, 60))
    assert (" ".join(map(tone_name, tones)), tone_name(tones[inversion])) == (names, bass)


def test_an_exercise_is_marked_with_no_options_and_its_chords_are_printed(
    tmp_path, capsys, monkeypatch
):
    anton = command_in(tmp_path, capsys, monkeypatch)
    status, out, err = anton("check", PARALLELS, "-o", "marked.musicxml")
    assert status == 1 and "using the chorale rules" in err
    assert "chords from bar 1: C: I ii V7 I" in out
    assert ">V7<" in (tmp_path / "marked.musicxml").read_text()
    _, out, _ = anton("check", PARALLELS, "--format", "json")
    assert [label["text"] for label in json.loads(out)["labels"]] == ["C: I", "ii", "V7", "I"]


def test_a_repair_changes_few_notes_and_names_the_new_chords():
    verdict = check(PARALLELS, fix=True)
    after = check(verdict.fixed)
    assert len(verdict.changes) == 1 and after.legal
    assert verdict.marks == after.marks != check(PARALLELS).marks
