"""Brings one voice of a document into line with the score: its pitches, rhythm and colours."""

from collections import defaultdict
from copy import deepcopy
from xml.etree.ElementTree import Element

from anton_live.formats.read.musicxml_part import Slot
from anton_live.formats.write.edit import tree
from anton_live.formats.write.edit.rhythms import NewNote, RhythmWriter
from anton_live.formats.write.edit.tree import NOTE_ORDER, Edit, Lane, leaf, put
from anton_live.formats.write.options import HIGHLIGHT_COLOUR, line_of
from anton_live.music.score import Note

_ONCE_IN_A_CHORD = ("chord", "beam", "lyric")


class VoiceEditor:
    def __init__(
        self, edit: Edit, voice: int, lane: Lane, highlight: frozenset[tuple[int, int]]
    ) -> None:
        self._edit, self._voice, self._lane, self._highlight = edit, voice, lane, highlight
        self._writer = RhythmWriter(edit, voice, lane)

    def apply(self) -> None:
        old = {(heads[0].note.start, heads[-1].note.end): heads for heads in self._lane.heads}
        new: dict[int, list[NewNote]] = defaultdict(list)
        for number, item in enumerate(line_of(self._edit.score, self._voice), 1):
            if not isinstance(item, Note):
                continue
            coloured = (self._voice + 1, number) in self._highlight
            note = item._replace(start=item.start - self._edit.shift)
            if heads := old.pop((note.start, note.end), None):
                for head in heads:
                    slot = head.origin
                    if head.note.pitch != note.pitch:
                        self._repitch(slot := self._own_copy(slot), note)
                    if coloured:
                        _colour(slot.element)
                continue
            index, bars = max(0, self._edit.bar_index(note.start)), self._edit.document.draft.bars
            while index < len(bars) and bars[index].start < note.end:
                new[index].append(NewNote(note, coloured))
                index += 1
        gone: dict[int, list[Slot]] = defaultdict(list)
        for slot in (head.origin for heads in old.values() for head in heads):
            self._edit.singers[slot.element] -= 1
            if not self._edit.singers[slot.element]:
                gone[self._edit.bar_index(slot.measure.start)].append(slot)
        for index in sorted({*new, *gone}):
            self._writer.rewrite(index, gone[index], new[index])

    def _own_copy(self, slot: Slot) -> Slot:
        """A voice that leaves a unison needs a note of its own in the chord."""
        if self._edit.singers[slot.element] == 1:
            return slot
        self._edit.singers[slot.element] -= 1
        copy, parent = deepcopy(slot.element), slot.measure.element
        tree.remove(copy, (child for child in copy if child.tag in _ONCE_IN_A_CHORD))
        copy.attrib.clear()
        put(copy, Element("chord"), NOTE_ORDER)
        tree.insert(parent, list(parent).index(slot.element) + 1, [copy])
        slot.measure.slots.append(own := slot._replace(element=copy))
        return own

    def _repitch(self, slot: Slot, note: Note) -> None:
        element, name = (
            slot.element,
            self._writer.spelling(note, slot.signature, slot.transposition),
        )
        pitch = element.find("pitch")
        assert pitch is not None
        before = Element("note")
        before.append(copy := Element("pitch"))
        copy.extend(pitch)
        tree.remove(pitch, copy[1:])
        fields = {"step": name.letter, "alter": name.alteration or None, "octave": name.octave}
        tree.insert(pitch, 1, [leaf(tag, text) for tag, text in fields.items() if text is not None])
        tree.remove(pitch, copy[:1])
        tree.remove(element, element.findall("accidental"))
        element.attrib.pop("default-y", None)
        if element.find("beam") is None and len({s.layer for s in slot.measure.slots}) == 1:
            tree.remove(element, element.findall("stem"))
        self._edit.touched.setdefault(slot.measure, set()).update((before, element))


def _colour(note: Element) -> None:
    for element in (note, *note.iterfind("notehead[@color]")):
        element.set("color", HIGHLIGHT_COLOUR)


def remove_colours(edit: Edit) -> None:
    """Those of an earlier check. The user's own stay."""
    for element in (element for note in edit.singers for element in note.iter()):
        if element.get("color", "").upper() == HIGHLIGHT_COLOUR:
            del element.attrib["color"]
