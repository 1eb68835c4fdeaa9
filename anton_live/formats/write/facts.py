"""Writes ANTON's piece facts. A comment carries the key, metre, tempo and rhythm."""

from dataclasses import replace

from anton_live.errors import InputError
from anton_live.formats.header import header_text
from anton_live.formats.write.notation.columns import Column, columns_of
from anton_live.formats.write.options import Options
from anton_live.music.ensemble import STYLES
from anton_live.music.pitch import pitch_name
from anton_live.music.score import Note, Score

_FINAL_NUMBER = 25
FACTS_STYLES = {style: voices for style, voices in STYLES.items() if voices <= 4}
"""Those that ANTON knew."""
_STYLE_NAMES = {voices: style for style, voices in FACTS_STYLES.items()}


def to_facts(score: Score, options: Options) -> str:
    columns, voices = _checked_columns(score), len(score.voices)
    details = dict(score.details)
    if any(column.length != 1 for column in columns):
        details["lengths"] = [str(column.length) for column in columns]
    lines = [
        f"% {header_text(replace(score, blanks=(), marks=(), details=details))}",
        f"keyMode({score.mode}).",
        f"style({_STYLE_NAMES[voices]}).",
        f"part(1..{voices})." if voices > 1 else "part(1).",
        f"#const t={len(columns)}.",
    ]
    for voice in range(voices):
        for position, column in enumerate(columns, 1):
            cell = column.cells[voice]
            if isinstance(cell, Note):
                lines.append(f"chosenNote({voice + 1},{position},{_number(cell, score)}).")
            elif cell is None:
                lines.append(f"rest({voice + 1},{position}).")
    return "\n".join(lines) + "\n"


def _checked_columns(score: Score) -> list[Column]:
    if len(score.voices) not in _STYLE_NAMES:
        raise _refusal(f"{len(score.voices)} voices")
    if any((head.mode, head.final) != (score.mode, score.final) for head in score.phrases):
        raise _refusal("a change of key or mode")
    columns = columns_of(score)
    if columns is None:
        raise _refusal("voices that have rhythms of their own")
    if not columns:
        raise _refusal("a piece with no notes")
    return columns


def _number(note: Note, score: Score) -> int:
    number = note.pitch - score.final + _FINAL_NUMBER
    if number < 1:
        raise _refusal(
            f"{pitch_name(note.pitch)}, which is over two octaves below the final,"
            f" {pitch_name(score.final)}"
        )
    return number


def _refusal(what: str) -> InputError:
    return InputError(f"ANTON facts cannot hold {what}; use JSON, MIDI or MusicXML")
