"""Writing MusicXML by editing the document that was read."""

import io
import random
import zipfile
from dataclasses import replace
from fractions import Fraction

import pytest

from anton_live.formats.write import render
from anton_live.music.meter import Meter
from anton_live.music.score import Mark, Note
from anton_live.music.signs import SignKind
from tests.support.edits import edited_at_random, sounding
from tests.support.musicxml import document, schema_errors, tree, uncoloured
from tests.support.pieces import score_of

CLARINET = "<attributes><transpose><chromatic>-2</chromatic></transpose></attributes>"
DOCUMENTS = {
    "open score": document(
        "4/4 G4:1=a | A4:2=b B4:2~=c | B4:1 r:1 C5:1/2=d D5:1/2=e E5:1;=f | 3/4 r:3 | D5:3=g |.",
        "4/4 r:1 | F4 | r:2 E4:2; | 3/4 F4:1 G4:2 | B3:3 |.",
    ),
    "two on a staff": document(
        "2/2 v1 E5 <4 v2 C4:2 D4:2 | v1 F5:2 G5:2 <4 v2 B3 | v1 E5 <4 v2 C4"
    ),
    "chords": document("2/2 E5:2=a +C4:2 F5:2=b +D4:2 | G5=c +B3 | E5=d +C4"),
    "unison": document("2/2 E5:2=a +C4:2 D4:2=b | G5=c +B3 | E5=d +C4"),
    "transposing": document(f"2/2 {CLARINET} D5 | E5:2 F#5:2 | D5", "2/2 C4 | B3 | C4"),
    "empty bars": document("2/2 E5 |  | E5", "2/2 C4 | B3 | C4"),
}


def changed(score, voice, index, **fields):
    notes = list(score.voices[voice])
    notes[index] = notes[index]._replace(**fields)
    return replace(score, voices=(*score.voices[:voice], tuple(notes), *score.voices[voice + 1 :]))


@pytest.mark.parametrize("name", DOCUMENTS)
def test_any_change_of_notes_reads_back_from_a_valid_document(name):
    given = score_of(DOCUMENTS[name])
    for seed in range(15):
        score = edited_at_random(given, random.Random(seed))
        written = render(score, "musicxml")
        assert schema_errors(written) == [], seed
        assert sounding(score_of(written)) == sounding(score), seed


def test_a_new_rhythm_keeps_every_syllable_and_the_other_part():
    given = score_of(data := DOCUMENTS["open score"])
    third = Fraction(2, 3)
    triplet = tuple(Note(69 + n, 4 + n * third, third) for n in range(3))
    joined = Note(72, Fraction(10), Fraction(1))
    old = given.voices[0]
    score = replace(given, voices=((old[0], *triplet, old[2], joined, *old[5:]), given.voices[1]))
    written = render(score, "musicxml")
    words = [sign.text for sign in score_of(written).signs_of(SignKind.LYRIC)]
    assert words == ["a", "b", "c", "d\N{UNDERTIE}e", "f", "g"]
    assert uncoloured(tree(written).findall("part")[1]) == uncoloured(tree(data).findall("part")[1])


def test_a_changed_note_brings_the_accidentals_that_it_and_later_notes_need():
    score = changed(score_of(document("4/4 E4:1 G4:1 F4:1 F4:1")), 0, 1, pitch=66, spelling="F#")
    notes = tree(render(score, "musicxml")).iter("note")
    assert [note.findtext("accidental") for note in notes] == [None, "sharp", "natural", None]


def test_the_colours_of_an_earlier_check_go():
    given = score_of(DOCUMENTS["open score"])
    once = render(given, "musicxml", highlight=[(1, 3)])
    twice = render(score_of(once), "musicxml", highlight=[(2, 1)])
    assert (once.count(b"color="), twice.count(b"color=")) == (2, 1)


def test_chord_labels_stand_under_the_lowest_staff_at_their_times():
    marks = (Mark("chord", Fraction(4), text="I"), Mark("chord", Fraction(6), text="V<7>"))
    written = render(replace(score_of(DOCUMENTS["open score"]), marks=marks), "musicxml")
    labels = tree(written).findall("part[2]/measure[2]/direction[@placement='below']")
    assert [(d.findtext(".//words"), d.findtext("offset")) for d in labels] == [
        ("I", None),
        ("V<7>", "4"),
    ]
    assert schema_errors(written) == []


def test_comments_the_prologue_and_the_indentation_survive():
    head = '<?xml version="1.0" encoding="ISO-8859-1"?>\n<!DOCTYPE score-partwise>\n<!-- Ré -->\n'
    body = DOCUMENTS["chords"].decode().replace("<measure", "\n  <!-- bar -->\n  <measure")
    written = render(score_of((head + body).encode("latin-1")), "musicxml").decode()
    assert written == head.replace("ISO-8859-1", "UTF-8") + body + "\n"


def test_an_archive_keeps_its_other_files():
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("mine.xml", DOCUMENTS["chords"])
        archive.writestr("cover.png", b"picture")
    written = render(score_of(packed.getvalue()), "mxl", highlight=[(1, 1)])
    archive = zipfile.ZipFile(io.BytesIO(written))
    assert archive.read("cover.png") == b"picture" and b"color" in archive.read("mine.xml")


def test_a_score_that_no_longer_fits_its_document_is_laid_out_afresh():
    given = score_of(DOCUMENTS["chords"])
    assert score_of(render(replace(given, meter=Meter(3, 4)), "musicxml")).meter == (3, 4)
    assert len(score_of(render(replace(given, voices=given.voices[:1]), "musicxml")).voices) == 1


def test_a_new_title_and_tempo_are_written():
    written = render(replace(score_of(DOCUMENTS["chords"]), title="A & B", tempo=50), "musicxml")
    assert (score_of(written).title, score_of(written).tempo) == ("A & B", 50)
    assert schema_errors(written) == []
