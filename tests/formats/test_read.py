import json
import random

import pytest

from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read import read, read_data
from anton_live.formats.write import render
from tests.support.pieces import (
    BROKEN_SOLO,
    LEGAL_DUET,
    LEGAL_SOLO,
    facts,
    midi,
    reading,
    score_of,
    timed,
)

DUET = score_of(LEGAL_DUET)
TEXTS = {
    "typed": "title: Café\nD5 C5 B♭4:2 ?\nD4 F4 G4:2 D4\n",
    "facts": facts("major", BROKEN_SOLO),
    "kern": "**kern\t**kern\n*M4/4\t*M4/4\n2D\t4d\n.\t4f\n=\t=\n1D\t1d\n*-\t*-\n",
    **{name: render(DUET, name).decode() for name in ("json", "musicxml", "human")},
}


@pytest.mark.parametrize("format", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_neither_encoding_nor_line_ends_matter(format, encoding):
    text = TEXTS[format]
    assert score_of(text.replace("\n", "\r\n").encode(encoding)) == score_of(text)


def test_json_scores_in_lines_in_a_list_and_pretty_printed():
    one = json.loads(TEXTS["json"])
    pretty = json.dumps(one, indent=2).replace('"pitch": 65', '"pitch": 65.0')
    for text in (TEXTS["json"] * 2, json.dumps([one, one]), pretty + pretty):
        assert [found.score for found in read_data(text.encode(), "x")] == [DUET, DUET]


@pytest.mark.parametrize(
    ("notes", "mode", "final"),
    [
        (LEGAL_SOLO, "major", 60),
        (LEGAL_DUET, "lydian", 65),
        ("D4 F4 E4 D4 G4 F4 A4 G4 F4 E4 D4", "dorian", 62),
        ("E4 C4 D4 C4 A3 A4 G4 E4 F4 E4", "phrygian", 64),
        ("G3 A3 B3 C4 D4 F#3 G3", "major", 55),
        ("C4 D4 Eb4 Ab4 G4 B3 C4", "minor", 60),
        ("D5 C5 B4 A4 / A4 A4 G4 F4 / D4 F4 G4 A3", "dorian", 62),
    ],
)
def test_mode_and_final_are_worked_out_and_said(notes, mode, final):
    score, assumed = reading(notes)
    assert (score.mode, score.final) == (mode, final)
    assert mode in assumed[-1]


def test_ficta_does_not_change_a_florid_pieces_mode():
    assert score_of("G4 A4 G4 F#4 G4", rules="fux").mode == "mixolydian"


@pytest.mark.parametrize("data", [LEGAL_DUET, TEXTS["json"], TEXTS["musicxml"]])
def test_the_users_word_overrides_guess_and_file(data):
    score, assumed = reading(data, mode="major", key="C3")
    assert (score.mode, score.final, timed(score), assumed) == ("major", 48, timed(DUET), ())


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" \n", "the file is empty"),
        (b"\x7fELF\x82\r\n\0\0\0\0", "not a text file"),
        (render(DUET, "lilypond"), "LilyPond is not read"),
        (b'{"format": "anton-live/1",\n "voices": [}', "line 2, column 13"),
        (b'{"a":' + b"[" * 100_000, "nested too deeply"),
        (b'{"tree": 1e999}', "not finite"),
        (b'{"tree": NaN}', "not finite"),
        (TEXTS["json"].encode() + b"{}", "piece 2: "),
        (b"D4 " * (limits.MEGABYTE // 2), "limit of 1 MB for typed"),
        (b'{"voices": [' + b'"pitch",' * (limits.NOTES + 1), "more notes than the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_files_are_refused_by_name(data, cause):
    with pytest.raises(InputError, match=f"^upload: .*{cause}"):
        read_data(data, "upload")


def test_a_missing_file_and_a_folder(tmp_path):
    for path in (tmp_path / "none.lp", tmp_path):
        with pytest.raises(InputError, match="cannot read"):
            read(path)


@pytest.mark.parametrize("format", [*TEXTS, "midi", "mxl"])
def test_a_damaged_file_is_read_or_refused_but_never_crashes(format):
    binary = {"midi": midi(timed(DUET)), "mxl": render(DUET, "mxl")}
    sound = binary.get(format) or TEXTS[format].encode()
    chance, refused = random.Random(format), 0
    for _ in range(150):
        data = bytearray(sound)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(data))
            new = chance.choice([chance.randrange(256), chance.choice(sound)])
            data[at : at + chance.randint(0, 2)] = [new] * chance.randint(0, 1)
        try:
            assert read_data(bytes(data), "x")[0].score.length > 0
        except InputError:
            refused += 1
    assert refused
