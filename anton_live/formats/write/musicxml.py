"""Writes MusicXML 4.0, a part for each voice. Note 12 of voice 1 has the id `v1n12`."""

import io
import re
import zipfile
from collections.abc import Iterator
from math import lcm
from xml.etree.ElementTree import Element, indent, tostring

from anton_live.formats.header import header_text
from anton_live.formats.write.musicxml_notes import (
    add,
    add_lyrics,
    clef_element,
    harmony_elements,
    label_element,
    name_part,
    note_element,
    tempo_element,
)
from anton_live.formats.write.notation.bars import JUMP_WORDS, BarLayout, bars_of
from anton_live.formats.write.notation.staves import Staff, staves_of
from anton_live.formats.write.options import Options, has_document, plain_text
from anton_live.music.score import Score
from anton_live.music.signs import SignKind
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

_SYMBOLS = {"C": "common", "C|": "cut"}
_JUMP_SOUNDS = {
    SignKind.TO_CODA: {"tocoda": "coda"},
    SignKind.FINE: {"fine": "yes"},
    SignKind.DA_CAPO: {"dacapo": "yes"},
    SignKind.DAL_SEGNO: {"dalsegno": "segno"},
}


def to_musicxml(score: Score, options: Options) -> str:
    if has_document(score):
        from anton_live.formats.write.edit import edited

        return edited(score, options)
    root = score_element(score, options)
    indent(root, " ")
    return f"{_PROLOGUE}{tostring(root, encoding='unicode')}\n"


def to_mxl(score: Score, options: Options) -> bytes:
    if has_document(score) and score.source and (old := score.source.musicxml or b"")[:2] == b"PK":
        from anton_live.formats.write.edit import repacked

        return repacked(old, to_musicxml(score, options))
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
        add(add(root, "work"), "work-title", title)
    identification = add(root, "identification")
    if composer := plain_text(score.composer or ""):
        add(identification, "creator", composer, type="composer")
    add(add(identification, "encoding"), "software", f"anton-live {__version__}")
    extras = add(identification, "miscellaneous")
    add(extras, "miscellaneous-field", header_text(score), name="anton-live")
    _part_list(root, score)
    times = [head.value.length for staff in staves for heads in staff.bars for head in heads]
    times += [offset for bar in bars for offset, _ in bar.tempos]
    times += [s.start for staff in staves for heads in staff.bars for h in heads for s in h.signs]
    times += [x.delay for staff in staves for heads in staff.bars for h in heads for x in h.labels]
    divisions = lcm(*{time.denominator for time in times})
    for voice, staff in enumerate(staves, 1):
        _part(add(root, "part", id=f"P{voice}"), voice, staff, bars, divisions)
    return root


def _part_list(root: Element, score: Score) -> None:
    voices = len(score.voices)
    parts = add(root, "part-list")
    if voices > 1:
        group = add(parts, "part-group", type="start", number="1")
        add(group, "group-symbol", "bracket")
        add(group, "group-barline", "no")
    for voice in range(1, voices + 1):
        part = add(parts, "score-part", id=f"P{voice}")
        name_part(part, score, voice - 1)
    if voices > 1:
        add(parts, "part-group", type="stop", number="1")


def _part(part: Element, voice: int, staff: Staff, bars: list[BarLayout], divisions: int) -> None:
    unfinished: set[int] = set()
    for before, bar, after, heads in zip(
        [None, *bars], bars, [*bars[1:], None], staff.bars, strict=False
    ):
        measure = add(
            part, "measure", number=bar.name, **({"implicit": "yes"} if bar.lacks else {})
        )
        _opening_line(measure, bar)
        _attributes(measure, bar, before, staff.clef, divisions)
        if voice == 1:
            measure.extend(_places(bar))
        for head in heads:
            for offset, tempo in bar.tempos if voice == 1 else ():
                if head.value.start <= offset < head.value.end:
                    measure.append(tempo_element(tempo, (offset - head.value.start) * divisions))
            measure.extend(label_element(label, divisions) for label in head.labels)
            measure.extend(harmony_elements(head, divisions))
            measure.append(note := note_element(head, divisions, last=head is heads[-1]))
            add_lyrics(note, head, unfinished)
            if head.number:
                note.set("id", f"v{voice}n{head.number}" + (f"t{head.piece}" if head.piece else ""))
        if voice == 1:
            measure.extend(_jumps(bar))
        _closing_line(measure, bar, after)


def _passes(text: str) -> str:
    return ", ".join(re.findall("[1-9][0-9]?", text))


def _opening_line(measure: Element, bar: BarLayout) -> None:
    line, signs = Element("barline", location="left"), {sign.kind: sign for sign in bar.opening}
    if SignKind.REPEAT_START in signs:
        add(line, "bar-style", "heavy-light")
    if ending := signs.get(SignKind.ENDING):
        add(line, "ending", number=_passes(ending.text), type="start")
    if SignKind.REPEAT_START in signs:
        add(line, "repeat", direction="forward")
    if len(line):
        measure.append(line)


def _closing_line(measure: Element, bar: BarLayout, after: BarLayout | None) -> None:
    line, repeats = Element("barline", location="right"), bar.closes_with(SignKind.REPEAT_END)
    if repeats or after is None or bar.closes_with(SignKind.FINAL_BAR):
        add(line, "bar-style", "light-heavy")
    elif after.signature != bar.signature or bar.closes_with(SignKind.DOUBLE_BAR):
        add(line, "bar-style", "light-light")
    for ending in [sign for sign in bar.closing if sign.kind == SignKind.ENDING][:1]:
        add(line, "ending", number=_passes(ending.text), type="stop" if repeats else "discontinue")
    if repeats:
        add(line, "repeat", direction="backward")
    if len(line):
        measure.append(line)


def _places(bar: BarLayout) -> Iterator[Element]:
    for name in (s.kind.value for s in bar.opening if s.kind in (SignKind.SEGNO, SignKind.CODA)):
        direction = Element("direction", placement="above")
        add(add(direction, "direction-type"), name)
        add(direction, "sound").set(name, name)
        yield direction


def _jumps(bar: BarLayout) -> Iterator[Element]:
    for kind in (sign.kind for sign in bar.closing if sign.kind in JUMP_WORDS):
        direction = Element("direction", placement="above")
        add(add(direction, "direction-type"), "words", JUMP_WORDS[kind], justify="right")
        add(direction, "sound").attrib.update(_JUMP_SOUNDS[kind])
        yield direction


def _attributes(
    measure: Element, bar: BarLayout, before: BarLayout | None, clef: str, divisions: int
) -> None:
    attributes = Element("attributes")
    if before is None:
        add(attributes, "divisions", divisions)
    if before is None or before.signature != bar.signature:
        key = add(attributes, "key")
        add(key, "fifths", bar.signature)
        add(key, "mode", bar.mode)
    if before is None or before.meter != bar.meter:
        time = add(attributes, "time")
        if bar.symbol in _SYMBOLS:
            time.set("symbol", _SYMBOLS[bar.symbol])
        add(time, "beats", bar.meter.upper)
        add(time, "beat-type", bar.meter.lower)
    if before is None:
        attributes.append(clef_element(clef))
    if len(attributes):
        measure.append(attributes)
