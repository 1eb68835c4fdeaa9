from dataclasses import replace
from itertools import pairwise

import pytest

from anton_live.errors import InputError, NoSolutionError
from anton_live.music.gamut import Gamut
from anton_live.rulebooks.palestrina.book import BOOK
from tests.support.florid_stage import brief, typed

BRIEF = brief()
CANTUS = "D4:4 F4:4 E4:4 D4:4 G4:4 F4:4 A4:4 G4:4 F4:4 E4:4 D4:4"


def errors(score):
    return BOOK.check(score, BRIEF.setup).errors


@pytest.mark.parametrize(("above", "below"), [(1, 0), (2, 1)])
def test_harmonize_keeps_the_line_and_cadences(above, below):
    given = typed(CANTUS)
    score = next(BOOK.harmonize(given, BRIEF, above, below))
    assert (len(score.voices), score.voices[above]) == (above + below + 1, given.voices[0])
    assert errors(score) == ()
    assert "C#" in [voice[-2].spelling for voice in score.voices]
    assert min(voice[0].pitch for voice in score.voices if voice[0].start == 0) % 12 == 2


@pytest.mark.parametrize("seed", range(6))
def test_no_seam_between_two_parts_spoils_the_last_cadence(seed):
    upper, _ = next(BOOK.harmonize(typed(CANTUS), replace(BRIEF, seed=seed), 1, 0)).voices
    assert upper[-2].spelling == "C#"


def test_a_long_line_is_filled_a_few_bars_at_a_time():
    score = next(BOOK.harmonize(typed(f"{CANTUS} r:4 {CANTUS}"), BRIEF, 0, 1))
    assert (errors(score), score.blanks) == ((), ())
    assert score.voices[1][-1].end == score.length


def test_any_note_values_can_be_harmonised():
    given = typed("A4:1 G4:1/2 F4:1/2 E4:1 F4:2/3 G4:2/3 A4:2/3 G4:1 F4:2 E4:1 D4:3", meter="3/4")
    assert errors(next(BOOK.harmonize(given, BRIEF, 0, 1))) == ()


def test_the_added_voices_imitate_a_long_line():
    score = next(BOOK.harmonize(typed(CANTUS), BRIEF, 2, 2))
    lines = [Gamut("dorian", 62).line(voice[:4]) for voice in score.voices]
    heads = [[after.step - pitch.step for pitch, after in pairwise(line)] for line in lines]
    assert errors(score) == () and heads.count([2, -1, -1]) >= 2


@pytest.mark.parametrize("exhaustive", [False, True])
def test_completions_are_each_given_once(exhaustive):
    gapped = typed("A4:4 ?:4 C#5:4 D5:4", "D4:4 F4:4 E4:4 D4:4")
    scores = list(BOOK.complete(gapped, replace(BRIEF, exhaustive=exhaustive)))
    assert sorted(score.voices[0][1].pitch for score in scores) == [69, 74]


def test_an_impossible_blank_names_rules_and_notes():
    with pytest.raises(
        NoSolutionError, match=r"(?s)D4 \(note 1, bar 1\).*A5 \(note 3, bar 3\).*\n  [a-z-]+"
    ):
        next(BOOK.complete(typed("D4:4 ?:4 A5:4", "D4:4 E4:4 F4:4"), BRIEF))


def test_broken_given_notes_are_named():
    with pytest.raises(NoSolutionError, match="parallel-fifths"):
        BOOK.complete(typed("A4:4 B4:4 ?:4", "D4:4 E4:4 D4:4"), BRIEF)


def test_repair_changes_one_note_for_each_distant_fault():
    upper, lower = "A4:4 B4:4 A4:4 r:40 A4:4 G4:4 F4:4", "D4:4 E4:4 F4:4 r:40 D4:4 D4:4 D4:4"
    score = typed(upper, lower)
    mended = BOOK.repair(score, BRIEF)
    notes = [[note for voice in each.voices for note in voice] for each in (score, mended)]
    assert sum(old != new for old, new in zip(*notes, strict=True)) == 2
    assert errors(mended) == ()


def test_a_few_endless_notes_are_refused():
    with pytest.raises(InputError, match="bars"):
        BOOK.repair(typed("D4:900000 E4:1", "D3:900001"), BRIEF)
    with pytest.raises(InputError, match="bars"):
        BOOK.harmonize(typed("D4:900000"), BRIEF, 1, 0)


def test_repair_leaves_a_legal_piece_alone():
    assert BOOK.repair(typed(CANTUS), BRIEF) == typed(CANTUS)


def test_repair_keeps_a_locked_voice():
    score = typed("A4:4 B4:4 A4:4", "D4:4 E4:4 F4:4")
    for locked in (0, 1):
        mended = BOOK.repair(score, replace(BRIEF, locked=frozenset([locked])))
        assert mended.voices[locked] == score.voices[locked] and errors(mended) == ()
