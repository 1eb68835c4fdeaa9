"""Leaves out, by name, the tests whose corpora or programs are missing. CI leaves out none."""

import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

from tests.support.jack import jack  # noqa: F401

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def missing_programs(item):
    needed = [program for mark in item.iter_markers("needs") for program in mark.args]
    return [program for program in needed if not shutil.which(program)]


def pytest_collection_modifyitems(config, items):
    if not os.environ.get("ANTON_CORPORA"):
        outside = [item for item in items if item.get_closest_marker("corpora")]
        config.hook.pytest_deselected(items=outside)
        items[:] = [item for item in items if not item.get_closest_marker("corpora")]


def pytest_runtest_setup(item):
    if missing := missing_programs(item):
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"{item.nodeid} needs {', '.join(missing)}")


@pytest.fixture(scope="session")
def corpora():
    return Path(os.environ["ANTON_CORPORA"]).resolve()


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """The tests share their ground programs with each other, but not with the developer."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test reads or writes the developer's own state, or plays through the desktop's server."""
    for variable in ("XDG_STATE_HOME", "XDG_CONFIG_HOME", "XDG_RUNTIME_DIR"):
        monkeypatch.setenv(variable, str(tmp_path_factory.mktemp("home")))
    for variable in ("PULSE_SERVER", "PULSE_RUNTIME_PATH", "PIPEWIRE_RUNTIME_DIR"):
        monkeypatch.delenv(variable, raising=False)
