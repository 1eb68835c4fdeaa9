"""Keeps a frame at the foot of the terminal, under a log that scrolls."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from math import ceil

from rich.console import Console
from rich.text import Text

_ERASE_DOWN, _ERASE_LINE = "\r\x1b[J", "\x1b[2K"
_HIDE_CURSOR, _SHOW_CURSOR = "\x1b[?25l", "\x1b[?25h"
_CLIP, _WRAP = "\x1b[?7l", "\x1b[?7h"
_SAVE_CURSOR, _RESTORE_CURSOR = "\x1b7", "\x1b8"
_STANDARD_ERROR, _ESCAPE_SEQUENCES = -12, 0x7


class Repainter:
    """The cursor rests at the frame's top, so erasing needs no count of its rows.

    A count would be wrong after a resize, when the terminal has wrapped the frame anew.
    """

    def __init__(self) -> None:
        if sys.platform == "win32":
            import ctypes

            kernel = ctypes.windll.kernel32
            kernel.SetConsoleMode(kernel.GetStdHandle(_STANDARD_ERROR), _ESCAPE_SEQUENCES)
        self._console = Console(stderr=True, legacy_windows=False)
        self._lengths: list[int] = []
        self._size = self.size
        self._spilled = False

    @property
    def size(self) -> os.terminal_size:
        """The terminal's own, as `COLUMNS` and `LINES` do not follow a resize."""
        with suppress(OSError):
            if all(size := os.get_terminal_size(self._console.file.fileno())):
                return size
        return os.terminal_size(self._console.size)

    def paint(self, frame: Sequence[Text], log: Sequence[str] = ()) -> None:
        text = self._erasure() + "".join(f"{self._coloured(Text.from_ansi(n))}\n" for n in log)
        frame = frame[: max(1, self._size.lines - 1)]
        if frame and not self._lengths:
            # From the foot, so that there is room above for the rows that a narrowing adds.
            rows_below = len(frame) - 1
            text += "\n" * rows_below + f"\x1b[{self._size.lines}B" + _up(rows_below)
        self._lengths = [line.cell_len for line in frame] or self._lengths
        rows = "\n".join(map(self._coloured, frame))
        self._write(f"{_HIDE_CURSOR}{text}{_CLIP}{rows}\r{_up(len(frame) - 1)}{_WRAP}")

    def close(self) -> None:
        self._write(self._erasure() + _SHOW_CURSOR)

    def _erasure(self) -> str:
        size, before = self.size, self._size
        self._size = size
        if size == before:
            return _ERASE_DOWN
        # Rows that no longer fitted went into the scrollback, from where a resize brings them back.
        self._spilled |= sum(ceil(n / size.columns) or 1 for n in self._lengths) > size.lines
        above = f"{_up(1)}{_ERASE_LINE}" * size.lines if self._spilled else ""
        return f"{_SAVE_CURSOR}{above}{_RESTORE_CURSOR}{_ERASE_DOWN}"

    def _coloured(self, line: Text) -> str:
        with self._console.capture() as capture:
            self._console.print(line, end="", soft_wrap=True)
        return capture.get()

    def _write(self, text: str) -> None:
        self._console.file.write(text)
        self._console.file.flush()


def _up(rows: int) -> str:
    return f"\x1b[{rows}A" if rows > 0 else ""
