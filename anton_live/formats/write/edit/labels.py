"""Prints a score's marks in a document, in place of any that we printed there before."""

from collections.abc import Sequence

from anton_live.formats.write.edit import tree
from anton_live.formats.write.edit.tree import Edit, Lane, leaf
from anton_live.formats.write.musicxml_notes import label_element
from anton_live.formats.write.notation.staves import Label, label_text
from anton_live.music.score import Blank, Mark


def update(edit: Edit, lanes: Sequence[Lane], marks: Sequence[Mark]) -> None:
    header = edit.document.draft.header
    old = _with_blanks(header.marks, header.blanks) if header else []
    new = _with_blanks(marks, edit.score.blanks)
    if old == new:
        return
    _remove(edit, {label_text(mark) for mark in old})
    printed = set()
    for mark in new:
        if (place := (mark.start, mark.voice, label_text(mark))) not in printed and place[2]:
            printed.add(place)
            _print(edit, mark, lanes)


def _with_blanks(marks: Sequence[Mark], blanks: Sequence[Blank]) -> list[Mark]:
    return [*marks, *(Mark("?", blank.start, voice=blank.voice) for blank in blanks)]


def _remove(edit: Edit, texts: set[str]) -> None:
    for measure in edit.document.root.iterfind("part/measure") if texts else ():
        directions = measure.findall("direction")
        tree.remove(measure, (d for d in directions if d.findtext("direction-type/words") in texts))


def _print(edit: Edit, mark: Mark, lanes: Sequence[Lane]) -> None:
    """A mark on one voice goes over its staff, and one on the whole texture under the lowest."""
    own = mark.voice is not None and mark.voice < len(lanes)
    lane, time = lanes[mark.voice or 0 if own else -1], mark.start - edit.shift
    if not 0 <= (index := edit.bar_index(time)) < len(lane.part.measures):
        return
    measure = lane.part.measures[index]
    slots = [
        slot
        for slot in measure.slots
        if slot.staff == lane.staff and slot.start <= time and slot.element.find("chord") is None
    ]
    if not slots:
        return
    slot, chord = max(slots, key=lambda slot: slot.start), mark.kind == "chord"
    label = Label(label_text(mark), own, (time - slot.start) * chord, upright=chord)
    element = label_element(label, tree.divisions_for(lane.part, measure, [label.delay]))
    if slot.element.find("staff") is not None:
        element.append(leaf("staff", slot.staff))
    children = list(measure.element)
    place = children.index(slot.element)
    while place and children[place - 1].tag == "figured-bass":
        place -= 1
    tree.insert(measure.element, place, [element])
