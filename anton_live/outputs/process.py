"""One child process and the messages to and from it. Nothing here waits for a frozen child."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Condition, Thread
from typing import IO, Any, NamedTuple, cast

_BACKLOG = 32
_PACKAGE_HOME = str(Path(__file__).parents[2])
# The package is found even where only the parent's own path had it.
_LAUNCH = (
    "import runpy, sys; sys.path.append(sys.argv[2]); "
    "runpy.run_module(sys.argv[1], run_name='__main__')"
)


class Message(NamedTuple):
    kind: str
    value: Any = None


ENDED = Message("ended")


class Process:
    """Runs a module that calls `parent.serve`, and passes it `greeting`.

    `receive` is called from another thread, last of all with ENDED.
    """

    def __init__(self, module: str, greeting: object, receive: Callable[[Message], None]) -> None:
        quiet = {"JACK_NO_START_SERVER": "1", "PYO_GUI_WX": "0", "OPENBLAS_NUM_THREADS": "1"}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _LAUNCH, module, _PACKAGE_HOME],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("ANTON_DEBUG") else subprocess.DEVNULL,
            env=os.environ | quiet,
            start_new_session=True,  # Ctrl-C is for the parent, which ends things in order.
        )
        self.pid = self._process.pid
        self._unsent = [Message("greeting", greeting)]
        self._changed = Condition()
        Thread(target=self._write, daemon=True).start()
        Thread(target=self._read, args=(receive,), daemon=True).start()

    def send(self, kind: str, value: object = None) -> None:
        """If the child has fallen far behind, this replaces unsent messages of its kind."""
        with self._changed:
            if len(self._unsent) > _BACKLOG:
                self._unsent = [message for message in self._unsent if message.kind != kind]
            self._unsent.append(Message(kind, value))
            self._changed.notify()

    def dismiss(self) -> None:
        """Lets the child finish what it was sent, tidy up and exit."""
        self.send(ENDED.kind)

    def kill(self) -> None:
        self._process.kill()

    def _write(self) -> None:
        with suppress(OSError), cast(IO[bytes], self._process.stdin) as pipe:
            while True:
                with self._changed:
                    self._changed.wait_for(lambda: self._unsent)
                    message = self._unsent.pop(0)
                if message.kind == ENDED.kind:
                    return
                pipe.write(pickle.dumps(message))
                pipe.flush()

    def _read(self, receive: Callable[[Message], None]) -> None:
        with cast(IO[bytes], self._process.stdout) as pipe:
            try:
                with suppress(EOFError, OSError, pickle.UnpicklingError):
                    while True:
                        receive(pickle.load(pipe))
            finally:
                self.kill()
                self._process.wait()
                self.dismiss()
                receive(ENDED)
