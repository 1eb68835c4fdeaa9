from dataclasses import replace
from functools import cache
from itertools import islice, pairwise

import pytest

from anton_live.engine.phrases import pieces
from anton_live.engine.requests import UserRules
from anton_live.errors import InputError, NoSolutionError
from anton_live.music.gamut import Gamut
from anton_live.rulebooks.palestrina.book import BOOK
from benchmarks.figures import bands, figures
from tests.support import oracle
from tests.support.florid_stage import brief, warmed


@cache
def piece(**options):
    wanted = brief(**options)
    return next(pieces(warmed(wanted.setup), wanted, wanted.bars))


def marked(score, kind):
    return [mark for mark in score.marks if mark.kind == kind]


def sounding(voice, time):
    return next((note for note in voice if note.start <= time < note.end), None)


@pytest.mark.parametrize(
    "options",
    [
        {"bars": 64},
        {"bars": 20, "style": "quintet", "mode": "minor"},
        {"bars": 20, "style": "sextet", "mode": "mixolydian", "texture": "duos"},
        {"bars": 1},
        {"bars": 2},
        {"bars": 3},
        {"bars": 14, "key": "Ab"},
        {"bars": 14, "key": "G2", "density": 1},
        {"bars": 24, "mode": "phrygian", "meter": "3/2"},
        {"bars": 24, "mode": "lydian", "style": "trio", "meter": "3/4"},
        {"bars": 24, "mode": "mixolydian", "style": "duet", "meter": "4/4"},
        {"bars": 24, "mode": "minor", "style": "solo"},
        {"bars": 24, "mode": "major", "style": "duet", "mensurations": "2x2,3x3"},
    ],
    ids=str,
)
def test_a_piece_is_legal_and_ends_on_time_on_its_final(options):
    score, setup = piece(**options), brief(**options).setup
    assert BOOK.check(score, setup).errors == ()
    assert oracle.faults(score) == []
    assert {voice[-1].end for voice in score.voices} == {options["bars"] * setup.meter.bar}
    assert (min(voice[-1].pitch for voice in score.voices) - score.final) % 12 == 0
    assert marked(score, "cadence")
    assert all(note.spelling for voice in score.voices for note in voice)


def test_a_piece_has_a_form():
    score = piece(bars=64)
    assert len({head.details["texture"] for head in score.phrases}) >= 2
    assert len({head.details["cadence"] for head in score.phrases}) >= 2
    assert all(any(sounding(v, time) for v in score.voices) for time in range(int(score.length)))
    ends = [head.start - 4 for head in score.phrases[1:]]
    assert set(ends) <= {mark.start for mark in marked(score, "cadence")}
    assert {end - 4 for end in ends} <= {mark.start for mark in marked(score, "suspension")}


def test_the_first_subject_goes_round_the_voices_and_comes_back():
    score, gamut = piece(bars=64), Gamut("dorian", 62)

    def head(mark):
        notes = [note for note in score.voices[mark.voice] if note.start >= mark.start][:4]
        return [after.step - before.step for before, after in pairwise(gamut.line(notes))]

    first, *others = marked(score, "subject")
    same = [mark for mark in others if head(mark) == head(first)]
    assert len({mark.voice for mark in same if mark.start < score.phrases[1].start}) >= 2
    assert any(mark.start >= score.phrases[-1].start - 8 for mark in same)


def test_the_style_is_near_palestrina_even_in_one_short_piece():
    measured = figures(piece(bars=64))
    for name, (low, _, high) in bands().items():
        assert 0.6 * low <= measured[name] <= 1.5 * high, name


def test_chordal_voices_move_together_and_duos_rest():
    chordal, duos = (figures(piece(bars=54, texture=name)) for name in ("chordal", "duos"))
    assert chordal["attacks shared by all voices"] > 55
    assert chordal["time at rest"] < 20 < duos["time at rest"]


def is_strict_canon(score):
    gamut, (leader, follower) = Gamut("dorian", 62), marked(score, "subject")

    def line(mark):
        end = score.length - 16 - follower.start + mark.start
        notes = [note for note in score.voices[mark.voice] if note.start < end]
        steps = [pitch.step for pitch in gamut.line(notes)]
        return [(n.start - mark.start, s - steps[0]) for n, s in zip(notes, steps, strict=True)]

    return line(leader) == line(follower) and len(line(leader)) > 7


def test_a_canon_is_strict_up_to_its_cadence_unless_the_search_is_stuck():
    scores = [piece(bars=14, texture="canon", style="duet", seed=seed) for seed in range(1, 6)]
    assert sum(map(is_strict_canon, scores)) >= 4


def test_a_voice_in_perfect_prolation_has_dotted_semibreves():
    options = {"bars": 24, "mode": "major", "style": "duet", "mensurations": "2x2,3x3"}
    voices = zip(*(piece(**options, seed=seed).voices for seed in range(4)), strict=True)
    duple, triple = (sum(note.length == 6 for notes in voice for note in notes) for voice in voices)
    assert triple > 1.5 * duple


def test_density_runs_from_calm_to_busy():
    calm, busy = (sum(map(len, piece(bars=28, density=level).voices)) for level in (0, 1))
    assert busy > 1.25 * calm


def test_a_users_subject_opens_the_piece():
    score = piece(bars=14, subject="D4:w A4 A4 G4 F4 E4")
    first = score.voices[marked(score, "subject")[0].voice]
    assert [note.pitch % 12 for note in first[:6]] == [2, 9, 9, 7, 5, 4]
    with pytest.raises(NoSolutionError, match="2 bars"):
        piece(bars=2, subject="D4:w A4 A4 G4 F4 E4")


def test_a_seed_gives_the_same_pieces_and_they_differ():
    wanted = brief(style="solo", bars=6)
    once, again = (list(islice(BOOK.compose(wanted), 3)) for _ in range(2))
    assert once == again
    assert len({score.voices for score in once}) == 3


def test_a_users_rule_binds_the_composer():
    rule = 'error("no-leaps", Voice, Time) :- leaps(Voice, Time).'
    wanted = brief(style="duet", bars=12, rule_files=[UserRules("own.lp", rule)])
    assert BOOK.check(next(BOOK.compose(wanted)), wanted.setup).legal


def test_rules_that_nothing_satisfies_are_reported():
    rule = 'error("never", Voice, Time) :- sounding(Voice, Time).'
    with pytest.raises(NoSolutionError):
        next(BOOK.compose(brief(style="solo", rule_files=[UserRules("own.lp", rule)])))


@pytest.mark.parametrize(
    "wanted",
    [brief(meter="6/8"), brief(mensurations="2x2,3x2"), replace(brief(), exhaustive=True)],
)
def test_what_it_cannot_compose_is_refused(wanted):
    with pytest.raises(InputError):
        next(BOOK.compose(wanted))
