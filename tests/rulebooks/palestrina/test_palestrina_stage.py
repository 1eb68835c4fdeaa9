import pickle
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import pytest

from anton_live.formats.read.typed_notes import parse_theme
from anton_live.music.score import shifted
from anton_live.rulebooks.palestrina.book import BOOK
from tests.support import oracle
from tests.support.florid_stage import Stage, typed, warmed


def assert_legal(stage):
    assert BOOK.check(stage.score, stage.setup).errors == ()
    assert oracle.faults(stage.score) == []


def intervals(notes):
    return [after.pitch - before.pitch for before, after in pairwise(notes)]


def first_bar(voices):
    return [[n.pitch for t in range(4) for n in v if n.start <= t < n.end] for v in voices]


def test_a_request_survives_the_way_to_another_process():
    stage = Stage(style="duet")
    stage.play()
    request = stage.request()
    first, again = (
        BOOK.warm(stage.setup, lambda share: None).solve(each)
        for each in (request, pickle.loads(pickle.dumps(request)))
    )
    assert first == again
    assert len(pickle.dumps(first.memory)) < 10_000


def test_each_phrase_is_legal_before_silence_and_a_pause_parts_the_pieces():
    stage = Stage(style="duet", mode="mixolydian", meter="4/4")
    while not stage.play().ends_piece:
        assert_legal(stage)
    assert stage.now >= 4 * 80
    opening = stage.play()
    assert not opening.joined
    assert min(voice[0].start for voice in opening.voices) == 4


def test_regenerate_differs_at_once_at_any_bar():
    stage = Stage(seed=2)
    stage.play()
    for bar in (1, 2, 3, 5, 6):
        old = stage.ahead(bar)
        assert first_bar(stage.play(bar, differ_from=old).voices) != first_bar(old)
    assert_legal(stage)


@pytest.mark.parametrize("bars", [1, 2, 3, 5])
def test_the_music_can_end_after_any_number_of_bars(bars):
    stage = Stage(seed=bars)
    stage.play(simplicity=2)
    phrase = stage.play(4, bars_left=bars)
    assert (phrase.bars, phrase.ends_piece) == (bars, True)
    assert min(voice[-1].pitch for voice in phrase.voices) % 12 == 2
    assert_legal(stage)


def test_closing_cadences_soon_even_from_a_suspension():
    stage = Stage(seed=3)
    suspension = next(m for m in stage.play().marks if m.kind == "suspension")
    phrase = stage.play(int(suspension.start / 4), closing=True)
    assert phrase.ends_piece
    assert phrase.bars <= 4
    assert [mark.text for mark in phrase.marks if mark.kind == "cadence"][-1] == "D"
    assert_legal(stage)


def test_a_new_density_keeps_the_rest_of_the_plan():
    stage = Stage(seed=4)
    whole = stage.play()
    rest = stage.play(5, density=1)
    assert (rest.continues, rest.bars, rest.details) == (True, whole.bars - 5, whole.details)
    assert_legal(stage)


def test_hold_changes_only_the_join():
    stage = Stage(seed=5)
    stage.play()
    held = stage.play()
    for _ in range(2):
        again = stage.play(repeat=held)
        for old, new in zip(held.voices, again.voices, strict=True):
            assert [n for n in old if n.start >= 12] == [n for n in new if n.start >= 12]
    assert_legal(stage)


@pytest.mark.parametrize(
    ("theme", "changes"),
    [("D4 A4 G4 F4 E4 D4", 0), ("A4:q D5:q C#5:q D5:h F5:q E5:w", 0), ("F4 B4 A4 G4", 1)],
)
def test_two_voices_state_a_played_subject(theme, changes):
    stage, played = Stage(seed=6), parse_theme(theme)
    stage.play(simplicity=2)
    phrase = stage.play(3, subject=played)
    assert sum(a.pitch != b.pitch for a, b in zip(played, phrase.subject, strict=True)) == changes
    stating = [
        voice
        for voice in phrase.voices
        for at in range(len(voice))
        if intervals(voice[at : at + len(played)]) == intervals(phrase.subject)
    ]
    assert len(set(stating)) >= 2
    assert_legal(stage)


def test_another_key_opens_afresh_and_forgets_the_old_one():
    stage = Stage()
    stage.play(simplicity=2)
    stage.brief = replace(stage.brief, final=63)
    assert not stage.play().joined
    assert stage.play(1, differ_from=stage.ahead(1)).joined
    assert_legal(stage)


@pytest.mark.parametrize("bars_left", [None, 1, 3])
def test_an_inner_cadence_comes_soon_and_the_piece_goes_on(bars_left):
    stage = Stage(seed=7)
    stage.play()
    phrase = stage.play(3, closing=True, goes_on=True, bars_left=bars_left)
    assert (phrase.bars, phrase.ends_piece) == (bars_left or 4, False)
    assert stage.play().joined
    assert_legal(stage)


def test_a_request_can_begin_on_a_later_pulse_with_given_notes():
    stage = Stage(style="duet")
    past = typed("D5:4 C5:2", "D4:2 F4:4").voices
    given = (typed("r:2 D5:2 E5:4").voices[0], ())
    request = replace(stage.request(), past=shifted(past, -4), start=Fraction(2), given=given)
    phrase = warmed(stage.setup).solve(request)
    assert phrase.joined
    assert [(n.pitch, n.start) for n in phrase.voices[0][:3]] == [(72, 0), (74, 2), (76, 4)]
    assert (phrase.voices[1][0].pitch, phrase.voices[1][0].start) == (65, -2)
