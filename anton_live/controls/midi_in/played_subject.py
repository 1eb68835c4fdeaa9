"""Call and response: a few notes from a keyboard become a subject in typed notes."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import inf, log2
from statistics import median_high

from anton_live.controls.midi_in.messages import Event
from anton_live.music.pitch import pitch_name

MOST_NOTES = 16
_CHORD_SECONDS = 0.045
_LONGEST_HOLD = 6.0
"""Seconds after which a key's release is taken to be lost."""
_LENGTHS = {0.5: 0.0, 1.0: 0.0, 1.5: 0.02, 2.0: 0.0, 3.0: 0.02, 4.0: 0.0}
"""In quarter notes, each with a cost that keeps a dot from being heard in mere unevenness."""
_PACES = tuple(2 ** (step / 24) for step in range(-12, 13))
_COST_OF_PACE = 0.12


@dataclass
class _Key:
    pitch: int
    down: float
    up: float = inf


class PlayedSubject:
    """Collects one line of notes. Of a chord, it takes the top."""

    def __init__(self) -> None:
        self._keys: list[_Key] = []

    def hear(self, event: Event) -> None:
        for key in self._keys:
            if key.pitch == event.number and key.up == inf:
                key.up = event.time
        if not event.value:
            return
        last = self._keys[-1] if self._keys else None
        if last and last.up == inf and event.time - last.down < _CHORD_SECONDS:
            last.pitch = max(last.pitch, event.number)
        elif len(self._keys) < MOST_NOTES:
            self._keys.append(_Key(event.number, event.time))

    def ends_at(self, gap: float) -> float:
        """When the call is over, unless another note comes first."""
        if not self._keys:
            return inf
        last = self._keys[-1]
        return min(last.up, last.down + _LONGEST_HOLD) + gap

    def take(self, tempo: float) -> str | None:
        """Empties the call. One note alone is a slip of the hand, and gives None."""
        keys, self._keys = self._keys, []
        if len(keys) < 2:
            return None
        spans = [(b.down - a.down) * tempo / 60 for a, b in pairwise(keys)]
        lengths = quantise(spans, (keys[-1].up - keys[-1].down) * tempo / 60)
        pairs = zip(keys, lengths, strict=True)
        return " ".join(f"{pitch_name(key.pitch)}:{length}" for key, length in pairs)


def quantise(spans: Sequence[float], held: float) -> list[Fraction]:
    """Note lengths for the quarter notes between onsets, and for which the last key was held.

    The player need not keep to the tempo: the pace that explains the rhythm best is taken, and a
    call that is too fast or slow to sing is doubled or halved.
    """
    spans = [max(span, 0.01) for span in spans]
    usual = median_high(spans)
    scale = 2.0 ** (min(max(round(log2(usual)), -1), 2) - round(log2(usual)))

    def cost(pace: float) -> float:
        misfit = sum(_nearest(span * scale * pace)[0] for span in spans) / len(spans)
        return misfit + _COST_OF_PACE * log2(pace) ** 2

    scale *= min(_PACES, key=cost)
    # A key is let go early, so the last note is at least as long as the usual one.
    last = usual if held == inf else max(held * 1.1, usual)
    return [Fraction(_nearest(span * scale)[1]) for span in (*spans, last)]


def _nearest(span: float) -> tuple[float, float]:
    """The cost of the best length, and that length."""
    return min((log2(span / length) ** 2 + extra, length) for length, extra in _LENGTHS.items())
