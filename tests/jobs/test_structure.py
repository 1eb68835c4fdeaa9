"""Repeats, several exercises in a file, locks and unfinished work."""

import re
from dataclasses import replace
from fractions import Fraction

import pytest

from anton_live import InputError, NoSolutionError, check, compose, harmonize
from anton_live.formats.write import render
from anton_live.music.repeats import returns, routes
from anton_live.music.signs import Sign, SignKind
from tests.support.command import command_in
from tests.support.musicxml import document, schema_errors
from tests.support.pieces import pitches, score_of, timed

ON_D = "2/2 A4 | A4 | C5 | B4 | D5 | C#5 | D5", "2/2 D4 | F4 | E4 | G4 | F4 | E4 | D4"
ON_E = "B4 | C5 | F4 | G4 | A4 | D5 | E5", "E4 | C4 | D4 | C4 | F4 | F4 | E4"
WITH_ENDINGS = "2/2 D4 | F4 | E4 | [1 G4 | F4 :| | [2 G4 2] | F4 | E4 | D4"


@pytest.fixture
def anton(tmp_path, capsys, monkeypatch):
    return command_in(tmp_path, capsys, monkeypatch)


def signed(*signs):
    made = (Sign(SignKind(kind), *map(Fraction, times)) for kind, *times in signs)
    return replace(score_of("C4:40"), signs=tuple(made))


@pytest.mark.parametrize(
    ("signs", "ways", "back"),
    [
        ([("repeat-end", 8), ("repeat-end", 20)], [[(0, 40)]], [(0, 4), (8, 12)]),
        (
            [("repeat-start", 4), ("ending", 8, 4), ("repeat-end", 12), ("ending", 12, 4)],
            [[(0, 8), (12, 40)], [(0, 12)]],
            [(4, 8)],
        ),
        (
            [("ending", 8, 4), ("repeat-end", 12), ("ending", 12, 4), ("repeat-end", 16)],
            [[(0, 8), (16, 40)], [(0, 12)], [(0, 8), (12, 16)]],
            [(0, 4), (0, 4)],
        ),
        ([("fine", 16), ("da-capo", 40)], [[(0, 16)], [(0, 40)]], [(0, 4)]),
        (
            [("segno", 4), ("to-coda", 12), ("dal-segno", 28), ("coda", 28)],
            [[(0, 12), (28, 40)], [(0, 28)]],
            [(4, 8)],
        ),
    ],
)
def test_the_ways_through_repeats(signs, ways, back):
    score = signed(*signs)
    assert [list(route.spans) for route in routes(score, 0, 40)] == ways
    assert [route.spans[-1] for route in returns(score, 0, 40)] == back


def test_a_fault_on_the_way_into_the_second_ending_is_found_and_repaired():
    upper = "2/2 A4 | A4 | B4 | [1 B4 | A4 :| | [2 D5 2] | D5 | C#5 | D5"
    score = score_of(document(upper, WITH_ENDINGS))
    [fifths] = [e for e in check(score).errors if e.rule == "parallel-fifths"]
    assert (fifths.bar, fifths.note, fifths.involved) == (6, 6, ((1, 6), (2, 6)))
    fixed = check(score, fix=True).fixed
    assert fixed.voices[1] == score.voices[1] and check(fixed).legal


def test_a_note_that_is_tied_into_both_endings_is_not_struck_again():
    tune = "2/2 D4 | F4:2 E4:2~ | [1 E4:2 F4:2 :| | [2 E4:2 D4:2 2] | C4 | D4"
    assert "repeated-note" not in {
        e.rule for e in check(score_of(document(tune)), rules="anton").errors
    }


@pytest.mark.parametrize("between", [" |. | ", " || | ", " | r | "])
def test_each_exercise_in_a_file_is_judged_alone_in_its_own_mode(between):
    score = score_of(document(*(d + between + e for d, e in zip(ON_D, ON_E, strict=True))))
    assert [head.final % 12 for head in score.phrases] == [2, 4]
    alone = check(score_of(document(*("2/2 " + part for part in ON_E))))
    together, bars = check(score), 7 + between.count("r")
    assert [
        (f.rule, f.note - 7, f.bar - bars) for f in together.errors + together.advice if f.note > 7
    ] == [(f.rule, f.note, f.bar) for f in alone.errors + alone.advice]
    assert not [error for error in together.errors if error.note <= 7]


def test_exercises_may_use_different_staves():
    silent = "2/2 " + " | ".join("r" * 7)
    parts = (f"{ON_D[0]} |. | {silent}", f"{ON_D[1]} |. | {ON_D[0]}", f"{silent} |. | {ON_D[1]}")
    verdict = check(score_of(document(*parts)))
    assert verdict.legal and "voice 3" in verdict.assumed[1]


def test_the_lines_of_a_hymn_are_one_piece():
    hymn = "4/4 C4:2 E4:2 | G4:2 A4:2 | G4 || | F4:2 E4:2 | D4:2 D4:2 | C4 |."
    assert score_of(document(hymn)).phrases == ()


@pytest.mark.parametrize("rules", ["fux", "palestrina"])
@pytest.mark.parametrize(
    "tune", [WITH_ENDINGS, f"{ON_D[1]} |. | r | {ON_E[1]}".replace("F4 | F4", "G4 | F4")]
)
def test_voices_are_added_to_every_ending_and_exercise(tune, rules):
    given = score_of(document(tune))
    written = render(harmonize(given, rules=rules, above=1, seed=1), "musicxml")
    score = score_of(written)
    assert schema_errors(written) == [] and timed(score)[1] == timed(given)[0]
    assert all(
        any(n.start < c.end and c.start < n.end for n in score.voices[0])
        for c in given.voices[0][1:]
    )
    assert check(score).errors == ()


def test_a_new_voice_takes_the_empty_staff_that_was_left_for_it():
    given = score_of(document("2/2 " + " | ".join("r" * 7), ON_D[1], names=["Mine", "c.f."]))
    score = score_of(render(harmonize(given, seed=1), "musicxml"))
    assert [part.name for part in score.parts] == ["Mine", "c.f."] and all(score.voices)


def test_completion_fills_the_rests_but_not_the_silence_before_a_pickup():
    given = score_of(document("4/4 C4:1 | D4:1 r:1 r:1 B3:1 | C4:3", numbers=[0, 1, 2]))
    score = score_of(render(compose(given, seed=1, mode="major"), "musicxml"))
    assert [note.start for note in score.voices[0]] == [3, 4, 5, 6, 7, 8]


@pytest.mark.parametrize("lock", [1, "top", "soprano", ["Soprano"]])
def test_a_locked_voice_is_never_changed(lock):
    parts = (
        "2/2 A4:2 B4:2 | C5:2 D5:2 | B4:2 C#5:2 | D5",
        "2/2 D4:2 G4:2 | F4:2 G4:2 | G4:2 E4:2 | D4",
    )
    score = score_of(document(*parts, names=["Soprano", "Alto"]))
    verdict = check(score, fix=True, lock=lock, rules="palestrina")
    assert {change.voice for change in verdict.changes} == {2}
    with pytest.raises(
        NoSolutionError, match=r"with voice 1 \(Soprano\) and voice 2 \(Alto\) left"
    ):
        check(score, fix=True, lock="1, bass", rules="palestrina")


def test_a_lock_can_come_from_a_config_and_must_name_a_voice(tmp_path):
    (config := tmp_path / "mine.toml").write_text('version = 1\nlock = ["tenor"]\n')
    with pytest.raises(InputError, match="no voice 'tenor'; choose from 1 to 1, top, bass"):
        check("C4 D4 D4 C4", fix=True, config=config)


@pytest.mark.parametrize(
    ("upper", "bars"),
    [
        ("2/2 A4 | A4 | C5 | r | r | r | r", "bars 4 to 7"),
        ("2/2 A4 | A4 | r | B4 | D5 | C#5 | D5", "bar 3"),
    ],
)
def test_an_unfinished_exercise_is_called_so_and_not_filled(anton, tmp_path, upper, bars):
    (tmp_path / "mine.musicxml").write_bytes(data := document(upper, ON_D[1]))
    status, out, _ = anton("check", "--fix", "mine.musicxml", "-o", "out.musicxml")
    assert status == 1 and "unfinished" in out and "Fixed" not in out
    assert f"{bars}, voice 1: still to be written" in out
    assert pitches(score_of((tmp_path / "out.musicxml").read_bytes())) == pitches(score_of(data))


def test_the_written_part_of_an_unfinished_exercise_is_repaired(anton):
    status, out, _ = anton("check", "--fix", "A4 C5 G4 A4 / D4 F4 E4 D4 G4 F4 E4 D4")
    assert status == 1 and "Still unfinished after changing 1 note" in out
    assert "parallel-fifths" in out and "cantus-rhythm" not in out


def test_music_that_keeps_the_anton_rules_stays_under_them():
    quartet = (
        "79 84 82 80 79 81 83 84 72 74 77 75 / 72 72 74 72 75 74 74 72 72 70 68 67 / "
        "67 67 65 63 63 65 62 67 63 62 60 60 / 60 63 62 63 58 53 55 51 51 53 53 48"
    )
    in_whole_notes = score_of(re.sub("([0-9]+)", r"\1:4", quartet), mode="minor", key="C4")
    assert not check(in_whole_notes, rules="fux").legal
    verdict = check(in_whole_notes)
    assert (verdict.rules, verdict.legal) == ("anton", True)


def test_allowing_a_rule_of_one_rulebook_chooses_it():
    duet = document(*ON_D)
    assert check(score_of(duet), allow="split-melody").rules == "anton"
