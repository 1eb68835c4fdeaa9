"""Splits a score into exercises, and states each in the terms of `encodings/fux/exercise.lp`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from anton_live.engine.florid.gamut import Gamut
from anton_live.engine.florid.grid import Grid
from anton_live.engine.florid.passage import Passage, passages
from anton_live.engine.requests import Setup
from anton_live.errors import InputError
from anton_live.music.meter import Meter
from anton_live.music.score import PhraseHead, Score
from anton_live.rulebooks.fux.casting import ORDINALS, Casting, Measure, find_casting, find_measure
from anton_live.rulebooks.fux.info import CANTUS, SPECIES

_MOST_BARS = 2_000


@dataclass(frozen=True)
class Exercise:
    score: Score
    gamut: Gamut
    measure: Measure
    casting: Casting
    start: Fraction
    end: Fraction
    joined: bool = False
    """Whether the bar before it is its context."""
    cut: bool = False

    @property
    def bars(self) -> int:
        return -((self.start - self.end) // self.measure.length)

    @property
    def passage(self) -> Passage:
        """The exercise with its context, in a metre whose bar is one note of the cantus."""
        length = self.measure.length
        score = _first_voices(self.score, len(self.casting.species))
        meter = Meter(length.numerator, 4 * length.denominator)
        start = self.start - length * self.joined
        return Passage(score, self.gamut, meter, start, self.end, self.start, cut=self.cut)

    def bar_at(self, position: Fraction) -> int:
        """From 1; the context is bar 0."""
        return (position - self.start) // self.measure.length + 1

    def bar_start(self, bar: int) -> Fraction:
        return self.start + (bar - 1) * self.measure.length

    def layout_facts(self, grid: Grid) -> Iterator[str]:
        yield f"cantus({self.casting.cantus + 1})."
        for time, edge in enumerate(grid.edges[:-1]):
            yield f"bar({self.bar_at(edge)},{time})."

    def casting_facts(self) -> Iterator[str]:
        if not self.cut:
            yield f"last_bar({self.bars})."
        for voice, kind in enumerate(self.casting.species, 1):
            if kind:
                yield f"species({voice},{kind})."


def exercises(score: Score, setup: Setup) -> Iterator[Exercise]:
    """One for each phrase. Its recorded details come before the set-up, then a guess."""
    for run in passages(score, "fux"):
        ends = [*(head.start for head in run.heads[1:]), run.end]
        for head, end in zip(run.heads, ends, strict=True):
            whole = replace(run, start=head.start, end=end)
            if (passage := _sounding(whole, head)) is None:
                continue
            recorded = len(score.phrases) > 1 and "cantus" in head.details
            measure = Measure.of_bar(run.meter.bar) if recorded else find_measure(passage)
            passage = _from_first_bar(passage, measure)
            _require_music(passage, measure)
            cantus, species = _stated(head, score, setup, len(passage.voices), recorded)
            casting = find_casting(passage, measure, cantus, species)
            joined = head is not run.heads[0]
            yield Exercise(
                score, run.gamut, measure, casting, passage.start, passage.end, joined, head.cut
            )


def _first_voices(score: Score, count: int) -> Score:
    blanks = tuple(blank for blank in score.blanks if blank.voice < count)
    return replace(score, voices=score.voices[:count], blanks=blanks)


def _sounding(passage: Passage, head: PhraseHead) -> Passage | None:
    """Without the silence at its end, or the empty voices at its foot."""
    ends = {blank.voice: blank.start + blank.length for blank in passage.blanks}
    for voice, notes in enumerate(passage.voices[: head.voices]):
        if notes:
            ends[voice] = max(notes[-1].end, ends.get(voice, notes[-1].end))
    if not ends:
        return None
    score = _first_voices(passage.score, head.voices or max(ends) + 1)
    return replace(passage, score=score, end=min(passage.end, max(ends.values())))


def _from_first_bar(passage: Passage, measure: Measure) -> Passage:
    """From the bar of its first note to the bar of its last, however long that is held."""
    starts = [note.start for notes in passage.voices for note in (*notes[:1], *notes[-1:])]
    for blank in passage.blanks:
        latest = blank.start if blank.one_note else blank.start + blank.length - measure.pulse / 4
        starts += [blank.start, latest]
    first, last = (max(0, (edge(starts) - passage.start) // measure.length) for edge in (min, max))
    end = min(passage.end, passage.start + (last + 1) * measure.length)
    return replace(passage, start=passage.start + first * measure.length, end=end)


def _require_music(passage: Passage, measure: Measure) -> None:
    """Every bar costs the solver time, however little happens in it."""
    bars = (passage.end - passage.start) // measure.length
    if bars > _MOST_BARS + sum(map(len, passage.voices)):
        raise InputError(f"{bars:,} bars with so few notes are not a species exercise")


def _stated(
    head: PhraseHead, score: Score, setup: Setup, voices: int, recorded: bool
) -> tuple[int | None, int | None]:
    details: Mapping[str, Any] = {**score.details, **head.details}
    cantus, species = details.get("cantus"), details.get("species")
    cantus = cantus - 1 if type(cantus) is int and 1 <= cantus <= voices else None
    species = species if type(species) is int and species in ORDINALS else None
    if recorded:
        return cantus, species
    asked = CANTUS.of(setup)
    return asked - 1 if asked else cantus, SPECIES.of(setup) or species
