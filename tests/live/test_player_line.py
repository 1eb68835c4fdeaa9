"""From keys to a written line."""

from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from anton_live.live.accompany.keyboard import Keyboard, Touch
from anton_live.live.accompany.line import Line, nearest_tick
from anton_live.live.accompany.timing import Lateness


def written(*keys):
    """Each key is its pitch, and the ticks at which it goes down and perhaps up."""
    line = Line()
    for pitch, down, *up in keys:
        line = line.struck(pitch, 80, nearest_tick(down, 0.2), down)
        line = line.released(*up) if up else line
    return [(note.pitch, note.start, note.end) for note in line.notes]


def test_early_late_detached_and_overlapping_notes_make_one_line():
    assert written((60, 0.3, 3.4), (62, 3.6), (64, 8.5, 11.7)) == [
        (60, 0, 4),
        (62, 4, 8),
        (64, 8, 12),
    ]


def test_rests_and_quavers_are_kept():
    assert written((60, 0, 4), (62, 6, 7), (64, 7, 8)) == [(60, 0, 4), (62, 6, 7), (64, 7, 8)]


@pytest.mark.parametrize("crotchet", [2, 4], ids=["half a pulse", "a pulse"])
@pytest.mark.parametrize("held", [0.65, 0.7, 0.75, 0.8, 0.9])
def test_detached_crotchets_are_crotchets_also_before_a_rest(crotchet, held):
    keys = [(60 + beat, beat * crotchet, (beat + held) * crotchet) for beat in (0, 1, 2, 4)]
    expected = [(pitch, down, down + crotchet) for pitch, down, _ in keys]
    assert written(*keys) == expected


@pytest.mark.parametrize("held", [0.8, 0.9, 1])
@pytest.mark.parametrize(
    "notes",
    [[(0, 2), (4, 6)], [(0, 4), (8, 12)], [(0, 6), (8, 12)], [(0, 1), (2, 3)], [(0, 2), (3, 4)]],
)
def test_real_rests_stay_rests(notes, held):
    keys = [(60, start, end - (1 - held) * min(end - start, 4)) for start, end in notes]
    assert written(*keys) == [(60, *note) for note in notes]


def test_a_slip_and_a_quick_note_before_the_beat_are_both_written():
    quarter, half = Fraction(17, 4), Fraction(7, 2)
    assert written((61, 4), (62, 4.3, 8)) == [(61, 4, quarter), (62, quarter, 8)]
    assert written((60, 0), (61, 3.5), (62, 4, 8)) == [(60, 0, half), (61, half, 4), (62, 4, 8)]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.tuples(st.floats(0.01, 5), st.floats(0, 1)), min_size=1, max_size=12))
def test_every_key_is_written_once_and_none_overlap(spans):
    keys, time = [], 0.0
    for number, (span, held) in enumerate(spans):
        keys.append((40 + number, time, time + span * held))
        time += span
    notes = written(*keys)
    assert [pitch for pitch, *_ in notes] == [pitch for pitch, *_ in keys]
    assert all(start < end for _, start, end in notes)
    assert all(one[2] <= other[1] for one, other in pairwise(notes))


def test_a_chord_gives_its_top_note_or_for_a_bass_its_lowest():
    for lowest, wanted in ((False, 67), (True, 60)):
        keyboard = Keyboard()
        for number, pitch in enumerate((64, 67, 60)):
            keyboard.touch(Touch(0.01 * number, pitch, 80), lowest)
        assert keyboard.melody.pitch == wanted
        assert sorted(keyboard.sounding) == [60, 64, 67]


def test_the_pedal_holds_a_note_and_a_lost_release_does_not_hold_one_for_ever():
    keyboard = Keyboard()
    for touch in (Touch(0, None, 1), Touch(0, 60, 80), Touch(0.1, 60, 0), Touch(1, 62, 80)):
        keyboard.touch(touch, False)
    assert (sorted(keyboard.sounding), keyboard.melody.pitch) == ([60, 62], 62)
    keyboard.touch(Touch(2, None, 0), False)
    assert list(keyboard.sounding) == [62]
    keyboard.forget_stuck(40)
    assert (keyboard.sounding, keyboard.melody) == ({}, None)


def test_the_choir_waits_less_for_an_exact_player():
    exact, loose = Lateness(followed=False), Lateness(followed=False)
    for number in range(30):
        exact.add(0.0)
        loose.add(0.04 * (-1) ** number)
    assert exact.wait < 0.02 < 0.07 < loose.wait <= 0.09
