"""Turns written notes into tones: articulated, placed, swelled and tuned.

The stage and a rendered score both come here. Times stay in quarter notes until `in_seconds`.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from anton_live.music.score import Mark, Note, PhraseHead, Voices
from anton_live.music.spelling import key_signature
from anton_live.outputs.events import Move, Tone
from anton_live.outputs.expression import pan, sounding_length, swell
from anton_live.outputs.settings import Expression
from anton_live.outputs.tuning import Tuning, chord_cents, place_of, respelt

_IDS_A_QUARTER = 1152
_IDS_FOR_VOICES = 16
_PLAIN_VELOCITY = 80
_LEAST_RETUNING = 0.01


@dataclass(frozen=True)
class Interpretation:
    tuning: Tuning = field(default_factory=Tuning)
    expression: Expression = field(default_factory=Expression)


class Section(NamedTuple):
    """From its head's start on, the music has this mode, metre and number of voices."""

    head: PhraseHead
    key: str | None
    """The final's name, for spelling."""


class Notation(NamedTuple):
    voices: Voices
    sections: Sequence[Section]
    """In order, and at least one."""
    marks: Sequence[Mark] = ()
    line_ends: Collection[Fraction] = ()
    """Where all the voices breathe."""


class ShapedNote(NamedTuple):
    note: Note
    end: float
    """As written."""
    tone: Tone


def interpret(
    music: Notation, manner: Interpretation, start: float, end: float
) -> list[ShapedNote]:
    """Voice by voice, the notes that sound between these positions."""
    starts = [float(section.head.start) for section in music.sections]

    def section_at(position: float) -> Section:
        return music.sections[max(0, bisect_right(starts, position) - 1)]

    notes = [
        shaped
        for voice in range(len(music.voices))
        for shaped in _line(music, voice, manner.expression, section_at, start, end)
    ]
    return notes if manner.tuning.plain else _tuned(notes, manner.tuning, section_at)


def in_seconds(tone: Tone, seconds: Callable[[float], float]) -> Tone:
    moves = (move._replace(time=seconds(move.time)) for move in tone.moves if move.time < tone.end)
    return tone._replace(start=seconds(tone.start), end=seconds(tone.end), moves=tuple(moves))


def _line(
    music: Notation,
    voice: int,
    expression: Expression,
    section_at: Callable[[float], Section],
    start: float,
    end: float,
) -> Iterator[ShapedNote]:
    line, marks = music.voices[voice], [m for m in music.marks if m.voice in (voice, None)]
    breaths = {
        *map(float, music.line_ends),
        *(float(mark.start + mark.length) for mark in marks if mark.kind == "fermata"),
        *(float(mark.start) for mark in marks if mark.kind == "subject"),
    }
    cadences = {float(mark.start) for mark in marks if mark.kind == "cadence"}
    clashes = sorted(float(m.start) for m in marks if m.kind == "suspension" and m.voice == voice)
    first = max(0, bisect_right(line, start, key=lambda note: float(note.start)) - 1)
    for index, note in enumerate(line[first:], first):
        if (onset := float(note.start)) >= end:
            break
        head, written_end = section_at(onset).head, float(note.end)
        later = bisect_right(clashes, onset)
        clash = next((at for at in clashes[later : later + 1] if at < written_end), None)
        arrives = onset in cadences and head.meter and note.length >= 2 * head.meter.beat
        breathes = expression.breaths and (written_end in breaths or bool(arrives and not clash))
        following = line[index + 1] if index + 1 < len(line) else None
        release = onset + float(sounding_length(note, following, breathes))
        levels = swell(onset, clash, release) if clash and expression.swells else ()
        tone = Tone(
            (round(onset * _IDS_A_QUARTER) * _IDS_FOR_VOICES + voice) * 128 + note.pitch,
            voice,
            note.pitch,
            note.velocity or _PLAIN_VELOCITY,
            onset,
            release,
            pan(voice, head.voices or len(music.voices)),
            moves=tuple(Move(time, 0.0, level) for time, level in levels),
        )
        yield ShapedNote(note, written_end, tone)


def _tuned(
    notes: list[ShapedNote], tuning: Tuning, section_at: Callable[[float], Section]
) -> list[ShapedNote]:
    """Goes from onset to onset. Notes are known by their index."""
    places: dict[int, int] = {}
    pitches: dict[int, list[tuple[float, float]]] = defaultdict(list)
    sounding: list[int] = []
    order = sorted(range(len(notes)), key=lambda n: notes[n].tone.start)
    for time, group in groupby(order, key=lambda n: notes[n].tone.start):
        (head, key), struck = section_at(time), list(group)
        sounding = [n for n in sounding if notes[n].end > time] + struck
        for n in struck:
            note = notes[n].note
            places[n] = place_of(note.pitch, head.mode, head.final, key, note.spelling)
        if tuning.adapts and (guessed := [n for n in struck if not notes[n].note.spelling]):
            known = {places[n] for n in sounding if n not in guessed}
            better = respelt([places[n] for n in guessed], known)
            places |= {n: better[places[n]] for n in guessed}
        signature = key_signature(head.mode, head.final, key)
        shifts = chord_cents(frozenset(places[n] for n in sounding)) if tuning.adapts else {}
        for n in sounding if tuning.adapts else struck:
            cents = tuning.cents(notes[n].note.pitch, places[n], signature)
            cents += shifts.get(places[n], 0.0)
            if not pitches[n] or abs(cents - pitches[n][-1][1]) > _LEAST_RETUNING:
                pitches[n].append((time, cents))
    return [shaped._replace(tone=_bent(shaped.tone, pitches[n])) for n, shaped in enumerate(notes)]


def _bent(tone: Tone, pitches: list[tuple[float, float]]) -> Tone:
    """Merges the steps of its pitch with those of its swell."""
    bends, levels = dict(pitches[1:]), {move.time: move.level for move in tone.moves}
    cents, level, moves = pitches[0][1], 1.0, []
    for time in sorted({*bends, *levels}):
        cents, level = bends.get(time, cents), levels.get(time, level)
        moves.append(Move(time, cents, level))
    return tone._replace(cents=pitches[0][1], moves=tuple(moves))
