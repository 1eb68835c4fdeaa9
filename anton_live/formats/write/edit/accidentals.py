"""Prints the accidentals that changed notes need, on themselves and on those after them."""

from xml.etree.ElementTree import Element

from anton_live.formats.read.musicxml_part import number_in
from anton_live.formats.write.edit.tree import NOTE_ORDER, Edit, leaf, put
from anton_live.formats.write.musicxml_notes import ACCIDENTALS
from anton_live.music.spelling import signature_alterations


def mend_accidentals(edit: Edit) -> None:
    for measure, notes in edit.touched.items():
        lines = {_line(note) for note in notes if note.find("pitch") is not None}
        in_force: dict[tuple[str, str, str], int | None] = {}
        for slot in sorted(measure.slots, key=lambda slot: slot.start):
            note = slot.element
            if note.find("pitch") is None or (line := _line(note)) not in lines:
                continue
            alteration = int(number_in(note, "pitch/alter", 0))
            signed = signature_alterations(slot.signature).get(line[0], 0)
            expected = in_force.get((slot.staff, *line), signed)
            if note.find("tie[@type='stop']") is not None:
                in_force[slot.staff, *line] = alteration if alteration == expected else None
                continue
            if (
                alteration != expected
                and alteration in ACCIDENTALS
                and note.find("accidental") is None
            ):
                put(note, leaf("accidental", ACCIDENTALS[alteration]), NOTE_ORDER)
            in_force[slot.staff, *line] = alteration


def _line(note: Element) -> tuple[str, str]:
    """The line or space that a note stands on."""
    return note.findtext("pitch/step", "").strip(), note.findtext("pitch/octave", "").strip()
