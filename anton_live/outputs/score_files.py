"""Writes a score in any format: audio through the synth, and the rest through `formats`."""

import os
import tempfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from anton_live.errors import InputError
from anton_live.formats import write as notation
from anton_live.formats.write.options import tempo_map
from anton_live.music.score import Score

if TYPE_CHECKING:
    from anton_live.outputs.interpretation import Interpretation


def require_audio(format: str) -> None:
    if format not in notation.AUDIO:
        audio = ", ".join(notation.AUDIO)
        raise InputError(f"tuning, pitch and expression are for {audio}, not for {format}")


def render(
    score: Score,
    format: str,
    *,
    highlight: Iterable[tuple[int, int]] = (),
    instrument: str | None = None,
    manner: Interpretation | None = None,
) -> bytes:
    if notation.format_named(format) not in notation.AUDIO:
        return notation.render(score, format, highlight=highlight, instrument=instrument)
    with tempfile.TemporaryDirectory() as folder:
        write(score, path := Path(folder, "score"), format, instrument=instrument, manner=manner)
        return path.read_bytes()


def write(
    score: Score,
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    highlight: Iterable[tuple[int, int]] = (),
    instrument: str | None = None,
    manner: Interpretation | None = None,
) -> None:
    """The suffix picks the format unless one is named. A failure leaves an old file as it was."""
    name = notation.format_of(path) if format is None else notation.format_named(format)
    if manner:
        require_audio(name)
    if name not in notation.AUDIO:
        notation.write(score, path, name, highlight=highlight, instrument=instrument)
        return
    from anton_live.outputs.render import render_audio
    from anton_live.outputs.settings import SynthSettings

    synth = SynthSettings(instrument) if instrument else None
    render_audio(replace(score, tempo=tempo_map(score)[0][1]), Path(path), synth, manner, name)
