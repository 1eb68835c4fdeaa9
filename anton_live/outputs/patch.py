"""What a patch file is given, and how one is loaded. docs/patches.md explains how to write one."""

import runpy
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from pyo import Osc, PyoObject, TrigEnv

from anton_live.errors import InputError
from anton_live.outputs.sound.tables import Tables
from anton_live.outputs.sound.timbre import Timbre, resonance, rolloff

__all__ = ["Key", "Timbre", "resonance", "rolloff"]

_SECONDS = {"ATTACK": (0.02, 0.001, 2.0), "RELEASE": (0.2, 0.01, 2.0), "ROOM": (2.0, 0.1, 10.0)}
"""For each constant of a patch file: its default, least and most."""


@dataclass(frozen=True)
class Key:
    """The audio signals that play one voice of a patch, note after note."""

    frequency: PyoObject
    """In hertz."""
    velocity: PyoObject
    """From 0 to 1."""
    gate: PyoObject
    """1 while the note is held, else 0."""
    trigger: PyoObject
    """1 for the note's first sample."""
    _tables: Tables
    _oscillators: list[tuple[Osc, Timbre]] = field(default_factory=list)

    def tone(
        self,
        timbre: Timbre,
        frequency: PyoObject | None = None,
        mul: float | PyoObject = 1.0,
        add: float | PyoObject = 0.0,
    ) -> PyoObject:
        """An oscillator with the timbre's waveform for each note, by default at its frequency."""
        frequency = self.frequency if frequency is None else frequency
        oscillator = Osc(
            timbre.table(69), frequency, self._tables.chance.random(), mul=mul, add=add
        )
        self._oscillators.append((oscillator, timbre))
        return oscillator

    def take_register(self, pitch: int) -> None:
        """The synth calls this before each note."""
        for oscillator, timbre in self._oscillators:
            oscillator.setTable(timbre.table(pitch))

    def decay(self, seconds: float | PyoObject, level: float = 1.0) -> PyoObject:
        """Jumps to `level` at each note, and falls by 60 dB in so many seconds."""
        return TrigEnv(self.trigger, self._tables.falling, dur=seconds, mul=level)

    def noise(self, level: float | PyoObject = 1.0) -> PyoObject:
        """White noise from a table, at a thirtieth of the cost of pyo's `Noise`."""
        table, phase = self._tables.noise, self._tables.chance.random()
        return Osc(table, table.getRate(), phase, interp=1, mul=level)


@dataclass(frozen=True)
class Patch:
    path: Path
    voice: Callable[[Key], PyoObject]
    swells: bool
    attack: float
    release: float
    room: float

    def build(self, key: Key) -> PyoObject:
        with _blaming(self.path):
            sound = self.voice(key)
            if not isinstance(sound, PyoObject):
                raise TypeError(f"voice() must return a pyo signal, not {type(sound).__name__}")
            return sound.mix(1) if len(sound) > 1 else sound


def load_patch(path: Path) -> Patch:
    """Runs the file, so a pyo server must have booted."""
    with _blaming(path):
        names = runpy.run_path(str(path))
        if not callable(names.get("voice")):
            raise TypeError("it must define a function voice(key)")
        seconds = []
        for name, (default, least, most) in _SECONDS.items():
            value = names.get(name, default)
            if not isinstance(value, int | float) or not least <= value <= most:
                raise ValueError(f"{name} must be from {least:g} to {most:g} seconds")
            seconds.append(float(value))
    return Patch(path, names["voice"], bool(names.get("SWELLS", True)), *seconds)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        reason = " ".join(str(error).split())
        if isinstance(error, SyntaxError) and error.lineno and not lines:
            lines, reason = [error.lineno], error.msg
        place = f"{path}, line {lines[-1]}," if lines else path
        raise InputError(f"the patch {place} is broken: {type(error).__name__}: {reason}") from None
