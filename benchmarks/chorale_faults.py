"""Plants a student's faults in Bach's chorales. Nothing here asks the rules what a fault is."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from random import Random
from typing import NamedTuple

from anton_live.music.gamut import Gamut, Pitch
from anton_live.music.score import Score

Chord = list[Pitch]
Changes = dict[tuple[int, int], Pitch]
"""New notes, by the voice and by the first or second of two chords."""
_ALTO, _TENOR, _BASS = 1, 2, 3


class Planted(NamedTuple):
    score: Score
    notes: set[tuple[int, int]]
    """The voices and notes, from 1, at which the fault lies."""


def _above(pitch: Pitch, steps: int, fifths: int) -> Pitch:
    return Pitch(pitch.step + steps, pitch.tone + fifths)


def _parallels(steps: int, fifths: int) -> Callable[[Chord, Chord, int], Changes]:
    def plant(one: Chord, two: Chord, voice: int) -> Changes:
        chords = enumerate((one, two))
        moves = one[_BASS].step != two[_BASS].step and one[_BASS].tone != two[_BASS].tone
        return {(voice, at): _above(chord[_BASS], steps, fifths) for at, chord in chords if moves}

    return plant


def _foreign(one: Chord, two: Chord, voice: int) -> Changes:
    """A leap to the second above the root, between root and third."""
    others = {pitch.tone - two[_BASS].tone for at, pitch in enumerate(two) if at != voice}
    moving = all(a.step != b.step for a, b in zip(one, two, strict=True))
    wrong = _above(two[_BASS], 8, 2)
    return (
        {(voice, 1): wrong}
        if moving and others == {0, 4, 1} and abs(wrong.step - one[voice].step) > 1
        else {}
    )


def _dominant(one: Chord, two: Chord) -> bool:
    """A major chord on its root, before the chord a fifth below."""
    tones = {pitch.tone - one[_BASS].tone for pitch in one}
    return two[_BASS].tone == one[_BASS].tone - 1 and tones == {0, 4, 1}


def _doubled(one: Chord, two: Chord, voice: int) -> Changes:
    third = one[_BASS].tone + 4
    elsewhere = [pitch for at, pitch in enumerate(one) if pitch.tone == third and at != voice]
    return (
        {(voice, 0): _above(elsewhere[0], 0, 0)}
        if _dominant(one, two) and elsewhere and third > 5
        else {}
    )


def _seventh(one: Chord, two: Chord, voice: int) -> Changes:
    seventh = _above(one[_BASS], 6, -2)
    fits = _dominant(one, two) and one[voice].tone != one[_BASS].tone + 4
    return {(voice, 0): seventh, (voice, 1): _above(seventh, 4, 1)} if fits else {}


FAULTS: dict[str, Callable[[Chord, Chord, int], Changes]] = {
    "parallel-fifths": _parallels(11, 1),
    "parallel-octaves": _parallels(7, 0),
    "range": lambda one, two, voice: {(voice, 1): _above(two[voice], -21, 0)},
    "crossing": lambda one, two, voice: {(voice, 1): _above(max(one[0], two[0]), 2, 4)},
    "spacing": lambda one, two, voice: {(voice, 1): _above(two[voice - 1], -11, -1)},
    "awkward-leap": lambda one, two, voice: {(voice, 1): _above(one[voice], 6, -2)},
    "augmented-interval": lambda one, two, voice: {(voice, 1): _above(one[voice], 1, 9)},
    "foreign-note": _foreign,
    "doubled-leading-note": _doubled,
    "unresolved-seventh": _seventh,
}


def planted(score: Score, fault: str, random: Random) -> Planted | None:
    """In an inner voice, at two plain chords inside a line."""
    gamut = Gamut(score.mode, score.final, score.key)
    lines, places = [gamut.line(voice) for voice in score.voices], list(_plain_pairs(score))
    for indices in random.sample(places, len(places)):
        one, two = ([line[at] for line, at in zip(lines, own, strict=True)] for own in indices)
        if changes := FAULTS[fault](one, two, random.choice((_ALTO, _TENOR))):
            voices = [list(voice) for voice in score.voices]
            for (voice, chord), pitch in changes.items():
                old = voices[voice][indices[chord][voice]]
                voices[voice][indices[chord][voice]] = gamut.note(pitch, old.start, old.length)
            notes = {(voice + 1, indices[chord][voice] + 1) for voice, chord in changes}
            return Planted(replace(score, voices=tuple(map(tuple, voices))), notes)
    return None


def _plain_pairs(score: Score) -> Iterator[list[list[int]]]:
    """For each of two chords, the index of each voice's note."""
    crotchets = [
        {n.start: at for at, n in enumerate(voice) if n.length == 1} for voice in score.voices
    ]
    times = sorted(set.intersection(*map(set, crotchets)))
    ends = {0, score.voices[0][0].start, *score.line_ends}
    for first, second in pairwise(times):
        if second == first + 1 and first.denominator == 1 and not {first, second} & ends:
            yield [[own[time] for own in crotchets] for time in (first, second)]
