"""What MusicXML and Humdrum share: staves of written notes, with ties, chords and pickups."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from anton_live.formats import limits
from anton_live.formats.read.draft import Draft
from anton_live.formats.read.separate import mean_pitch, separate
from anton_live.music.score import Note, Voice, shifted


class Written(NamedTuple):
    note: Note
    layer: str
    """Which of the staff's voices the file puts it in."""
    tied_on: bool
    tied_back: bool


def spelling_of(letter: str, alteration: int) -> str | None:
    return letter + "#" * alteration + "b" * -alteration if abs(alteration) <= 2 else None


def add_staves(draft: Draft, staves: Iterable[Sequence[Written]], first_bar: Fraction) -> None:
    """Takes the staves from the top down. A short first bar is a pickup."""
    voices: list[Voice] = []
    for number, staff in enumerate(staves, 1):
        found = _voices(staff)
        voices += found
        limits.check_voices(len(voices))
        if len(found) > 1:
            draft.assumed.append(f"reading staff {number} as {len(found)} voices")
    draft.voices = tuple(voices)
    if draft.meter and not draft.header and 0 < first_bar < draft.meter.bar:
        rest = draft.meter.bar - first_bar
        draft.voices = shifted(draft.voices, rest)
        draft.tempo_changes = tuple((start + rest, tempo) for start, tempo in draft.tempo_changes)


def _voices(staff: Sequence[Written]) -> list[Voice]:
    layers = [layer for layer in _joined(staff).values() if layer]
    together = [note for layer in layers for note in layer]
    voices = [voice for layer in layers for voice in separate(layer)]
    if len(layers) > 1 and len(merged := separate(together)) < len(voices):
        return merged  # The file's voice numbers change from bar to bar.
    return sorted(voices, key=lambda voice: -mean_pitch(voice)) or [()]


def _joined(staff: Sequence[Written]) -> dict[str, list[Note]]:
    """Each layer's notes, with tied notes made one. A tie may pass between layers."""
    layers: dict[str, list[Note]] = {name: [] for name in sorted({w.layer for w in staff})}
    open_ties: dict[tuple[int, Fraction], list[tuple[str, int]]] = {}
    for note, layer, tied_on, tied_back in sorted(staff, key=lambda written: written.note.start):
        waiting = open_ties.get((note.pitch, note.start), [])
        limits.check_voices(len(waiting))
        own = [tie for tie in waiting if tie[0] == layer]
        if ties := own or (waiting if tied_back else []):
            layer, index = ties[0]
            waiting.remove(ties[0])
            begun = layers[layer][index]
            layers[layer][index] = begun._replace(length=begun.length + note.length)
        else:
            index = len(layers[layer])
            layers[layer].append(note)
        if tied_on:
            open_ties.setdefault((note.pitch, note.end), []).append((layer, index))
    return layers
