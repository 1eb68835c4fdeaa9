"""Live play: one grounding answers every request, with one exercise to a phrase."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, islice, product
from random import Random
from typing import NamedTuple

from anton_live.engine.options import NOTES
from anton_live.engine.requests import Phrase, PhraseRequest, Setup
from anton_live.music.score import Mark, Voices, shifted
from anton_live.rulebooks.fux.info import SPECIES
from anton_live.rulebooks.fux.marks import marks
from anton_live.rulebooks.fux.plan import (
    USUAL_BARS,
    bars_for,
    casting_for,
    species_for,
    subject_room,
    subject_wishes,
)
from anton_live.rulebooks.fux.stage import Key, Stage
from anton_live.rulebooks.fux.studio import Filling, Onset
from anton_live.rulebooks.fux.wishes import Search, Wish

_SHORTEST_GOOD, _CLOSING_BARS = 6, 4
_MOST_PLANS, _PROBE_CONFLICTS = 16, 300
_MOST_BARS_REJOINED = 3
_DROPPED_RANKS = (-1, 2, 3)
"""For each simplicity, the highest rank of taste that is given up at once.

A sudden ending has no room for the shape of a whole line, so it starts at simplicity 1.
"""


class Memory(NamedTuple):
    """The whole exercise, with the chord before it."""

    onsets: tuple[Onset, ...]
    bars: int
    species: int
    final: int


class _Outset(NamedTuple):
    start: list[int]
    """Assumptions that hold what has been heard."""
    species: int
    played: int
    lengths: Sequence[int]
    """How many bars the whole exercise may have, the best first."""


class Improviser:
    def __init__(self, setup: Setup) -> None:
        self._setup, self._stage = setup, Stage(setup)
        self._studio = self._stage.studio

    def preprocess(self) -> None:
        """The first solve pays for it, so let that be one that nobody waits for."""
        self._studio.control.solve([], bool, conflicts=0)

    def solve(self, request: PhraseRequest) -> Phrase | None:
        random, key = Random(request.seed), self._stage.key(request.final)
        if request.elapsed:
            return self._go_on(request, key, random)
        context = self._stage.context(request.past, key)
        held = request.repeat.memory if request.repeat and not request.closing else None
        if isinstance(held, Memory) and held.bars <= (request.bars_left or held.bars):
            return self._repeat(request, key, context, held)
        species = SPECIES.of(self._setup) or species_for(request.density, random)
        start = self._stage.assume(context, until_bar=1)
        lengths = [self._length(request, random)]
        return self._compose(request, key, _Outset(start, species, 0, lengths))

    def _length(self, request: PhraseRequest, random: Random) -> int:
        usual = NOTES.of(self._setup) or random.choice(USUAL_BARS)
        if request.closing:
            usual = min(usual, _CLOSING_BARS)
        bars = min(bars_for(request.subject, request.final, usual), self._stage.capacity)
        left = request.bars_left
        if left is None or left >= bars + _SHORTEST_GOOD:
            return bars
        if left <= bars or NOTES.of(self._setup) or request.closing:
            return min(left, bars)
        return left if left <= self._stage.capacity else left - left // 2

    def _go_on(self, request: PhraseRequest, key: Key, random: Random) -> Phrase | None:
        """A new ending, after the bars that have been played."""
        memory, played = request.memory, request.elapsed // self._setup.meter.bar
        if not isinstance(memory, Memory) or memory.final != request.final:
            return None
        most = min(self._stage.capacity, played + (request.bars_left or self._stage.capacity))
        wanted = memory.bars
        if request.closing:
            wanted = min(wanted, played + 2)
        elif request.subject:
            wanted = played + bars_for(request.subject, request.final, 0)
            if subject_room(request.subject, request.final, most - played) < len(request.subject):
                return None
        lengths = sorted(range(played + 1, most + 1), key=lambda n: (n < wanted, abs(n - wanted)))
        start = self._stage.assume(memory.onsets, until_bar=played + 1)
        return self._compose(request, key, _Outset(start, memory.species, played, lengths))

    def _compose(self, request: PhraseRequest, key: Key, outset: _Outset) -> Phrase | None:
        species, played = outset.species, outset.played
        if (plan := next(self._plans(request, key, outset), None)) is None:
            return None
        bars, fixed = plan
        room = subject_room(request.subject, request.final, bars - played)
        steps = key.steps[self._stage.cantus]
        theme = subject_wishes(self._studio, key.gamut, request.subject[:room], played + 1, steps)
        if (filling := self._search(request, fixed, theme)) is None:
            return None
        phrase = self._phrase(request, key, filling, species, bars, played)
        return self._with_subject(phrase, room) if room else phrase

    def _plans(
        self, request: PhraseRequest, key: Key, outset: _Outset
    ) -> Iterator[tuple[int, list[int]]]:
        """Lengths, with assumptions that leave room for a cadence and for something new."""
        stage, (start, species, played, lengths) = self._stage, outset
        changes = stage.changes(request.differ_from, key, played + 1)
        # An ending may take a bar or two longer in order to draw no advice.
        demands = [(stage.no_advice, lengths[:3]), (stage.good_cadence, lengths), ([], lengths)]
        for demanded, tried in (
            demands[request.simplicity : 2 + request.simplicity] if played else demands[2:]
        ):
            for bars, change in islice(product(tried, changes), _MOST_PLANS):
                fixed = [*start, *key.literals, *stage.shape(species, bars), *change, *demanded]
                if not (played or request.differ_from) or self._is_possible(fixed):
                    yield bars, fixed

    def _is_possible(self, fixed: list[int]) -> bool:
        probe = [*fixed, *(-literal for literal in sorted(self._stage.taste_literals - set(fixed)))]
        return self._studio.control.solve(probe, bool, conflicts=_PROBE_CONFLICTS).core is None

    def _repeat(
        self, request: PhraseRequest, key: Key, context: Sequence[Onset], held: Memory
    ) -> Phrase | None:
        stage = self._stage
        onsets = [onset for onset in held.onsets if onset.time]
        for freed in self._loosenings(onsets, held.bars):
            fixed = stage.assume([*context, *onsets], held.bars + 1, freed)
            fixed += [*stage.shape(held.species, held.bars), *stage.unbarred]
            probe = [*fixed, *(-literal for literal in stage.taste_literals)]
            filling = self._studio.control.solve(probe, self._studio.read).answer
            if filling and freed:
                filling = self._search(replace(request, simplicity=1), fixed, []) or filling
            if filling:
                return self._phrase(request, key, filling, held.species, held.bars, 0)
        return None

    def _loosenings(self, onsets: Sequence[Onset], bars: int) -> Iterator[Sequence[Onset]]:
        """The notes that a join may change: none, one or two of the first bar, then whole bars."""
        yield ()
        for bar in range(1, min(bars, _MOST_BARS_REJOINED + 1)):
            early = [onset for onset in onsets if onset.time < self._studio.downbeat(bar + 1)]
            if bar == 1:
                yield from (*combinations(early, 1), *combinations(early, 2))
            yield early

    def _search(
        self, request: PhraseRequest, fixed: list[int], theme: list[Wish]
    ) -> Filling | None:
        settled = set(fixed)
        tastes = [wish for wish in self._studio.tastes if settled.isdisjoint(wish.ladder)]
        search = Search(
            self._studio.control, self._studio.read, [*tastes, *theme], self._stage.capacity
        )
        search.abandon(
            _DROPPED_RANKS[max(request.simplicity, request.closing and bool(request.elapsed))]
        )
        return search.run(fixed, request.seed).answer

    def _phrase(
        self,
        request: PhraseRequest,
        key: Key,
        filling: Filling,
        species: int,
        bars: int,
        played: int,
    ) -> Phrase:
        draft, bar = self._studio.draft, self._setup.meter.bar
        casting, now = casting_for(self._setup, species), played * bar
        exercise = replace(draft.exercise, gamut=key.gamut, casting=casting, end=bars * bar)
        voices = self._studio.notes(filling.onsets, key.gamut, exercise.end)
        held = ((voice, draft.grid.edges[time]) for voice, time in filling.suspensions)
        labels = tuple(
            _from(mark, now)
            for mark in marks(exercise, voices, held)
            if mark.start + mark.length > now
        )
        rest: Voices = tuple(tuple(note for note in line if note.end > now) for line in voices)
        return Phrase(
            shifted(rest, -now) if now else rest,
            bars - played,
            Memory(filling.onsets, bars, species, request.final),
            joined=bool(played) or any(onset.time == 0 for onset in filling.onsets),
            continues=bool(played),
            ends_piece=request.closing or request.bars_left == bars - played,
            marks=labels,
            details=dict(casting.details()),
        )

    def _with_subject(self, phrase: Phrase, count: int) -> Phrase:
        subject = phrase.voices[self._stage.cantus][:count]
        mark = Mark("subject", Fraction(0), subject[-1].end, self._stage.cantus)
        return replace(phrase, subject=subject, marks=(mark, *phrase.marks))


def _from(mark: Mark, now: Fraction) -> Mark:
    start = max(mark.start, now)
    return mark._replace(start=start - now, length=mark.start + mark.length - start)
