from math import ceil
from random import Random

import pytest

from anton_live.controls.sync.pulses import PulseTracker

COUNT = 500


def follow(tempo, sent=lambda number, time: time, grain=0.0):
    """For each pulse, how far off the tracker is about the one five later."""
    random, tracker, times, errors, last = Random(1), PulseTracker(96), [0.3], [], 0
    tracker.grain = grain
    for number in range(COUNT + 5):
        times.append(times[-1] + 60 / 24 / tempo(number))
    for number in range(COUNT):
        if (time := sent(number, times[number] + random.uniform(-0.002, 0.002))) is not None:
            last = max(last, (ceil(time / grain) - 0.5) * grain if grain else time)
            tracker.add(last)
        errors.append(abs(tracker.line.time_of(number + 5) - times[number + 5]))
    assert tracker.next_number == COUNT
    return errors


@pytest.mark.parametrize("grain", [0, 256 / 48000])
def test_keeps_to_a_ramp_through_jitter(grain):
    assert max(follow(lambda number: 100 + number / 50, grain=grain)[24:]) < 0.004


@pytest.mark.parametrize(
    "sent",
    [
        lambda number, time: None if 200 < number < 260 else time,
        lambda number, time: None if number % 23 == 22 else time,
        lambda number, time: time + 0.3 * (number == 200) + 0.015 * (number % 50 == 30),
    ],
    ids=["a dropout", "single losses", "held up"],
)
def test_rides_out_faults(sent):
    assert max(follow(lambda _: 120, sent)[24:]) < 0.004


@pytest.mark.parametrize("after", [60, 108, 124, 240])
def test_a_sudden_change_of_tempo_is_not_taken_for_lost_pulses(after):
    assert max(follow(lambda number: 120 if number < 250 else after)[298:]) < 0.004


def test_a_jack_period_as_long_as_a_pulse_slips_no_pulse():
    assert max(follow(lambda _: 120, grain=1024 / 48000)[150:]) < 0.012
