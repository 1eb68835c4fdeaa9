"""Runs the `anton` command in this process."""

from typing import NamedTuple

import pytest

from anton_live.cli.main import main


class Result(NamedTuple):
    status: int
    out: str
    err: str


def command_in(folder, capsys, monkeypatch: pytest.MonkeyPatch):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("ANTON_DEBUG", "1")

    def run(*words):
        return Result(main([str(word) for word in words]), *capsys.readouterr())

    return run
