"""Starts a child process, watches it, and replaces it when it dies or freezes."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from subprocess import Popen
from threading import Event, RLock, Thread
from typing import Any

from anton_live.errors import SetupError
from anton_live.process.channel import Message
from anton_live.process.child import Child
from anton_live.process.clock import now
from anton_live.process.launch import launch

_STEADY_SECONDS = 2.0
_LONGEST_PAUSE = 2.0
_REAPING_SECONDS = 2.5

Notify = Callable[[str], None]
"""Tells the user one line, such as that a port has gone or come back."""
Receive = Callable[[Message], None]


class ChildLostError(SetupError):
    """The child died, froze or could not start, and so gave no answer."""


class _Request:
    def __init__(self, value: object) -> None:
        self.value = value
        self.child: Child | None = None
        self.reply = Message("ended")
        self.settled = Event()
        self.abandoned = False

    def settle(self, reply: Message) -> None:
        if not self.settled.is_set():
            self.reply = reply
            self.settled.set()


class Supervisor:
    """Runs a module's `work(parent)` in at most one process at a time.

    Either `keep_running` holds a child ready for `send`, or `ask` and `call` start one when
    there is none. `receive` is called from another thread with the child's own messages, with
    `started` for each new child, and with `lost` and the reason for one that was not told to end.
    `launched` is a process of this module that was started early.
    """

    def __init__(
        self,
        module: str,
        settings: object = None,
        receive: Receive = lambda _message: None,
        launched: Popen[bytes] | None = None,
    ) -> None:
        self.memory: dict[str, Any] = {}
        """What the children so far have left for their successors."""
        self._module, self._settings, self._receive = module, settings, receive
        self._launched = launched
        self._child: Child | None = None
        self._request: _Request | None = None
        self._stopping = Event()
        self._lock = RLock()

    @property
    def pid(self) -> int | None:
        child = self._child
        return child.pid if child else None

    def keep_running(self) -> None:
        """Starts a child now, and another whenever it ends, until `stop`."""
        self._stopping = Event()
        Thread(target=self._replace, args=(self._running(), self._stopping), daemon=True).start()

    def send(self, kind: str, value: object = None) -> None:
        """Never blocks. The message is dropped while there is no child."""
        if child := self._child:
            child.send(kind, value)

    def call(self, request: object, tries: int = 1) -> Any:
        """Blocks for the answer, and raises the child's error. Make one request at a time.

        A child that is lost meanwhile is replaced and asked again, so many times in all.
        """
        return self._await_answer(self._submit(_Request(request)), tries)

    async def ask(self, request: object, tries: int = 1) -> Any:
        """As `call`, for the event loop. Cancelling it kills the child."""
        pending = self._submit(_Request(request))
        try:
            return await _in_thread(lambda: self._await_answer(pending, tries))
        except asyncio.CancelledError:
            with self._lock:
                pending.abandoned = True
            await self.close()
            raise

    def stop(self, grace: float = 0.0) -> None:
        """Blocks until the child has gone. It has so many seconds to tidy up."""
        self._reap(self._dismiss(grace), grace)

    async def close(self, grace: float = 0.0) -> None:
        """As `stop`, for the event loop."""
        if child := self._dismiss(grace):
            await _in_thread(lambda: self._reap(child, grace))

    def kill(self) -> None:
        """As `stop`, without waiting."""
        self._dismiss(0.0)

    def _dismiss(self, grace: float) -> Child | None:
        with self._lock:
            self._stopping.set()
            child, self._child = self._child, None
        if child:
            child.dismiss() if grace else child.kill()
        return child

    def _reap(self, child: Child | None, grace: float) -> None:
        if child and not child.ended.wait(grace):
            child.kill()
            child.ended.wait(_REAPING_SECONDS)

    def _running(self) -> Child | None:
        with self._lock:
            if self._child is None:
                launched, self._launched = self._launched, None
                try:
                    child = Child(launched or launch(self._module), self._handle)
                except (OSError, RuntimeError) as error:
                    self._receive(Message("lost", f"its process cannot start: {error}"))
                    return None
                child.send("greeting", (self._settings, dict(self.memory)))
                self._child = child
                self._receive(Message("started"))
            return self._child

    def _replace(self, child: Child | None, stopping: Event) -> None:
        pause = 0.0
        while True:
            started = now()
            if child:
                child.watch(child.ended)
            steady = now() - started > _STEADY_SECONDS
            pause = 0.0 if steady else min(2 * pause + 0.05, _LONGEST_PAUSE)
            stopping.wait(pause)
            with self._lock:
                if stopping.is_set():
                    return
                child = self._running()

    def _submit(self, request: _Request) -> _Request:
        with self._lock:
            request.settled.clear()
            if not request.abandoned and (child := self._running()):
                self._request, request.child = request, child
                child.send("request", request.value)
            else:
                request.settle(Message("ended", "its process cannot start"))
        return request

    def _await_answer(self, request: _Request, tries: int) -> Any:
        while True:
            if request.child:
                request.child.watch(request.settled)
            kind, value = request.reply
            if kind == "answer":
                return value
            if kind == "failed":
                self.stop()
            if kind != "ended":
                raise value
            if value is None or (tries := tries - 1) < 1:
                raise ChildLostError(value or "its process was stopped")
            self._submit(request)

    def _handle(self, child: Child, message: Message) -> None:
        with self._lock:
            kind, request = message.kind, self._request
            if kind == "failed":
                child.dismiss()  # It has said why, so its end is no news.
            if kind == "remember":
                self.memory.update(message.value)
            elif kind == "ended":
                if self._child is child:
                    self._child = None
                if message.value:
                    self._receive(Message("lost", message.value))
            elif kind not in ("answer", "refused"):
                self._receive(message)
            settles = kind in ("answer", "refused", "failed", "ended")
            if settles and request and request.child is child:
                self._request = None
                request.settle(message)


def on_event_loop(receive: Receive) -> Receive:
    """Wraps a `receive`, so that it runs on the present event loop."""
    loop = asyncio.get_running_loop()

    def forward(message: Message) -> None:
        with suppress(RuntimeError):  # The loop has closed.
            loop.call_soon_threadsafe(receive, message)

    return forward


async def _in_thread[T](work: Callable[[], T]) -> T:
    """The loop's own few threads could all be waiting for slow children."""
    future: Future[T] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    return await asyncio.wrap_future(future)
