from fractions import Fraction

import pytest

from anton_live.music.farey import farey, filtered, on_grid, smooth


def test_order_eight_has_23_terms():
    assert len(list(farey(8))) == 23


@pytest.mark.parametrize("order", [1, 2, 3, 8, 17])
def test_it_is_every_reduced_fraction_in_order(order):
    fractions = {Fraction(a, b) for b in range(1, order + 1) for a in range(b + 1)}
    assert list(farey(order)) == sorted(fractions)


def test_filters():
    assert filtered(6, on_grid(6)) == tuple(Fraction(n, 6) for n in range(7))
    assert {point.denominator for point in filtered(10, smooth())} == {1, 2, 3, 4, 6, 8, 9}


def test_an_order_below_one_is_refused():
    with pytest.raises(ValueError, match="order"):
        list(farey(0))
