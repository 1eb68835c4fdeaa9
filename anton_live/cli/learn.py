"""`anton learn`: ask for each control in turn, and save the map."""

import argparse
import asyncio
import os
import sys
from contextlib import AsyncExitStack, suppress
from pathlib import Path
from threading import Thread

from anton_live import values
from anton_live.commands.table import CommandSpec, CommandTable
from anton_live.config.load import load_config
from anton_live.controls.midi_in import learning, maps
from anton_live.controls.midi_in.bindings import Binding, parse_bindings
from anton_live.controls.midi_in.listener import Listener, Source
from anton_live.controls.midi_in.messages import CONTROL_KINDS, Event
from anton_live.controls.midi_in.settings import MidiInSettings
from anton_live.errors import InputError, SetupError

_QUIET_SECONDS = 0.7
_LONGEST_GESTURE = 8.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("commands", nargs="*", metavar="COMMAND", help="ask for these only")
    add("--midi-in", action="append", metavar="PATTERN", help="the controller; repeatable")
    add("--config", metavar="FILE|NAME", help="take the ports and the map's file from this config")
    add("-o", "--output", metavar="FILE", help="the map; by default the one that `play` finds")
    add("--lights", action="store_true", help="light the pads that are learnt")


def run(arguments: argparse.Namespace) -> int:
    flags = {"port": arguments.midi_in} if arguments.midi_in else {}
    if arguments.output:
        flags["map"] = "none"  # The config may name a map that is only now to be made.
    config = load_config(arguments.config, {"midi_in": flags} if flags else {})
    settings: MidiInSettings | None = config.sections.get("midi_in")
    if settings is None or not settings.ports:
        raise InputError("name the controller with --midi-in; `anton doctor` lists the ports")
    learnable = [name for name, spec in config.commands.items() if spec.kind != "text"]
    names = dict.fromkeys(map(values.one_of(learnable), arguments.commands or learnable))
    path = Path(arguments.output or settings.map_file or maps.learnt_map_path())
    old = maps.read_map(path, config.commands) if path.is_file() and path.stat().st_size else []
    _check_writable(path)

    lesson = _Lesson(config.commands, arguments.lights)
    asyncio.run(lesson.give(settings, list(names)))
    if not lesson.learnt:
        _say(f"nothing was learnt, so {path} is as it was")
        return 0
    new = [binding for _, binding in lesson.learnt]
    kept = [
        entry
        for entry, binding in old
        if not any(binding.overlaps(other) or _replaces(other, binding) for other in new)
    ]
    if earlier := maps.write_map(path, [*kept, *(entry for entry, _ in lesson.learnt)]):
        _say(f"the earlier map is now {earlier}")
    found = path in (settings.map_file, maps.learnt_map_path())
    _say(f"saved {path}; `anton play` uses it" + ("" if found else f" with --midi-map {path}"))
    return 0


def _replaces(new: Binding, old: Binding) -> bool:
    """A pad for one value was written by hand, and cannot be learnt again."""
    return new.command == old.command and old.value is None


def _check_writable(path: Path) -> None:
    """Before the lesson, so that none is given in vain."""
    if path == maps.learnt_map_path():
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
    if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise SetupError(f"cannot write {path}: it must be a file in a folder that you may write")


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


class _Lesson:
    def __init__(self, commands: CommandTable, lights: bool) -> None:
        self.learnt: list[tuple[maps.MapEntry, Binding]] = []
        self._commands, self._lights = commands, lights
        self._events: asyncio.Queue[Event | None] = asyncio.Queue()
        """None where a line was typed."""
        self._lines: list[str] = []
        self._over = False

    async def give(self, settings: MidiInSettings, names: list[str]) -> None:
        async with AsyncExitStack() as stack:
            for pattern in settings.ports:
                listener = Listener(Source(pattern, settings.backend), self._hear, _say)
                await stack.enter_async_context(listener)
                _say(f"listening to {listener.child.name}")
            _say("Enter skips a command, q and Enter saves and ends, Ctrl-C ends without saving.")
            Thread(target=self._read, args=(asyncio.get_running_loop(),), daemon=True).start()
            for name in names:
                await self._learn(self._commands[name])

    def _hear(self, event: Event) -> None:
        if event.kind in CONTROL_KINDS:
            self._events.put_nowait(event)

    def _read(self, loop: asyncio.AbstractEventLoop) -> None:
        def typed(line: bytes) -> None:
            self._lines.append(line.decode(errors="replace").strip().lower())
            self._events.put_nowait(None)

        # Unbuffered: a thread stuck inside the buffer's lock would abort the interpreter's exit.
        with suppress(OSError, RuntimeError), open(0, "rb", buffering=0, closefd=False) as lines:
            for line in lines:
                loop.call_soon_threadsafe(typed, line)

    async def _learn(self, spec: CommandSpec) -> None:
        ranged = spec.kind in ("number", "choice")
        how = "turn a knob both ways, or press a pad to step up" if ranged else "press a pad"
        entry = await self._ask(spec, f"{spec.name} ({spec.summary}): {how}", 1)
        if entry and "step" in entry:
            await self._ask(spec, f"{spec.name}: press a pad to step down", -1)

    async def _ask(self, spec: CommandSpec, prompt: str, step: int) -> maps.MapEntry | None:
        while events := await self._gesture(prompt):
            again = await self._gesture("  once more") if learning.may_latch(events) else []
            entry = learning.describe(spec, events, again)
            if "step" in entry:
                entry["step"] = step
            if self._lights and "program" not in entry:
                entry["light"] = True
            (binding,) = parse_bindings([entry], self._commands)
            if taken := next((b for _, b in self.learnt if b.overlaps(binding)), None):
                _say(f"  that one is {taken.command} already")
                continue
            _say(f"  {maps.spelled(entry)}")
            self.learnt.append((entry, binding))
            return entry
        return None

    async def _gesture(self, prompt: str) -> list[Event]:
        """The messages of the next control to be touched. Empty if a line is typed instead."""
        if not self._over:
            _say(prompt)
        while not self._over:
            if self._lines:
                self._over = self._lines.pop(0) in ("q", "quit")
                break
            if (first := await self._events.get()) and (
                events := learning.touched(await self._until_quiet(first))
            ):
                return events
        return []

    async def _until_quiet(self, first: Event) -> list[Event]:
        events = [first]
        with suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_GESTURE):
                while event := await asyncio.wait_for(self._events.get(), _QUIET_SECONDS):
                    events.append(event)
        return events
