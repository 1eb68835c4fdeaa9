"""Turns a run of schedules, each replacing the last, into strikes, moves and releases."""

from collections import deque
from collections.abc import Iterable, Iterator
from math import inf
from typing import NamedTuple

from anton_live.outputs.events import Move, Tone

OVERDUE = 0.25
"""Seconds after which a late note is worse than none."""
_REMEMBERED = 10.0


class Edge(NamedTuple):
    time: float
    strike: bool
    """False for a release, which sorts first."""
    tone: Tone
    move: Move | None = None
    """If there is one, this is no release: the tone goes on with it."""


class Playhead:
    def __init__(self) -> None:
        self.not_before = -inf
        """Tones that start earlier are skipped, however slightly late they are."""
        self._edges: deque[Edge] = deque()
        self._sounding: dict[int, Tone] = {}
        self._spent: dict[int, float] = {}
        self._reached = -inf

    @property
    def next_time(self) -> float:
        return self._edges[0].time if self._edges else inf

    def follow(self, tones: Iterable[Tone], now: float) -> None:
        listed = {tone.id: tone for tone in tones}
        self._spent = {
            key: time
            for key, time in self._spent.items()
            if key in listed or time > now - _REMEMBERED
        }
        edges = [
            Edge(listed[key].end if key in listed else -inf, False, tone)
            for key, tone in self._sounding.items()
        ]
        for key, tone in listed.items():
            if key not in self._spent and key not in self._sounding and tone.end > tone.start:
                edges += [Edge(tone.start, True, tone), Edge(tone.end, False, tone)]
        for key, tone in listed.items():
            if tone.moves and (key in self._sounding or key not in self._spent):
                edges += self._moves(tone)
        self._edges = deque(sorted(edges, key=lambda edge: edge[:3]))

    def _moves(self, tone: Tone) -> list[Edge]:
        """Those to come, and the one in force, since a new schedule may have changed it."""
        moves = [move for move in tone.moves if tone.start < move.time < tone.end]
        past = sum(move.time <= self._reached for move in moves)
        return [Edge(move.time, False, tone, move) for move in moves[max(past - 1, 0) :]]

    def due(self, until: float) -> Iterator[Edge]:
        self._reached = until
        while self._edges and self._edges[0].time <= until:
            edge = self._edges.popleft()
            if edge.strike:
                self._spent[edge.tone.id] = until
                if edge.time >= max(until - OVERDUE, self.not_before):
                    self._sounding[edge.tone.id] = edge.tone
                    yield edge
            elif edge.move:
                if edge.tone.id in self._sounding:
                    yield edge
            elif self._sounding.pop(edge.tone.id, None):
                yield edge

    def clear(self) -> None:
        """Forgets what sounds and what is to come, for a caller that has silenced it all."""
        self._edges.clear()
        self._sounding.clear()
