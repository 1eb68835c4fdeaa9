"""MusicXML, .mxl and **kern. music21 is the independent reader that they are compared with."""

import csv
import io
import zipfile
from fractions import Fraction

import pytest

from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read import read
from anton_live.formats.write import render
from tests.support.pieces import line, pitches, score_of, timed

FINALS = {"c": "major", "d": "dorian", "e": "phrygian", "f": "lydian", "g": "mixolydian"}
OPENING = "<divisions>2</divisions><time><beats>2</beats><beat-type>4</beat-type></time>"
BACKUP = "<backup><duration>4</duration></backup>"


def note(name, duration, extra=""):
    pitch = f"<pitch><step>{name[0]}</step><octave>{name[1]}</octave></pitch>"
    return f"<note>{pitch}<duration>{duration}</duration>{extra}</note>"


def musicxml(*bars, attributes=""):
    bars = [f"<attributes>{OPENING}{attributes}</attributes>{bars[0]}", *bars[1:]]
    body = "".join(f"<measure>{bar}</measure>" for bar in bars)
    return f'<score-partwise><part id="P">{body}</part></score-partwise>'


def archive(content, method=zipfile.ZIP_DEFLATED, name="score.xml"):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as file:
        file.writestr(name, content)
    return packed.getvalue()


def test_two_voices_on_one_staff_with_a_tie():
    upper, lower = "<voice>1</voice>", "<voice>2</voice>"
    text = musicxml(
        note("E5", 4, upper + '<tie type="start"/>') + BACKUP + note("C4", 4, lower),
        note("E5", 2, upper + '<tie type="stop"/>')
        + note("D5", 2, upper)
        + BACKUP
        + note("F4", 4, lower),
    )
    assert timed(score_of(text)) == [line("76@0+3 74@3+1"), line("60@0+2 65@2+2")]


def test_chords_become_voices_and_a_single_note_a_unison():
    chords = note("B3", 2) + note("D4", 2, "<chord/>") + note("E4", 2) + note("C4", 2, "<chord/>")
    assert pitches(score_of(musicxml(note("C4", 4), chords))) == [[60, 62, 64], [60, 59, 60]]


def test_a_pickup_ends_on_the_bar_line_and_grace_notes_take_no_time():
    text = musicxml(note("G3", 1), note("D4", 0, "<grace/>") + note("C4", 4))
    assert timed(score_of(text)) == [line("55@3/2+1/2 60@2+2")]


def test_a_transposing_part_is_read_as_it_sounds():
    clarinet = "<transpose><chromatic>-2</chromatic></transpose>"
    assert pitches(score_of(musicxml(note("D4", 4), attributes=clarinet))) == [[60]]


def test_a_timewise_score():
    bar = (
        f'<measure><part id="A">{note("E4", 1)}</part><part id="B">{note("C4", 1)}</part></measure>'
    )
    assert pitches(score_of(f"<score-timewise>{bar * 2}</score-timewise>")) == [[64, 64], [60, 60]]


def test_a_default_c_major_label_gives_way_to_the_notes():
    key = "<key><fifths>0</fifths><mode>major</mode></key>"
    score = score_of(musicxml(note("D4", 2) + note("F4", 2), note("D4", 4), attributes=key))
    assert (score.mode, score.final) == ("dorian", 62)


def test_a_gap_that_was_filled_in_an_editor_is_no_longer_open():
    with_gap = render(score_of("C4 ? C4 D4"), "musicxml").decode()
    filled = render(score_of("C4 E4 C4 D4"), "musicxml").decode()
    edited = with_gap.partition("<part-list")[0] + "".join(filled.partition("<part-list")[1:])
    assert (len(score_of(with_gap).blanks), score_of(edited).blanks) == (1, ())


def test_an_archive_without_a_container():
    assert pitches(score_of(archive(musicxml(note("C4", 4))))) == [[60]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "bb">]><score-partwise>&b;</score-partwise>', "entity"),
        ('<!DOCTYPE a [<!ENTITY b SYSTEM "other.xml">]><a>&b;</a>', "entity"),
        (musicxml(note("C4", 4))[:-9], "XML is damaged"),
        ("<html></html>", "not a MusicXML score"),
        (musicxml(note("C4", 4), note("H4", 4)), "bar 2: <step> holds 'H'"),
        (musicxml(note("C4", "1e99")), "not a number"),
        (musicxml(note("C4", 999_999_999)), "longer than the limit"),
        (archive("x", name="notes.txt"), "holds no MusicXML"),
        (archive("x", zipfile.ZIP_BZIP2), "compression"),
        (archive("x")[:-9], "cannot be unpacked"),
        ("**kern\n4c\nfoo\n*-", "line 3: 'foo' has no length"),
        ("**kern\t**kern\n4C\t4c\n4D\n*-\t*-", "line 3: there are 1 columns for 2 spines"),
        ("**kern\t**kern\n2C\t4c\n4D\t4d\n*-\t*-", "starts before the note above it has ended"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_unusable_files_are_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        score_of(data)


def test_a_zip_bomb_is_refused_unopened():
    with pytest.raises(InputError, match="unpacks to more than the limit of 32 MB"):
        score_of(archive(bytes(limits.UNPACKED_BYTES + 1)))


@pytest.mark.parametrize("between", ["\t", "   "])
def test_kern_with_a_split_spine_a_pickup_and_lyrics(between):
    rows = (
        "**kern **kern **text, *M2/4 *M2/4 *, *d:dor *d:dor *, 4r 4a la, =1 =1 =1, * *^ *,"
        "2D [4dd 2f la, . 8dd] . ., . 8cc# . ., * *v *v *, =2 =2 =2, 4.BB- 4.dd la, *- *- *-"
    )
    score = score_of("\n".join(between.join(row.split()) for row in rows.split(",")))
    assert timed(score) == [
        line("69@1+1 74@2+3/2 73@7/2+1/2 74@4+3/2"),
        line("65@2+2"),
        line("50@2+2 46@4+3/2"),
    ]
    assert (score.mode, score.final % 12) == ("dorian", 2)


def by_music21(path):
    from music21 import converter

    parts = converter.parse(path, forceSource=True, storePickle=False).parts
    return [
        [(n.pitch.midi, Fraction(n.offset), Fraction(n.quarterLength)) for n in notes]
        for notes in (part.stripTies().flatten().notes for part in parts)
    ]


@pytest.mark.corpora
def test_every_file_of_fux_has_the_right_voices_notes_and_mode(corpora):
    folder = corpora / "fux"
    with (folder / "index.tsv").open() as index:
        rows = list(csv.DictReader(index, delimiter="\t"))
    assert len(rows) >= 55
    for row in rows:
        score = read(folder / row["file"])
        assert len(score.voices) == int(row["voices"])
        assert score.mode == FINALS.get(row["modal_final"], "minor"), row["file"]
        assert score.final % 12 == "c d ef g a".index(row["modal_final"])
        assert timed(score) == by_music21(folder / row["file"]), row["file"]
    for path in folder.glob("figure-*"):
        [twin] = folder.glob(f"*fig{path.stem[-3:]}.musicxml")
        assert timed(read(path)) == timed(read(twin)), path.name
