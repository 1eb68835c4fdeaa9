"""Adds silent bars and staves to a document, for new notes to be written into."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from fractions import Fraction
from itertools import count
from math import lcm
from xml.etree.ElementTree import Element

from anton_live.errors import InputError
from anton_live.formats.read.draft import Draft, WrittenBar
from anton_live.formats.read.musicxml_part import PartReader
from anton_live.formats.write.edit.tree import (
    Edit,
    Lane,
    divisions_for,
    insert,
    leaf,
    moved_by,
    remove,
)
from anton_live.formats.write.musicxml_notes import add, clef_element, name_part
from anton_live.formats.write.notation.staves import clef_for


def add_bars(edit: Edit) -> None:
    """If the score has grown longer. The final bar line moves to the new end."""
    document, bars = edit.document, edit.document.draft.bars
    old = len(bars)
    while (end := bars[-1].start + bars[-1].length) + edit.shift < edit.score.length:
        bar = edit.score.bars.at(end + edit.shift)
        bars.append(WrittenBar(end, bar.end - edit.shift - end, bar.name))
    for part in document.parts:
        if not part.measures:
            raise InputError("a part of the MusicXML file has no bars, so nothing can be added")
        if len(part.measures) == len(bars):
            continue
        last, staves = part.measures[-1].element, part.sung_staves()
        for added in bars[len(part.measures) :]:
            length = added.length * divisions_for(part, part.measures[-1], [added.length])
            measure = Element("measure", number=added.number or str(len(part.measures) + 1))
            for staff in staves:
                measure.extend([moved_by("backup", length)] * bool(len(measure)))
                measure.append(_rest(length, staff if len(staves) > 1 else None))
            insert(part.element, len(part.element), [measure])
            part.read(measure, added.start)
        for line in last.findall("barline[bar-style='light-heavy']") if len(bars) > old else ():
            if len(line) == 1:
                remove(last, [line])
                insert(measure, len(measure), [line])


def _rest(duration: Fraction, staff: str | None = None) -> Element:
    note = Element("note")
    add(note, "rest", measure="yes")
    add(note, "duration", duration)
    if staff:
        add(note, "voice", staff)
        add(note, "staff", staff)
    return note


def lanes_of(edit: Edit, sources: Sequence[int | None]) -> list[Lane]:
    """Each of the score's voices in its staff. One that has none gets a new part."""
    document = edit.document
    lanes: list[Lane | None] = []
    for source in sources:
        staff, heads = (0, []) if source is None else document.voices[source]
        lanes.append(None if source is None else Lane(*document.staves[staff], heads))
    model = max(document.parts, key=lambda part: (not part.transposition % 12, len(part.measures)))
    found: list[Lane] = []
    for voice, lane in enumerate(lanes):
        if lane is None:
            below = next((other.part for other in lanes[voice:] if other), None)
            lane = Lane(_add_part(edit, voice, model, below), "1", [])
        found.append(lane)
    return found


def _add_part(edit: Edit, voice: int, model: PartReader, below: PartReader | None) -> PartReader:
    root, bars = edit.document.root, edit.document.draft.bars
    taken = {element.get("id") for element in root.iter()}
    name = next(name for number in count(1) if (name := f"P{number}") not in taken)
    if (entries := root.find("part-list")) is not None:
        name_part(entry := Element("score-part", id=name), edit.score, voice)
        insert(entries, _place_in_list(entries, below), [entry])
    part = PartReader(Element("part", id=name), Draft())
    divisions = lcm(*(bar.length.denominator for bar in bars))
    clef = edit.score.part(voice).clef or clef_for(edit.score, voice)
    for bar, old in zip(bars, model.measures, strict=True):
        kept = {key: value for key, value in old.element.items() if key not in ("id", "width")}
        measure = add(part.element, "measure", **kept)
        lines = list(_bar_lines(old.element))
        measure.extend(line for line in lines if line.get("location") == "left")
        attributes = Element("attributes")
        attributes.extend([leaf("divisions", divisions)] * (not part.measures))
        attributes.extend(_signatures(old.element, model, bar.start))
        attributes.extend([clef_element(clef)] * (not part.measures))
        measure.extend([attributes] * bool(len(attributes)))
        measure.append(_rest(bar.length * divisions))
        measure.extend(line for line in lines if line.get("location") != "left")
        part.read(measure, bar.start)
    insert(root, list(root).index(below.element) if below else len(root), [part.element])
    edit.document.parts.append(part)
    return part


def _place_in_list(entries: Element, below: PartReader | None) -> int:
    ids = [entry.get("id") if entry.tag == "score-part" else None for entry in entries]
    if below and (name := below.element.get("id")) and name in ids:
        index = ids.index(name)
        # A brace that joins the staves of one instrument must not take in another.
        while index and entries[index - 1].findtext("group-symbol") == "brace":
            index -= 1
        return index
    return len(entries)


def _signatures(measure: Element, model: PartReader, start: Fraction) -> Iterator[Element]:
    if model.transposition % 12:
        if not start:
            add(
                key := Element("key"),
                "fifths",
                (model.signature + 7 * model.transposition + 5) % 12 - 5,
            )
            yield key
    elif (written := measure.find("attributes/key")) is not None:
        yield _copy(written)
    if (time := measure.find("attributes/time")) is not None:
        yield _copy(time)


def _bar_lines(measure: Element) -> Iterator[Element]:
    for line in measure.iterfind("barline"):
        if line.get("location") != "middle":
            copy = Element("barline", location=line.get("location", "right"))
            for child in line:
                if child.tag in ("bar-style", "ending", "repeat"):
                    copy.append(leaf(child.tag, child.text, **child.attrib))
            yield copy


def _copy(element: Element) -> Element:
    copy = deepcopy(element)
    copy.tail = None
    for name in ("id", "number", "default-x"):
        copy.attrib.pop(name, None)
    return copy
