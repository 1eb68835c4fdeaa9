"""The solver process: it grounds one set-up, then answers requests until its parent goes.

Each request is solved in a fork of the warm control. A solver remembers its past searches, so
this is what makes an answer depend on its request alone, whatever was asked before and however
often the process was replaced. It also keeps memory and solve times flat for weeks.
An accompanist's questions are too quick for a fork each, so some hundreds share one.
"""

import gc
import os
import select
import signal
import time
from contextlib import suppress
from typing import Any, cast

import anton_live.engine.grid.book  # noqa: F401  Loaded while the parent reads its options.
from anton_live.engine.accompany.moments import Accompanist, Question, Seating
from anton_live.engine.requests import PhraseRequest
from anton_live.engine.rulebook import Accompanying, Improviser
from anton_live.errors import AntonError, SetupError
from anton_live.process import channel
from anton_live.process.parent import HEARTBEAT, Parent, reportable
from anton_live.rulebooks.registry import open_rulebook

_SILENT_SECONDS = 3
_CPU_SECONDS_A_TRY = 30
_FORKS_A_REQUEST = 3
_QUESTIONS_A_FORK = 500
_NO_PHRASE = channel.pack("answer", (None, None, None))
"""The answer to a request that only warms up, or that was given up."""


def _unsolved(reason: object) -> bytes:
    return channel.pack("answer", (None, None, str(reason)))


def _answer(solver: Any, request: PhraseRequest | Question) -> bytes:
    """The answer, a phrase's processor seconds, and what went wrong."""
    began = time.process_time()
    try:
        if isinstance(request, tuple):
            return channel.pack("answer", (getattr(solver, request[0])(*request[1:]), None, None))
        phrase = solver.solve(request)
        return channel.pack("answer", (phrase, time.process_time() - began, None))
    except Exception as error:
        return _unsolved(reportable(error))


class _Fork:
    """A copy of the warm solver, which answers until it is closed."""

    def __init__(self, solver: Improviser | Accompanist, parent: Parent) -> None:
        (asked, self._asking), (self._answered, answering) = os.pipe(), os.pipe()
        self.pid, self.uses = os.fork(), 0
        if self.pid == 0:
            try:
                os.close(self._asking)
                os.close(self._answered)
                parent.detach()
                with open(asked, "rb") as requests, open(answering, "wb") as answers:
                    while message := channel.read(requests):
                        signal.setitimer(signal.ITIMER_VIRTUAL, _CPU_SECONDS_A_TRY)
                        answers.write(_answer(solver, message.value))
                        answers.flush()
            finally:
                os._exit(0)
        os.close(asked)
        os.close(answering)

    def ask(self, request: PhraseRequest | Question, parent: Parent) -> bytes | None:
        self.uses += 1
        with suppress(BrokenPipeError), open(self._asking, "wb", closefd=False) as pipe:
            pipe.write(channel.pack("request", request))
        return _await_answer(self.pid, self._answered, parent)

    def close(self) -> None:
        os.close(self._asking)
        os.close(self._answered)
        os.kill(self.pid, signal.SIGKILL)
        os.waitpid(self.pid, 0)


def _answer_in_forks(solver: Improviser | Accompanist, parent: Parent, uses: int) -> None:
    fork = None
    try:
        for request in parent.requests():
            answer = _NO_PHRASE if request is None else None
            for _ in range(0 if answer else _FORKS_A_REQUEST):
                fork = fork or _Fork(solver, parent)
                if answer := fork.ask(request, parent):
                    break
                fork.close()
                fork = None
            parent.send_packed(answer or _unsolved("the solver crashed"))
            if fork and (fork.uses >= uses or answer is _NO_PHRASE):
                fork.close()
                fork = None
    finally:
        if fork:
            fork.close()


def _await_answer(fork: int, pipe: int, parent: Parent) -> bytes | None:
    """Returns the fork's answer, or None if the fork died or was frozen."""
    data = b""
    while not channel.is_whole(data):
        ready = select.select([pipe, parent.fileno()], [], [], HEARTBEAT)[0]
        if parent.fileno() in ready:
            return _NO_PHRASE
        if ready:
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


def _warm(parent: Parent) -> Improviser | Accompanist:
    setup = parent.settings
    try:
        with parent.beating():
            if isinstance(setup, Seating):
                return cast(Accompanying, open_rulebook(setup.setup.rules)).accompanist(setup)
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
    solver = _warm(parent)
    gc.freeze()  # A fork's collector would otherwise copy every page of the heap.
    gc.enable()
    parent.send("progress", 1.0)
    if hasattr(os, "fork"):
        _answer_in_forks(
            solver, parent, _QUESTIONS_A_FORK if isinstance(parent.settings, Seating) else 1
        )
    for request in parent.requests():
        with parent.beating():
            parent.send_packed(_NO_PHRASE if request is None else _answer(solver, request))
