from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise

import pytest

from anton_live.engine.requests import UserRules
from anton_live.errors import NoSolutionError
from anton_live.music import tree
from anton_live.music.ensemble import STYLES
from anton_live.rulebooks.anton.book import BOOK
from anton_live.rulebooks.registry import RULEBOOKS
from benchmarks.anton_counts import enumerate_pieces, original_counts
from tests.support.anton import brief_of, errors_of, lines_of, rules_broken, score_of

LONGEST_SMALL_ROWS = {
    (count.style, count.mode): count for count in original_counts() if count.pieces <= 300
}


def some(scores, count):
    return list(islice(scores, count))


@pytest.mark.parametrize("count", LONGEST_SMALL_ROWS.values(), ids=str)
def test_the_originals_counts(count):
    assert enumerate_pieces(*count[:3]) == (count.pieces, count.pieces)


@pytest.mark.parametrize(
    ("style", "mode"),
    [("solo", "phrygian"), ("duet", "minor"), ("trio", "lydian"), ("quartet", "major")],
)
def test_pieces_are_legal_different_and_mostly_stepwise(style, mode):
    scores = some(BOOK.compose(brief_of(style, mode)), 10)
    assert len({score.voices for score in scores}) == 10
    assert not any(errors_of(score) for score in scores)
    assert {len(voice) for score in scores for voice in score.voices} == {16}
    assert len(scores[0].voices) == STYLES[style]
    moves = [abs(a - b) for score in scores for a, b in pairwise(lines_of(score)[0])]
    assert sum(move <= 2 for move in moves) > len(moves) / 2


def test_the_seed_settles_the_notes():
    first, again, other = (some(BOOK.compose(brief_of(seed=seed)), 3) for seed in (1, 1, 2))
    assert first == again
    assert [score.voices for score in first] != [score.voices for score in other]


def test_sampling_ends_once_every_piece_has_come():
    assert len(list(BOOK.compose(brief_of(notes=5)))) == 27
    with pytest.raises(NoSolutionError, match="no major solo of 3 notes"):
        next(BOOK.compose(brief_of(notes=3)))


@pytest.mark.parametrize("rhythm", [False, True])
def test_a_long_piece_is_legal_as_one_phrase(rhythm):
    score = next(BOOK.compose(brief_of("duet", "dorian", bars=40, rhythm=rhythm)))
    assert score.length == 160
    assert not score.phrases
    assert not errors_of(score)


@pytest.mark.parametrize(
    ("meter", "bars"), list(zip(RULEBOOKS["anton"].meters, (1, 2, 3, 7, 5, 4, 2), strict=True))
)
def test_rhythm_in_every_time_signature(meter, bars):
    brief = brief_of("duet", meter=meter, bars=bars, rhythm=True)
    for score in some(BOOK.compose(brief), 3):
        assert score.length == bars * brief.setup.meter.bar
        onsets = [onset * score.length for onset in tree.onsets(tree.parse(score.details["tree"]))]
        assert all([note.start for note in voice] == onsets for voice in score.voices)
        assert not errors_of(score)
        assert not errors_of(replace(score, details={}), rhythm=True)


def test_rhythm_fits_given_notes_into_given_bars():
    score = next(
        BOOK.compose(brief_of("duet", "lydian", notes=12, bars=2, meter="2/2", rhythm=True))
    )
    assert (len(score.voices[0]), score.length) == (12, 8)
    assert not errors_of(score)
    with pytest.raises(NoSolutionError, match="cannot fill"):
        next(BOOK.compose(brief_of(notes=4, bars=9, rhythm=True)))


@pytest.mark.parametrize(("notes", "lengths"), [(7, {1, 2}), (4, {2}), (16, {Fraction(1, 2)})])
def test_without_rhythm_given_notes_fill_given_bars(notes, lengths):
    score = next(BOOK.compose(brief_of(notes=notes, bars=2)))
    assert score.length == 8
    assert {note.length for note in score.voices[0]} == lengths


def test_a_bar_of_too_few_beats_gets_shorter_notes():
    score = next(BOOK.compose(brief_of(meter="2/2", bars=1)))
    assert [note.length for note in score.voices[0]] == [1] * 4


def test_a_subject_opens_the_melody_and_is_answered():
    brief = replace(brief_of("duet"), subject=score_of("25 27 29 30").voices[0])
    score = next(BOOK.compose(brief))
    assert lines_of(score)[0][:4] == (25, 27, 29, 30)
    assert [mark.voice for mark in score.marks if mark.kind == "subject"] == [0, 1]
    assert not errors_of(score)


def test_users_rules_bind_and_allowed_rules_do_not():
    text = 'error("no-f", V, T) :- degree(V, T, 5). { spare }. #show note/3. #show 7. #show "x".'
    mine = (UserRules("mine.lp", text),)
    everything = {lines_of(s) for s in BOOK.compose(brief_of(notes=6, exhaustive=True))}
    mine_only = [
        lines_of(s) for s in BOOK.compose(brief_of(notes=6, exhaustive=True, user_rules=mine))
    ]
    assert sorted(mine_only) == sorted(p for p in everything if not {18, 30} & set(p[0]))
    loose = BOOK.compose(brief_of(notes=3, exhaustive=True, allow=frozenset({"repeated-note"})))
    assert ((25, 25, 25),) in map(lines_of, loose)


@pytest.mark.parametrize("exhaustive", [False, True])
def test_the_papers_partial_piece_has_42_completions(exhaustive):
    piece = score_of("25 24 ? ? ? ? ? 19 20 24 ? ? ? 29 27 25", mode="lydian")
    found = list(BOOK.complete(piece, brief_of(exhaustive=exhaustive)))
    assert len(found) == len({score.voices for score in found}) == 42
    assert not found[0].blanks
    assert not errors_of(found[-1])


def test_completion_reaches_beyond_the_usual_registers():
    piece = score_of("25 13 ? ? ? ? ? ? ? ? ? ? ? ? ? 13")
    assert not errors_of(next(BOOK.complete(piece, brief_of())))


def test_completion_can_choose_the_rhythm_too():
    score = next(BOOK.complete(score_of("25 27 ? ? ? ? ? ? ? 25"), brief_of(rhythm=True)))
    assert lines_of(score)[0][:2] == (25, 27)
    assert tree.parse(score.details["tree"])
    assert not errors_of(score)


def test_a_conflict_names_few_notes_and_rules():
    with pytest.raises(NoSolutionError) as failure:
        next(BOOK.complete(score_of("25 27 ? ? ? ? 29 ? 41 ? ? ? ? ? ? 37"), brief_of()))
    message = str(failure.value)
    assert "E4 (note 7, bar 2) and E5 (note 9, bar 3)" in message
    assert "impulse" in message
    assert "note 1)" not in message


def test_given_notes_that_break_a_rule_are_named():
    with pytest.raises(NoSolutionError, match=r"(?s)stays on C4.*--allow repeated-note"):
        next(BOOK.harmonize(score_of("25 25 27 29 27 25"), brief_of(), 0, 1))


@pytest.mark.parametrize(("above", "below"), [(0, 1), (1, 0), (0, 2), (3, 0), (1, 2)])
def test_harmonizing_keeps_the_line(above, below):
    line = score_of("25 23 28 27 25", mode="dorian")
    score = next(BOOK.harmonize(line, brief_of(mode="dorian"), above, below))
    assert score.voices[above] == line.voices[0]
    assert len(score.voices) == above + 1 + below
    assert not errors_of(score)


def test_a_duet_is_harmonized_from_both_openings():
    scores = BOOK.harmonize(score_of("25 27 29 27 25"), brief_of(exhaustive=True), 0, 1)
    assert {score.voices[1][0].pitch for score in scores} == {48, 60}


def test_a_line_that_cannot_open_its_voice_is_told_where_it_can():
    with pytest.raises(NoSolutionError, match=r"(?s)opening.*voice 2 or 4"):
        next(BOOK.harmonize(score_of("25 27 29 27 25"), brief_of(), 0, 3))


def test_repair_changes_as_few_notes_as_any_legal_piece_would():
    legal = [lines_of(score)[0] for score in BOOK.compose(brief_of(notes=7, exhaustive=True))]

    def changes(one, other):
        return sum(a != b for a, b in zip(one, other, strict=True))

    for line in ([25] * 7, [25, 24, 29, 27, 32, 30, 25], [26, 60, 27, 29, 30, 27, 25], legal[0]):
        fixed = BOOK.repair(score_of(line), brief_of())
        assert not errors_of(fixed)
        assert changes(line, lines_of(fixed)[0]) == min(changes(line, each) for each in legal)


def test_repair_fills_a_rest_and_says_when_pitches_cannot_help():
    assert not rules_broken(BOOK.repair(score_of("37 39 41 39 37", "25 24 - 24 25"), brief_of()))
    hurried = score_of("25 27 29 27 25", lengths="1 1 1 1/2 1/2")
    with pytest.raises(NoSolutionError, match="fast-ending"):
        BOOK.repair(hurried, brief_of(rhythm=True))
