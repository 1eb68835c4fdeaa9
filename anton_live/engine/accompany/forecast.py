"""What the player is likely to do next, by the taste's sense of melody and rhythm."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from anton_live.engine.accompany.moments import STRIDE
from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE, Place
from anton_live.taste import codes
from anton_live.taste.codes import Array
from anton_live.taste.drafts import LOOKS_AHEAD, Drafts
from anton_live.taste.facts import REACH, REST, STRIKES
from anton_live.taste.odds import Palette, odds
from anton_live.taste.scene import Singer, Sung
from anton_live.taste.situation import Situation
from anton_live.taste.weights import Taste

HOLDS, RESTS = "holds", "rests"
Act = Pitch | str
Line = tuple[Sung, ...]
_REMEMBERED = 8 * PULSE
"""A forecast goes by at least so many ticks, and at most by twice as many."""
_ENTERS = {True: 0.25, False: 0.02}
"""The probability that a rest ends, on a pulse and between two."""
_SURPRISE = 0.04
"""Of the probability, the share that is spread evenly: a player is no Palestrina."""
_LEAST, _MOST_FUTURES = 0.004, 24


class Future(NamedTuple):
    chance: float
    acts: tuple[Act, ...]
    """One for each stride."""


def after(line: Line, tick: int, act: Act) -> Line:
    """The line a stride later."""
    if isinstance(act, Pitch):
        return (*line, Sung(tick, tick + STRIDE, *act))
    return (*line[:-1], line[-1]._replace(end=tick + STRIDE)) if act == HOLDS else line


class Forecaster:
    def __init__(
        self,
        taste: Taste,
        singer: Singer,
        pitches: Sequence[Pitch],
        final_tone: int,
        place: Callable[[int], Place],
    ) -> None:
        self._taste, self._final_tone, self._place = taste, final_tone, place
        self._singer = singer
        near = [pitch for pitch in pitches if abs(pitch.step - singer.centre) <= REACH]
        self._palette = Palette.of(near, singer.centre, final_tone)
        # One forecast after another differs only in its last strides, so the earlier are kept.
        self._draft, self._odds = lru_cache(256)(self._sung), lru_cache(256)(self._weighed)

    def acts(self, line: Line, tick: int) -> list[tuple[float, Act]]:
        """What may happen at a tick that the line has reached, the likeliest first."""
        if line and line[-1].end >= tick:
            chances, share = self._odds(*self._strides(line, tick)), 0.1 if tick % PULSE else 0.5
            strikes = float(chances[STRIKES].sum() * (1 - _SURPRISE) + _SURPRISE * share)
            rests = float(chances[REST] * (1 - _SURPRISE))
        else:
            rests = 1 - (strikes := _ENTERS[not tick % PULSE])
        acts: list[tuple[float, Act]] = [(1 - strikes - rests, HOLDS), (rests, RESTS)]
        acts += [(strikes * chance, pitch) for chance, pitch in self.pitches(line, tick)]
        return sorted((each for each in acts if each[0] > 1e-6), key=lambda each: -each[0])

    def likeliest(self, line: Line, tick: int, until: int) -> Line:
        for time in range(tick, until, STRIDE):
            line = after(line, time, self.acts(line, time)[0][1])
        return line

    def futures(self, line: Line, tick: int) -> list[Future]:
        """From this tick through the next pulse's first stride."""
        found = [Future(chance, (act,)) for chance, act in self.acts(line, tick)]
        if tick % PULSE:
            found = [
                Future(chance * then, (act, second))
                for chance, (act,) in found[:4]
                if chance > 4 * _LEAST
                for then, second in self.acts(after(line, tick, act), tick + STRIDE)
            ]
        found.sort(key=lambda future: -future.chance)
        return [future for future in found[:_MOST_FUTURES] if future.chance > _LEAST]

    def pitches(self, line: Line, tick: int) -> list[tuple[float, Pitch]]:
        """If a key goes down."""
        chances = self._odds(*self._strides(line, tick))[STRIKES]
        chances = chances / chances.sum() * (1 - _SURPRISE) + _SURPRISE / len(chances)
        return sorted(zip(chances.tolist(), self._palette.pitches, strict=True), reverse=True)

    def _strides(self, line: Line, tick: int) -> tuple[int, tuple[int, ...]]:
        """Returns the first tick that is remembered, and the line's code for each stride since."""
        first = (tick // _REMEMBERED - 1) * _REMEMBERED
        found = np.zeros(tick - first, np.intp)
        on_strides = [note._replace(start=note.start - note.start % STRIDE) for note in line]
        codes.write_line(found, on_strides, first, self._final_tone)
        return first, tuple(found[::STRIDE].tolist())

    def _sung(self, first: int, strides: tuple[int, ...]) -> Drafts:
        """Returns a draft that has sung these strides, and is about to sing the next."""
        if not strides:
            ticks = range(first, first + 2 * _REMEMBERED + LOOKS_AHEAD + 1)
            situation = Situation.of(ticks, self._place, self._final_tone, [self._singer], (), None)
            draft = Drafts.silent(situation, np.full((len(ticks), 1, 1), codes.UNKNOWN))
        else:
            draft = self._draft(first, strides[:-1]).picked(np.zeros(1, np.intp))
            draft.put(0, np.array(strides[-1:]))
            draft.complete()
        draft.begin(STRIDE * len(strides))
        return draft

    def _weighed(self, first: int, strides: tuple[int, ...]) -> Array:
        [found] = odds(self._taste, self._draft(first, strides), 0, self._palette).options
        return found / found.sum()
