"""Notation, as the programs that engrave it understand it."""

import subprocess
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from xml.etree import ElementTree

import mido
import pytest
import verovio
from hypothesis import given, settings

from anton_live.formats.write import render, svg
from anton_live.formats.write.options import HIGHLIGHT_COLOUR
from tests.support.notated import everything, piece, scores, sounds

SVG = "{http://www.w3.org/2000/svg}"


def test_music21_hears_the_same_notes():
    from music21 import converter

    score = converter.parseData(render(everything(), "musicxml"), format="musicxml")
    heard = [
        [(n.pitch.midi, Fraction(n.offset), Fraction(n.quarterLength)) for n in notes]
        for notes in (part.stripTies().flatten().notes for part in score.parts)
    ]
    assert heard == sounds(everything())


@settings(max_examples=8)
@given(scores())
def test_verovio_finds_each_note_at_its_time_by_its_id(score):
    toolkit = svg.new_toolkit()
    assert toolkit.loadData(render(score, "musicxml").decode())
    times = {id: at["qstamp"] for at in toolkit.renderToTimemap() for id in at.get("on", ())}
    for voice, notes in enumerate(score.voices, 1):
        found = [times[f"v{voice}n{number + 1}"] for number in range(len(notes))]
        assert found == pytest.approx([float(note.start) for note in notes], abs=1e-4)


def test_a_tied_note_is_coloured_throughout_and_labels_are_optional():
    root = ElementTree.fromstring(render(everything(), "musicxml", highlight=[(1, 1), (2, 7)]))
    coloured = [note.get("id") for note in root.iter("note") if note.get("color")]
    assert coloured == ["v1n1", "v1n1t1", "v2n7", "v2n7t1", "v2n7t2"]
    assert {"subject", "7-6", "cadence on D", "?"} < {words.text for words in root.iter("words")}
    bare = ElementTree.fromstring(render(everything(), "musicxml", labels=False))
    assert [words.text for words in bare.iter("words")] == ["?"]


def test_svg_is_engraved_in_a_worker_thread_on_white():
    assert verovio.toolkit  # Imported by this thread, so the worker does not know the font path.
    with ThreadPoolExecutor() as pool:
        image = pool.submit(render, everything(), "svg", highlight=[(1, 3)]).result()
    root = ElementTree.fromstring(image)
    assert root[0].get("fill") == "white"
    note = root.find(f".//{SVG}g[@id='v1n3']")
    assert note.get("color") == HIGHLIGHT_COLOUR and note.find(f".//{SVG}use") is not None
    assert "<b>&amp; </CsoundSynthesizer>" in "".join(root.itertext())


def test_a_long_piece_is_one_image(monkeypatch):
    monkeypatch.setitem(svg._PAGE, "pageHeight", 600)
    root = ElementTree.fromstring(render(piece("D4 F4 " * 100), "svg"))
    pages = root.findall(f"{SVG}svg")
    assert len(pages) > 1 and 0 < int(pages[-1].get("y")) < int(root.get("height"))
    assert pages[-1].find(f".//{SVG}g[@id='v1n200']") is not None


@pytest.mark.needs("lilypond")
def test_lilypond_compiles_without_warnings_and_plays_the_same_notes(tmp_path):
    others = [
        piece("F##4:1/5 G#4 A#4 B4 C#5:3/2 D#5:1/6 E5 D#5", mode="minor", final=68, meter="3/8"),
        piece("Cb4:9/2 Db4:3/8 Eb4 F4:3/4", "", mode="lydian", final=59, key="Cb", meter="9/8"),
        piece("E3:16 F3:1/3 r E3", mode="phrygian", final=64, meter="4/1"),
    ]
    source = render(everything(), "lilypond", highlight=[(1, 1), (2, 6)]).decode()
    (tmp_path / "a.ly").write_text(source.replace(r"\layout {", r"\midi {} \layout {"))
    (tmp_path / "b.ly").write_bytes(b"".join(render(score, "lilypond") for score in others))
    command = ["lilypond", "--loglevel=WARNING", "--svg", "a.ly", "b.ly"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert result.stderr == ""
    assert (tmp_path / "a.svg").exists()
    tracks = mido.MidiFile(tmp_path / "a.midi").tracks[1:]
    played = [[e.note for e in track if e.type == "note_on" and e.velocity] for track in tracks]
    assert played == [[note.pitch for note in voice] for voice in everything().voices]
