"""What the player is likely to do next, by the taste's sense of melody and rhythm."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from anton_live.engine.accompany.moments import STRIDE
from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE, Place
from anton_live.taste import codes, state
from anton_live.taste.facts import LOOKS_AHEAD
from anton_live.taste.odds import Scorer, palette_of
from anton_live.taste.scene import Singer, Sung
from anton_live.taste.situation import Situation
from anton_live.taste.state import Tick
from anton_live.taste.viewpoints import FIRST_PITCH, REACH, REST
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
        self._singer, self._final_tone, self._place = singer, final_tone, place
        near = [pitch for pitch in pitches if abs(pitch.step - singer.centre) <= REACH]
        self._palette = palette_of(tuple(near), round(singer.centre), final_tone)
        self._scorer = Scorer(taste, self._palette, voice=0, voices=1)
        # One forecast after another differs only in its last strides, so the earlier are kept.
        self._tick, self._odds = lru_cache(256)(self._sung), lru_cache(256)(self._weighed)

    def acts(self, line: Line, tick: int) -> list[tuple[float, Act]]:
        """What may happen at a tick that the line has reached, the likeliest first."""
        if line and line[-1].end >= tick:
            chances, share = self._odds(*self._strides(line, tick)), 0.1 if tick % PULSE else 0.5
            strikes = sum(chances[FIRST_PITCH:]) * (1 - _SURPRISE) + _SURPRISE * share
            rests = chances[REST] * (1 - _SURPRISE)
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
        odds = self._odds(*self._strides(line, tick))[FIRST_PITCH:]
        scale = (1 - _SURPRISE) / sum(odds)
        chances = [scale * each + _SURPRISE / len(odds) for each in odds]
        return sorted(zip(chances, self._palette.pitches, strict=True), reverse=True)

    def _strides(self, line: Line, tick: int) -> tuple[int, tuple[int, ...]]:
        """Returns the first tick that is remembered, and the line's code for each stride since."""
        first = (tick // _REMEMBERED - 1) * _REMEMBERED
        found = [codes.REST] * (tick - first)
        on_strides = [note._replace(start=note.start - note.start % STRIDE) for note in line]
        codes.write_line(found, on_strides, first, self._final_tone)
        return first, tuple(found[::STRIDE])

    def _sung(self, first: int, strides: tuple[int, ...]) -> Tick:
        """Returns the tick that follows these strides."""
        if not strides:
            ticks = range(first, first + 2 * _REMEMBERED + LOOKS_AHEAD + 1)
            situation = Situation.of(ticks, self._place, self._final_tone, [self._singer], (), None)
            return Tick(situation, state.silent(situation), 0, [[codes.UNKNOWN] * len(ticks)])
        last = self._tick(first, strides[:-1])
        sung = state.after(last.state, last.time, strides[-1:], last.situation.weights[last.time])
        return Tick(last.situation, sung, last.time + STRIDE, last.expected)

    def _weighed(self, first: int, strides: tuple[int, ...]) -> list[float]:
        odds = self._scorer.odds(self._tick(first, strides)).options
        total = sum(odds)
        return [each / total for each in odds]
