"""The state of an edit, and small changes to elements that keep the schema's order."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import lcm
from typing import NamedTuple
from xml.etree.ElementTree import Element, indent

from anton_live.formats.read.musicxml import Document
from anton_live.formats.read.musicxml_part import Measure, PartReader, number_in
from anton_live.formats.read.staves import Heads
from anton_live.music.bars import Bar
from anton_live.music.score import Score

NOTE_ORDER = (
    *("grace", "cue", "chord", "pitch", "unpitched", "rest", "duration", "tie", "instrument"),
    *("footnote", "level", "voice", "type", "dot", "accidental", "time-modification", "stem"),
    *("notehead", "notehead-text", "staff", "beam", "notations", "lyric", "play", "listen"),
)


class Lane(NamedTuple):
    """Where one voice is written."""

    part: PartReader
    staff: str
    heads: Heads


@dataclass
class Edit:
    document: Document
    score: Score
    touched: dict[Measure, set[Element]] = field(default_factory=dict)
    """The notes whose pitch is new, or which have gone."""
    singers: Counter[Element] = field(default_factory=Counter)
    """How many voices share each note, as two do in a unison among chords."""

    @property
    def shift(self) -> Fraction:
        """The score's times less the document's."""
        return self.document.draft.shift

    def bar_index(self, time: Fraction) -> int:
        return bisect_right(self.document.draft.bars, time, key=lambda bar: bar.start) - 1

    def bar(self, index: int) -> Bar:
        """In the document's time, with the score's metre and accents."""
        start, length = self.document.draft.bars[index][:2]
        bar = self.score.bars.at(start + self.shift)
        return bar._replace(
            start=start, length=length, lacks=max(Fraction(0), start + self.shift - bar.downbeat)
        )


def put(parent: Element, child: Element, order: Sequence[str]) -> Element:
    """Inserts the child after all those that the order puts before it or level with it."""
    later = order[order.index(child.tag) + 1 :]
    insert(
        parent, next((n for n, old in enumerate(parent) if old.tag in later), len(parent)), [child]
    )
    return child


def insert(parent: Element, index: int, children: Iterable[Element]) -> None:
    """Indents them like their neighbours, if those are indented."""
    margin = parent.text if parent.text and not parent.text.strip() and len(parent) else None
    for child in children:
        if margin and "\n" in margin:
            depth = margin.rpartition("\n")[2]
            step = depth[len((parent[-1].tail or "").rpartition("\n")[2]) :]
            if step and depth == step * (len(depth) // len(step)):
                indent(child, step, len(depth) // len(step))
        child.tail = margin
        if index >= len(parent) and margin:
            child.tail, parent[-1].tail = parent[-1].tail, margin
        parent.insert(index, child)
        index += 1


def remove(parent: Element, children: Iterable[Element]) -> None:
    for child in list(children):
        if len(parent) > 1 and parent[-1] is child:
            parent[-2].tail = child.tail
        parent.remove(child)


def leaf(tag: str, text: object = None, **attributes: str) -> Element:
    element = Element(tag, attributes)
    element.text = None if text is None else str(text)
    return element


def moved_by(tag: str, duration: Fraction) -> Element:
    """A `backup` or a `forward`."""
    element = Element(tag)
    element.append(leaf("duration", duration))
    return element


def divisions_for(part: PartReader, measure: Measure, times: Iterable[Fraction]) -> Fraction:
    """The bar's divisions, made finer in the whole part if these times need it."""
    factor = lcm(*((time * measure.divisions).denominator for time in times))
    if factor > 1:
        if part.element.find("measure/attributes/divisions") is None:
            first = part.measures[0].element
            if (attributes := first.find("attributes")) is None:
                insert(first, 0, [attributes := Element("attributes")])
            insert(attributes, 0, [leaf("divisions", 1)])
        for element in part.element.iter():
            if element.tag in ("divisions", "duration", "offset"):
                value = number_in(element, ".", 0) * factor
                element.text = str(value if value.denominator == 1 else float(value))
        for other in part.measures:
            other.divisions *= factor
        part.divisions *= factor
    return measure.divisions
