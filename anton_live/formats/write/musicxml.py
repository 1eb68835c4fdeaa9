"""Writes MusicXML 4.0, a part for each voice. Note 12 of voice 1 has the id `v1n12`."""

import io
import zipfile
from fractions import Fraction
from math import lcm
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from anton_live.formats.header import header_text
from anton_live.formats.write.notation.bars import Bar, bars_of
from anton_live.formats.write.notation.staves import Head, Staff, staves_of
from anton_live.formats.write.options import HIGHLIGHT_COLOUR, Options, plain_text
from anton_live.music.score import Score
from anton_live.version import __version__

_PROLOGUE = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN"'
    ' "http://www.musicxml.org/dtds/partwise.dtd">\n'
)
_CONTAINER = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<container><rootfiles><rootfile'
    ' full-path="score.musicxml" media-type="application/vnd.recordare.musicxml+xml"/>'
    "</rootfiles></container>\n"
)
_TYPE_NAMES = "long breve whole half quarter eighth 16th 32nd 64th 128th 256th"
_TYPES = {Fraction(16, 2**n): name for n, name in enumerate(_TYPE_NAMES.split())}
_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_CLEFS = {"treble": ("G", 2, 0), "tenor": ("G", 2, -1), "bass": ("F", 4, 0)}


def to_musicxml(score: Score, options: Options) -> str:
    root = score_element(score, options)
    indent(root, " ")
    return f"{_PROLOGUE}{tostring(root, encoding='unicode')}\n"


def to_mxl(score: Score, options: Options) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        # A bare ZipInfo has a fixed date, so the same score always gives the same bytes.
        archive.writestr(zipfile.ZipInfo("mimetype"), "application/vnd.recordare.musicxml")
        files = {
            "META-INF/container.xml": _CONTAINER,
            "score.musicxml": to_musicxml(score, options),
        }
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def score_element(score: Score, options: Options) -> Element:
    bars = bars_of(score)
    staves = staves_of(score, bars, options)
    root = Element("score-partwise", version="4.0")
    if title := plain_text(score.title or ""):
        _add(_add(root, "work"), "work-title", title)
    identification = _add(root, "identification")
    _add(_add(identification, "encoding"), "software", f"anton-live {__version__}")
    extras = _add(identification, "miscellaneous")
    _add(extras, "miscellaneous-field", header_text(score), name="anton-live")
    _part_list(root, len(staves))
    times = [head.value.length for staff in staves for heads in staff.bars for head in heads]
    times += [offset for bar in bars for offset, _ in bar.tempos]
    divisions = lcm(*{time.denominator for time in times})
    for voice, staff in enumerate(staves, 1):
        _part(_add(root, "part", id=f"P{voice}"), voice, staff, bars, divisions)
    return root


def _add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    child = SubElement(parent, tag, attributes)
    child.text = None if text is None else str(text)
    return child


def _part_list(root: Element, voices: int) -> None:
    parts = _add(root, "part-list")
    if voices > 1:
        group = _add(parts, "part-group", type="start", number="1")
        _add(group, "group-symbol", "bracket")
        _add(group, "group-barline", "no")
    for voice in range(1, voices + 1):
        part = _add(parts, "score-part", id=f"P{voice}")
        _add(part, "part-name", f"Voice {voice}").set("print-object", "no")
    if voices > 1:
        _add(parts, "part-group", type="stop", number="1")


def _part(part: Element, voice: int, staff: Staff, bars: list[Bar], divisions: int) -> None:
    before = None
    for number, (bar, heads) in enumerate(zip(bars, staff.bars, strict=True), 1):
        measure = _add(part, "measure", number=str(number))
        _attributes(measure, bar, before, staff.clef, divisions)
        for index, head in enumerate(heads):
            for offset, tempo in bar.tempos if voice == 1 else ():
                if head.value.start <= offset < head.value.end:
                    _tempo(measure, tempo, (offset - head.value.start) * divisions)
            for label in head.labels:
                direction = _add(
                    measure, "direction", placement="above" if label.above else "below"
                )
                _add(_add(direction, "direction-type"), "words", label.text).set(
                    "font-style", "italic"
                )
            _note(measure, voice, head, divisions, last=index == len(heads) - 1)
        if number == len(bars):
            _add(_add(measure, "barline", location="right"), "bar-style", "light-heavy")
        elif bars[number].signature != bar.signature:
            _add(_add(measure, "barline", location="right"), "bar-style", "light-light")
        before = bar


def _attributes(measure: Element, bar: Bar, before: Bar | None, clef: str, divisions: int) -> None:
    attributes = Element("attributes")
    if before is None:
        _add(attributes, "divisions", divisions)
    if before is None or before.signature != bar.signature:
        key = _add(attributes, "key")
        _add(key, "fifths", bar.signature)
        _add(key, "mode", bar.mode)
    if before is None or before.meter != bar.meter:
        time = _add(attributes, "time")
        _add(time, "beats", bar.meter.upper)
        _add(time, "beat-type", bar.meter.lower)
    if before is None:
        sign, line, octaves = _CLEFS[clef]
        element = _add(attributes, "clef")
        _add(element, "sign", sign)
        _add(element, "line", line)
        if octaves:
            _add(element, "clef-octave-change", octaves)
    if len(attributes):
        measure.append(attributes)


def _tempo(measure: Element, tempo: float, delay: Fraction) -> None:
    direction = _add(measure, "direction", placement="above")
    metronome = _add(_add(direction, "direction-type"), "metronome")
    _add(metronome, "beat-unit", "quarter")
    _add(metronome, "per-minute", round(tempo))
    if delay:
        _add(direction, "offset", delay, sound="yes")
    _add(direction, "sound", tempo=f"{tempo:g}")


def _note(measure: Element, voice: int, head: Head, divisions: int, last: bool) -> None:
    note, value = _add(measure, "note"), head.value
    if head.number:
        note.set("id", f"v{voice}n{head.number}" + (f"t{head.piece}" if head.piece else ""))
    if head.coloured:
        note.set("color", HIGHLIGHT_COLOUR)
    ties = []
    if head.pitch:
        pitch = _add(note, "pitch")
        _add(pitch, "step", head.pitch.letter)
        # music21 will not join a tie from a written natural to a note with no alteration.
        if head.pitch.alteration or head.tied or head.piece:
            _add(pitch, "alter", head.pitch.alteration)
        _add(pitch, "octave", head.pitch.octave)
        ties = ["stop"] * bool(head.piece) + ["start"] * head.tied
    else:
        _add(note, "rest", **({"measure": "yes"} if head.fills_bar else {}))
    _add(note, "duration", value.length * divisions)
    for tie in ties:
        _add(note, "tie", type=tie)
    _add(note, "voice", 1)
    if not head.fills_bar:
        _add(note, "type", _TYPES[value.unit])
    if value.dotted:
        _add(note, "dot")
    if head.pitch and head.accidental:
        _add(note, "accidental", _ACCIDENTALS[head.pitch.alteration])
    if value.tuplet:
        change = _add(note, "time-modification")
        _add(change, "actual-notes", value.tuplet.actual)
        _add(change, "normal-notes", value.tuplet.normal)
    for level, state in enumerate(head.beams, 1):
        _add(note, "beam", state, number=str(level))
    _notations(note, head, ties, last)


def _notations(note: Element, head: Head, ties: list[str], last: bool) -> None:
    notations = Element("notations")
    for tie in ties:
        _add(notations, "tied", type=tie)
    if tuplet := head.value.tuplet:
        if tuplet.start == head.value.start:
            _add(notations, "tuplet", type="start")
        if last or tuplet.end == head.value.end:
            _add(notations, "tuplet", type="stop")
    if len(notations):
        note.append(notations)
