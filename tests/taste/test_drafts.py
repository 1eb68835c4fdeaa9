"""Music as codes, what a draft remembers of it, and which of its patterns are odd."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from anton_live.music.gamut import Gamut
from anton_live.music.modes import MODES
from anton_live.taste import codes, facts, patterns
from anton_live.taste import drafts as rows
from anton_live.taste.files import open_taste
from tests.support.drafting import DORIAN, line, settled


@settings(max_examples=60, deadline=None)
@given(st.sampled_from(list(MODES)), st.integers(-20, 20), st.sampled_from([-7, 0, 7]))
def test_a_code_keeps_its_pitch_and_height_in_every_mode(mode, step, alteration):
    gamut = Gamut(mode, MODES[mode].final)
    pitch = gamut.natural(step)._replace(tone=gamut.natural(step).tone + alteration)
    code, final = (codes.code_of(*each, gamut.final_tone) for each in (pitch, gamut.natural(0)))
    assert codes.pitch_of(code, gamut.final_tone) == pitch
    assert codes.HEIGHT[code] - codes.HEIGHT[final] == gamut.midi(pitch) - gamut.final


def test_a_line_is_read_as_it_was_written():
    notes, row = line("0:4 0:6 #-1:1 -2:1 r:4 b5:8", start=8), np.zeros(24, np.intp)
    codes.write_line(row, notes, 8, DORIAN.final_tone)
    assert tuple(codes.read_line(row, 8, DORIAN.final_tone)) == notes


@pytest.mark.parametrize(
    ("upper", "lower", "tension"),
    [
        ("2:4 3:4", "0:8", rows.PASSING),
        ("2:4 3:4", "0:4 -3:4", rows.STRUCK_TOGETHER),
        ("r:4 7:8", "0:8 1:4", rows.SUSPENDED),
        ("2:4 4:4", "0:8", rows.CONSONANT),
    ],
)
def test_a_dissonance_is_remembered_by_its_kind(upper, lower, tension):
    draft = settled(upper, lower)
    draft.complete()
    assert draft.voices[rows.TENSION, 0, 0] == tension


def test_a_fourth_is_dissonant_only_against_the_bass():
    draft = settled("4:4 7:4", "4:8", "0:8")
    draft.complete()
    assert not draft.shared[rows.CLASHES].any()


def test_a_rest_ends_what_is_remembered_of_a_line():
    draft = settled("0:4 1:4 2:4 r:4 4:4")
    draft.complete()
    own = draft.voices[:, 0, 0]
    assert (own[rows.NOTES], own[rows.SINCE], *own[rows.LENGTHS]) == (1, 16, 0, 0, 0, 0, 0)


def odd_kinds(*voices):
    oddness = open_taste("palestrina").model.oddness
    found = np.concatenate([each.ravel() for each in patterns.patterns(settled(*voices))])
    return {
        kind
        for kind, numbers in patterns.RANGES.items()
        for n in found[oddness[found] > 0]
        if n in numbers
    }


@pytest.mark.parametrize(
    ("voices", "kinds"),
    [
        (("4:8 3:4 2:4", "0:8 1:4 0:4"), set()),
        (("4:8 5:8", "0:8 1:8"), {"two voices"}),
        (("b5:8 4:8 #3:8 2:8",), {"melody"}),
        (("4:2 3:8 2:2 1:6 0:2",), {"rhythm"}),
        (("4:8 #3:8", "2:8 1:8", "b-2:8 -3:8", "-5:8 -6:8"), {"harmony"}),
    ],
)
def test_what_palestrina_never_does_is_odd(voices, kinds):
    assert kinds <= odd_kinds(*voices) and bool(odd_kinds(*voices)) == bool(kinds)


def test_a_voice_is_not_told_what_it_is_expected_to_sing_but_the_others_are():
    one, other = settled("4:8 5:4", "0:8 0:4"), settled("4:8 2:4", "0:8 0:4")
    assert (facts.query(one, 0).facts == facts.query(other, 0).facts).all()
    assert (facts.query(one, 1).facts != facts.query(other, 1).facts).any()
