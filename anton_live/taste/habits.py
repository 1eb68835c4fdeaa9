"""Corrects the network for what the search does to its music.

The plan, the judge and the rules all bend what a network would write alone, mostly towards fewer
and plainer notes. So composed music is counted beside the corpus, in a few simple situations, and
each difference moves a weight: for a voice's act, which is added to the network's scores, or for
the choir's sonority, which weighs a whole draft.
"""

import numpy as np

from anton_live.taste import drafts, facts, sonorities
from anton_live.taste.codes import Array
from anton_live.taste.examples import Examples
from anton_live.taste.facts import ACTS, HOLD, STRIKES

_CAUTION = 12
"""So many cases are added to each count, so that chance moves no weight far."""
_FURTHEST, _SONORITY_SHARE = 2.0, 0.4
_SHARES = {"ending": (0.6, 0.5, 0), "moving": (0.4, 0.25, 0.6), "splitting": (0.5, 0.4, 0.3)}
"""Each difference shows in all three kinds of situation, so each kind makes up a share of it."""


def no_habits() -> Array:
    return np.zeros((sum(drafts.HABIT_SIZES), facts.HABIT_OUTPUTS), np.float32)


def counted(examples: Examples) -> Array:
    """Counts the turns by situation, by act, and by `UNDECIDED`, `WHOLE` or `SPLIT`."""
    acts = examples.acts.astype(np.intp) * 3 + examples.splits
    places = examples.habits.astype(np.intp) * ACTS * 3 + acts[:, None]
    return np.bincount(places.ravel(), minlength=len(no_habits()) * ACTS * 3).reshape(-1, ACTS, 3)


def corrected(habits: Array, wanted: Array, written: Array) -> Array:
    """Returns the weights under which the `written` counts would lie nearer the `wanted`."""
    there, here = wanted.sum(axis=2), written.sum(axis=2)
    by_action = [np.add.reduceat(each, [0, HOLD, STRIKES.start], axis=1) for each in (there, here)]
    ending = _log_ratios(*by_action).repeat([1, 1, ACTS - 2], axis=1)
    moving = np.zeros_like(ending)
    moving[:, STRIKES] = _log_ratios(there[:, STRIKES], here[:, STRIKES])
    # A split is counted once for all the strikes, which are too many to have a weight each.
    splits = (
        np.add.reduceat(each[..., 1:], [0, HOLD, STRIKES.start], axis=1)
        for each in (wanted, written)
    )
    splitting = np.diff(_log_ratios(*splits))[..., 0].repeat([1, 1, ACTS - 2], axis=1)
    shares = {name: np.repeat(own, drafts.HABIT_SIZES)[:, None] for name, own in _SHARES.items()}
    change = np.hstack(
        [shares["splitting"] * splitting, shares["ending"] * ending + shares["moving"] * moving]
    )
    return np.asarray(np.clip(habits + change, -_FURTHEST, _FURTHEST), np.float32)


def corrected_sonorities(weights: Array, wanted: Array, written: Array) -> Array:
    """Does the same for the weights of the sonorities."""
    parts = (np.split(each, sonorities.STARTS[1:-1], axis=1) for each in (wanted, written))
    change = _SONORITY_SHARE * np.hstack(list(map(_log_ratios, *parts)))
    return np.clip(weights + change, -_FURTHEST / 2, _FURTHEST / 2).astype(np.float32)


def _log_ratios(wanted: Array, written: Array) -> Array:
    """Compares the shares along the last axis, as though both had only the smaller total."""
    totals = [each.sum(axis=-1, keepdims=True) for each in (wanted, written)]
    cases = np.minimum(*totals)
    there, here = (
        own * cases / np.maximum(total, 1)
        for own, total in zip((wanted, written), totals, strict=True)
    )
    return np.log((there + _CAUTION) / (here + _CAUTION))
