import json
from fractions import Fraction

import pytest

from anton_live.errors import InputError
from anton_live.formats.header import header_text, parse_header
from anton_live.formats.json_score import score_from_json, score_to_json
from anton_live.music.score import Blank, Mark, Note
from tests.support.notated import everything, piece


def document(**fields):
    return {"format": "anton-live/1", "mode": "dorian", "final": 62, "voices": [[]]} | fields


def with_note(**fields):
    return document(voices=[[{"pitch": 62, "start": "0", "length": "1"} | fields]])


def test_every_field_survives():
    assert score_from_json(json.loads(json.dumps(score_to_json(everything())))) == everything()


def test_details_are_flattened_and_never_replace_a_field():
    data = score_to_json(piece("D4", details={"tree": "X", "mode": "other", "tempo": "fast"}))
    assert (data["tree"], data["mode"], "tempo" in data) == ("X", "dorian", False)
    assert score_from_json(data).details == {"tree": "X"}


def test_a_null_pitch_is_a_blank():
    score = score_from_json(with_note(pitch=None, one_note=False))
    assert score.blanks == (Blank(0, Fraction(0), Fraction(1), one_note=False),)
    assert score.voices == ((),)


def test_numbers_serve_as_times_and_a_stale_spelling_is_dropped():
    score = score_from_json(with_note(start=2, length=0.5, spelling="F#"))
    assert score.voices == ((Note(62, Fraction(2), Fraction(1, 2)),),)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "not a JSON object"),
        ({}, '"format" is missing'),
        (document(format="anton-live/2"), "anton-live/2 needs a newer"),
        (document(format="other"), "is not anton-live/1"),
        (document(mode="locrian"), "mode: 'locrian' is not a mode"),
        (document(final=None), '"final" is missing'),
        (document(voices=[]), "1 to 16 voices"),
        (document(voices=[5]), "voice 1: 5 is not a list"),
        (document(tempo=float("nan")), "tempo"),
        (document(rules="bach"), "rules"),
        (document(phrases=[{"start": "0", "voices": 2}]), "phrase 1: voices"),
        (document(marks=[{"kind": "subject", "start": "0", "voice": 0}]), "mark 1: voice"),
        (with_note(pitch=128), "voice 1: note 1: pitch"),
        (with_note(pitch=True), "pitch"),
        (with_note(length="0"), "longer than 0"),
        (document(voices=[with_note()["voices"][0] * 2]), "overlap"),
        *[
            (with_note(start=time), "not a time")
            for time in ("1e999999999", "1/0", "-1", "9" * 5000, 10**400, float("inf"), True, [])
        ],
    ],
)
def test_bad_input_names_its_cause(data, message):
    with pytest.raises(InputError, match=message):
        score_from_json(data)


def test_a_header_is_one_ascii_line_with_everything_but_the_notes():
    text = header_text(everything())
    assert text.isascii() and text.isprintable()
    assert vars(parse_header(text)) == vars(everything()) | {"voices": ((), (), ())}
    assert parse_header("a comment") is None
    with pytest.raises(InputError, match="header"):
        parse_header(text[:-1])


def test_a_header_too_long_for_midi_gives_up_its_labels():
    marks = (Mark("chord", Fraction(0), text="x" * 1000),) * 1000
    header = parse_header(header_text(piece("D4", rules="fux", marks=marks)))
    assert (header.marks, header.rules) == ((), "fux")
