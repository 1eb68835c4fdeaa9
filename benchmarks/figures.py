"""Twelve figures by which four voices in duple time can be compared with Palestrina.

The bands are his 10th, 50th and 90th percentiles, measured on the corpus encoded by John Miller.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations, pairwise
from pathlib import Path

from anton_live.music.score import Note, Score, Voice

_MINIM, _SEMIBREVE = 2, 4
_STEPS_OF_SEMITONES = (0, 1, 1, 2, 2, 3, 3, 4, 5, 5, 6, 6, 7)
_TRIAD_SHAPES = ({0, 4, 7}, {0, 3, 7}, {0, 3, 6})
_ECHO = 8 * _SEMIBREVE
"""How long after an entry another still counts as imitating it."""


def bands() -> dict[str, list[float]]:
    text = Path(__file__).with_name("palestrina-bands.json").read_text(encoding="utf-8")
    found: dict[str, list[float]] = json.loads(text)["p10, median, p90"]
    return found


def figures(score: Score) -> dict[str, float]:
    """Percentages. The notes must begin and end on crotchets, as the composer's do."""
    notes = [note for voice in score.voices for note in voice]
    lines = [(v, line) for v, voice in enumerate(score.voices) for line in _unbroken(voice)]
    melodies = [[b.pitch - a.pitch for a, b in pairwise(line)] for _, line in lines]
    moves = [move for melody in melodies for move in melody]
    pairs = [pair for melody in melodies for pair in pairwise(melody)]
    chords: dict[int, list[Note]] = defaultdict(list)
    for note in notes:
        for time in range(int(note.start), int(note.end)):
            chords[time].append(note)
    struck = [[n.start == t for n in chord] for t, chord in chords.items() if len(chord) > 1]
    strong = {t: chord for t, chord in chords.items() if t % _SEMIBREVE == 0 and len(chord) > 1}
    sung = sum(note.length for note in notes) / score.length / len(score.voices)
    entries = [
        (voice, line[0].start, tuple(map(_in_steps, melody[:3])))
        for (voice, line), melody in zip(lines, melodies, strict=True)
        if len(melody) >= 3
    ]
    return {
        "steps": _share(1 <= abs(move) <= 2 for move in moves),
        "repeated notes": _share(not move for move in moves),
        "leaps of a fourth or more": _share(abs(move) > 4 for move in moves),
        "such leaps that turn back": _share(a * b < 0 for a, b in pairs if abs(a) > 4),
        "moves that keep their direction": _share(a * b > 0 for a, b in pairs),
        "notes shorter than a minim": _share(note.length < _MINIM for note in notes),
        "notes of a semibreve or more": _share(note.length >= _SEMIBREVE for note in notes),
        "time at rest": 100 * float(1 - sung),
        "attacks shared by all voices": _share(all(each) for each in struck if any(each)),
        "strong beats with a full triad": _share(
            _is_triad(chord) for chord in strong.values() if len(chord) > 2
        ),
        "strong beats with a suspension": _share(_suspends(*beat) for beat in strong.items()),
        "entries that imitate": _share(_echoes(entries)),
    }


def _share(flags: Iterable[bool]) -> float:
    counted = list(flags)
    return 100 * sum(counted) / max(1, len(counted))


def _unbroken(voice: Voice) -> Iterator[Voice]:
    breaks = [index for index, (a, b) in enumerate(pairwise(voice), 1) if a.end != b.start]
    return (voice[start:stop] for start, stop in pairwise([0, *breaks, len(voice)]))


def _in_steps(semitones: int) -> int:
    steps = _STEPS_OF_SEMITONES[min(abs(semitones), 12)]
    return steps if semitones > 0 else -steps


def _is_triad(chord: list[Note]) -> bool:
    return any({(n.pitch - root.pitch) % 12 for n in chord} in _TRIAD_SHAPES for root in chord)


def _suspends(time: int, chord: list[Note]) -> bool:
    ordered = sorted(chord)
    for low, high in combinations(ordered, 2):
        size = (high.pitch - low.pitch) % 12
        dissonant = size in (1, 2, 10, 11) or (size in (5, 6) and low.pitch == ordered[0].pitch)
        if dissonant and [low.start, high.start].count(Fraction(time)) == 1:
            return True
    return False


def _echoes(entries: list[tuple[int, Fraction, tuple[int, ...]]]) -> Iterator[bool]:
    by_head = defaultdict(list)
    for voice, start, head in entries:
        by_head[head].append((voice, start))
    for voice, start, head in entries:
        yield any(other != voice and 0 < start - when <= _ECHO for other, when in by_head[head])
