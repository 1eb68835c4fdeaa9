from fractions import Fraction

import pytest

from anton_live.engine.florid.grid import Grid
from anton_live.music.meter import Meter


@pytest.mark.parametrize(
    ("meter", "weights"),
    [("2/2", "3121"), ("4/4", "3121"), ("4/2", "31213121"), ("3/2", "312121"), ("3/4", "312121")],
)
def test_weights_follow_the_metre(meter, weights):
    meter = Meter.parse(meter)
    assert Grid.around([(Fraction(0), meter.bar)], meter).weights == list(map(int, weights))


def test_any_note_value_gets_its_own_cell():
    spans = [(Fraction(0), Fraction(4, 3)), (Fraction(4, 3), Fraction(4))]
    grid = Grid.around(spans, Meter(2, 2))
    assert grid.weights == [3, 1, 0, 2, 1]
    assert grid.cells(*spans[1]) == range(2, 5)
