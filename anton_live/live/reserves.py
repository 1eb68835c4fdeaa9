"""Openings that are kept in hand. One can follow any bar, so it stands in for a late phrase."""

from dataclasses import dataclass

from anton_live.engine.requests import Phrase, Setup
from anton_live.live.intent import Intent
from anton_live.live.ladder import Solved
from anton_live.live.timeline import Segment, Timeline

_KEYS_KEPT = 8
_KEPT_IN_A_KEY = 6


@dataclass
class Reserve:
    solved: Solved
    intent: Intent
    """What was wanted of it."""
    heard_in: int = 0
    """The bar in which it last began, or 0 if it is new."""

    def is_in(self, segment: Segment) -> bool:
        return segment.phrase.voices is self.solved.phrase.voices


class Reserves:
    """It holds the openings that were solved in advance, and those that have been heard."""

    def __init__(self) -> None:
        self._by_key: dict[tuple[Setup, int], list[Reserve]] = {}
        """By set-up and final, with those that were used longest ago first."""

    def add(self, solved: Solved, intent: Intent, heard_in: int = 0) -> None:
        kept = self._used(intent)
        if len(kept) == _KEPT_IN_A_KEY:
            kept.remove(min(kept, key=lambda reserve: (not reserve.heard_in, reserve.heard_in)))
        kept.append(Reserve(solved, intent, heard_in))

    def note_heard(self, segment: Segment) -> None:
        """Marks a reserve as heard, or keeps any other opening as one."""
        if known := next((r for r in self._used(segment.intent) if r.is_in(segment)), None):
            known.heard_in = segment.bar
        elif _is_whole_opening(segment.phrase) and not (segment.cut or segment.open):
            self.add(Solved(segment.phrase, segment.rung), segment.intent, segment.bar)

    def count(self, intent: Intent) -> int:
        return len(self._fitting(intent))

    def new_for(self, intent: Intent, timeline: Timeline) -> Reserve | None:
        """Returns one that has all that is wanted, and is neither heard nor on the timeline."""
        for reserve in self._fitting(intent):
            made_for = reserve.intent
            suits = (made_for.density, made_for.subject) == (intent.density, intent.subject)
            if suits and not _last_use(reserve, timeline):
                return reserve
        return None

    def any_after(self, intent: Intent, timeline: Timeline) -> Reserve | None:
        """Returns the one that was used longest ago, but never the timeline's last phrase."""
        last = timeline.segments[-1:]
        others = (r for r in self._fitting(intent) if not any(map(r.is_in, last)))
        return min(
            others,
            key=lambda r: (_last_use(r, timeline), r.intent.density != intent.density),
            default=None,
        )

    def _fitting(self, intent: Intent) -> list[Reserve]:
        kept = self._by_key.get((intent.setup, intent.final), [])
        return [reserve for reserve in kept if intent.joins(reserve.intent)]

    def _used(self, intent: Intent) -> list[Reserve]:
        """Returns the list for this set-up and final, and makes it the last to be forgotten."""
        key = intent.setup, intent.final
        self._by_key[key] = self._by_key.pop(key, [])
        if len(self._by_key) > _KEYS_KEPT:
            del self._by_key[next(iter(self._by_key))]
        return self._by_key[key]


def _is_whole_opening(phrase: Phrase) -> bool:
    return any(phrase.voices) and not (phrase.joined or phrase.continues)


def _last_use(reserve: Reserve, timeline: Timeline) -> int:
    """Returns the latest bar in which it has begun or is to begin, or 0."""
    placed = (segment.bar for segment in timeline.segments if reserve.is_in(segment))
    return max((reserve.heard_in, *placed))
