"""MusicXML, by part or by bar. Repeats are read once, as written."""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import zip_longest
from xml.etree.ElementTree import Element, SubElement

from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.header import parse_header
from anton_live.formats.read.draft import Draft, Hints, WrittenBar
from anton_live.formats.read.musicxml_part import Measure, PartReader
from anton_live.formats.read.musicxml_signs import closed_endings, unread_in
from anton_live.formats.read.staves import Heads, add_staves
from anton_live.formats.read.xml_safe import parse_xml, unpack_mxl
from anton_live.music.meter import Meter
from anton_live.music.signs import Part

HEADER = "identification/miscellaneous/miscellaneous-field[@name='anton-live']"


@dataclass
class Document:
    """A score's elements with what was read from them. Times are the file's own."""

    root: Element
    draft: Draft
    parts: list[PartReader]
    staves: list[tuple[PartReader, str]] = field(default_factory=list)
    voices: list[tuple[int, Heads]] = field(default_factory=list)
    """Each voice's staff and written notes, whose `origin` is their `Slot`."""


def read_mxl(data: bytes, hints: Hints) -> list[Draft]:
    (draft,) = read_musicxml(unpack_mxl(data), hints)
    draft.musicxml = data
    return [draft]


def read_musicxml(data: bytes, _hints: Hints) -> list[Draft]:
    draft = read_document(parse_xml(data)).draft
    draft.musicxml = data
    return [draft]


def read_document(root: Element) -> Document:
    _make_partwise(root)
    draft = Draft(title=_text(root, "work/work-title") or _text(root, "movement-title"))
    draft.composer = _text(root, "identification/creator[@type='composer']")
    draft.header = parse_header(root.findtext(HEADER, ""))
    limits.check_voices(len(root.findall("part")))
    document = Document(root, draft, [PartReader(part, draft) for part in root.findall("part")])
    end = _read_bars(document.parts, draft)
    draft.signs = closed_endings(draft.signs, end)
    draft.unread |= unread_in(root, ours=draft.header is not None)
    names = {entry.get("id"): _name(entry) for entry in root.iterfind("part-list/score-part")}
    document.staves = [(part, staff) for part in document.parts for staff in part.sung_staves()]
    parts = [
        Part(names.get(part.element.get("id")), part.clefs.get(staff))
        for part, staff in document.staves
    ]
    staves = [part.staves[staff] for part, staff in document.staves]
    document.voices = add_staves(draft, staves, parts=parts)
    return document


def _text(element: Element, path: str) -> str | None:
    return " ".join(element.findtext(path, "").split()) or None


def _name(entry: Element) -> str | None:
    hidden = entry.find("part-name[@print-object='no']") is not None
    name = _text(entry, "part-name")
    return None if hidden or name == "MusicXML Part" else name


def _make_partwise(root: Element) -> None:
    if root.tag == "score-partwise":
        return
    if root.tag != "score-timewise":
        raise InputError(f"this XML is not a MusicXML score: it starts with <{root.tag[:40]}>")
    root.tag, measures = "score-partwise", root.findall("measure")
    root[:] = [child for child in root if child.tag != "measure"]
    parts: dict[str, Element] = {}
    for measure in measures:
        for contents in measure.findall("part"):
            if (name := contents.get("id", "")) not in parts:
                parts[name] = SubElement(root, "part", id=name)
            contents.tag, contents.attrib = "measure", dict(measure.attrib)
            parts[name].append(contents)


def _read_bars(parts: list[PartReader], draft: Draft) -> Fraction:
    """Returns the time at which the last one ends."""
    start = Fraction(0)
    columns = zip_longest(*(part.element.findall("measure") for part in parts))
    for count, elements in enumerate(columns, 1):
        present = [(p, e) for p, e in zip(parts, elements, strict=True) if e is not None]
        number = present[0][1].get("number", "").strip()[:10]
        uncounted = present[0][1].get("implicit") == "yes"
        try:
            measures = [part.read(element, start) for part, element in present]
        except InputError as error:
            raise InputError(f"bar {number if number.isalnum() else count}: {error}") from None
        meter = present[0][0].meter or Meter(4, 4)
        length = _length(measures, meter.bar, upbeat=uncounted or not start)
        end = start + length
        if any(measure.end > end and _has_spare_rests(measure, end) for measure in measures):
            draft.remark("leaving out rests that run past the end of their bar")
        for (part, _), measure in zip(present, measures, strict=True):
            part.close(measure, end)
        draft.bars.append(WrittenBar(start, length, number or None, uncounted))
        limits.check_time(start := end)
    if len({bar.number for bar in draft.bars}) == 1:  # Some programs call every bar 0 or 1.
        draft.bars = [bar._replace(number=None) for bar in draft.bars]
    return start


def _length(measures: list[Measure], usual: Fraction, upbeat: bool) -> Fraction:
    """That of the longest part, unless only rests make it differ from the others."""
    start = measures[0].start
    lengths = [measure.end - start for measure in measures]
    sung = [measure.end - start for measure in measures if measure.sounds_until > start]
    agreed = len(sung) > 1 and len(set(sung)) == 1
    if (upbeat or agreed) and any(sung) and max(sung) < usual:
        return max(sung)
    if usual in lengths and max(measure.sounds_until for measure in measures) <= start + usual:
        return usual if usual in sung else max([usual, *sung])
    return max(lengths) or usual


def _has_spare_rests(measure: Measure, end: Fraction) -> bool:
    return any(slot.start >= end and slot.element.tag == "note" for slot in measure.slots)
