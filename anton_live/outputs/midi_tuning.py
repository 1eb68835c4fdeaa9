"""The MIDI messages for a tone's tuning and swell. Each channel bends as a whole."""

from math import sqrt

from anton_live.outputs.expression import SWELL
from anton_live.outputs.settings import MPE_MASTER, MPE_MEMBERS

CONTROL, PRESSURE, BEND = 0xB0, 0xD0, 0xE0
EXPRESSION = 11
_CENTRE = 0x2000
_USUAL_RANGE, _WIDE_RANGE = 2, 12
_PARAMETER_HIGH, _PARAMETER_LOW, _DATA_HIGH, _DATA_LOW, _NO_PARAMETER = 101, 100, 6, 38, 127
_BEND_RANGE_PARAMETER, _MPE_PARAMETER = 0, 6

MidiMessage = tuple[int, int, int]


def expression_value(level: float) -> int:
    """A plain note leaves room above it for the swell. The level goes with the value's square."""
    return min(127, round(127 * sqrt(level / SWELL)))


def mpe_configuration() -> list[MidiMessage]:
    """Gives the messages that make one MPE zone of all the channels. They end any notes."""
    return _parameter(MPE_MASTER - 1, _MPE_PARAMETER, (_DATA_HIGH, len(MPE_MEMBERS)))


class Bender:
    """Remembers each channel's bend, and gives only the messages that change it."""

    def __init__(self, centred: bool, fixed_range: int | None = None) -> None:
        """Unless the channels are known to be `centred`, even a first bend of 0 is sent."""
        self._assumed = 0.0 if centred else None
        self._usual_range = fixed_range or _USUAL_RANGE
        self._wide_range = fixed_range or _WIDE_RANGE
        self._ranges: dict[int, int] = {}
        self._cents: dict[int, float] = {}

    def bend(self, channel: int, cents: float) -> list[MidiMessage]:
        if cents == self._cents.get(channel, self._assumed):
            return []
        needed = self._usual_range if abs(cents) < 100 * self._usual_range else self._wide_range
        self._cents[channel] = cents
        if needed > self._ranges.get(channel, 0):
            self._ranges[channel] = needed
            return self.restate(channel)
        return [self._wheel(channel)]

    def restate(self, channel: int) -> list[MidiMessage]:
        if channel not in self._ranges:
            return []
        return [*_range(channel, self._ranges[channel]), self._wheel(channel)]

    def reset(self, channel: int) -> list[MidiMessage]:
        """Whatever it remembers, since an earlier process may have bent the channel."""
        self._cents.pop(channel, None)
        self._ranges.pop(channel, None)
        return [*_range(channel, self._usual_range), (BEND | channel, 0, _CENTRE >> 7)]

    def _wheel(self, channel: int) -> MidiMessage:
        share = self._cents[channel] / (100 * self._ranges[channel])
        value = min(max(_CENTRE + round(_CENTRE * share), 0), 2 * _CENTRE - 1)
        return BEND | channel, value & 0x7F, value >> 7


def _range(channel: int, semitones: int) -> list[MidiMessage]:
    return _parameter(channel, _BEND_RANGE_PARAMETER, (_DATA_HIGH, semitones), (_DATA_LOW, 0))


def _parameter(channel: int, number: int, *entries: tuple[int, int]) -> list[MidiMessage]:
    """Sets a registered parameter, and closes it again so that no later data entry changes it."""
    steps = (
        *((_PARAMETER_HIGH, 0), (_PARAMETER_LOW, number), *entries),
        *((_PARAMETER_HIGH, _NO_PARAMETER), (_PARAMETER_LOW, _NO_PARAMETER)),
    )
    return [(CONTROL | channel, controller, value) for controller, value in steps]
