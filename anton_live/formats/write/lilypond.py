"""Writes LilyPond source, one line for each bar of each voice."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby

from anton_live.formats.write.notation.bars import Bar, bars_of
from anton_live.formats.write.notation.staves import Head, Staff, staves_of
from anton_live.formats.write.options import HIGHLIGHT_COLOUR, Options, plain_text
from anton_live.music.score import Score
from anton_live.music.spelling import Spelling, signature_final

_CLEFS = {"treble": "treble", "tenor": '"treble_8"', "bass": "bass"}
_LONG_VALUES = {Fraction(8): r"\breve", Fraction(16): r"\longa"}
_BEAMS = {"begin": "[", "end": "]"}


def to_lilypond(score: Score, options: Options) -> str:
    bars = bars_of(score)
    staves = staves_of(score, bars, options)
    title = plain_text(score.title or "")
    lines = [r'\version "2.22.0"', "", r"\header {"]
    lines += [f"  title = {_quoted(title)}"] * bool(title) + ["  tagline = ##f", "}", ""]
    if options.highlight:
        lines += ["marked = {", *_colouring(), "}", ""]
    lines += [r"\score {", r"  \new ChoirStaff <<" if len(staves) > 1 else "  <<"]
    for voice, staff in enumerate(staves):
        lines += [
            r"    \new Staff {",
            *(f"      {line}" for line in _staff(staff, bars, voice == 0)),
        ]
        lines.append("    }")
    lines += [
        "  >>",
        r"  \layout {",
        "    indent = 0",
        r"    \context { \Score autoBeaming = ##f }",
    ]
    return "\n".join([*lines, "  }", "}", ""])


def _colouring() -> list[str]:
    parts = ("NoteHead", "Stem", "Flag", "Dots", "Rest", "Accidental")
    shares = " ".join(f"{part / 255:.2f}" for part in bytes.fromhex(HIGHLIGHT_COLOUR[1:]))
    return [rf"  \once \override {part}.color = #(rgb-color {shares})" for part in parts]


def _staff(staff: Staff, bars: list[Bar], top: bool) -> Iterator[str]:
    yield rf"\clef {_CLEFS[staff.clef]} \numericTimeSignature"
    before = None
    for number, (bar, heads) in enumerate(zip(bars, staff.bars, strict=True), 1):
        if changes := list(_changes(bar, before)):
            yield " ".join(changes)
        words = _music(heads, bar.tempos if top else ())
        yield f"{' '.join(words)} | % {number}"
        before = bar
    yield r'\bar "|."'


def _changes(bar: Bar, before: Bar | None) -> Iterator[str]:
    if before is None or before.signature != bar.signature:
        if before:
            yield r'\bar "||"'
        yield rf"\key {_name(signature_final(bar.signature, bar.mode))} \{bar.mode}"
    if before is None or before.meter != bar.meter:
        yield rf"\time {bar.meter}"
    if bar.length != bar.meter.bar:
        yield rf"\set Timing.measureLength = #(ly:make-moment {bar.length / 4})"


def _music(heads: list[Head], tempos: tuple[tuple[Fraction, float], ...]) -> Iterator[str]:
    for tuplet, group in groupby(heads, lambda head: head.value.tuplet):
        if tuplet:
            yield rf"\tuplet {tuplet.actual}/{tuplet.normal} {{"
        for head in group:
            # A tempo that changes during a note is printed at its start.
            if due := [tempo for at, tempo in tempos if head.value.start <= at < head.value.end]:
                yield rf"\tempo 4 = {round(due[-1])}"
            yield r"\marked " * head.coloured + _head(head)
        if tuplet:
            yield "}"


def _head(head: Head) -> str:
    value = head.value
    length = _LONG_VALUES.get(value.unit, str(4 / value.unit)) + "." * value.dotted
    if head.fills_bar:
        text = "R1" if value.length == 4 else f"R1*{value.length / 4}"
    elif head.pitch is None:
        text = f"r{length}"
    else:
        octaves = "'" * (head.pitch.octave - 3) + "," * (3 - head.pitch.octave)
        text = f"{_name(head.pitch)}{octaves}{'!' * head.accidental}{length}{'~' * head.tied}"
    if head.beams:
        text += _BEAMS.get(head.beams[0], "")
    for label in head.labels:
        text += rf"{'^' if label.above else '_'}\markup \small \italic {_quoted(label.text)}"
    return text


def _name(pitch: Spelling) -> str:
    return pitch.letter.lower() + "is" * pitch.alteration + "es" * -pitch.alteration


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
