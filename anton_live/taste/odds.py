"""Says how likely a taste finds each option of a turn, in each draft."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from anton_live.music.gamut import Pitch
from anton_live.taste import codes, facts
from anton_live.taste import drafts as rows
from anton_live.taste.codes import Array
from anton_live.taste.drafts import Drafts
from anton_live.taste.facts import HOLD, STRIKES
from anton_live.taste.weights import Taste


class Palette(NamedTuple):
    """The options that a voice has at every turn: to rest, to hold, or to strike some pitch."""

    pitches: Sequence[Pitch]
    codes: Array
    """Of all the options. That for holding depends on the draft."""
    views: Array
    """Which of the network's outputs score them."""

    @classmethod
    def of(cls, pitches: Sequence[Pitch], centre: float, final_tone: int) -> "Palette":
        struck = [codes.code_of(*pitch, final_tone) | codes.STRUCK for pitch in pitches]
        views = facts.view_table(np.array(struck), codes.code_of(round(centre), 0, final_tone))
        return cls(pitches, np.array([codes.REST, codes.REST, *struck]), views)

    def options(self, drafts: Drafts, voice: int) -> Array:
        """Returns the code of each option, by draft."""
        options = np.empty((len(drafts), len(self.codes)), np.intp)
        options[:] = self.codes
        options[:, HOLD] = drafts.voices[rows.CODE, voice]
        return options


class Tilts(NamedTuple):
    """What a taste's tables add to the logarithm of the odds, by draft."""

    actions: Array
    """To resting, to holding, and to striking any pitch."""
    pitches: Array
    """To each pitch. They leave the odds of striking as they are."""


class Odds(NamedTuple):
    options: Array
    """By draft, with 1 for the likeliest. A voice that rests has odds for holding too."""
    splits: Array | None
    """The logarithm of the odds, by draft and act, that it strikes again before the next pulse."""


def odds(
    taste: Taste, drafts: Drafts, voice: int, palette: Palette, tilts: Tilts | None = None
) -> Odds:
    splits = None
    if taste.model and (network := taste.model.network):
        scores, splits = network.scores(facts.query(drafts, voice), palette.views)
    else:
        scores = np.zeros((len(drafts), len(palette.codes)), np.float32)
        scores[:, STRIKES] = -np.log(len(palette.pitches))
    if tilts:
        scores += tilts.actions.repeat([1, 1, len(palette.pitches)], axis=1)
    scores -= scores.max(axis=1, keepdims=True)
    found = np.exp(scores, dtype=np.float64)
    if tilts or taste.sharpness != 1:
        tilted = scores[:, STRIKES] + tilts.pitches if tilts else scores[:, STRIKES]
        tilted -= tilted.max(axis=1, keepdims=True)
        pitches = np.exp(taste.sharpness * tilted)
        found[:, STRIKES] = pitches * (found[:, STRIKES].sum(axis=1) / pitches.sum(axis=1))[:, None]
    return Odds(found, splits)
