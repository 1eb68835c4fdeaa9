"""The commands that shape the notes, by the bar at whose start they apply."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from anton_live.commands.cues import Cue
from anton_live.commands.table import Command
from anton_live.live.intent import COMPOSING_COMMANDS

ByBar = Mapping[int, Sequence[Command]]
_MOST_REGENERATIONS_A_BAR = 16


@dataclass(frozen=True)
class Script:
    set_lists: Mapping[int, ByBar] = field(default_factory=dict)
    """Cues, under the bar from which they are known. The music cadences in time for them."""
    played: ByBar = field(default_factory=dict)
    """Commands given on the spot, under the first bar that they could still change."""

    def with_cues(self, known_from: int, cues: Iterable[Cue]) -> "Script":
        by_bar: dict[int, list[Command]] = {}
        for bar, command in cues:
            if command.name in COMPOSING_COMMANDS:
                # A hold loops the phrase that sounded last, and the cue means the one in its bar.
                holds = command == Command("hold", True)
                by_bar.setdefault(bar + holds, []).append(command)
        return replace(self, set_lists={**self.set_lists, known_from: by_bar})

    def with_played(self, bar: int, commands: Iterable[Command]) -> "Script":
        """Of several values for one command in one bar, only the last is kept."""
        kept = list(self.played.get(bar, ()))
        for command in commands:
            if command.name != "regenerate":
                kept = [earlier for earlier in kept if earlier.name != command.name]
            if kept.count(command) < _MOST_REGENERATIONS_A_BAR:
                kept.append(command)
        return replace(self, played={**self.played, bar: tuple(kept)})

    def since(self, bar: int) -> "Script":
        return replace(self, played={b: c for b, c in self.played.items() if b >= bar})

    def set_list(self, bar: int) -> ByBar:
        known = [known_from for known_from in self.set_lists if known_from <= bar]
        return self.set_lists[max(known)] if known else {}

    def cued(self, bar: int) -> Sequence[Command]:
        return self.set_list(bar).get(bar, ())

    def at(self, bar: int) -> list[Command]:
        return [*self.cued(bar), *self.played.get(bar, ())]

    def next_bar_after(self, bar: int) -> int | None:
        lists = (self.played, *self.set_lists.values())
        return min((later for by_bar in lists for later in by_bar if later > bar), default=None)
