import pytest

from tests.support.stage import Dice, Rehearsal


@pytest.fixture
def dice(monkeypatch):
    solvers = Dice()
    monkeypatch.setattr("anton_live.performance.SolverPool", lambda *_: solvers)
    return solvers


@pytest.fixture
def rehearse(dice, tmp_path_factory):
    """At tempo 60 in 4/4, a quarter note is a second and a phrase is 16."""

    def make(**options):
        defaults = {"rules": "anton", "style": "duet", "tempo": 60, "bars": 12}
        return Rehearsal(tmp_path_factory.mktemp("take"), **{**defaults, **options})

    return make
