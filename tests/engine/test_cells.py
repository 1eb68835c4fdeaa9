from dataclasses import replace
from fractions import Fraction

import pytest

from anton_live.engine.grid.passage import passages
from anton_live.music.meter import Meter
from anton_live.music.score import PhraseHead
from tests.support.florid_stage import typed


def grid_of(score):
    (passage,) = passages(score, "palestrina")
    return passage.grid()


@pytest.mark.parametrize(
    ("meter", "weights"),
    [("2/2", "3121"), ("4/4", "3121"), ("4/2", "31213121"), ("3/2", "312121"), ("3/4", "312121")],
)
def test_weights_follow_the_metre(meter, weights):
    score = typed(f"D4:{Meter.parse(meter).bar}", meter=meter)
    assert grid_of(score).weights == list(map(int, weights))


def test_weights_follow_a_change_of_metre():
    heads = [(0, None), (4, Meter(3, 2)), (10, None)]
    phrases = tuple(PhraseHead(Fraction(at), "dorian", 62, at > 0, meter=own) for at, own in heads)
    grid = grid_of(replace(typed("D4:14"), phrases=phrases))
    assert "".join(map(str, grid.weights)) == "3121" + "312121" + "3121"


def test_any_note_value_gets_its_own_cell():
    grid = grid_of(typed("D4:4/3 E4:8/3"))
    assert grid.weights == [3, 1, 0, 2, 1]
    assert grid.cells(Fraction(4, 3), Fraction(4)) == range(2, 5)
