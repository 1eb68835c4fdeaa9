"""Writes LilyPond source, one line for each bar of each voice."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby

from anton_live.formats.write.notation.bars import JUMP_WORDS, BarLayout, bars_of
from anton_live.formats.write.notation.staves import Head, Staff, staves_of
from anton_live.formats.write.options import HIGHLIGHT_COLOUR, Options, plain_text
from anton_live.music.score import Score
from anton_live.music.signs import SignKind
from anton_live.music.spelling import Spelling, signature_final

_CLEFS = {
    **{"G1": "french", "G2": "treble", "F3": "varbaritone", "F4": "bass", "F5": "subbass"},
    **{"C1": "soprano", "C2": "mezzosoprano", "C3": "alto", "C4": "tenor", "C5": "baritone"},
}
_GLYPHS = {SignKind.SEGNO: "scripts.segno", SignKind.CODA: "scripts.coda"}
_LONG_VALUES = {Fraction(8): r"\breve", Fraction(16): r"\longa"}
_BEAMS = {"begin": "[", "end": "]"}


def to_lilypond(score: Score, options: Options) -> str:
    bars = bars_of(score)
    staves = staves_of(score, bars, options)
    heading = {"title": plain_text(score.title or ""), "composer": plain_text(score.composer or "")}
    names = [plain_text(score.part(voice).name or "") for voice in range(len(staves))]
    lines = [r'\version "2.22.0"', "", r"\header {"]
    lines += [f"  {field} = {_quoted(text)}" for field, text in heading.items() if text]
    lines += ["  tagline = ##f", "}", ""]
    if options.highlight:
        lines += ["marked = {", *_colouring(), "}", ""]
    lines += [r"\score {", r"  \new ChoirStaff <<" if len(staves) > 1 else "  <<"]
    for voice, staff in enumerate(staves):
        named = rf"\with {{ instrumentName = {_quoted(names[voice])} }} " * bool(names[voice])
        lines += [
            rf"    \new Staff {named}{{",
            *(f"      {line}" for line in _staff(staff, bars, voice == 0)),
        ]
        lines += ["    }", *(rf"    \addlyrics {{ {verse} }}" for verse in _verses(staff))]
    lines += [
        "  >>",
        r"  \layout {",
        f"    indent = {min(50, 2 * max(map(len, names)) + 6) if any(names) else 0}",
        r"    \context { \Score melismaBusyProperties = #'(tieMelismaBusy) }",
        r"    \context { \Score autoBeaming = ##f }",
    ]
    return "\n".join([*lines, "  }", "}", ""])


def _colouring() -> list[str]:
    parts = ("NoteHead", "Stem", "Flag", "Dots", "Rest", "Accidental")
    shares = " ".join(f"{part / 255:.2f}" for part in bytes.fromhex(HIGHLIGHT_COLOUR[1:]))
    return [rf"  \once \override {part}.color = #(rgb-color {shares})" for part in parts]


def _staff(staff: Staff, bars: list[BarLayout], top: bool) -> Iterator[str]:
    clef = _CLEFS.get(staff.clef[:2], "treble") + staff.clef[2:].replace("-", "_").replace("+", "^")
    yield rf"\clef {clef if clef.isalpha() else _quoted(clef)} \numericTimeSignature"
    for index, (bar, heads) in enumerate(zip(bars, staff.bars, strict=True)):
        before = bars[index - 1] if index else None
        if changes := [*_between(before, bar, top), *_changes(bar, before)]:
            yield " ".join(changes)
        words = _music(heads, bar.tempos if top else ())
        yield f"{' '.join(words)} | % {bar.name}"
    yield " ".join(_between(bars[-1], None, top))


def _between(before: BarLayout | None, bar: BarLayout | None, top: bool) -> Iterator[str]:
    """The bar line, with the signs on it and any break in the bars' numbers."""
    closing = {sign.kind: sign for sign in before.closing} if before else {}
    opening = {sign.kind: sign for sign in bar.opening} if bar else {}
    ends, starts = SignKind.REPEAT_END in closing, SignKind.REPEAT_START in opening
    if ends or starts:
        yield rf'\bar "{":..:" if ends and starts else ":|." if ends else ".|:"}"'
    elif bar is None or SignKind.FINAL_BAR in closing:
        yield r'\bar "|."'
    elif SignKind.DOUBLE_BAR in closing or (before and before.signature != bar.signature):
        yield r'\bar "||"'
    if not top:
        return
    voltas = ["(volta #f)"] * (SignKind.ENDING in closing)
    if ending := opening.get(SignKind.ENDING):
        voltas.append(f"(volta {_quoted(plain_text(ending.text) + '.')})")
    if voltas:
        yield rf"\set Score.repeatCommands = #'({' '.join(voltas)})"
    marks = [rf"\italic {_quoted(words)}" for kind, words in JUMP_WORDS.items() if kind in closing]
    marks += [rf'\musicglyph "{glyph}"' for kind, glyph in _GLYPHS.items() if kind in opening]
    if marks:
        yield rf"\mark \markup \small {{ {' '.join(marks)} }}"
    if bar and bar.name.isdigit() and (before.name if before else "0") != str(int(bar.name) - 1):
        yield rf"\set Score.currentBarNumber = #{bar.name}"


def _changes(bar: BarLayout, before: BarLayout | None) -> Iterator[str]:
    if before is None or before.signature != bar.signature:
        yield rf"\key {_name(signature_final(bar.signature, bar.mode))} \{bar.mode}"
    if before is None or before.meter != bar.meter:
        if (bar.symbol, bar.meter) in (("C", (4, 4)), ("C|", (2, 2))):
            yield r"\once \defaultTimeSignature"
        yield rf"\time {bar.meter}"
    if bar.length != (before.length if before and before.meter == bar.meter else bar.meter.bar):
        yield rf"\set Timing.measureLength = #(ly:make-moment {bar.length / 4})"


def _verses(staff: Staff) -> Iterator[str]:
    """A word or a skip for each note."""
    notes = [
        {sign.number: plain_text(sign.text) for sign in head.signs if sign.kind == SignKind.LYRIC}
        for heads in staff.bars
        for head in heads
        if head.pitch and not head.piece
    ]
    for verse in sorted({number for words in notes for number in words}):
        texts = (words.get(verse, "") for words in notes)
        yield " ".join(
            _quoted(t.removesuffix("-")) + " --" * t.endswith("-") if t else "_" for t in texts
        )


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
    kinds = {sign.kind for sign in head.signs}
    text += r"\fermata" * (SignKind.FERMATA in kinds)
    figures = (plain_text(s.text).split("/") for s in head.signs if s.kind == SignKind.FIGURE)
    if columns := [rf"\center-column {{ {' '.join(map(_quoted, rows))} }}" for rows in figures]:
        text += rf"_\markup \tiny {{ {' '.join(columns)} }}"
    numerals = [plain_text(sign.text) for sign in head.signs if sign.kind == SignKind.NUMERAL]
    for row in (
        numerals,
        [label.text for label in head.labels if label.upright and not label.above],
    ):
        text += rf"_\markup \small {_quoted(' '.join(row))}" * bool(row)
    for label in head.labels:
        if label.above or not label.upright:
            text += rf"{'^' if label.above else '_'}\markup \small \italic {_quoted(label.text)}"
    return text + r" \breathe" * (SignKind.LINE_END in kinds)


def _name(pitch: Spelling) -> str:
    return pitch.letter.lower() + "is" * pitch.alteration + "es" * -pitch.alteration


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
