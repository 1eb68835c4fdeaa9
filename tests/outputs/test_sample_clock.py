from random import Random

import pytest

from anton_live.outputs.sample_clock import SampleClock


def test_it_ignores_late_callbacks_but_follows_drift_and_dropouts():
    clock, chance = SampleClock(0.005), Random(1)
    for block in range(20_000):
        true = 50 + block * 0.005 * 1.0001 + (2 if block >= 10_000 else 0)
        told = clock.tick(true + chance.choice([0, 0, 0.001, 0.02]))
        if block % 10_000 > 20:
            assert told == pytest.approx(true, abs=0.0001)
