"""Starts a solver process. It imports little, so that `anton play` can call it first of all."""

import os
import subprocess
import sys

_PACKAGE_ROOT = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
_PROGRAM = (
    "import sys; sys.path.append(sys.argv[1]); from anton_live.engine.worker import main; main()"
)


def launch() -> "subprocess.Popen[bytes]":
    """It waits for a set-up, and exits by itself once its standard input is closed."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM, _PACKAGE_ROOT],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if os.environ.get("ANTON_DEBUG") else subprocess.DEVNULL,
        start_new_session=True,
    )
