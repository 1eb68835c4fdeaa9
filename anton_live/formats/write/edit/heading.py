"""Keeps a document's title, tempo and anton-live header true to the score."""

from collections.abc import Sequence
from fractions import Fraction
from xml.etree.ElementTree import Element

from anton_live.formats.header import header_text
from anton_live.formats.read.musicxml import HEADER
from anton_live.formats.write.edit import tree
from anton_live.formats.write.edit.tree import Edit, leaf, put
from anton_live.formats.write.musicxml_notes import tempo_element
from anton_live.formats.write.options import plain_text
from anton_live.rulebooks.registry import RULEBOOKS

_ROOT_ORDER = (
    *("work", "movement-number", "movement-title", "identification"),
    *("defaults", "credit", "part-list", "part"),
)


def update(edit: Edit) -> None:
    root, draft, score = edit.document.root, edit.document.draft, edit.score
    before = draft.header or draft
    if score.title and score.title != before.title:
        work = _child(root, "work", _ROOT_ORDER)
        _child(work, "work-title", ("work-number", "work-title", "opus")).text = plain_text(
            score.title
        )
    # A job gives its rulebook's tempo to music that has none, which is no change by the user.
    usual = RULEBOOKS[score.rules].tempo if score.rules and not before.tempo else None
    if score.tempo and score.tempo not in (before.tempo, usual):
        _set_tempo(edit, score.tempo)
    if draft.header or score.rules:
        if (field := root.find(HEADER)) is None:
            extras = _child(
                _child(root, "identification", _ROOT_ORDER), "miscellaneous", ("miscellaneous",)
            )
            field = leaf("miscellaneous-field", name="anton-live")
            tree.insert(extras, len(extras), [field])
        field.text = header_text(score)


def _child(parent: Element, tag: str, order: Sequence[str]) -> Element:
    found = parent.find(tag)
    return put(parent, Element(tag), order) if found is None else found


def _set_tempo(edit: Edit, tempo: float) -> None:
    firsts = [part.measures[0] for part in edit.document.parts if part.measures]
    for first in firsts:
        for child in list(first.element):
            if child.find("direction-type/metronome") is not None:
                tree.remove(first.element, [child])
        for sound in first.element.iter("sound"):
            sound.attrib.pop("tempo", None)
    top = edit.document.root.find("part/measure")
    if top is not None:
        place = next(
            (n for n, child in enumerate(top) if child.tag in ("note", "forward")), len(top)
        )
        tree.insert(top, place, [tempo_element(tempo, Fraction(0))])
