"""Writes notes of a new rhythm into one voice of a document, bar by bar."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

from anton_live.formats.read.musicxml_part import Measure, Slot
from anton_live.formats.write.edit import tree
from anton_live.formats.write.edit.tree import NOTE_ORDER, Edit, Lane, put
from anton_live.formats.write.musicxml_notes import note_element
from anton_live.formats.write.notation.staves import Head, add_beams, values_in
from anton_live.formats.write.options import Keys
from anton_live.music.score import Note
from anton_live.music.signs import Sign, SignKind
from anton_live.music.spelling import Spelling, signature_final, spell

_OF_THE_RHYTHM = ("tied", "tuplet")


class NewNote(NamedTuple):
    """A note that the document lacks, in the document's time."""

    note: Note
    coloured: bool


class RhythmWriter:
    def __init__(self, edit: Edit, voice: int, lane: Lane) -> None:
        self._edit, self._lane = edit, lane
        self._keys = Keys(edit.score)
        self._slots: list[Slot] = [head.origin for heads in lane.heads for head in heads]
        fermatas = edit.score.signs_of(SignKind.FERMATA)
        written = {
            s.start + s.length for s in edit.document.draft.signs if s.kind == SignKind.FERMATA
        }
        wanted = {sign.start + sign.length for sign in fermatas if sign.voice == voice}
        self._fermatas = {end - edit.shift for end in (wanted - written if lane.heads else wanted)}

    def spelling(self, note: Note, signature: int, transposition: int) -> Spelling:
        if transposition % 12:
            key = signature_final(signature, "major").name
            return spell(note.pitch - transposition, "major", 60 + 7 * signature % 12, key)
        key_now = self._keys.at(note.start + self._edit.shift)
        return key_now.spell(note._replace(pitch=note.pitch - transposition))

    def rewrite(self, index: int, gone: list[Slot], new: list[NewNote]) -> None:
        """New notes take the place of rests and of notes that have gone; all else stays."""
        measure, bar = self._lane.part.measures[index], self._edit.bar(index)
        touched = self._edit.touched.setdefault(measure, set())
        touched.update(slot.element for slot in gone)
        gone = [slot for slot in gone if not _leave_chord(slot)]
        spans = [(max(n.note.start, bar.start), min(n.note.end, bar.end)) for n in new]
        layer = self._layer(measure, gone)
        rests = [
            slot
            for slot in measure.slots
            if (slot.staff, slot.layer) == (self._lane.staff, layer)
            and (slot.element.tag == "forward" or slot.element.find("rest") is not None)
            and any(start < slot.end and slot.start < end for start, end in spans)
        ]
        runs = _runs(sorted([*gone, *rests], key=lambda slot: slot.start))
        for run in runs:
            start, end = run[0].start, min(run[-1].end, bar.end)
            inside = [n for n, (a, b) in zip(new, spans, strict=True) if start <= a and b <= end]
            self._replace(run, self._elements(index, start, end, inside, run[0].layer))
        placed = [(run[0].start, run[-1].end) for run in runs]
        rest = [
            item
            for item, (a, b) in zip(new, spans, strict=True)
            if not any(start <= a and b <= end for start, end in placed)
        ]
        if rest:
            self._append(index, rest)

    def _layer(self, measure: Measure, gone: Sequence[Slot]) -> str:
        """That of the voice's nearest note, if this bar has it, and else that of its first rest."""
        later = bisect_left(self._slots, measure.start, key=lambda slot: slot.start)
        here = [slot for slot in measure.slots if slot.staff == self._lane.staff]
        near = [*gone, *self._slots[later : later + 1], *self._slots[max(0, later - 1) : later]]
        layers = {slot.layer for slot in here}
        return next((slot.layer for slot in (*near, *here) if slot.layer in layers), "1")

    def _elements(
        self, index: int, start: Fraction, end: Fraction, notes: Sequence[NewNote], layer: str
    ) -> list[tuple[Fraction, Element]]:
        """The notes and rests from start to end, each with its time."""
        measure, bar = self._lane.part.measures[index], self._edit.bar(index)
        inner = (min(max(time, start), end) for n in notes for time in (n.note.start, n.note.end))
        edges = list(pairwise(sorted({bar.start, start, end, *inner})))
        owners = [
            next((n for n in notes if n.note.start <= a < n.note.end), None) for a, _ in edges
        ]
        timed = [
            (a - bar.start, b - bar.start, bool(n)) for (a, b), n in zip(edges, owners, strict=True)
        ]
        heads = []
        for owner, values in zip(owners, values_in(bar, timed), strict=True):
            for value in (value for value in values if bar.start + value.start >= start):
                heads.append(head := Head(value))
                if owner:
                    note, stop = owner.note, bar.start + value.end
                    head.pitch = self.spelling(note, measure.signature, measure.transposition)
                    head.piece, head.tied = int(note.start < stop - value.length), stop < note.end
                    head.coloured = owner.coloured
                    if stop in self._fermatas and not head.tied:
                        head.signs.append(Sign(SignKind.FERMATA, value.start))
        add_beams(bar, heads)
        lengths = [start - bar.start, *(head.value.length for head in heads)]
        divisions = tree.divisions_for(self._lane.part, measure, lengths)
        staff = self._lane.staff if self._lane.part.element.find(".//staves") is not None else None
        made = [note_element(head, divisions, head is heads[-1], layer, staff) for head in heads]
        self._edit.touched[measure].update(made)
        return [
            (bar.start + head.value.start, note) for head, note in zip(heads, made, strict=True)
        ]

    def _replace(self, run: list[Slot], made: list[tuple[Fraction, Element]]) -> None:
        """Directions between the old notes stay at their times, and words and slurs move over."""
        measure, starts = run[0].measure, [start for start, _ in made]
        _unbeam(run)
        numbered = any(note.find("voice") is not None for note in measure.element.iter("note"))
        for _, note in () if numbered else made:
            tree.remove(note, note.findall("voice"))
        for slot in run:
            own = made[bisect_left(starts, slot.start) : bisect_left(starts, slot.end)]
            tree.insert(
                measure.element, list(measure.element).index(slot.element), [e for _, e in own]
            )
            tree.remove(measure.element, [slot.element])
            if made:
                _hand_on(
                    slot.element, [note for _, note in made], bisect_right(starts, slot.start) - 1
                )
        self._note_slots(measure, run, made, run[0].layer, run[-1].end)

    def _append(self, index: int, notes: Sequence[NewNote]) -> None:
        """After all else in the bar, and as a further voice if the staff is taken."""
        measure, bar = self._lane.part.measures[index], self._edit.bar(index)
        own = [slot for slot in measure.slots if slot.staff == self._lane.staff]
        reached, layer = (
            max((slot.end for slot in own), default=bar.start),
            self._layer(measure, ()),
        )
        if reached > max(notes[0].note.start, bar.start):
            taken = {slot.layer for slot in measure.slots}
            reached, layer = bar.start, min({str(n) for n in range(1, len(taken) + 2)} - taken)
        made = self._elements(index, reached, bar.end, notes, layer)
        move = (reached - measure.position) * measure.divisions
        moves = [tree.moved_by("forward" if move > 0 else "backup", abs(move))] * bool(move)
        children = list(measure.element)
        closing = [
            n
            for n, child in enumerate(children)
            if child.tag == "barline" and child.get("location", "right") == "right"
        ]
        tree.insert(
            measure.element, min(closing, default=len(children)), [*moves, *(e for _, e in made)]
        )
        measure.position = bar.end
        self._note_slots(measure, (), made, layer, bar.end)

    def _note_slots(
        self,
        measure: Measure,
        old: Sequence[Slot],
        made: list[tuple[Fraction, Element]],
        layer: str,
        end: Fraction,
    ) -> None:
        stops = [*(start for start, _ in made[1:]), end]
        place = (self._lane.staff, layer, measure, measure.signature, measure.transposition)
        slots = [
            Slot(e, start, stop - start, *place)
            for (start, e), stop in zip(made, stops, strict=False)
        ]
        measure.slots = [slot for slot in measure.slots if slot not in old] + slots


def _leave_chord(slot: Slot) -> bool:
    """Takes a note out of its chord, if it is in one."""
    measure = slot.measure
    notes = measure.element.findall("note")
    after = notes[notes.index(slot.element) + 1 :][:1]
    if slot.element.find("chord") is None:
        if not after or after[0].find("chord") is None:
            return False
        tree.remove(after[0], after[0].findall("chord"))
        for child in [*slot.element.findall("beam"), *slot.element.findall("lyric")]:
            put(after[0], child, NOTE_ORDER)
    tree.remove(measure.element, [slot.element])
    measure.slots.remove(slot)
    return True


def _runs(slots: Sequence[Slot]) -> list[list[Slot]]:
    runs: list[list[Slot]] = []
    for slot in slots:
        if runs and (runs[-1][-1].end, runs[-1][-1].layer) == (slot.start, slot.layer):
            runs[-1].append(slot)
        else:
            runs.append([slot])
    return runs


def _unbeam(run: Sequence[Slot]) -> None:
    """A beam that loses a note is taken from the others too."""
    layer = (s.element for s in run[0].measure.slots if s[3:5] == run[0][3:5])
    for group in _beamed(list(layer)):
        for note in group if any(slot.element in group for slot in run) else ():
            tree.remove(note, note.findall("beam"))


def _beamed(notes: Sequence[Element]) -> Iterator[list[Element]]:
    beamed = [note for note in notes if note.find("beam") is not None]
    begun = accumulate(note.findtext("beam") == "begin" for note in beamed)
    for _, group in groupby(zip(begun, beamed, strict=True), key=lambda pair: pair[0]):
        yield [note for _, note in group]


def _hand_on(old: Element, notes: Sequence[Element], index: int) -> None:
    """A syllable goes to the next note that has none, or else joins the last one's."""
    marks = [m for group in old.iterfind("notations") for m in group if m.tag not in _OF_THE_RHYTHM]
    if marks:
        (notations := Element("notations")).extend(marks)
        put(notes[index], notations, NOTE_ORDER)
    sung = [note for note in notes if note.find("pitch") is not None] or list(notes)
    later = [note for note in notes[index:] if note in sung and note.find("lyric") is None]
    heir = later[0] if later else sung[-1]
    for lyric in old.findall("lyric"):
        same = [
            other for other in heir.iterfind("lyric") if other.get("number") == lyric.get("number")
        ]
        if same and (text := same[0].findall("text")):
            text[-1].text = f"{text[-1].text or ''}\N{UNDERTIE}{lyric.findtext('text', '')}"
        else:
            put(heir, lyric, NOTE_ORDER)
