"""Finds the chords of finished music, for naming them. It judges nothing."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from anton_live.engine.grid.passage import Passage
from anton_live.music.gamut import Pitch

QUALITIES = {
    "major": (0, 4, 1),
    "minor": (0, -3, 1),
    "diminished": (0, -3, -6),
    "dominant 7": (0, 4, 1, -2),
    "minor 7": (0, -3, 1, -2),
    "half-diminished 7": (0, -3, -6, -2),
    "diminished 7": (0, -3, -6, -9),
    "major 7": (0, 4, 1, 5),
    "augmented": (0, 4, 8),
}
"""Each chord's tones from its root up, in fifths. The commoner come first."""


class Chord(NamedTuple):
    start: Fraction
    root: int
    quality: str
    inversion: int

    @property
    def tones(self) -> list[int]:
        return [self.root + above for above in QUALITIES[self.quality]]


class _Moment(NamedTuple):
    start: Fraction
    length: Fraction
    pitches: dict[int, Pitch]
    """By voice."""

    @property
    def tones(self) -> set[int]:
        return {pitch.tone for pitch in self.pitches.values()}

    @property
    def bass(self) -> int:
        return min(self.pitches.values()).tone


def chords_of(passage: Passage) -> list[Chord]:
    """One for each pulse on which the harmony changes, and a second where it changes between."""
    found: list[Chord] = []

    def pulse(moment: _Moment) -> tuple[Fraction, Fraction]:
        bar = passage.bars.at(moment.start)
        return bar.start, (moment.start - bar.downbeat) // passage.pulse_of(bar.meter) * Fraction(1)

    for _, moments in groupby(_moments(passage), pulse):
        for chord in _in_pulse(list(moments)):
            if not found or found[-1][1:] != chord[1:]:
                found.append(chord)
    return found


def _moments(passage: Passage) -> Iterator[_Moment]:
    starts = [[note.start for note in notes] for notes in passage.voices]
    for start, end in pairwise(sorted(passage.note_edges())):
        pitches = {
            voice: passage.lines[voice][index - 1]
            for voice, own in enumerate(starts)
            if (index := bisect_right(own, start)) and passage.voices[voice][index - 1].end > start
        }
        if len(pitches) > 1 and start >= passage.judged:
            yield _Moment(start, end - start, pitches)


def _exact(moment: _Moment) -> Chord | None:
    """The chord that has just these tones, though a perfect fifth may be missing."""
    tones = moment.tones
    for quality, above in QUALITIES.items():
        for root in tones:
            own = [root + each for each in above]
            if tones == {*own} or (above[2] == 1 and tones == {*own} - {own[2]}):
                return Chord(moment.start, root, quality, own.index(moment.bass))
    return None


def _in_pulse(moments: Sequence[_Moment]) -> Iterator[Chord]:
    first, exact = moments[0], [_exact(moment) for moment in moments]
    later = [(m, chord) for m, chord in zip(moments[1:], exact[1:], strict=True) if chord]
    main = exact[0]
    if later and (main is None or _is_delayed(first, main, *later[0])):
        main = later.pop(0)[1]._replace(start=first.start)
    if (main := main or _nearest(moments)) is None:
        return
    yield main
    for moment, chord in later[:1]:
        moved = sum(first.pitches.get(voice) != pitch for voice, pitch in moment.pitches.items())
        whole = moment.tones == {*chord.tones}
        adds_seventh = chord.root == main.root and chord.quality == "dominant 7"
        leads = chord.quality in ("dominant 7", "diminished", "diminished 7")
        plain = chord.inversion < 2 and chord.quality not in ("major 7", "augmented")
        if adds_seventh or (whole and chord.root != main.root and ((moved > 1 and plain) or leads)):
            yield chord


def _is_delayed(first: _Moment, chord: Chord, second: _Moment, after: Chord) -> bool:
    """Whether the first is only the second with a suspension or an accented passing note."""
    moves = [
        second.pitches[v].step - p.step for v, p in first.pitches.items() if v in second.pitches
    ]
    falls = set(moves) == {0, -1} and moves.count(-1) == 1
    doubtful = first.tones != {*chord.tones} or chord.quality in ("major 7", "augmented")
    return falls and doubtful and second.tones == {*after.tones}


def _nearest(moments: Sequence[_Moment]) -> Chord | None:
    """The triad that explains most of what sounds. A bare suspension is named by its bass."""
    heard: Counter[int] = Counter()
    for moment in moments:
        for tone in moment.tones:
            heard[tone] += int(12 * moment.length) + 1
    bass = moments[0].bass
    options = [
        Chord(moments[0].start, bass - QUALITIES[quality][inversion], quality, inversion)
        for inversion in (0, 1)
        for quality in ("major", "minor", "diminished")
    ]
    best = max(
        options, key=lambda c: (sum(heard[t] for t in c.tones), all(-1 <= t <= 5 for t in c.tones))
    )
    return best if len(heard) > 1 else None
