import pytest

from tests.support.stage import Dice


@pytest.fixture
def dice(monkeypatch):
    monkeypatch.setattr("anton_live.performance.SolverPool", Dice)
