import pytest
from hypothesis import given
from hypothesis import strategies as st

from anton_live.music.gamut import Gamut
from anton_live.music.modes import FINALS, MODES
from anton_live.music.pitch import parse_pitch


@given(st.sampled_from(list(MODES)), st.sampled_from(FINALS), st.integers(24, 110))
def test_every_pitch_survives_the_trip_through_steps_and_names(mode, final, midi):
    gamut = Gamut(mode, final)
    assert gamut.midi(gamut.pitch(midi)) == midi
    assert parse_pitch(gamut.name(gamut.pitch(midi))) == midi


@pytest.mark.parametrize(
    ("gamut", "names"),
    [
        (Gamut("dorian", 62), "D4 E4 F4 F#4 G4 G#4 A4 B4 Bb4 C5 C#5"),
        (Gamut("minor", 60), "C4 D4 Db4 Eb4 E4 F4 G4 Ab4 A4 Bb4 B4"),
        (Gamut("major", 66, "F#"), "F#4 F##4 G#4 A#4 B4 B#4 C#5 C##5 D#5 E#5 E5"),
    ],
)
def test_a_mode_has_one_flat_and_three_leading_notes(gamut, names):
    assert [gamut.name(p) for p in gamut.pitches(range(7))] == names.split()


def test_the_next_note_tells_d_sharp_from_e_flat():
    gamut = Gamut("dorian", 62)
    assert [gamut.name(gamut.pitch(63, after)) for after in (62, 64)] == ["Eb4", "D#4"]
