from fractions import Fraction

from anton_live.music.meter import Meter
from anton_live.music.score import Note
from anton_live.outputs.expression import pan, sounding_length, velocity


def note(start, length=1, pitch=60):
    return Note(pitch, Fraction(start), Fraction(length))


def loudness(start):
    return velocity(note(start, "1/2"), 1, Fraction(0), Meter(4, 4), Fraction(0), Fraction(32))


def test_velocity_follows_the_bar_and_the_phrase():
    assert loudness(20) > loudness(22) > loudness(21) > loudness("43/2")
    assert loudness(0) < loudness(20) > loudness(28)


def test_a_step_is_smoother_than_a_leap_a_repeat_or_a_cadence():
    lengths = [sounding_length(note(0, 2), note(2, 2, pitch), False) for pitch in (62, 67, 60)]
    lengths.append(sounding_length(note(0, 2), note(2, 2, 62), True))
    assert 2 > lengths[0] > lengths[1] > lengths[2] > lengths[3] == Fraction(3, 2)


def test_voices_stand_evenly_about_the_centre():
    assert pan(0, 1) == 0.5
    assert [round(pan(voice, 4), 2) for voice in range(4)] == [0.2, 0.4, 0.6, 0.8]
