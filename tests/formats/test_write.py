import io
import stat
import wave
from fractions import Fraction

import mido
import pytest

from anton_live.errors import InputError, SetupError
from anton_live.formats.write import AUDIO, FORMATS, format_named
from anton_live.music.score import Blank, Mark, PhraseHead
from anton_live.outputs.interpretation_options import parse_interpretation
from anton_live.outputs.score_files import render, write
from tests.support.notated import everything, piece

PAPER_SOLO = "G3 C4 C3 D3 C3 C4 B3 D4 G3 A3 F3 G3 C3 E3 B2 C3"


def test_the_suffix_picks_the_format_in_any_case(tmp_path):
    for name, start in {
        "a.MID": b"MThd",
        "a.Xml": b"<?xml",
        "a.mxl": b"PK",
        "a.ly": b"\\v",
    }.items():
        write(piece("D4"), tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    assert format_named("Example") == "facts"


@pytest.mark.parametrize("format", [name for name in FORMATS if name not in (*AUDIO, "facts")])
def test_the_same_score_gives_the_same_bytes_and_an_empty_one_is_written(format):
    assert render(everything(), format) == render(everything(), format)
    assert render(piece("", ""), format)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.lp"
    path.write_text("old")
    path.chmod(0o600)
    with pytest.raises(InputError):
        write(everything(), path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")
    write(piece("D4"), path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_bad_names_are_explained(tmp_path):
    with pytest.raises(InputError, match=r"one of \.txt"):
        write(piece("D4"), tmp_path / "a.doc")
    with pytest.raises(InputError, match="choose from human"):
        render(piece("D4"), "pdf")
    with pytest.raises(InputError, match="choose from organ"):
        render(piece("D4"), "csound", instrument="kazoo")
    with pytest.raises(SetupError, match="cannot write"):
        write(piece("D4"), tmp_path / "missing" / "a.mid")


def test_the_human_layout_is_the_papers():
    lines = render(piece(PAPER_SOLO, mode="major", final=60), "human").decode().splitlines()
    assert [line[9:] for line in lines[2:]] == [
        "| 55 60 48 50 48 60 59 62 55 57 53 55 48 52 47 48",
        "|  G  C  C  D  C  C  B  D  G  A  F  G  C  E  B  C",
        "|   +5 -12 +2 -2 +12 -1 +3 -7 +2 -4 +2 -7 +4 -5 +1",
    ]


def test_the_human_layout_shows_rhythm_chords_cadences_and_marked_notes():
    marks = (Mark("chord", Fraction(2), text="V"), Mark("cadence", Fraction(3), text="perfect"))
    score = piece("D4:2 C#4:1 D4", marks=marks, details={"tree": "(X (X X))"})
    text = render(score, "human", highlight=[(1, 2)]).decode()
    for part in ("C#*", "Length   |   2   1   1", "Rhythm: (X (X X))", "  X X X"):
        assert part in text
    assert text.endswith("Chords:\n  note 2: V\nCadences:\n  note 3: perfect\n")


def test_florid_music_is_a_grid():
    text = render(piece("r:2 D5:4 C#5:2", "D4:4 E4", meter="2/2"), "human").decode()
    assert text.splitlines()[2:] == [
        "Bar      | 1       | 2       |",
        "Beat     | 1   2   | 1   2   |",
        "Voice 1  | r   D5  | ~D5 C#5 |",
        "Voice 2  | D4  .   | E4  .   |",
    ]


def test_facts_number_notes_from_the_final():
    score = piece("D5 r A4", "D4 C4 r", blanks=(Blank(0, Fraction(1), Fraction(1)),))
    assert render(score, "facts").decode().splitlines()[1:] == [
        "keyMode(dorian).",
        "style(duet).",
        "part(1..2).",
        "#const t=3.",
        "chosenNote(1,1,37).",
        "chosenNote(1,3,32).",
        "chosenNote(2,1,25).",
        "chosenNote(2,2,23).",
        "rest(2,3).",
    ]


@pytest.mark.parametrize(
    ("score", "message"),
    [
        (piece("D4:2", "D3 E3"), "rhythms of their own"),
        (piece(*["D4"] * 5), "5 voices"),
        (piece("C2"), "C2, which is over two octaves below"),
        (piece("D4 E4", phrases=(PhraseHead(Fraction(1), "major", 60),)), "change of key"),
        (piece(""), "no notes"),
    ],
)
def test_facts_refuse_what_they_cannot_hold(score, message):
    with pytest.raises(InputError, match=message):
        render(score, "facts")


def test_midi_has_a_track_a_voice_and_every_change():
    file = mido.MidiFile(file=io.BytesIO(render(everything(), "midi")))
    assert (file.type, len(file.tracks), file.ticks_per_beat) == (1, 4, 1440)
    conductor = file.tracks[0]
    assert [event.key for event in conductor if event.type == "key_signature"] == ["C", "Gm", "E"]
    assert [event.numerator for event in conductor if event.type == "time_signature"] == [
        2,
        3,
        6,
        4,
    ]
    assert file.length == pytest.approx(18 / 2 + 12 / 1.5 + 15 * 60 / 132.5, abs=0.001)
    for track, voice in zip(file.tracks[1:], everything().voices, strict=True):
        notes = [(event.type, event.note) for event in track if event.type.startswith("note")]
        assert notes == [(kind, note.pitch) for note in voice for kind in ("note_on", "note_off")]


def test_wav_lasts_as_long_as_the_music_at_the_rulebooks_tempo(tmp_path):
    def seconds(data):
        with wave.open(io.BytesIO(data)) as file:
            return file.getnframes() / file.getframerate()

    strict = parse_interpretation({"expression": False})
    write(piece("D4:6", rules="fux"), tmp_path / "a.wav", manner=strict)
    longer = seconds((tmp_path / "a.wav").read_bytes())
    assert longer - seconds(render(piece("D4", tempo=120), "wav", manner=strict)) == pytest.approx(
        2, abs=0.1
    )


def test_too_long_a_piece_is_not_engraved():
    with pytest.raises(InputError, match="at most 2,000 bars"):
        render(piece("D4:8004"), "svg")
