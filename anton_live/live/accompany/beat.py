"""Finds the beat of a player who is followed, and finds it again after a hesitation.

One key cannot tell a hesitation from a dotted note, or a change of tempo from a slip. So several
readings of the keys are kept, each with its own Kalman filter for the beat's phase and length.
The transport follows the likeliest, and another takes over as soon as later keys bear it out.
"""

from collections.abc import Iterator
from itertools import chain
from math import ceil, floor, log, pi
from typing import NamedTuple

from anton_live.engine.accompany.moments import STRIDE
from anton_live.live.accompany.timing import TOUCH
from anton_live.music.parsers import FASTEST, SLOWEST
from anton_live.music.pulse import PULSE

_WANDERING, _FIRST_DOUBT = 0.018, 0.06
"""The shares by which a tempo may wander in a second, and differ from the count-in."""
_LARGEST_CHANGE = 0.12
_READINGS = 8
_LOYALTY = 0.7
"""The cost by which another reading must be better to take over, so that two do not alternate."""

_SPANS = (
    {1: 0.02, 2: 0.22, 3: 0.04, 4: 0.36, 6: 0.07, 8: 0.16, 12: 0.04, 16: 0.03},
    {1: 0.85, 2: 0.02, 3: 0.08},
    {1: 0.04, 2: 0.9, 4: 0.004, 6: 0.012},
    {1: 0.95},
)
"""By a note's ticks since the pulse, how often the next note comes so many ticks later."""
_OTHER_SPANS = (0.02, 0.0002, 0.004, 0.0002)
"""The same for any other span from a pulse, by the ticks since the pulse at which it ends."""
_AFTER_A_SYNCOPE = 0.1
"""How much rarer those are from a note between pulses."""
_SAME_AGAIN = 0.25
"""The further chance that a note on a pulse is as long as the last one that began on a pulse."""
_SAME_TICK = 0.005
_HESITATION, _USUAL_HESITATION = 0.03, 1.0
_EARLY_ENTRY, _USUAL_EARLINESS = 0.01, 0.3
"""How often a key is late or early and the beat goes on from there, and by how many seconds."""
_MOST_CUT_SHORT = 0.4
"""The share of the time from one key to the next that an early entry may leave out."""
_FURTHEST_BACK = 2.5
"""The ticks by which the beat may be set back. Beyond that it goes forward to the next pulse."""


class Beat(NamedTuple):
    """What the likeliest reading makes of a key."""

    tick: int
    """Where the key is written."""
    position: float
    """The ticks that the music is to have reached when the key goes down."""
    tempo: float
    error: float
    """The seconds by which the key missed its tick."""


class _Doubt(NamedTuple):
    """The covariance of the beat's phase, in seconds, and of its length, as a share."""

    phase: float = TOUCH**2
    both: float = 0.0
    length: float = _FIRST_DOUBT**2

    def after(self, gap: float) -> _Doubt:
        noise = _WANDERING**2
        return _Doubt(
            self.phase + 2 * gap * self.both + gap**2 * self.length + noise * gap**3 / 3,
            self.both + gap * self.length + noise * gap**2 / 2,
            self.length + noise * gap,
        )


class _Reading(NamedTuple):
    cost: float
    """The negative logarithm of its probability."""
    tick: int | None
    """Where it puts the latest key."""
    position: float
    """The ticks that it had reached at that key."""
    pace: float
    """Its tempo as a share of the transport's, so that it too obeys `tempo` and `pause`."""
    doubt: _Doubt
    error: float = 0.0
    span: int = 0
    """The ticks from its latest note on a pulse to the note after that."""

    def with_key_at(self, tick: int, cost: float) -> _Reading:
        """Returns it with one more key, and with the cost of that rhythm added to this one."""
        last = tick - tick % PULSE - 8 * PULSE if self.tick is None else self.tick
        span, phase = tick - last, last % PULSE
        otherwise = _OTHER_SPANS[tick % PULSE] * (_AFTER_A_SYNCOPE if phase else 1)
        chance = _SPANS[phase].get(span, otherwise) if span > 0 else _SAME_TICK
        if not phase and span == self.span and span in _SPANS[0]:
            chance += _SAME_AGAIN
        cost += self.cost - log(chance)
        return self._replace(cost=cost, tick=tick, span=self.span if phase else span)


class BeatTracker:
    def __init__(self) -> None:
        self._readings = [_Reading(0.0, None, 0.0, 1.0, _Doubt())]
        """The first is the one that the transport follows."""
        self._time: float | None = None
        self._position = 0.0
        """The transport's, in ticks, once it had followed the latest key."""

    def hear(self, time: float, position: float, tick_seconds: float, tempo: float) -> Beat:
        """Takes a key, with the transport's position and speed. The transport must then follow."""
        gap = 0.0 if self._time is None else max(time - self._time, 0.0)
        own, *others = (
            _continued(reading, position - self._position, gap, tick_seconds)
            for reading in self._readings
        )
        candidates = sorted(chain(own, *others), key=_cost)
        best = min(own, key=_cost)
        best = best if best.cost <= candidates[0].cost + _LOYALTY else candidates[0]
        assert best.tick is not None
        new_tempo = min(max(round(tempo * best.pace, 1), SLOWEST), FASTEST)
        skipped = _ticks_to_skip(best, position, self._readings[0].tick)
        self._readings = [
            reading._replace(
                cost=reading.cost - best.cost,
                tick=(reading.tick or 0) + skipped,
                position=reading.position + skipped,
                pace=min(max(tempo * reading.pace, SLOWEST), FASTEST) / new_tempo,
            )
            for reading in _distinct([best, *candidates])
        ]
        self._time, self._position = time, best.position + skipped
        return Beat(best.tick + skipped, self._position, new_tempo, best.error)


def _ticks_to_skip(best: _Reading, position: float, written: int | None) -> int:
    """Returns how far on a reading must count, in whole pulses, to undo nothing that has sounded.

    `position` is the transport's, and `written` the tick of the key before.
    """
    skipped = _whole_pulses(position - _FURTHEST_BACK - best.position)
    if position - best.position > 1 and written is not None and best.tick is not None:
        return max(skipped, _whole_pulses(written + 1 - best.tick))
    return skipped


def _whole_pulses(ticks: float) -> int:
    return max(0, PULSE * ceil(ticks / PULSE))


def _cost(reading: _Reading) -> float:
    return reading.cost


def _continued(reading: _Reading, ticks: float, gap: float, tick_seconds: float) -> list[_Reading]:
    """Returns the ways to read a key that comes so many ticks and seconds after the last."""
    position, seconds = reading.position + ticks * reading.pace, tick_seconds / reading.pace
    moved = reading._replace(position=position, doubt=reading.doubt.after(gap))
    return [*_in_time(moved, seconds), *_after_a_jump(moved, seconds)]


def _in_time(reading: _Reading, seconds: float) -> Iterator[_Reading]:
    """Reads the key as each of the ticks near it, and corrects the beat by its error."""
    phase, both, length = reading.doubt
    total = phase + TOUCH**2
    kept, near = TOUCH**2 / total, floor(reading.position)
    doubt = _Doubt(phase * kept, both * kept, length - both**2 / total)
    for tick in range(near - STRIDE, near + STRIDE + 2):
        error = (reading.position - tick) * seconds
        timing = (error**2 / total + log(2 * pi * total)) / 2
        slower = 1 + min(max(error * both / total, -_LARGEST_CHANGE), _LARGEST_CHANGE)
        yield reading.with_key_at(tick, timing)._replace(
            position=tick + error * kept / seconds,
            pace=reading.pace / slower,
            doubt=doubt,
            error=error,
        )


def _after_a_jump(reading: _Reading, seconds: float) -> Iterator[_Reading]:
    """Reads the key as one that came late or early, and from which the old tempo goes on."""
    near = floor(reading.position)
    last = near - 2 * PULSE if reading.tick is None else reading.tick
    for tick in range(max(last + 1, near - 8 * PULSE), near + PULSE + 1):
        late = (reading.position - tick) * seconds
        if -late > _MOST_CUT_SHORT * (tick - last) * seconds:
            break
        often, usual = (
            (_HESITATION, _USUAL_HESITATION) if late > 0 else (_EARLY_ENTRY, _USUAL_EARLINESS)
        )
        jumped = reading.with_key_at(tick, abs(late) / usual - log(often / usual))
        # The choir has gone on meanwhile, so only the place within the pulse can be kept.
        tick += _whole_pulses(reading.position - _FURTHEST_BACK - tick)
        doubt = _Doubt(length=reading.doubt.length)
        yield jumped._replace(tick=tick, position=tick, doubt=doubt, error=0.0)


def _distinct(readings: list[_Reading]) -> list[_Reading]:
    """Returns the first few, leaving out each that an earlier one hardly differs from."""
    kinds: dict[tuple[int, int], _Reading] = {}
    for reading in readings:
        kinds.setdefault(((reading.tick or 0) % PULSE, round(30 * log(reading.pace))), reading)
    return list(kinds.values())[:_READINGS]
