"""What all notation shares: staves of written notes, with ties, chords and divided notes."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple

from anton_live.formats import limits
from anton_live.formats.read.draft import Draft
from anton_live.formats.read.separate import mean_pitch, separate
from anton_live.music.score import Note, Voice
from anton_live.music.signs import Part, Sign, SignKind

_NOTES_FOR_EACH_DIVIDED = 8
_MIDDLE_C = 60


class Written(NamedTuple):
    note: Note
    layer: str
    """Which of the staff's voices the file puts it in."""
    tied_on: bool
    tied_back: bool
    signs: tuple[Sign, ...] = ()
    """Those on this note, such as lyrics and a fermata. They are given its voice."""
    origin: Any = None
    """Whatever lets the reader find the note in the file again."""


Heads = list[list[Written]]
"""For each note of a voice, the written notes that are tied into it."""


def spelling_of(letter: str, alteration: int) -> str | None:
    return letter + "#" * alteration + "b" * -alteration if abs(alteration) <= 2 else None


def add_staves(
    draft: Draft,
    staves: Iterable[Sequence[Written]],
    first_bar: Fraction = Fraction(0),
    parts: Sequence[Part] = (),
) -> list[tuple[int, Heads]]:
    """Takes the staves from the top down, and any name and clef of each.

    A short `first_bar` is a pickup. Returns each voice's staff, from 0, and its heads.
    """
    voices: list[Voice] = []
    origins: list[tuple[int, Heads]] = []
    staves = list(staves)
    closes = _closes(draft, staves)
    for index, staff in enumerate(staves):
        layers, heads = _joined(staff)
        found = _voices(layers)
        bass = index == len(staves) - 1
        if len(found) > 1 and (
            line := _undivided(
                layers, closes, bass and (index > 0 or mean_pitch(found[0]) < _MIDDLE_C)
            )
        ):
            found = line
            draft.unread.add("divided notes")
            draft.remark(f"reading one of the divided notes in staff {index + 1}")
        if len(found) > 1:
            draft.assumed.append(f"reading staff {index + 1} as {len(found)} voices")
        for voice in found:
            origins.append((index, own := [heads[id(note)] for note in voice]))
            signs = (sign for tied in own for head in tied for sign in head.signs)
            draft.signs += (sign._replace(voice=len(voices)) for sign in signs)
            voices.append(voice)
        limits.check_voices(len(voices))
    draft.voices, draft.pickup = tuple(voices), first_bar
    draft.parts = tuple(parts[index] for index, _ in origins) if parts else ()
    return origins


def _closes(draft: Draft, staves: Sequence[Sequence[Written]]) -> list[Fraction]:
    """Where the music or a section of it ends."""
    kinds = (SignKind.FINAL_BAR, SignKind.DOUBLE_BAR, SignKind.REPEAT_END)
    ends = {sign.start for sign in draft.signs if sign.kind in kinds}
    last = max((head.note.end for staff in staves for head in staff), default=Fraction(0))
    return sorted({*ends, last})


def _undivided(
    layers: dict[str, list[Note]], closes: Sequence[Fraction], bass: bool
) -> list[Voice] | None:
    """The staff's voices without the notes that divide one at a close, or now and then."""
    notes = sorted((note for layer in layers.values() for note in layer), key=lambda n: n.start)
    chords = [list(chord) for _, chord in groupby(notes, key=lambda note: note.start)]
    fewer = len(separate(notes)) - 1
    thick = {chord[0].start for chord in chords if len(chord) > fewer}
    closing = all(_is_close(chord, closes) for chord in chords if chord[0].start in thick)
    rare = fewer == 1 and len(thick) * _NOTES_FOR_EACH_DIVIDED <= len(chords)
    if not fewer or not thick or 2 * len(thick) >= len(chords) or not (closing or rare):
        return None
    spare: set[int] = set()
    for before, chord in zip([[], *chords], chords, strict=False):
        if chord[0].start in thick:
            spare.add(id(_spare(chord, before, bass)))
    kept = {name: [n for n in layer if id(n) not in spare] for name, layer in layers.items()}
    voices = _voices(kept)
    return _undivided(kept, closes, bass) or voices if len(voices) <= fewer else None


def _is_close(chord: Sequence[Note], closes: Sequence[Fraction]) -> bool:
    index = bisect_left(closes, chord[0].end)
    return index < len(closes) and closes[index] == chord[0].end


def _spare(chord: Sequence[Note], before: Sequence[Note], bass: bool) -> Note:
    """The note that the line is least likely to take. A bass keeps the chord's lowest name."""
    lowest = min(note.pitch for note in chord)

    def distance(note: Note) -> tuple[bool, int, int]:
        leap = min((abs(note.pitch - other.pitch) for other in before), default=0)
        return bass and (note.pitch - lowest) % 12 != 0, leap, -note.pitch

    return max(chord, key=distance)


def _voices(joined: dict[str, list[Note]]) -> list[Voice]:
    layers = [layer for layer in joined.values() if layer]
    together = [note for layer in layers for note in layer]
    voices = [voice for layer in layers for voice in separate(layer)]
    if len(layers) > 1 and len(merged := separate(together)) < len(voices):
        return merged  # The file's voice numbers change from bar to bar.
    return sorted(voices, key=lambda voice: -mean_pitch(voice)) or [()]


def _joined(staff: Sequence[Written]) -> tuple[dict[str, list[Note]], dict[int, list[Written]]]:
    """Each layer's notes, with tied notes made one, and the heads of each by its `id`.

    A tie may pass between layers.
    """
    tied: dict[str, Heads] = {name: [] for name in sorted({head.layer for head in staff})}
    open_ties: dict[tuple[int, Fraction], list[list[Written]]] = {}
    for head in sorted(staff, key=lambda written: written.note.start):
        waiting = open_ties.get((head.note.pitch, head.note.start), [])
        limits.check_voices(len(waiting))
        own = [heads for heads in waiting if heads[0].layer == head.layer]
        if ties := own or (waiting if head.tied_back else []):
            waiting.remove(heads := ties[0])
            heads.append(head)
        else:
            tied[head.layer].append(heads := [head])
        if head.tied_on:
            open_ties.setdefault((head.note.pitch, head.note.end), []).append(heads)
    layers: dict[str, list[Note]] = {name: [] for name in tied}
    by_note = {}
    for name, layer in tied.items():
        for heads in layer:
            first = heads[0].note
            layers[name].append(note := first._replace(length=heads[-1].note.end - first.start))
            by_note[id(note)] = heads
    return layers, by_note
