"""Splits a score into exercises, and states each in the terms of `encodings/fux/exercise.lp`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

from anton_live.engine.grid.cells import Grid
from anton_live.engine.grid.passage import Passage
from anton_live.engine.predicates import Predicate
from anton_live.engine.requests import Setup
from anton_live.errors import InputError
from anton_live.music.bars import Bars, first_bar
from anton_live.music.meter import Meter
from anton_live.music.score import PhraseHead
from anton_live.rulebooks.fux.casting import ORDINALS, Casting, Measure, find_casting, find_measure
from anton_live.rulebooks.fux.info import CANTUS, SPECIES

IN_SPECIES, LAST_BAR = Predicate("species(voice, kind)"), Predicate("last_bar(bar)")
_BAR, _CANTUS, _LEAD = (
    Predicate("bar(bar, time)"),
    Predicate("cantus(voice)"),
    Predicate("lead(voice)"),
)
_WHOLE, _MAY_WAIT = Predicate("in_whole_notes(voice)"), Predicate("may_wait(voice, time)")
_MAY_TAKE, _CANTUS_TONE = Predicate("may_take(voice, kind)"), Predicate("cantus_tone(bar, tone)")
_MOST_BARS = 2_000


@dataclass(frozen=True, kw_only=True)
class Exercise(Passage):
    """Its bar is one note of the cantus. The bar before `judged` is the last chord of another."""

    measure: Measure
    casting: Casting
    any_length: bool = False
    """Whether it may end with any of its bars."""
    any_species: bool = False
    """Whether the leading voice, which is laid out for fifth species, may take any."""

    @classmethod
    def of(cls, passage: Passage, measure: Measure, casting: Casting, joined: bool) -> Exercise:
        length = measure.length
        meter, start = (
            Meter(length.numerator, 4 * length.denominator),
            passage.start - length * joined,
        )
        bars = Bars(meter, [first_bar(meter)._replace(start=start % length - 2 * length)])
        return cls(
            passage.score, passage.gamut, bars, start, passage.end, passage.start, passage.count,
            cut=passage.cut, pulse_of=lambda _meter: measure.pulse, cantus=casting.cantus,
            measure=measure, casting=casting,
        )  # fmt: skip

    @property
    def length(self) -> int:
        """In bars."""
        return -((self.judged - self.end) // self.measure.length)

    def bar_start(self, bar: int) -> Fraction:
        return self.judged + (bar - 1) * self.measure.length

    @cached_property
    def _onsets(self) -> list[set[Fraction]]:
        """For each voice. The last bar is not divided."""
        starts = [self.bar_start(bar) for bar in range(1, self.length + 1)]
        divided = starts if self.cut else starts[:-1]
        offsets = map(self.measure.onsets, self.casting.species)
        return [{*starts, *(start + at for start in divided for at in own)} for own in offsets]

    def may_strike(self, voice: int, position: Fraction) -> bool:
        return position in self._onsets[voice]

    def grid(self, composing: bool = False) -> Grid:
        """For composing, only the cells that the species need, as each one costs time."""
        if not composing:
            return super().grid()
        edges, measure = self.note_edges(), self.measure
        offsets = {(edge - self.judged) % measure.length for edge in edges}
        finest = 3 if not offsets <= set(measure.onsets(2)) else 2 if len(offsets) > 1 else 1
        onsets = {
            onset for kind in (finest, *self.casting.species) for onset in measure.onsets(kind)
        }
        edges |= {self.bar_start(bar) + at for bar in range(1, self.length + 1) for at in onsets}
        return Grid(
            [*(edge for edge in edges if edge < self.end), self.end], self.bars, self.pulse_of
        )

    def facts(self, grid: Grid, accents: bool = True) -> Iterator[str]:
        yield from super().facts(grid, accents)
        casting, last, measure = self.casting, self.length, self.measure
        yield _CANTUS(casting.cantus) + _LEAD(casting.lead) + f"bars({last})."
        for time, edge in enumerate(grid.edges[:-1]):
            yield _BAR((edge - self.judged) // measure.length + 1, time)
        for note, pitch in zip(
            self.voices[casting.cantus], self.lines[casting.cantus], strict=True
        ):
            bars, late = divmod(note.start - self.judged, measure.length)
            yield "" if late else _CANTUS_TONE(bars + 1, pitch.tone)
        if self.any_length:
            yield f"may_end(1..{last}). ficta_in(0..{last})."
        elif not self.cut:
            yield LAST_BAR(last) + f"ficta_in({last - 1}..{last})."
        for voice, kind in enumerate(casting.species):
            open_to_all = self.any_species and voice == casting.lead
            yield _WHOLE(voice) if kind <= 1 else ""
            yield (
                ""
                if not kind
                else _MAY_TAKE(voice, range(1, 6))
                if open_to_all
                else IN_SPECIES(voice, kind)
            )
        entry = self.judged + measure.pulse
        for voice, start, length, one_note in self.blanks:
            if not one_note and start == self.judged and start + length > entry:
                yield _MAY_WAIT(voice, grid.cells(start, entry)) * (casting.species[voice] > 1)


def exercises(runs: Sequence[Passage], setup: Setup) -> Iterator[Exercise]:
    """One for each phrase. Its recorded details come before the set-up, then a guess."""
    for run in runs:
        score, heads = run.score, {head.start: head for head in run.heads}
        changes = {start for start, _ in score.bars.meters if run.start < start < run.end}
        head = run.heads[0]
        for start, end in pairwise([*sorted(changes.union(heads)), run.end]):
            head = heads.get(start, head)
            # Each metre has its own length for a note of the cantus, so it is judged by itself.
            cut = head.cut or (end in changes and end not in heads)
            if (
                passage := _sounding(
                    replace(run, start=start, judged=start, end=end, cut=cut), head
                )
            ) is None:
                continue
            recorded = len(score.phrases) > 1 and "cantus" in head.details
            measure = Measure.of_bar(passage.bar) if recorded else find_measure(passage)
            passage = _from_first_bar(passage, measure)
            _require_music(passage, measure)
            casting = find_casting(passage, measure, *_stated(head, passage, setup, recorded))
            exercise = Exercise.of(passage, measure, casting, joined=start > run.start)
            yield exercise if start in heads else replace(exercise, extra="goes_on.")


def _sounding(passage: Passage, head: PhraseHead) -> Passage | None:
    """Without the silence at its end, or the empty voices at its foot."""
    ends = {blank.voice: blank.start + blank.length for blank in passage.blanks}
    for voice, notes in enumerate(passage.voices):
        if notes:
            ends[voice] = max(notes[-1].end, ends.get(voice, notes[-1].end))
    if not ends:
        return None
    count = passage.count if head.voices else max(ends) + 1
    return replace(passage, count=count, end=min(passage.end, max(ends.values())))


def _from_first_bar(passage: Passage, measure: Measure) -> Passage:
    """From the bar of its first note to the bar of its last, however long that is held."""
    starts = [note.start for notes in passage.voices for note in (*notes[:1], *notes[-1:])]
    for blank in passage.blanks:
        latest = blank.start if blank.one_note else blank.start + blank.length - measure.pulse / 4
        starts += [blank.start, latest]
    first, last = (max(0, (edge(starts) - passage.start) // measure.length) for edge in (min, max))
    start, end = (passage.start + bars * measure.length for bars in (first, last + 1))
    return replace(passage, start=start, judged=start, end=min(passage.end, end))


def _require_music(passage: Passage, measure: Measure) -> None:
    """Every bar costs the solver time, however little happens in it."""
    bars = (passage.end - passage.start) // measure.length
    if bars > _MOST_BARS + sum(map(len, passage.voices)):
        raise InputError(f"{bars:,} bars with so few notes are not a species exercise")


def _stated(
    head: PhraseHead, passage: Passage, setup: Setup, recorded: bool
) -> tuple[int | None, int | None]:
    details: Mapping[str, Any] = {**passage.score.details, **head.details}
    cantus, species = details.get("cantus"), details.get("species")
    cantus = cantus - 1 if type(cantus) is int and 1 <= cantus <= passage.count else None
    species = species if type(species) is int and species in ORDINALS else None
    if recorded:
        return cantus, species
    asked = CANTUS.of(setup)
    return asked - 1 if asked else cantus, SPECIES.of(setup) or species
