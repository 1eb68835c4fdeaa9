"""Where no draft fits, the solver finds the notes, and the taste says which to try first."""

from collections.abc import Iterator
from typing import NamedTuple

from anton_live.engine.grid import atoms
from anton_live.engine.grid.draft import Draft
from anton_live.engine.grid.drafting import Drafter
from anton_live.engine.grid.view import View
from anton_live.engine.steering import WHIM, Preference, Truth, Wish
from anton_live.music.pulse import PULSE
from anton_live.taste import codes
from anton_live.taste.state import Tick


def cells_to_write(view: View) -> dict[tuple[int, int], int]:
    """Returns, by tick and voice and in that order, the cell in which a note may begin."""
    may_strike, found = view.stretch.control.table(atoms.MAY_STRIKE), dict[tuple[int, int], int]()
    for cell in view.fresh:
        for voice in reversed(view.voices):
            if (voice, cell) in may_strike:
                found.setdefault((view.ticks[cell], voice), cell)
    return found


def literals_for(view: View, voice: int, cell: int, code: int, final_tone: int) -> list[int]:
    """Returns what makes the voice do in that cell what the code says."""
    stretch = view.stretch
    if code == codes.REST:
        return [-stretch.sounding[voice][cell]]
    if not code & codes.STRUCK:
        return [stretch.held[voice][cell]]
    return [view.pitch(voice, cell, *codes.pitch_of(code, final_tone)), stretch.struck[voice][cell]]


class _TurnWish(NamedTuple):
    mender: Mender
    number: int

    def next_literal(self, truth: Truth) -> int | None:
        return self.mender.next_literal(self.number, truth)


class Mender:
    """Takes a draft's turns within a solve, each from the options that are still open."""

    def __init__(self, drafter: Drafter, view: View, draft: Draft, until: int) -> None:
        """The notes of `draft` are tried first, for as long as the solver lets it have them all."""
        task, self._until = drafter.task, min(until, view.ticks[-1])
        self._drafter, self._view, self._cells = drafter, view, cells_to_write(view)
        self._first = task.first
        self._times = [
            tick - task.first for tick in range(view.now, self._until) if self._is_used(tick)
        ]
        self._turns = [(time, voice) for time in self._times for voice in reversed(view.voices)]
        now = view.now - task.first
        chords = draft.chords(now, draft.end - task.first)
        self._drafted = [chords[t - now][v] for t, v in self._turns if t - now < len(chords)]
        self._taken: list[int] = []
        """The code of each turn that is settled."""
        self._drafts = [draft.back_to(view.now)]
        """Before each of the times, as far as they have been needed."""
        self._ranked: dict[int, list[int]] = {}
        """The options of those turns that have needed them."""

    def _is_used(self, tick: int) -> bool:
        """Says whether any note could begin or end at this tick."""
        task, time = self._drafter.task, tick - self._first
        fixed = (
            line[time] not in (codes.UNKNOWN, codes.HELD[line[time - 1]]) for line in task.fixed
        )
        return not tick % PULSE or task.has_onset(tick) or any(fixed)

    def wishes(self) -> list[Wish]:
        """Returns one for each turn. After those the voices fall silent, which costs least."""
        view, stretch = self._view, self._view.stretch
        later = [(v, cell) for cell in view.cells(self._until, view.ticks[-1]) for v in view.voices]
        tables, drafted = (
            (stretch.sounding, stretch.struck),
            dict(zip(self._turns, self._drafted, strict=False)),
        )
        # A cornered voice would rather take any stray quaver than let the solver go back.
        quavers = [
            Preference(WHIM, [-stretch.struck[voice][cell]])
            for (tick, voice), cell in self._cells.items()
            if tick % 2 and not drafted.get((tick - self._first, voice), 0) & codes.STRUCK
        ]
        return [
            *quavers,
            *(_TurnWish(self, number) for number in range(len(self._turns))),
            *(Preference(WHIM, [-table[voice][cell]]) for voice, cell in later for table in tables),
        ]

    def plain_wishes(self) -> list[Wish]:
        """Returns those for a search without the taste, which would write flurries of notes."""
        struck, cells = self._view.stretch.struck, self._cells.items()
        return [Preference(WHIM, [-struck[v][cell]]) for (tick, v), cell in cells if tick % PULSE]

    def next_literal(self, number: int, truth: Truth) -> int | None:
        """Returns a literal of the turn's best open option, or None once that holds."""
        if len(self._taken) > number:  # The solver has gone back.
            del self._taken[number:], self._drafts[number // len(self._view.voices) + 1 :]
            self._ranked = {turn: own for turn, own in self._ranked.items() if turn <= number}
        (time, voice), code = self._turns[number], codes.REST
        cell = self._cells.get((self._first + time, voice))
        for code in self._options(number, time, voice):
            if cell is None:
                break
            literals = literals_for(self._view, voice, cell, code, self._drafter.task.final_tone)
            if False not in (holds := [truth(literal) for literal in literals]):
                if None in holds:
                    return literals[holds.index(None)]
                break
        self._taken.append(code)
        return None

    def _options(self, number: int, time: int, voice: int) -> Iterator[int]:
        """Yields the turn's codes, the best first. The taste is asked only if it comes to that."""
        if number < len(self._drafted) and self._taken == self._drafted[:number]:
            yield self._drafted[number]
        drafter, index = self._drafter, number // len(self._view.voices)
        while len(self._drafts) <= index:
            self._drafts.append(
                drafter.completed(self._drafts[-1], self._tick(len(self._drafts) - 1))
            )
        draft = self._drafts[index]
        if (fixed := drafter.task.fixed[voice][time]) != codes.UNKNOWN:
            yield fixed
        elif not drafter.has_choice(draft, voice, time):
            yield codes.HELD[draft.state.chord[voice]]
        if number not in self._ranked:
            self._ranked[number] = drafter.ranked(draft, self._tick(index), voice)
        yield from self._ranked[number]

    def _tick(self, index: int) -> Tick:
        """Returns the tick of one of the times, with the turns that have been taken in it."""
        voices = self._view.voices
        tick = self._drafter.begin(self._drafts[index], self._times[index])
        for voice, code in zip(reversed(voices), self._taken[index * len(voices) :], strict=False):
            tick.put(voice, code)
        return tick
