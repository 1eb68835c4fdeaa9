"""The live display in a terminal."""

import asyncio
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from anton_live.controls.interface import Controllable
from anton_live.controls.keyboard import in_foreground
from anton_live.controls.keys import listening
from anton_live.controls.plain_log import describe_setup, summary
from anton_live.controls.printer import Printer
from anton_live.engine.requests import Setup

_FRAME_SECONDS = 0.125
_KEPT_MESSAGES = 1000


@contextmanager
def terminal(performance: Controllable, printer: Printer) -> Iterator[None]:
    grounding: dict[str, float] = {}
    messages: deque[str] = deque(maxlen=_KEPT_MESSAGES)

    def note_progress(progress: tuple[Setup, float]) -> None:
        name, share = describe_setup(progress[0]), progress[1]
        grounding[name] = share
        if share == 1:
            del grounding[name]

    async def show(keys: bool, stack: ExitStack) -> None:
        await asyncio.sleep(0.02)  # The solver's process starts before rich is imported.
        from anton_live.controls.repaint import Repainter
        from anton_live.controls.screen import draw

        repainter = Repainter()
        stack.callback(printer.do, repainter.close)
        playback, shown = performance.playback, None
        while True:
            position, size = float(playback.position_now()), repainter.size
            scene = (performance.state, playback.timeline, position, dict(grounding), size)
            if keys and not in_foreground():
                shown = None  # After Ctrl-Z and `bg`, the terminal is the shell's.
            elif printer.idle and (messages or scene != shown):
                printer.do(partial(repainter.paint, draw(*scene, keys), tuple(messages)))
                shown = scene
                messages.clear()
            await asyncio.sleep(_FRAME_SECONDS)

    def sign_off() -> None:
        if (state := performance.state)["phrase"]:
            messages.append(summary(state))
        for line in messages:
            printer.do(partial(print, line, file=sys.stderr))

    performance.subscribe("progress", note_progress)
    performance.subscribe("message", messages.append)
    with ExitStack() as stack:
        stack.callback(sign_off)
        task = asyncio.create_task(show(stack.enter_context(listening(performance)), stack))
        try:
            yield
        finally:
            task.cancel()
