"""The one list of commands that have a bar: cued, given on the spot, or replayed."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import Literal, NamedTuple

from anton_live.commands.cues import Cue
from anton_live.commands.table import Command
from anton_live.live.intent import COMPOSING_COMMANDS, TIMED_TOO

Origin = Literal["set list", "played", "preset", "replay"]
_MOST_REGENERATIONS_A_BAR = 16


class ListedCue(NamedTuple):
    bar: int
    command: Command
    origin: Origin
    position: Fraction | None = None
    """None for the start of the bar."""
    timed: bool = True
    """Whether it has yet to be carried out when its time comes. The planner reads ahead instead."""
    known_from: int = 1
    known_until: float = inf
    """The bars in which its set list is the one in force. A played one is known once given."""

    def known_in(self, bar: int) -> bool:
        return self.known_from <= bar < self.known_until


@dataclass(frozen=True)
class CueList:
    cues: tuple[ListedCue, ...] = ()
    """In the order of time."""
    set_list_from: int = 1
    """The bar from which the latest set list counts."""

    def plus(self, cues: Iterable[ListedCue]) -> CueList:
        return self._of(sorted((*self.cues, *cues), key=lambda cue: (cue.bar, cue.position or 0)))

    def with_set_list(self, from_bar: int, cues: Iterable[Cue]) -> CueList:
        """Takes over from the earlier one at this bar. The music cadences in time for its cues."""
        earlier = tuple(
            cue._replace(known_until=min(cue.known_until, from_bar))
            if cue.origin == "set list"
            else cue
            for cue in self.cues
        )
        return CueList(earlier, from_bar).plus(
            ListedCue(
                # A hold loops the phrase that sounded last, and the cue means the one in its bar.
                bar + (command == Command("hold", True)),
                command,
                "set list",
                timed=command.name not in COMPOSING_COMMANDS or command.name in TIMED_TOO,
                known_from=from_bar,
            )
            for bar, command in cues
        )

    def with_played(self, bar: int, commands: Iterable[Command], given_in: int = 0) -> CueList:
        """Files commands under the first bar that they can change. The last value of each holds."""
        first, last = self._span(bar)
        kept = [cue.command for cue in self.cues[first:last] if cue.origin == "played"]
        for command in commands:
            if command.name != "regenerate":
                kept = [earlier for earlier in kept if earlier.name != command.name]
            if kept.count(command) < _MOST_REGENERATIONS_A_BAR:
                kept.append(command)
        others = [cue for cue in self.cues[first:last] if cue.origin != "played"]
        since = min(given_in or bar, self.given_in(bar))
        played = [ListedCue(bar, each, "played", timed=False, known_from=since) for each in kept]
        return self._of((*self.cues[:first], *played, *others, *self.cues[last:]))

    def given_in(self, bar: int) -> int:
        """The bar that the commands filed under this one would have had with a warm solver."""
        filed = self.cues[slice(*self._span(bar))]
        return min((cue.known_from for cue in filed if cue.origin == "played"), default=bar)

    def without(self, origin: Origin) -> CueList:
        return self._of(cue for cue in self.cues if cue.origin != origin)

    def without_cued(self, bar: int, commands: Sequence[Command]) -> CueList:
        """Takes these commands out of the set list at this bar."""
        return self._of(
            cue
            for cue in self.cues
            if not (cue.origin == "set list" and cue.bar == bar and cue.command in commands)
        )

    def carried_out(self, done: Iterable[ListedCue]) -> CueList:
        ids = {id(cue) for cue in done}
        return self._of(cue._replace(timed=False) if id(cue) in ids else cue for cue in self.cues)

    def never_waiting(self) -> CueList:
        """For a replay, which leaves out the silence after a pause or a stop."""
        return self.carried_out(cue for cue in self.cues if cue.command.name in ("pause", "stop"))

    def since(self, bar: int) -> CueList:
        first = self._span(bar)[0]
        return self._of(self.cues[first:]) if first else self

    def timed(self) -> Iterator[ListedCue]:
        return (cue for cue in self.cues if cue.timed and cue.known_in(cue.bar))

    @cached_property
    def played(self) -> dict[int, list[Command]]:
        return _by_bar(cue for cue in self._composing if cue.origin == "played")

    def set_list(self, bar: int) -> dict[int, list[Command]]:
        """The cues that shape the notes, as they are known in this bar."""
        return _by_bar(c for c in self._composing if c.origin == "set list" and c.known_in(bar))

    def cued(self, bar: int) -> list[Command]:
        return self.set_list(bar).get(bar, [])

    def at(self, bar: int) -> list[Command]:
        """All the commands that shape the notes from the start of this bar."""
        return [*self.cued(bar), *self.played.get(bar, ())]

    def next_bar_after(self, bar: int) -> int | None:
        return next((cue.bar for cue in self._composing if cue.bar > bar), None)

    @cached_property
    def _composing(self) -> tuple[ListedCue, ...]:
        return tuple(cue for cue in self.cues if cue.command.name in COMPOSING_COMMANDS)

    def _span(self, bar: int) -> tuple[int, int]:
        first = bisect_left(self.cues, bar, key=lambda cue: cue.bar)
        return first, bisect_right(self.cues, bar, key=lambda cue: cue.bar)

    def _of(self, cues: Iterable[ListedCue]) -> CueList:
        return CueList(tuple(cues), self.set_list_from)


def _by_bar(cues: Iterable[ListedCue]) -> dict[int, list[Command]]:
    by_bar: dict[int, list[Command]] = {}
    for cue in cues:
        by_bar.setdefault(cue.bar, []).append(cue.command)
    return by_bar
