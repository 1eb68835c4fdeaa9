"""Music as codes, what a taste remembers of it, and which of its patterns are odd."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from anton_live.music.gamut import Gamut
from anton_live.music.modes import MODES
from anton_live.taste import codes, facts, patterns, state, viewpoints
from anton_live.taste.files import open_taste
from tests.support.drafting import DORIAN, last_tick, line


@settings(max_examples=60, deadline=None)
@given(st.sampled_from(list(MODES)), st.integers(-20, 20), st.sampled_from([-7, 0, 7]))
def test_a_code_keeps_its_pitch_and_height_in_every_mode(mode, step, alteration):
    gamut = Gamut(mode, MODES[mode].final)
    pitch = gamut.natural(step)._replace(tone=gamut.natural(step).tone + alteration)
    code, final = (codes.code_of(*each, gamut.final_tone) for each in (pitch, gamut.natural(0)))
    assert codes.pitch_of(code, gamut.final_tone) == pitch
    assert codes.HEIGHT[code] - codes.HEIGHT[final] == gamut.midi(pitch) - gamut.final


def test_a_line_is_read_as_it_was_written():
    notes, row = line("0:4 0:6 #-1:1 -2:1 r:4 b5:8", start=8), [codes.REST] * 24
    codes.write_line(row, notes, 8, DORIAN.final_tone)
    assert tuple(codes.read_line(row, 8, DORIAN.final_tone)) == notes


@pytest.mark.parametrize(
    ("upper", "lower", "tension"),
    [
        ("2:4 3:4", "0:8", state.PASSING),
        ("2:4 3:4", "0:4 -3:4", state.STRUCK_TOGETHER),
        ("r:4 7:8", "0:8 1:4", state.SUSPENDED),
        ("2:4 4:4", "0:8", state.CONSONANT),
    ],
)
def test_a_dissonance_is_remembered_by_its_kind(upper, lower, tension):
    assert last_tick(upper, lower).sung().voices[0].tension == tension


def test_a_fourth_is_dissonant_only_against_the_bass():
    assert not last_tick("4:4 7:4", "4:8", "0:8").sung().clashes
    assert last_tick("4:4 7:4", "4:8").sung().clashes


def test_a_rest_ends_what_is_remembered_of_a_line():
    [own] = last_tick("0:4 1:4 2:4 r:4 4:4").sung().voices
    assert (own.notes, own.since, *own.lengths) == (1, 16, 0, 0, 0, 0, 0)


def odd_kinds(*voices):
    tick, found = last_tick(*voices), []
    for voice in range(len(voices)):
        found += patterns.of_line(tick, voice)
        found += patterns.of_pairs(tick, voice, range(voice + 1, len(voices)))
    familiar = open_taste("palestrina").model.familiar
    return {each[0] for each in (*found, *patterns.of_harmony(tick)) if familiar.count_odd([each])}


@pytest.mark.parametrize(
    ("voices", "kinds"),
    [
        (("4:8 3:4 2:4", "0:8 1:4 0:4"), set()),
        (("4:8 5:8", "0:8 1:8"), {patterns.TWO_VOICES}),
        (("b5:8 4:8 #3:8 2:8",), {patterns.MELODY}),
        (("4:2 3:8 2:2 1:6 0:2",), {patterns.RHYTHM}),
        (("4:8 #3:8", "2:8 1:8", "b-2:8 -3:8", "-5:8 -6:8"), {patterns.HARMONY}),
    ],
)
def test_what_palestrina_never_does_is_odd(voices, kinds):
    assert kinds <= odd_kinds(*voices) and bool(odd_kinds(*voices)) == bool(kinds)


def test_a_voice_is_not_told_what_it_is_expected_to_sing_but_the_others_are():
    one, other = last_tick("4:8 5:4", "0:8 0:4"), last_tick("4:8 2:4", "0:8 0:4")
    assert facts.facts(one, 0) == facts.facts(other, 0)
    assert facts.facts(one, 1) != facts.facts(other, 1)


WORDS = st.builds(
    "{}{}:{}".format, st.sampled_from(["", "#", "b"]), st.integers(-14, 14), st.integers(1, 40)
) | st.builds("r:{}".format, st.integers(1, 40))
LINES = st.lists(WORDS, max_size=12).map(lambda words: " ".join(["0:4", *words]))


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.lists(LINES, min_size=1, max_size=4))
def test_whatever_is_sung_each_number_stays_within_its_own_rows(voices):
    tick, count = last_tick(*voices), len(voices)
    for voice in range(count):
        for numbers, offsets in (
            (facts.facts(tick, voice), facts.offsets(voice, count)),
            (viewpoints.viewpoints(tick, voice), viewpoints.offsets(voice, count)),
        ):
            starts = sorted({*offsets.tolist(), facts.COUNT})
            for number, offset in zip(numbers, offsets, strict=True):
                assert 0 <= number < min(256, starts[starts.index(offset) + 1] - offset)
