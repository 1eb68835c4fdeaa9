"""Starts a child process. It imports little, so that `anton play` can call it first of all."""

import os
import subprocess
import sys

_PACKAGE_ROOT = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
# The package is found even where only the parent's own path had it.
_PROGRAM = (
    "import sys; sys.path.append(sys.argv[2]); "
    "from anton_live.process.parent import serve; serve(sys.argv[1])"
)
_QUIET = {"JACK_NO_START_SERVER": "1", "PYO_GUI_WX": "0", "OPENBLAS_NUM_THREADS": "1"}


def launch(module: str) -> subprocess.Popen[bytes]:
    """It imports the module and waits for a greeting, or exits if its standard input closes."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM, module, _PACKAGE_ROOT],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if os.environ.get("ANTON_DEBUG") else subprocess.DEVNULL,
        env=os.environ | _QUIET,
        # Ctrl-C is for the parent, which ends things in order.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
