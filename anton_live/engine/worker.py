"""The solver process: it grounds one set-up, then answers requests until its parent goes.

Each request is solved in a fork of the warm control. A solver remembers its past searches, so
this is what makes an answer depend on its request alone, whatever was asked before and however
often the process was replaced. It also keeps memory and solve times flat for weeks.
"""

import gc
import os
import select
import signal
import time
from contextlib import suppress

import clingo  # noqa: F401  Loaded while the parent is still reading its options.

from anton_live.engine.requests import PhraseRequest
from anton_live.engine.rulebook import Improviser
from anton_live.errors import AntonError, SetupError
from anton_live.process import channel
from anton_live.process.parent import HEARTBEAT, Parent, reportable
from anton_live.rulebooks.registry import open_rulebook

_SILENT_SECONDS = 3
_CPU_SECONDS_A_TRY = 30
_FORKS_A_REQUEST = 3


def _unsolved(reason: object) -> bytes:
    return channel.pack("answer", (None, None, str(reason)))


def _answer(improviser: Improviser, request: PhraseRequest) -> bytes:
    """The phrase, its processor seconds, and what went wrong."""
    began = time.process_time()
    try:
        phrase = improviser.solve(request)
        return channel.pack("answer", (phrase, time.process_time() - began, None))
    except Exception as error:
        return _unsolved(reportable(error))


def _answer_in_fork(improviser: Improviser, request: PhraseRequest, parent: Parent) -> None:
    for _ in range(_FORKS_A_REQUEST):
        reading, writing = os.pipe()
        if (fork := os.fork()) == 0:
            try:
                os.close(reading)
                parent.detach()
                signal.setitimer(signal.ITIMER_VIRTUAL, _CPU_SECONDS_A_TRY)
                with open(writing, "wb") as pipe:
                    pipe.write(_answer(improviser, request))
            finally:
                os._exit(0)
        os.close(writing)
        try:
            if (answer := _await_answer(fork, reading, parent)) is not None:
                parent.send_packed(answer)
                return
        finally:
            os.close(reading)
            os.kill(fork, signal.SIGKILL)
            os.waitpid(fork, 0)
    parent.send_packed(_unsolved("the solver crashed"))


def _await_answer(fork: int, pipe: int, parent: Parent) -> bytes | None:
    """None if the fork died or was frozen."""
    data = b""
    while not channel.is_whole(data):
        if select.select([pipe], [], [], HEARTBEAT)[0]:
            if not (chunk := os.read(pipe, 1 << 16)):
                return None
            data += chunk
        elif _is_frozen(fork):
            return None
        else:
            parent.beat()
    return data


def _is_frozen(fork: int) -> bool:
    if not hasattr(os, "waitid"):
        return False
    with suppress(ChildProcessError):
        return os.waitid(os.P_PID, fork, os.WSTOPPED | os.WNOHANG | os.WNOWAIT) is not None
    return False


def _warm(parent: Parent) -> Improviser:
    setup = parent.settings
    try:
        with parent.beating():
            return open_rulebook(setup.rules).warm(
                setup, lambda share: parent.send("progress", min(max(share, 0.01), 0.99))
            )
    except AntonError:
        raise
    except Exception as error:
        raise SetupError(f"the solver cannot start: {reportable(error)}") from None


def work(parent: Parent) -> None:
    """A request of None only waits for the grounding."""
    gc.disable()
    parent.patience = _SILENT_SECONDS
    improviser = _warm(parent)
    gc.freeze()  # A fork's collector would otherwise copy every page of the heap.
    gc.enable()
    parent.send("progress", 1.0)
    for request in parent.requests():
        if request is None:
            parent.send("answer", (None, None, None))
        elif hasattr(os, "fork"):
            _answer_in_fork(improviser, request, parent)
        else:
            with parent.beating():
                parent.send_packed(_answer(improviser, request))
