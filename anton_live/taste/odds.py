"""Says how likely a taste finds each option of a voice's turn."""

from collections.abc import Sequence
from functools import lru_cache
from math import exp
from typing import NamedTuple

import numpy as np

from anton_live.music.gamut import Pitch
from anton_live.taste import codes, facts, viewpoints
from anton_live.taste.codes import Array, Codes
from anton_live.taste.network import column_sums
from anton_live.taste.state import Tick
from anton_live.taste.viewpoints import FIRST_PITCH, HOLD
from anton_live.taste.weights import Taste

_KEPT_TURNS = 256
_LOWEST_SCORE = -60.0
"""Below the best. So every option keeps some odds, however little."""


class Palette(NamedTuple):
    """The options that a voice has at every turn: to rest, to hold, or to strike some pitch."""

    pitches: Sequence[Pitch]
    codes: Codes
    """Of all the options. That for holding depends on the turn, and is 0 here."""
    outputs: Array
    """Its `output_table`."""


@lru_cache(64)
def palette_of(pitches: tuple[Pitch, ...], centre: int, final_tone: int) -> Palette:
    """Returns the palette of a voice that lies around this step."""
    struck = [codes.code_of(*pitch, final_tone) | codes.STRUCK for pitch in pitches]
    outputs = viewpoints.output_table(struck, codes.code_of(centre, 0, final_tone))
    return Palette(pitches, [codes.REST, codes.REST, *struck], outputs)


class Tilts(NamedTuple):
    """What a taste's tables add to the logarithms of the odds."""

    actions: Sequence[float]
    """To resting, to holding, and to striking any pitch."""
    pitches: Sequence[float]
    """To each pitch. They leave the odds of striking as they are."""


class Odds(NamedTuple):
    options: Sequence[float]
    """They need not add up to 1. A voice that rests has odds for holding too."""
    splits: Array | None = None
    """By act, the logarithm of the odds that the voice strikes again before the next pulse."""


class Scorer:
    """Weighs the turns of one voice."""

    def __init__(self, taste: Taste, palette: Palette, voice: int, voices: int) -> None:
        self._sharpness, self._voice, self._palette = taste.sharpness, voice, palette
        self._model = taste.model if taste.model and taste.model.network else None
        offsets = facts.offsets(voice, voices), viewpoints.offsets(voice, voices)
        self._offsets, self._facts = np.concatenate(offsets), len(offsets[0])
        # A search that goes back meets many turns for a second time.
        self._kept: dict[bytes, Odds] = {}

    def odds(self, tick: Tick, tilts: Tilts | None = None) -> Odds:
        count = len(self._palette.pitches)
        found = self._by_network(tick) if self._model else Odds([1, 1, *[1 / count] * count])
        return found._replace(options=self._tilted(found.options, tilts)) if tilts else found

    def _by_network(self, tick: Tick) -> Odds:
        numbers = bytes(facts.facts(tick, self._voice) + viewpoints.viewpoints(tick, self._voice))
        if found := self._kept.get(numbers):
            return found
        assert self._model and self._model.network
        rows = np.frombuffer(numbers, np.uint8) + self._offsets
        outputs = self._model.network.run(rows[: self._facts])
        places = self._palette.outputs.take(rows[self._facts :], axis=0)
        scores: list[float] = column_sums(outputs.take(places)).tolist()
        if not tick.held[self._voice]:
            scores[HOLD] = min(scores)
        options = _odds_of(scores)
        if self._sharpness != 1:
            sharper = [self._sharpness * score for score in scores[FIRST_PITCH:]]
            options = _with_pitches(options, _odds_of(sharper))
        if len(self._kept) > _KEPT_TURNS:
            self._kept.clear()
        self._kept[numbers] = found = Odds(options, outputs[viewpoints.SPLIT_OUTPUTS])
        return found

    def _tilted(self, odds: Sequence[float], tilts: Tilts) -> list[float]:
        rest, hold, strike = _odds_of(tilts.actions)
        pitches, factors = (
            odds[FIRST_PITCH:],
            _odds_of([self._sharpness * t for t in tilts.pitches]),
        )
        return _with_pitches(
            [rest * odds[0], hold * odds[1], strike * sum(pitches)],
            [own * factor for own, factor in zip(pitches, factors, strict=True)],
        )


def _odds_of(scores: Sequence[float]) -> list[float]:
    best = max(scores)
    least = best + _LOWEST_SCORE
    return [exp(score - best if score > least else _LOWEST_SCORE) for score in scores]


def _with_pitches(odds: Sequence[float], pitches: Sequence[float]) -> list[float]:
    """Returns the odds with those for striking shared out anew, in these proportions."""
    scale = sum(odds[FIRST_PITCH:]) / sum(pitches)
    return [*odds[:FIRST_PITCH], *[scale * each for each in pitches]]
