"""The proof that the choir is right, and can go on, without its player."""

from dataclasses import replace

import pytest

from anton_live.engine.accompany.moments import Moment, Seating
from anton_live.engine.requests import Setup
from anton_live.music.meter import Meter
from anton_live.taste.scene import Sung
from tests.support.player import shared_accompanist


@pytest.mark.parametrize(("bass", "is_legal"), [(53, True), (54, False)], ids=["F", "F sharp"])
def test_a_fault_of_the_whole_chord_is_not_put_down_to_the_player(bass, is_legal):
    """A false relation is filed under the outer voices, and the player has one of those."""
    accompanist = shared_accompanist(Seating(Setup("chorale", 3, "major", Meter(2, 2)), 0))
    heard = accompanist._heard(Moment(60, 1, 6))
    lines = tuple(
        tuple(Sung(4 * n, 4 + 2 * n, *heard.gamut.pitch(key)) for n, key in enumerate(keys))
        for keys in ((), (65, 69), (50, bass))
    )
    view = replace(accompanist._view(heard, 6), sung=lines)
    assert bool(accompanist._plain.way_on(heard, view)) == is_legal
