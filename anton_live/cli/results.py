"""Where the offline commands put their scores: standard output, one file or numbered files."""

import argparse
import os
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from time import monotonic

from anton_live import values
from anton_live.cli.progress import Progress, tell
from anton_live.errors import InputError, SetupError
from anton_live.formats.write import AUDIO, FORMATS, format_named, format_of, is_text
from anton_live.formats.write.losses import loss_remark
from anton_live.music.score import Score
from anton_live.outputs import interpretation_options
from anton_live.outputs.interpretation import Interpretation
from anton_live.outputs.score_files import render, require_audio, write
from anton_live.textfile import replacing

_SEPARATORS = {"json": b"", "human": b"\n", "facts": b"\n", "lilypond": b"\n"}
"""The formats in which pieces can follow each other in one stream."""
_ONE_FILE = ("json", "human")
_SECONDS_BETWEEN_FLUSHES = 0.05


def add_output_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("-o", dest="path", metavar="FILE", help="write here; the suffix picks the format")
    add("--format", "--output", metavar="NAME", help=", ".join(FORMATS))
    add(
        "--instrument",
        metavar="NAME",
        help="a Csound instrument, or for audio a sound as for --synth",
    )
    interpretation_options.add_arguments(parser, "tuning and expression, for audio")


def add_count_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("how many").add_mutually_exclusive_group().add_argument
    add("--count", metavar="N", help="this many different pieces")
    add("--all", action="store_true", help="every legal piece, as it is found")


def count_of(arguments: argparse.Namespace) -> int | None:
    """None is all."""
    given = values.parse_table(
        {"count": arguments.count}, {"count": values.integer(1, 10**9)}, "--"
    )
    return None if arguments.all else int(given.get("count", 1))


@dataclass(frozen=True)
class Destination:
    path: Path | None
    format: str
    instrument: str | None = None
    manner: Interpretation | None = None

    @classmethod
    def from_flags(cls, path: str | None, arguments: argparse.Namespace) -> Destination:
        destination = cls.of(path, arguments.format, arguments.instrument)
        given = interpretation_options.overrides(arguments)
        if manner := interpretation_options.parse_interpretation(given, "--"):
            require_audio(destination.format)
        return replace(destination, manner=manner)

    @classmethod
    def of(cls, path: str | None, format: str | None, instrument: str | None) -> Destination:
        """Refuses at once what would otherwise fail after the solver's work."""
        file = None if path in (None, "-") else Path(str(path))
        if format and file is None and Path(format).suffix:
            raise InputError(f"--format and --output name a format; write -o {format} for a file")
        name = format_named(format) if format else format_of(file) if file else "human"
        by_suffix = file and _suffix_format(file)
        if by_suffix not in (None, "human", name) and (name, by_suffix) != ("musicxml", "mxl"):
            raise InputError(f"the name {file} does not suit the format {name}")
        if file and (os.path.isdir(file) or not os.path.isdir(file.parent)):
            reason = "it is a folder" if os.path.isdir(file) else "its folder does not exist"
            raise SetupError(f"cannot write {file}: {reason}")
        if file is None and not is_text(name) and sys.stdout.isatty():
            raise InputError(f"{name} is not text; write it to a file with -o")
        if instrument is not None:
            _check_instrument(instrument, name)
        return cls(file, name, instrument)

    def expect_several(self) -> None:
        if self.path is None and self.format not in _SEPARATORS:
            suffix = FORMATS[self.format].suffixes[0]
            raise InputError(f"{self.format} holds one piece; -o piece{suffix} numbers the files")

    def put(self, score: Score, highlight: Iterable[tuple[int, int]] = ()) -> None:
        self._tell_losses(score)
        if self.path:
            self._mention_loss()
            write(
                score,
                self.path,
                self.format,
                highlight=highlight,
                instrument=self.instrument,
                manner=self.manner,
            )
        else:
            sys.stdout.flush()
            sys.stdout.buffer.write(
                render(
                    score,
                    self.format,
                    highlight=highlight,
                    instrument=self.instrument,
                    manner=self.manner,
                )
            )

    def put_all(self, pieces: Iterator[Score], count: int | None) -> None:
        """Writes each piece as it comes. A count of None takes all there are."""
        with Progress("pieces", count) as progress:
            first = next(pieces)  # No file is touched unless there is something to write.
            if count == 1:
                self.put(first)
                written: Path | str | None = self.path
            else:
                self._tell_losses(first)
                written = self._put_several(islice(chain([first], pieces), count), progress)
        total = f"{progress.done:,} piece{'s' * (progress.done != 1)}"
        if count != 1 and progress.done != count:
            tell(f"{total} in all" if count is None else f"found only {total}, not {count:,}")
        if written:
            tell(f"wrote {written}")

    def _tell_losses(self, score: Score) -> None:
        """A table on the screen is nobody's copy of the score."""
        if (self.path or self.format != "human") and (remark := loss_remark(score, self.format)):
            tell(remark)

    def _put_several(self, pieces: Iterator[Score], progress: Progress) -> Path | str | None:
        if self.path is None:
            flushed = 0.0
            for chunk in self._chunks(pieces, progress):
                progress.clear()
                sys.stdout.buffer.write(chunk)
                if progress.done < 1000 or monotonic() - flushed > _SECONDS_BETWEEN_FLUSHES:
                    sys.stdout.buffer.flush()
                    flushed = monotonic()
            return None
        if self.format in _ONE_FILE:
            self._mention_loss()
            with replacing(self.path) as draft, draft.open("wb") as file:
                if draft != self.path:
                    progress.on_abort = draft.unlink
                file.writelines(self._chunks(pieces, progress))
            return self.path
        replaced = []
        for piece in pieces:
            progress.done += 1
            if (path := self._numbered(progress.done)).exists():
                replaced.append(path)
            write(piece, path, self.format, instrument=self.instrument, manner=self.manner)
        if replaced:
            more = f" and {len(replaced) - 1:,} more" if replaced[1:] else ""
            progress.clear()
            tell(f"replaced the earlier {replaced[0]}{more}")
        return f"{self._numbered(1)} to {self._numbered(progress.done)}"

    def _mention_loss(self) -> None:
        if self.path and self.path.is_file() and self.path.stat().st_size:
            tell(f"replacing the earlier {self.path}")

    def _chunks(self, pieces: Iterator[Score], progress: Progress) -> Iterator[bytes]:
        for piece in pieces:
            separator = _SEPARATORS[self.format] if progress.done else b""
            yield separator + render(piece, self.format)
            progress.done += 1

    def _numbered(self, number: int) -> Path:
        assert self.path
        return self.path.with_stem(f"{self.path.stem}-{number}")


def _suffix_format(path: Path) -> str | None:
    try:
        return format_of(path)
    except InputError:
        return None


def _check_instrument(instrument: str, format: str) -> None:
    if format == "csound":
        from anton_live.formats.write.csound import INSTRUMENTS

        values.parse_table(
            {"instrument": instrument}, {"instrument": values.one_of(INSTRUMENTS)}, "--"
        )
    elif format in AUDIO:
        from anton_live.outputs.patch_names import find_sound
        from anton_live.outputs.settings import SynthSettings

        find_sound(instrument, SynthSettings())
    else:
        raise InputError(f"--instrument is for Csound and audio, not for {format}")
