"""Answers the conductor's requests for phrases, for any rulebook on the grid."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from random import Random
from typing import NamedTuple

from anton_live.engine.control import NEVER
from anton_live.engine.grid.guide import Statement
from anton_live.engine.grid.phrasing import Phrasing
from anton_live.engine.grid.plan import Occasion, Plan, SolvedPlan, mark_of
from anton_live.engine.grid.rules import GridRules
from anton_live.engine.grid.view import Lines
from anton_live.engine.grid.window import Window
from anton_live.engine.requests import Phrase, PhraseRequest, Setup
from anton_live.music.gamut import Gamut, Pitch
from anton_live.music.meter import Meter
from anton_live.music.pulse import PULSE
from anton_live.music.score import Mark
from anton_live.taste.scene import Sung, sounding_at

_REMEMBERED = 20 * PULSE


class Memory(NamedTuple):
    final: int
    plan: Plan
    meter_before: Meter
    solved: SolvedPlan
    """The whole phrase, and the end of the joined music before it."""


class GridImproviser:
    def __init__(self, rules: GridRules, setup: Setup) -> None:
        self._rules, self._setup = rules, setup
        # Python can read the taste while clingo loads the ground program.
        with ThreadPoolExecutor(1) as reader:
            taste = reader.submit(rules.taste_for, setup)
            self.window = Window(rules, setup)
        self.taste = taste.result()

    def solve(self, request: PhraseRequest) -> Phrase | None:
        """A past that this set-up could not have sung can only be followed by a fresh opening."""
        memory = request.memory if isinstance(request.memory, Memory) else None
        held = (
            request.repeat.memory
            if request.repeat and _may_repeat(request, request.repeat)
            else None
        )
        held = held if isinstance(held, Memory) else None
        gamut, ensemble, ranges = self.window.key(request.final)
        now = memory.plan.end if memory else 0
        if memory and request.elapsed:
            now = min(now, memory.plan.start + int(request.elapsed / self.window.tick))
        start = held.plan.start if held else now
        sung, begun = self._past(request, memory, gamut, now, start)
        if sung is None and request.elapsed:
            return None
        occasion = Occasion(
            request, self._setup, gamut, ensemble, ranges, self.window.tick, self.taste,
            Random(request.seed), start, memory and memory.plan, sung is not None,
        )  # fmt: skip
        found = None
        for plan in [replace(held.plan, opens=False)] if held else self._rules.plans(occasion):
            if phrase := self._realised(occasion, plan, memory, held, sung, begun):
                found = phrase
                if phrase.subject or not request.subject or request.closing:
                    break
        return found

    def _past(
        self, request: PhraseRequest, memory: Memory | None, gamut: Gamut, now: int, start: int
    ) -> tuple[Lines | None, Sequence[Statement]]:
        """Returns the notes that can be joined to, so timed that they end at `start`.

        With them come the statements that may still go on.
        """
        if not any(request.past) or (memory and memory.final != request.final):
            return None, ()
        if memory is None:
            return self.window.in_ticks(request.past, gamut, start), ()
        own = _cut(memory.solved.notes, now, start - now)
        # What was heard counts only as far back as it was joined, for it may be in another key.
        first = min((notes[0].start for notes in own if notes), default=start)
        since = self.window.in_quarters(first - start)
        joined = tuple(tuple(n for n in notes if n.end > since) for notes in request.past)
        if (heard := self.window.in_ticks(joined, gamut, start)) is None:
            return None, ()
        recent = [
            (voice, tick) for voice in range(len(own)) for tick in range(start - PULSE, start)
        ]
        alike = all(sounding_at(own[v], tick) == sounding_at(heard[v], tick) for v, tick in recent)
        if request.start or not alike:
            return heard, ()
        if start != now or request.differ_from:
            return own, ()
        made = memory.solved.statements
        return own, [s for s in made if s.head and s.notes[0].start < now <= s.notes[-1].end]

    def _realised(
        self,
        occasion: Occasion,
        plan: Plan,
        memory: Memory | None,
        held: Memory | None,
        sung: Lines | None,
        begun: Sequence[Statement],
    ) -> Phrase | None:
        request, window, now = occasion.request, self.window, occasion.now
        resumed = plan.start < now
        before = self._setup.meter
        if memory:
            before = memory.meter_before if resumed else memory.plan.meter
        given = window.in_ticks(request.given, occasion.gamut, now) or ()
        entries = [Statement(voice, notes, 0) for voice, notes in enumerate(given) if notes]
        phrasing = Phrasing(
            window, self._rules.attempts, occasion, plan, before,
            again=held.solved.notes if held else (),
            replaced=window.in_ticks(request.differ_from, occasion.gamut, now) or (),
            given=[*(() if held else plan.given), *entries],
        )  # fmt: skip
        first = now + int(request.start / window.tick)
        if sung and not plan.opens:
            view = window.view(
                first if window.slides else plan.start, first, occasion.gamut, phrasing.place, sung
            )
            sung = None if NEVER in window.settled(view, occasion.ranges) else sung
        joined = bool(sung) and not plan.opens
        if not joined and (request.elapsed or request.start):
            return None
        if not (sung and joined):
            sung, begun = ((),) * self._setup.voices, ()
        solved = phrasing.realise(first, sung, begun)
        if solved is None or _sounds_alike(solved.notes, phrasing.replaced, now, plan.bar):
            return None
        if earlier := held or (resumed and memory):
            labels = [label for label in earlier.solved.labels if label.time < now]
            statements = dict.fromkeys((*earlier.solved.statements, *solved.statements))
            solved = SolvedPlan(solved.notes, (*labels, *solved.labels), tuple(statements))
        recent = tuple(
            tuple(n for n in notes if n.end > plan.start - _REMEMBERED) for notes in solved.notes
        )
        phrase = Phrase(
            tuple(
                tuple(
                    occasion.gamut.note(
                        Pitch(step, tone),
                        window.in_quarters(start - now),
                        window.in_quarters(end - start),
                    )
                    for start, end, step, tone in notes
                    if end > now
                )
                for notes in solved.notes
            ),
            (plan.end - now) // plan.bar,
            Memory(request.final, plan, before, solved._replace(notes=recent)),
            joined=joined,
            continues=resumed,
            ends_piece=plan.ends_piece,
            marks=tuple(sorted(self._marks(solved, occasion, plan), key=lambda mark: mark.start)),
            meter=None if plan.meter == self._setup.meter else plan.meter,
        )
        return plan.finished(phrase, solved, occasion)

    def _marks(self, solved: SolvedPlan, occasion: Occasion, plan: Plan) -> Iterator[Mark]:
        """An entry that runs on into the next phrase is marked as it is meant to go."""
        quarters, now = self.window.in_quarters, occasion.now
        for statement in solved.statements:
            voice, notes, head = statement
            count = statement.sung_in(
                (*solved.notes[voice], *(n for n in notes if n.start >= plan.end))
            )
            if head and count >= head and now <= notes[0].start < plan.end:
                end = max(notes[count - 1].end, notes[count - 1].start + PULSE)
                yield Mark(
                    "subject", quarters(notes[0].start - now), quarters(end - notes[0].start), voice
                )
        for label in solved.labels:
            if label.time >= now:
                yield mark_of(label, quarters(label.time - now), quarters(PULSE), occasion.gamut)


def _may_repeat(request: PhraseRequest, phrase: Phrase) -> bool:
    """Not if the music must end, unless this phrase ends it on time."""
    left = request.bars_left
    in_time = left is None or left > phrase.bars or (left == phrase.bars and phrase.ends_piece)
    return in_time and not request.closing


def _cut(lines: Lines, end: int, by: int) -> Lines:
    """What sounds before a tick, moved by some ticks."""
    return tuple(
        tuple(
            Sung(n.start + by, min(n.end, end) + by, n.step, n.tone) for n in notes if n.start < end
        )
        for notes in lines
    )


def _sounds_alike(one: Lines, other: Lines, now: int, bar: int) -> bool:
    def heard(lines: Lines) -> list[tuple[int, ...]]:
        notes = (sounding_at(own, tick) for own in lines for tick in range(now, now + bar))
        return [note[2:] if note else () for note in notes]

    return bool(other) and heard(one) == heard(other)
