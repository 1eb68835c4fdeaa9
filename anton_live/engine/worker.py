"""The solver process: it grounds one set-up, then answers requests until its parent goes.

Each request is solved in a fork of the warm control. A solver remembers its past searches, so
this is what makes an answer depend on its request alone, whatever was asked before and however
often the process was replaced. It also keeps memory and solve times flat for weeks.
"""

import gc
import os
import select
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

from anton_live.engine import wire
from anton_live.engine.requests import PhraseRequest
from anton_live.engine.rulebook import Improviser
from anton_live.errors import AntonError, SetupError
from anton_live.rulebooks.registry import open_rulebook

_HEARTBEAT = 0.25
_CPU_SECONDS_A_TRY = 30
_FORKS_A_REQUEST = 3

Send = Callable[[bytes], None]


def _described(error: Exception) -> str:
    sys.excepthook(type(error), error, error.__traceback__)  # Seen only under ANTON_DEBUG.
    return f"{type(error).__name__}: {error}"


def _answer(improviser: Improviser, request: PhraseRequest) -> bytes:
    began = time.process_time()
    try:
        phrase = improviser.solve(request)
        return wire.pack(("phrase", (phrase, time.process_time() - began)))
    except Exception as error:
        return wire.pack(("failed", _described(error)))


def _answer_in_fork(improviser: Improviser, request: PhraseRequest, send: Send) -> None:
    for _ in range(_FORKS_A_REQUEST):
        reading, writing = os.pipe()
        if (child := os.fork()) == 0:
            try:
                os.close(reading)
                signal.setitimer(signal.ITIMER_VIRTUAL, _CPU_SECONDS_A_TRY)
                with open(writing, "wb") as pipe:
                    pipe.write(_answer(improviser, request))
            finally:
                os._exit(0)
        os.close(writing)
        try:
            if (answer := _await_answer(child, reading, send)) is not None:
                send(answer)
                return
        finally:
            os.close(reading)
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    send(wire.pack(("failed", "the solver crashed")))


def _await_answer(child: int, pipe: int, send: Send) -> bytes | None:
    """None if the child died or was frozen."""
    data = b""
    while len(data) < wire.HEADER + wire.body_size(data[: wire.HEADER]):
        if select.select([pipe], [], [], _HEARTBEAT)[0]:
            if not (chunk := os.read(pipe, 1 << 16)):
                return None
            data += chunk
        elif _is_frozen(child):
            return None
        else:
            send(wire.pack(("alive", None)))
    return data


def _is_frozen(child: int) -> bool:
    if not hasattr(os, "waitid"):
        return False
    with suppress(ChildProcessError):
        return os.waitid(os.P_PID, child, os.WSTOPPED | os.WNOHANG | os.WNOWAIT) is not None
    return False


@contextmanager
def _beating(send: Send) -> Iterator[None]:
    """Shows signs of life during a long call. The thread is gone again before any fork."""
    done = threading.Event()

    def beat() -> None:
        try:
            while not done.wait(_HEARTBEAT):
                send(wire.pack(("alive", None)))
        except OSError:
            os._exit(0)

    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def serve(send: Send) -> None:
    gc.disable()
    import_module("clingo")  # The parent is still reading its options.
    setup = wire.receive(sys.stdin.buffer)
    try:
        with _beating(send):
            improviser = open_rulebook(setup.rules).warm(
                setup, lambda share: send(wire.pack(("progress", share)))
            )
    except AntonError as error:
        send(wire.pack(("refused", error)))
        return
    except Exception as error:
        send(wire.pack(("refused", SetupError(f"the solver cannot start: {_described(error)}"))))
        return
    gc.freeze()  # A fork's collector would otherwise copy every page of the heap.
    gc.enable()
    send(wire.pack(("ready", None)))
    while True:
        request = wire.receive(sys.stdin.buffer)
        if hasattr(os, "fork"):
            _answer_in_fork(improviser, request, send)
        else:
            with _beating(send):
                send(_answer(improviser, request))


def main() -> None:
    # A service manager signals the whole group, but the parent decides when to stop.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    with open(os.dup(1), "wb") as replies, suppress(EOFError, OSError):
        os.dup2(2, 1)

        def send(data: bytes) -> None:
            replies.write(data)
            replies.flush()

        serve(send)
    os._exit(0)  # Freeing a ground program takes time that nobody needs to wait for.


if __name__ == "__main__":
    main()
