import pytest

from anton_live.music.modes import MODES, final_of
from anton_live.music.pitch import parse_pitch
from anton_live.music.spelling import key_signature, note_name, signature_alterations, spell

KEYS = [letter + sign for letter in "ABCDEFG" for sign in ("", "#", "b")]
EVERY_KEY = [
    (mode, final_of(mode, key), named) for mode in MODES for key in KEYS for named in (key, None)
]


def test_every_name_gives_back_its_pitch():
    for key in EVERY_KEY:
        for pitch in range(48, 73):
            assert parse_pitch(note_name(pitch, *key)) == pitch


def test_a_scale_takes_seven_letters_in_turn_and_needs_no_accidental():
    for mode, final, key in EVERY_KEY:
        scale = [spell(final + step, mode, final, key) for step in MODES[mode].scale]
        assert "".join(note.letter for note in scale) in "ABCDEFG" * 2
        signature = key_signature(mode, final, key)
        assert abs(signature) <= 7
        assert {note.letter: note.alteration for note in scale} == signature_alterations(signature)


def test_the_leading_note_is_always_the_letter_below_the_final():
    for mode, final, key in EVERY_KEY:
        letters = [spell(pitch, mode, final, key).letter for pitch in (final - 1, final)]
        assert "".join(letters) in "ABCDEFGA"


@pytest.mark.parametrize("mode", ["dorian", "phrygian", "lydian", "mixolydian", "major"])
def test_the_white_modes_have_b_flat_and_three_sharps(mode):
    names = [note_name(pitch, mode, MODES[mode].final) for pitch in (61, 66, 68, 70)]
    assert names == ["C#4", "F#4", "G#4", "Bb4"]
    assert key_signature(mode, MODES[mode].final) == 0


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ((68, "minor", 60), "Ab4"),
        ((69, "minor", 60), "A4"),
        ((60, "minor", 61), "B#3"),
        ((67, "minor", 68), "F##4"),
        ((59, "major", 66, "Gb"), "Cb4"),
        ((65, "major", 66, "F#4"), "E#4"),
        ((63, "major", 63, "D#"), "Eb4"),
        ((70, "major", 65, "F#"), "Bb4"),
        ((68, "dorian", 62, None, "Ab"), "Ab4"),
        ((68, "dorian", 62, None, "Bb"), "G#4"),
    ],
)
def test_names(arguments, name):
    assert note_name(*arguments) == name
