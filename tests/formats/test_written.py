"""Bars and signs: read from MusicXML and kern, and carried by the writers."""

import io
import json
import subprocess
from dataclasses import replace
from fractions import Fraction

import pytest
from lxml import etree
from mido import MidiFile

from anton_live.errors import InputError
from anton_live.formats.read import read_data
from anton_live.formats.write import render
from anton_live.music.bars import Bars
from anton_live.music.meter import Meter
from anton_live.music.signs import SignKind
from tests.support.musicxml import document, schema_errors, tree
from tests.support.pieces import pitches, reading, score_of

FIGURE = (
    "<figured-bass><figure><prefix>sharp</prefix><figure-number>6</figure-number></figure>"
    "<figure><figure-number>4</figure-number></figure></figured-bass>"
)
NUMERAL = (
    "<harmony><numeral><numeral-root>5</numeral-root></numeral>"
    "<kind>dominant</kind><inversion>1</inversion></harmony>"
)
DA_CAPO = "<direction><direction-type><words>D.C.</words></direction-type></direction>"
MARKED = document(
    "4/4 G4:1=Ky- | |: A4:2=ri- B4:2=e | [1 C5; :| | [2 D5 2] | 3/2 B4:6 || | A4:6=&lt;&amp; "
    + DA_CAPO,
    f"4/4 G3:1 | |: {FIGURE} D3 | [1 C3; :| | [2 {NUMERAL} B2 2] | 3/2 G2:6 || | D3:6",
    names=["Cantus", "Bassus"],
    numbers=[0, 1, 2, "2a", 3, 4],
)


def kern(rows):
    return "\n".join("\t".join(row.split()) for row in rows.split(", "))


def bars(score):
    found = score.bars.between(0, score.length)
    return " ".join(f"{b.name}:{b.meter}@{b.start}" + f"-{b.lacks}" * bool(b.lacks) for b in found)


def signs(score, *kinds):
    return [(s.kind.value, s.start, s.voice, s.text) for s in score.signs_of(*kinds)]


@pytest.mark.parametrize(
    ("part", "numbers", "expected"),
    [
        ("2/2 C4 | 3/2 C4:6 | 2/2 C4", None, "1:2/2@0 2:3/2@4 3:2/2@10"),
        ("4/4 C4:1 | C4:3 :| | C4:1 | C4", [0, 1, "X1", 2], "0:4/4@3-3 1:4/4@4 1:4/4@7-3 2:4/4@8"),
        ("1/4 C4:1 | 4/4 C4 | C4", None, "1:4/4@3-3 2:4/4@4 3:4/4@8"),
        ("4/4 C4 | 3/4 C4:3 :| | 1/4 C4:1 | 4/4 C4", None, "1:4/4@0 2:4/4@4 3:4/4@7-3 4:4/4@8"),
        ("1/4 r:1 | 3/4 C4:3 | C4:3", [0, 1, 2], "1:3/4@0 2:3/4@3"),
        ("2/2 C4:8 | C4:8 | C4:8", None, "1:4/2@0 2:4/2@8 3:4/2@16"),
        ("C4:3 | C4:3 | C4:3", None, "1:3/4@0 2:3/4@3 3:3/4@6"),
        ("4/4 C4 || | C4:1 | C4", [8, 9, 10], "8:4/4@0 9:4/4@4-3 10:4/4@5"),
        ("4/4 C4 | C4:5 | C4", None, "1:4/4@0 2:4/4@4 3:4/4@9"),
    ],
)
def test_musicxml_bars(part, numbers, expected):
    score = score_of(document(part, numbers=numbers))
    assert bars(score) == expected
    assert score.bars.count(score.length) == len(expected.split())
    for format in ("musicxml", "json", "midi"):
        assert bars(score_of(render(replace(score, source=None), format))) == expected


def test_an_overfull_bar_is_named_and_spare_rests_add_no_time():
    assert "in bar 2" in " ".join(reading(document("4/4 C4 | C4:5 | C4")).assumed)
    score, assumed = reading(document("4/4 C5 | D5", "4/4 r r | G4"))
    assert score.length == 8 and "rests that run past" in " ".join(assumed)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("*M2/1, =1, 0c, =2, *M3/1, 0.c, =3, *M2/1, 0c, ==", "1:2/1@0 2:3/1@8 3:2/1@20"),
        ("*met(C|), =1, 0c, =2, *met(O), 0.c, ==", "1:4/2@0 2:3/1@8"),
        ("*M3/4, 4c, =1, 2c, =:|!, 4c, =2, 2.c", "0:3/4@2-2 1:3/4@3 1:3/4@5-2 2:3/4@6"),
        ("*M3/0, =12, 00.c, =13, 00.c", "12:6/1@0 13:6/1@24"),
    ],
)
def test_kern_bars(rows, expected):
    assert bars(score_of(kern(f"**kern, {rows}, *-"))) == expected


def test_kern_words_figures_names_and_endings():
    score = score_of(
        "!!!COM: Anon\n"
        + kern(
            '**kern **fb **harm **kern **text, *I"Bassus * * *Icant *, *clefF4 * * *clefC1 *, '
            "*M2/2 * * *M2/2 *, *>A *>A *>A *>A *>A, 1C 4 V7b 2f Ky-, . 3- . 2e- -ri, = = = = =, "
            "*>A1 *>A1 *>A1 *>A1 *>A1, 1G; . . 1d; e, =:|! =:|! =:|! =:|! =:|!, "
            "*>A2 *>A2 *>A2 *>A2 *>A2, 1C . . 1c ., *- *- *- *- *-"
        )
    )
    assert (score.composer, score.parts) == ("Anon", (("Cantus", "C1"), ("Bassus", "F4")))
    assert [s[1:] for s in signs(score, SignKind.FIGURE, SignKind.NUMERAL)] == [
        (0, None, "V65"), (0, 1, "4"), (2, 1, "b3"),
    ]  # fmt: skip
    assert [s.text for s in score.signs_of(SignKind.LYRIC)] == ["Ky-", "ri", "e"]
    assert [(s.start, s.length) for s in score.signs_of(SignKind.ENDING)] == [(4, 4), (8, 4)]
    assert score.line_ends == [8, 12]


def test_kern_pieces_may_follow_each_other():
    text = "!!!OTL: One\n**kern\n4c\n*-\n!!!OTL: Two\n**kern\n4d\n*-\n"
    found = [(s.title, pitches(s)) for s, _ in read_data(text.encode(), "two.krn")]
    assert found == [("One", [[60]]), ("Two", [[62]])]


@pytest.mark.parametrize(
    ("staff", "expected"),
    [
        ("D3 | F3 | A3 | D3 +A3 +D2", [[50, 53, 57, 50]]),
        ("v1 D3 | F3 | A3 | D3 <4 v2 D2", [[50, 53, 57, 50]]),
        ("F4 +D4 | G4 +E4 | E4 +C4 | F4 +D4 +A3", [[65, 67, 64, 65], [62, 64, 60, 62]]),
    ],
)
def test_a_divided_last_note_adds_no_voice(staff, expected):
    assert pitches(score_of(document(f"2/2 {staff}"))) == expected


def test_musicxml_signs_survive_our_own_layout():
    score = replace(score_of(MARKED), source=None)
    assert signs(score, SignKind.FIGURE, SignKind.NUMERAL, SignKind.DA_CAPO) == [
        ("figure", 4, 1, "#6/4"), ("numeral", 12, None, "V65"), ("da-capo", 28, None, ""),
    ]  # fmt: skip
    assert score_of(render(score, "json")) == score
    root = tree(written := render(score, "musicxml"))
    assert schema_errors(written) == [] and score_of(written) == score
    root.remove(root.find("identification"))
    foreign = score_of(etree.tostring(root))
    assert {s for s in foreign.signs if s.kind != SignKind.KEY} == set(score.signs)
    assert bars(foreign) == bars(score)


def test_midi_has_the_names_words_and_metres():
    file = MidiFile(file=io.BytesIO(render(score_of(MARKED), "midi")))
    events = [event for track in file.tracks for event in track]
    assert [track.name for track in file.tracks[1:]] == ["Cantus", "Bassus"]
    assert [e.text for e in events if e.type == "lyrics"] == ["Ky-", "ri-", "e", "<&"]
    assert [e.numerator for e in events if e.type == "time_signature"] == [4, 3]


@pytest.mark.needs("lilypond")
def test_lilypond_engraves_the_signs_without_complaint(tmp_path):
    source = render(score_of(MARKED), "lilypond").decode()
    for sign in (
        '"Ky" -- "ri"',
        r"\fermata",
        '(volta "1.")',
        '":|."',
        '"Bassus"',
        '"#6" "4"',
        "D.C.",
    ):
        assert sign in source
    command = ["lilypond", "--loglevel=WARN", "-dno-print-pages", "-"]
    result = subprocess.run(command, input=source, text=True, capture_output=True, cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")


def test_eight_voices_are_written_and_engraved():
    score = score_of(" / ".join(f"{pitch}:2 {pitch + 2}:2" for pitch in range(76, 36, -5)))
    assert schema_errors(render(score, "musicxml")) == []
    assert render(score, "svg").count(b'class="staff"') == 8
    assert pitches(score_of(render(score, "midi"))) == pitches(score)


def test_a_users_own_field_called_written_is_kept_and_ours_is_vetted():
    data = json.loads(render(score_of("C4 D4"), "json"))
    own = score_of(json.dumps(data | {"written": "1999", "composer": 7}))
    assert own.details == {"written": "1999", "composer": 7}
    with pytest.raises(InputError, match="written: sign 1: voice"):
        sign = {"kind": "lyric", "start": "0", "voice": 2}
        score_of(json.dumps(data | {"written": {"version": 1, "signs": [sign]}}))


def test_bars_are_found_without_counting_through_them():
    bar = Bars(Meter(3, 4)).at(Fraction(3 * 10**12 + 1))
    assert (bar.number, bar.downbeat) == (10**12 + 1, 3 * 10**12)


def test_a_silent_part_does_not_lengthen_a_split_bar():
    sung = "4/4 C4 | C4:3 :| | D4:1 | C4"
    assert (
        bars(score_of(document("4/4 r | r | r | r", sung, sung)))
        == "1:4/4@0 2:4/4@4 3:4/4@7-3 4:4/4@8"
    )


def test_an_engraving_shows_numerals_figures_and_words():
    image = render(score_of(MARKED), "svg").decode()
    assert all(text in image for text in (">V65<", ">#6<", ">Ky<", ">Bassus<"))
