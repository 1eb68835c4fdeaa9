"""A file whose parts all grow at once, yet which is valid after every write.

Each part has a region with padding at its end, and grows into it in place. When one is full, a
copy with twice the room replaces the file, so the total cost is linear and a full disk leaves
the last good state.
"""

import errno
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from io import FileIO
from pathlib import Path
from typing import BinaryIO, NamedTuple

from anton_live.errors import SetupError
from anton_live.outputs.recording.files import present_path, require_ordinary, write_at
from anton_live.textfile import replacing

CELL = 128
"""Padding comes in pieces that end on multiples of this, so only the first needs rewriting."""
LEAST_PADDING = 4
_FIRST_ROOM = 32 * CELL
_CHUNK = 2**16

Layout = Callable[[Mapping[str, int]], Iterable[bytes | str]]
"""Given each part's size with padding, yields the file as fixed bytes and names of parts."""


class Growth(NamedTuple):
    final: bytes
    draft: bytes = b""
    """Follows the final bytes, until the next write to this part replaces it."""


@dataclass(frozen=True)
class _Region:
    start: int = 0
    room: int = 0
    final: int = 0
    draft: bytes = b""

    @property
    def used(self) -> int:
        return self.final + len(self.draft)


class PaddedFile:
    """`filler` makes a piece of padding, of LEAST_PADDING up to CELL + LEAST_PADDING bytes."""

    def __init__(
        self, path: Path, layout: Layout, filler: Callable[[int], bytes], parts: Iterable[str]
    ) -> None:
        require_ordinary(path)
        self._path, self._layout, self._filler = path, layout, filler
        self._regions: dict[str, _Region] = {}
        self._file: FileIO | None = None
        self._failure: OSError | None = None
        self._rebuild({name: Growth(b"") for name in parts}, padded=True)

    def write(self, growths: Mapping[str, Growth]) -> None:
        """After one failure it takes no more, since the next bytes would not follow on."""
        if self._failure or self._file is None:
            raise self._failure or OSError(errno.EBADF, "the recording is closed")
        try:
            if all(self._fits(name, growth) for name, growth in growths.items()):
                for name, growth in growths.items():
                    self._grow(self._file, name, growth)
            else:
                self._rebuild(growths, padded=True)
        except OSError as error:
            self._failure = error
            raise

    def close(self) -> None:
        """Drops the padding, if the disk has room for a copy."""
        if self._file:
            with suppress(OSError, ValueError):
                self._rebuild({}, padded=False)
            self._file.close()
            self._file = None

    def _fits(self, name: str, growth: Growth) -> bool:
        region = self._regions.get(name, _Region())
        return region.final + len(growth.final) + len(growth.draft) + LEAST_PADDING <= region.room

    def _grow(self, file: FileIO, name: str, growth: Growth) -> None:
        old = self._regions[name]
        new = replace(old, final=old.final + len(growth.final), draft=growth.draft)
        if new != old:
            padding = self._padding(new.used, max(new.used, old.used) + LEAST_PADDING)
            write_at(file, old.start + old.final, growth.final + growth.draft + b"".join(padding))
            self._regions[name] = new

    def _padding(self, start: int, end: int) -> Iterable[bytes]:
        while start < end:
            size = LEAST_PADDING + -(start + LEAST_PADDING) % CELL
            yield self._filler(size)
            start += size

    def _rebuild(self, growths: Mapping[str, Growth], *, padded: bool) -> None:
        planned = {}
        for name in {**self._regions, **growths}:
            old = self._regions.get(name, _Region())
            growth = growths.get(name, Growth(b"", old.draft))
            used = old.final + len(growth.final) + len(growth.draft)
            room = max(_FIRST_ROOM, (2 * used // CELL + 1) * CELL) if padded else used
            planned[name] = old, growth, room
        regions = {}
        if self._file:
            self._path = present_path(self._file, self._path)
        try:
            with replacing(self._path) as copy:
                with copy.open("wb") as file:
                    for piece in self._layout({name: plan[2] for name, plan in planned.items()}):
                        if isinstance(piece, bytes):
                            file.write(piece)
                        else:
                            regions[piece] = self._copy(file, *planned[piece])
                if self._file:
                    self._file.close()  # Windows cannot replace an open file.
        except SetupError as error:
            raise error.__context__ or error from None
        self._regions = regions
        self._file = FileIO(self._path, "r+")

    def _copy(self, file: BinaryIO, old: _Region, growth: Growth, room: int) -> _Region:
        new = _Region(file.tell(), room, old.final + len(growth.final), growth.draft)
        if self._file:
            self._file.seek(old.start)
            for offset in range(0, old.final, _CHUNK):
                file.write(self._file.read(min(_CHUNK, old.final - offset)))
        file.write(growth.final + growth.draft)
        file.writelines(self._padding(new.used, room))
        return new
