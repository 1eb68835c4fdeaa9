from fractions import Fraction
from random import Random

import pytest

from anton_live.controls.midi_in.messages import Event
from anton_live.controls.midi_in.played_subject import MOST_NOTES, PlayedSubject, quantise
from anton_live.formats.read.typed_notes import parse_theme


def call_of(*keys):
    """Each key is a pitch, and the times at which it goes down and up."""
    call = PlayedSubject()
    edges = [(down, pitch, 80) for pitch, down, _ in keys] + [(up, p, 0) for p, _, up in keys]
    for time, pitch, velocity in sorted(edges):
        call.hear(Event(time, "note", 1, pitch, velocity))
    return call


def test_legato_playing_becomes_typed_notes():
    call = call_of((62, 0, 1.1), (69, 1.03, 1.8), (67, 1.77, 2.1), (65, 2.02, 3.9))
    assert call.ends_at(1.0) == 4.9
    assert call.take(120) == "D4:2 A4:3/2 G4:1/2 F4:4"
    assert call.take(120) is None


def test_a_chord_gives_its_top_and_one_note_gives_nothing():
    assert call_of((50, 0, 0.4), (62, 0.02, 0.4), (64, 0.5, 0.6)).take(120) == "D4:1 E4:1"
    assert call_of((62, 0, 1)).take(120) is None


def test_a_key_that_is_never_let_go_does_not_hold_the_call_for_ever():
    call = call_of((62, 0, 0.4))
    call.hear(Event(0.5, "note", 1, 64, 80))
    assert call.ends_at(1.0) == 7.5
    assert call.take(120) == "D4:1 E4:1"


@pytest.mark.parametrize("rhythm", ["2 1 1 2", "3/2 1/2 1 1 2", "2 2 2 2 2", "3 1 2 2", "4 2 2 1"])
def test_uneven_playing_keeps_its_rhythm(rhythm):
    lengths, random = [Fraction(word) for word in rhythm.split()], Random(1)
    for _ in range(20):
        spans = [float(length) * random.uniform(0.92, 1.08) for length in lengths]
        assert quantise(spans, 1)[:-1] == lengths


@pytest.mark.parametrize("pace", [0.1, 0.72, 1.25, 1.45, 2.5, 9])
def test_even_notes_stay_even_at_any_pace(pace):
    assert len(set(quantise([pace * s for s in (1, 1.06, 0.95, 1.03)], pace / 2))) == 1


def test_whatever_is_played_is_a_valid_subject():
    random = Random(2)
    for _ in range(30):
        downs = sorted(random.uniform(0, 9) for _ in range(random.randrange(6, 60)))
        keys = [(random.randrange(128), down, down + random.random()) for down in downs]
        assert 2 <= len(parse_theme(call_of(*keys).take(random.uniform(20, 400)))) <= MOST_NOTES
