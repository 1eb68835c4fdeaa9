"""Describes how a whole choir sounds on a pulse, in a few numbers.

A draft with more voices or more dissonance has more ways to go wrong, so judging alone would
leave thin and plain ones. A fitted weight for each of these numbers makes up for that.
"""

from itertools import accumulate

import numpy as np

from anton_live.music.pulse import STRONG
from anton_live.taste import codes
from anton_live.taste import drafts as rows
from anton_live.taste.codes import Array
from anton_live.taste.drafts import Drafts

_LARGEST_CHOIR = 6
_COUNTS = _LARGEST_CHOIR + 1
SIZES = {"chord": codes.CHORDS, "texture": _COUNTS**2, "suspensions": _COUNTS, "gap": codes.GAPS}
"""The texture is how many voices sound, and how many strike. Each two neighbours have a gap."""
STARTS = list(accumulate(SIZES.values(), initial=0))
SHAPE = 2 * _LARGEST_CHOIR, STARTS[-1]
"""There is a row for weak and for strong pulses in each size of choir."""


def sonorities(drafts: Drafts) -> Array:
    """Returns some places in a table of that `SHAPE`, by draft, for a pulse that is complete."""
    code = drafts.voices[rows.CODE, :_LARGEST_CHOIR]
    is_suspended = drafts.voices[rows.TENSION, :_LARGEST_CHOIR] == rows.SUSPENDED
    found = np.empty((len(code) + 2, len(drafts)), np.intp)
    found[0] = drafts.shared[rows.CHORD]
    found[1] = (_COUNTS * (code > 0) + (code & codes.STRUCK)).sum(axis=0) + STARTS[1]
    found[2] = is_suspended.sum(axis=0) + STARTS[2]
    found[3:] = codes.GAP.take(codes.pair(code[1:], code[:-1])) + np.intp(STARTS[3])
    found += SHAPE[1] * (2 * len(code) - 2 + (drafts.situation.weights[drafts.time] == STRONG))
    return found
