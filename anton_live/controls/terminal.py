"""The live display in a terminal."""

import asyncio
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from anton_live.controls.keys import listening
from anton_live.controls.plain_log import describe_setup, summary
from anton_live.controls.printer import Printer
from anton_live.engine.requests import Setup
from anton_live.performance import Performance

_FRAME_SECONDS = 0.125


@contextmanager
def terminal(performance: Performance, printer: Printer) -> Iterator[None]:
    grounding: dict[str, float] = {}
    messages: list[str] = []

    def note_progress(progress: tuple[Setup, float]) -> None:
        name, share = describe_setup(progress[0]), progress[1]
        grounding[name] = share
        if share == 1:
            del grounding[name]

    async def show(keys: bool, stack: ExitStack) -> None:
        await asyncio.sleep(0.02)  # The solver's process starts before rich is imported.
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        from anton_live.controls.screen import draw

        console = Console(stderr=True)
        live = Live(console=console, auto_refresh=False, transient=True, redirect_stderr=False)
        printer.do(live.start)
        stack.callback(printer.do, live.stop)
        playback, shown = performance.playback, None
        while True:
            while messages:
                printer.do(partial(console.print, Text.from_ansi(messages.pop(0)), soft_wrap=True))
            position = float(playback.position_now())
            scene = (performance.state, playback.timeline, position, dict(grounding))
            if printer.idle and (scene, console.width) != shown:
                shown = scene, console.width
                printer.do(partial(live.update, draw(*scene, console.width, keys), refresh=True))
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
