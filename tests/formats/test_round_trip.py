from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings

from anton_live.formats.read import read_data
from anton_live.formats.write import FORMATS, render
from anton_live.music.score import Blank
from tests.support.notated import everything, piece, scores


def essence(score):
    """MIDI adds a velocity to every note, and MusicXML a spelling."""
    voices = tuple(
        tuple(note._replace(velocity=None, spelling=None) for note in voice)
        for voice in score.voices
    )
    return vars(replace(score, voices=voices, source=None))


def assert_survives(score, format):
    (reading,) = read_data(render(score, format), "piece" + FORMATS[format].suffixes[0])
    assert essence(reading.score) == essence(score)


@pytest.mark.parametrize("format", ["json", "midi", "musicxml"])
@settings(max_examples=25)
@given(score=scores())
def test_florid_music(format, score):
    assert_survives(score, format)


@given(scores(free=False))
def test_note_against_note_music_as_facts(score):
    assert_survives(score, "facts")


@pytest.mark.parametrize("format", ["json", "midi", "musicxml", "mxl"])
def test_changes_marks_and_blanks(format):
    assert_survives(everything(), format)


@pytest.mark.parametrize("format", ["json", "midi", "musicxml", "facts"])
def test_a_fragment_with_rests_an_empty_voice_and_no_tempo(format):
    blanks = tuple(Blank(1, Fraction(start), Fraction(1)) for start in range(4))
    score = piece("r Gb4 Ab4 Gb4", "", mode="major", final=66, key="Gb", meter="6/8", rules="anton")
    assert_survives(replace(score, blanks=blanks), format)
