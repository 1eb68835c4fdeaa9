"""Lays each voice out on a staff: clef, note heads, accidentals, ties, beams and labels."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from anton_live.errors import InputError
from anton_live.formats.write.notation.bars import BarLayout, stretches_of
from anton_live.formats.write.notation.beams import Beams, beams_of
from anton_live.formats.write.notation.rhythm import Value, bar_values
from anton_live.formats.write.options import Keys, Options, line_of, plain_text
from anton_live.music.bars import MOMENT, Bar
from anton_live.music.meter import Meter
from anton_live.music.score import Mark, Note, Score
from anton_live.music.signs import Sign, SignKind
from anton_live.music.spelling import Spelling, signature_alterations

_CLEF_RANGES = {"G2": (60, 81), "F4": (40, 60), "G2-8": (48, 69)}
"""What each clef shows with one ledger line."""
_ON_NOTES = {SignKind.LYRIC, SignKind.FERMATA, SignKind.LINE_END, SignKind.FIGURE, SignKind.NUMERAL}
_SHORT_LABELS = {"suspension": "susp.", "cantus": "c.f."}


class Label(NamedTuple):
    text: str
    above: bool
    delay: Fraction = Fraction(0)
    """How long after the head's start a chord begins."""
    upright: bool = False


@dataclass(slots=True)
class Head:
    """A note head or a rest. A blank is a rest that has a number."""

    value: Value
    number: int | None = None
    """Which of the voice's notes it shows, from 1."""
    piece: int = 0
    """How many heads of the same note come before it."""
    pitch: Spelling | None = None
    tied: bool = False
    """Whether the note goes on in the next head."""
    accidental: bool = False
    coloured: bool = False
    fills_bar: bool = False
    """Whether it is the rest of a silent bar, whose written value means nothing."""
    beams: Beams = ()
    labels: list[Label] = field(default_factory=list)
    signs: list[Sign] = field(default_factory=list)
    """Their starts count from the head's."""


class Staff(NamedTuple):
    clef: str
    """As in `Part`."""
    bars: list[list[Head]]


def staves_of(score: Score, bars: list[BarLayout], options: Options) -> list[Staff]:
    staves = []
    for voice in range(len(score.voices)):
        heads = list(_heads(score, voice, bars, options))
        _show_accidentals(bars, heads)
        staves.append(Staff(score.part(voice).clef or clef_for(score, voice), heads))
    starts = [bar.start for bar in bars]
    for mark in score.marks if staves else ():
        index = bisect_right(starts, mark.start) - 1
        if mark.kind == "fermata" and mark.length:
            _place(Sign(SignKind.FERMATA, mark.start, mark.length), staves, bars, starts)
        elif options.labels and index >= 0 and mark.start < bars[index].end:
            _attach(mark, staves, index, mark.start - starts[index])
    for sign in score.signs if staves else ():
        if sign.kind in _ON_NOTES:
            _place(sign, staves, bars, starts)
    return staves


def _heads(
    score: Score, voice: int, bars: list[BarLayout], options: Options
) -> Iterator[list[Head]]:
    line, keys = line_of(score, voice), Keys(score)
    pieces: Counter[int] = Counter()
    for bar, stretches in zip(bars, stretches_of(line, bars), strict=True):
        if [stretch.number for stretch in stretches] == [None] and bar.length == bar.meter.bar:
            yield [Head(Value(Fraction(0), bar.length, Fraction(4), False), fills_bar=True)]
            continue
        try:
            written = values_in(bar, [(a, b, n is not None) for a, b, n in stretches])
        except InputError as error:
            raise InputError(f"voice {voice + 1}, bar {bar.name}: {error}") from None
        heads = []
        for (_, _, number), values in zip(stretches, written, strict=True):
            for value in values:
                heads.append(head := Head(value, number))
                if number is None:
                    continue
                item, head.piece = line[number - 1], pieces[number]
                pieces[number] += 1
                head.coloured = (voice + 1, number) in options.highlight
                if isinstance(item, Note):
                    head.pitch = keys.at(item.start).spell(item)
                    head.tied = bar.start + value.end < item.end
                elif not head.piece:
                    head.labels.append(Label("?", above=True))
        add_beams(bar, heads)
        yield heads


def values_in(
    bar: BarLayout | Bar, stretches: Sequence[tuple[Fraction, Fraction, bool]]
) -> Sequence[Sequence[Value]]:
    """As `bar_values`, for an upbeat or an overfull bar too."""
    meter, lacks = bar.meter, bar.lacks
    if lacks + bar.length > meter.bar:
        meter = Meter(meter.upper * ceil((lacks + bar.length) / meter.bar), meter.lower)
    if not lacks:
        return bar_values(meter, tuple(stretches))
    moved = ((start + lacks, end + lacks, sounds) for start, end, sounds in stretches)
    written = bar_values(meter, ((Fraction(0), lacks, False), *moved))[1:]
    return [[_moved(value, -lacks) for value in values] for values in written]


def _moved(value: Value, by: Fraction) -> Value:
    if tuplet := value.tuplet:
        tuplet = tuplet._replace(start=max(Fraction(0), tuplet.start + by), end=tuplet.end + by)
    return value._replace(start=value.start + by, tuplet=tuplet)


def add_beams(bar: BarLayout | Bar, heads: Sequence[Head]) -> None:
    values = [_moved(head.value, bar.lacks) if bar.lacks else head.value for head in heads]
    beams = beams_of(bar.meter, values, [bool(head.pitch) for head in heads])
    for head, own in zip(heads, beams, strict=True):
        head.beams = own


def _show_accidentals(bars: list[BarLayout], staff: list[list[Head]]) -> None:
    """An accidental lasts a bar. The next bar, or another octave, gets a reminder."""
    recent: dict[str, int] = {}
    for before, bar, heads in zip([bars[0], *bars], bars, staff, strict=False):
        if before.signature != bar.signature:
            recent = {}
        signature = signature_alterations(bar.signature)
        in_force: dict[tuple[str, int], int | None] = {}
        heard: dict[str, int] = {}
        for head in heads:
            if head.pitch is None:
                continue
            letter, alteration, octave = head.pitch
            expected = in_force.get((letter, octave), signature[letter])
            if not head.piece:
                last = heard.get(letter, recent.get(letter, alteration))
                head.accidental = alteration != expected or alteration != last
                in_force[letter, octave] = alteration
            elif alteration != expected:
                in_force[letter, octave] = None  # Tied over the bar line: say it afresh.
            heard[letter] = alteration
        recent = heard


def clef_for(score: Score, voice: int) -> str:
    pitches = Counter(note.pitch for note in score.voices[voice])
    count = len(score.voices)
    if count == 1:
        usual = ["G2", "F4"]
    elif voice == count - 1:
        usual = ["F4"]
    else:
        usual = ["G2"] if voice < count // 2 else ["G2-8"]

    def awkwardness(clef: str) -> float:
        low, high = _CLEF_RANGES[clef]
        beyond = sum(max(low - p, p - high, 0) ** 2 * times for p, times in pitches.items())
        # Where two clefs serve, a voice takes the one that it would have in a choir.
        return beyond / max(pitches.total(), 1) + (0 if clef in usual else 1.5)

    return min(_CLEF_RANGES, key=awkwardness)


def _attach(mark: Mark, staves: list[Staff], bar: int, offset: Fraction) -> None:
    """A mark on one voice goes over its staff, and one on the whole texture under the lowest."""
    own = mark.voice is not None and mark.voice < len(staves)
    heads = staves[mark.voice or 0 if own else -1].bars[bar]
    head = next(head for head in reversed(heads) if head.value.start <= offset)
    label = Label(label_text(mark), above=own)
    if mark.kind == "chord":
        label = label._replace(delay=offset - head.value.start, upright=True)
    if label.text and label not in head.labels:
        head.labels.append(label)


def _place(sign: Sign, staves: list[Staff], bars: list[BarLayout], starts: list[Fraction]) -> None:
    """One with no voice goes to the top staff, or to the lowest if it is about the harmony."""
    harmonic = sign.kind in (SignKind.FIGURE, SignKind.NUMERAL)
    voice = -harmonic if sign.voice is None else sign.voice
    # A breath follows its note, and a fermata stands over the last of the heads that are tied.
    at_end = sign.kind in (SignKind.LINE_END, SignKind.FERMATA)
    time = sign.start + sign.length - MOMENT if at_end else sign.start
    index = bisect_right(starts, time) - 1
    if index >= 0 and time < bars[index].end and voice < len(staves):
        heads = staves[voice].bars[index]
        head = next(head for head in reversed(heads) if head.value.start <= time - starts[index])
        head.signs.append(sign._replace(start=sign.start - starts[index] - head.value.start))


def label_text(mark: Mark) -> str:
    text = plain_text(mark.text)
    if mark.kind == "cadence" and text and "cadence" not in text:
        return f"cadence on {text}" if text[0].isupper() and len(text) <= 2 else f"{text} cadence"
    return text or _SHORT_LABELS.get(mark.kind, plain_text(mark.kind))
