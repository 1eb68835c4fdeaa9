"""Chooses the notes that begin in one cell, from those that the solver still has open."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import log
from random import Random

from anton_live.engine.florid.gamut import Pitch
from anton_live.rulebooks.palestrina.cells import Literals
from anton_live.rulebooks.palestrina.harmony import Offer, Part, best_chord
from anton_live.rulebooks.palestrina.line import Guide, Line
from anton_live.rulebooks.palestrina.melody import pitch_scores
from anton_live.rulebooks.palestrina.rhythm import length_odds

Wish = Sequence[int]
"""Literals to make true in turn. At the first that cannot be, the rest are given up."""
Truth = Callable[[int], bool | None]
"""Whether a literal holds, or None while the solver has not decided."""
_OFFERS = 4
_BOLDNESS = 0.6
"""How far chance may outweigh taste."""


@dataclass(frozen=True)
class Task:
    wishes: Sequence[Wish]
    guide: Guide
    lines: Sequence[Line]
    """The voices before the first cell."""
    first: int
    """The first cell to steer."""
    ticks: Sequence[float]
    """Where each cell begins, from that one on."""
    random: Random
    whims: Sequence[tuple[int, Wish]] = ()
    """Lesser wishes, each made on reaching one of the steered cells. What is earlier stands."""


class Choice:
    """`lines` are the voices before the cell, or resting if they rest in it."""

    def __init__(
        self,
        task: Task,
        literals: Literals,
        index: int,
        lines: list[Line],
        striking: list[bool],
        truth: Truth,
    ) -> None:
        self._task, self._literals, self._index = task, literals, index
        self.lines, self.striking = lines, striking
        self._tick = tick = task.ticks[index]
        self._options = [pitches[task.first + index] for pitches in literals.pitches]
        holding = [v for v, line in enumerate(lines) if line.steps and not striking[v]]
        self._held = [
            Part(v, lines[v].steps[-1], lines[v].tone, None, lines[v].until - tick) for v in holding
        ]
        self._ranked: list[tuple[int, float, list[tuple[float, Pitch]]]] = []
        spans = [(lines[voice].began, lines[voice].until) for voice in holding]
        movers = [voice for voice, strikes in enumerate(striking) if strikes]
        task.random.shuffle(movers)
        for voice in movers:
            odds = length_odds(voice, lines[voice], tick, spans, task.guide)
            length = self._length(voice, odds, truth)
            spans.append((tick, tick + length))
            self._ranked.append((voice, length, self._rank(voice, length)))
        self.chord = self._best(truth)

    def next_literal(self, truth: Truth) -> int:
        """The first pitch of the chord that is still to be decided, or 0 if all hold."""
        for voice, step, tone, _, _ in self.chord:
            literal = self._options[voice][Pitch(step, tone)]
            if (chosen := truth(literal)) is None:
                return literal
            if not chosen:
                self.chord = self._best(truth)
                return self.next_literal(truth)
        return 0

    def _rank(self, voice: int, length: float) -> list[tuple[float, Pitch]]:
        """With this noise added, the best is drawn in proportion to its odds."""
        line, guide, chance = self.lines[voice], self._task.guide, self._task.random.random
        scores = pitch_scores(voice, line, self._tick, length, self._options[voice], guide)
        drawn = [(score - _BOLDNESS * log(-log(chance() or 0.5)), pitch) for score, pitch in scores]
        return sorted(drawn, reverse=True)

    def _best(self, truth: Truth) -> tuple[Part, ...]:
        offers, guide = [], self._task.guide
        for voice, length, ranked in self._ranked:
            steps, options = self.lines[voice].steps, self._options[voice]
            own: list[Offer] = []
            for score, pitch in ranked:
                if (chosen := truth(options[pitch])) is not False:
                    move = pitch.step - steps[-1] if steps else 0
                    own.append((score, Part(voice, *pitch, move, length)))
                if chosen or len(own) == _OFFERS:
                    break
            if own:
                offers.append(own)
        return best_chord(self._held, offers, self._tick, guide.choir.bar, guide.chordal)

    def _length(self, voice: int, odds: dict[int, float], truth: Truth) -> float:
        """Draws one of the lengths that are still open to the note."""
        task, literals, length = self._task, self._literals, 1.0
        open_odds, longest = {}, max(odds)
        for later in range(self._index + 1, len(task.ticks)):
            length, time = task.ticks[later] - self._tick, task.first + later
            strikes = truth(literals.struck[voice][time])
            ends = strikes or (strikes is False and not truth(literals.sounding[voice][time]))
            if (ends or strikes is None) and length in odds:
                # A line's last note is a long one.
                open_odds[length] = odds[int(length)] * (length if ends and not strikes else 1)
            if ends or length >= longest:
                break
        if not any(open_odds.values()):
            return length
        return task.random.choices(list(open_odds), list(open_odds.values()))[0]
