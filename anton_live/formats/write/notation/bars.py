"""The bar lines that all voices share, with the key, metre and tempo at each."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from anton_live.errors import InputError
from anton_live.formats.write.notation.tempo_marks import tempo_marks
from anton_live.formats.write.options import Keys
from anton_live.music.bars import Bar
from anton_live.music.meter import Meter
from anton_live.music.modes import MODES
from anton_live.music.score import Blank, Note, Score
from anton_live.music.signs import Sign, SignKind
from anton_live.music.spelling import key_signature

MOST_BARS = 50_000
JUMP_WORDS = {
    SignKind.TO_CODA: "To Coda",
    SignKind.FINE: "Fine",
    SignKind.DA_CAPO: "D.C.",
    SignKind.DAL_SEGNO: "D.S.",
}
_OPENING = {
    SignKind.REPEAT_START,
    SignKind.ENDING,
    SignKind.TIME_SYMBOL,
    SignKind.SEGNO,
    SignKind.CODA,
}
_CLOSING = {
    SignKind.REPEAT_END,
    SignKind.ENDING,
    SignKind.DOUBLE_BAR,
    SignKind.FINAL_BAR,
    *JUMP_WORDS,
}


class BarLayout(NamedTuple):
    start: Fraction
    length: Fraction
    meter: Meter
    mode: str
    signature: int
    """Sharps, or minus flats. A key that changes inside a bar shows at the next bar line."""
    tempos: tuple[tuple[Fraction, float], ...]
    """Tempo marks, by their distance from the bar line."""
    name: str = "1"
    """Its printed number."""
    lacks: Fraction = Fraction(0)
    """What is missing before an upbeat."""
    symbol: str = ""
    """What is printed for a new metre, if not its figures."""
    opening: tuple[Sign, ...] = ()
    closing: tuple[Sign, ...] = ()
    """The signs on its bar lines. An ending is among those that open and those that close."""

    def closes_with(self, *kinds: SignKind) -> bool:
        return any(sign.kind in kinds for sign in self.closing)

    @property
    def end(self) -> Fraction:
        return self.start + self.length


class Stretch(NamedTuple):
    """The part of a note, blank or silence that lies in one bar."""

    start: Fraction
    end: Fraction
    number: int | None
    """Its place in the voice, from 1. A silence has none."""


def bars_of(score: Score) -> list[BarLayout]:
    """Even an empty score has one."""
    end = score.length or score.meter.bar
    if score.bars.count(end) > MOST_BARS:
        raise InputError(f"notation holds at most {MOST_BARS:,} bars; use JSON or MIDI")
    bars = list(score.bars.between(Fraction(0), end))
    firsts: Iterable[Note | Blank] = chain(*(voice[:1] for voice in score.voices), score.blanks)
    if any(
        item.start < bars[0].start for item in firsts
    ):  # Somebody has written into the silence before the pickup.
        bars[0] = bars[0]._replace(start=Fraction(0), length=bars[0].end, lacks=Fraction(0))
    keys, signatures = Keys(score), score.signs_of(SignKind.KEY)
    tempos = tempo_marks(score)
    opening, closing = _on_bar_lines(score, bars)
    laid_out = []
    for index, bar in enumerate(bars):
        key, since = keys.at(bar.start), bar.start if index else Fraction(0)
        mode, signature = key.mode, key_signature(*key)
        if written := bisect_right(signatures, bar.start, key=lambda sign: sign.start):
            sign = signatures[written - 1]
            if sign.number != signature:
                mode, signature = sign.text if sign.text in MODES else "major", sign.number
        marks = tempos[bisect_left(tempos, (since,)) : bisect_left(tempos, (bar.end,))]
        inside = tuple((max(position, bar.start) - bar.start, tempo) for position, tempo in marks)
        symbols = (sign.text for sign in opening[index] if sign.kind == SignKind.TIME_SYMBOL)
        laid_out.append(
            BarLayout(
                *bar[:3], mode, signature, inside, bar.name, bar.lacks, next(symbols, ""),
                tuple(opening[index]), tuple(closing[index]),
            )
        )  # fmt: skip
    return laid_out


def _on_bar_lines(score: Score, bars: list[Bar]) -> tuple[list[list[Sign]], list[list[Sign]]]:
    """A sign inside a bar moves out to its edge."""
    opening: list[list[Sign]] = [[] for _ in bars]
    closing: list[list[Sign]] = [[] for _ in bars]
    starts = [bar.start for bar in bars]
    for sign in score.signs:
        if sign.kind in _OPENING and sign.start < bars[-1].end:
            opening[max(0, bisect_right(starts, sign.start) - 1)].append(sign)
        if sign.kind in _CLOSING and sign.start <= bars[-1].end:
            closing[max(0, bisect_left(starts, sign.start + sign.length) - 1)].append(sign)
    return opening, closing


def stretches_of(line: list[Note | Blank], bars: list[BarLayout]) -> Iterator[list[Stretch]]:
    """Each bar's notes and silences, timed from its bar line."""
    index = 0
    for bar in bars:
        stretches, at = [], Fraction(0)
        while at < bar.length:
            start = line[index].start - bar.start if index < len(line) else bar.length
            if start > at:
                stop, number = min(start, bar.length), None
            else:
                end = start + line[index].length
                stop, number = min(end, bar.length), index + 1
                index += end <= bar.length
            if stop > at:
                stretches.append(Stretch(at, stop, number))
                at = stop
        yield stretches
