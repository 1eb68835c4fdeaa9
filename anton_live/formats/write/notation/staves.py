"""Lays each voice out on a staff: clef, note heads, accidentals, ties, beams and labels."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from anton_live.errors import InputError
from anton_live.formats.write.notation.bars import Bar, stretches_of
from anton_live.formats.write.notation.beams import Beams, beams_of
from anton_live.formats.write.notation.rhythm import Value, bar_values
from anton_live.formats.write.options import Keys, Options, line_of, plain_text
from anton_live.music.score import Mark, Note, Score
from anton_live.music.spelling import Spelling, signature_alterations

_CLEF_RANGES = {"treble": (60, 81), "bass": (40, 60), "tenor": (48, 69)}
"""What each clef shows with one ledger line. `tenor` is the treble clef an octave down."""
_SHORT_LABELS = {"suspension": "susp.", "cantus": "c.f."}


class Label(NamedTuple):
    text: str
    above: bool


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


class Staff(NamedTuple):
    clef: str
    bars: list[list[Head]]


def staves_of(score: Score, bars: list[Bar], options: Options) -> list[Staff]:
    staves = []
    for voice in range(len(score.voices)):
        heads = list(_heads(score, voice, bars, options))
        _show_accidentals(bars, heads)
        staves.append(Staff(_clef(score, voice), heads))
    starts = [bar.start for bar in bars]
    for mark in score.marks if options.labels and staves else ():
        index = bisect_right(starts, mark.start) - 1
        if index >= 0 and mark.start < bars[index].end:
            _attach(mark, staves, index, mark.start - starts[index])
    return staves


def _heads(score: Score, voice: int, bars: list[Bar], options: Options) -> Iterator[list[Head]]:
    line, keys = line_of(score, voice), Keys(score)
    pieces: Counter[int] = Counter()
    for count, (bar, stretches) in enumerate(zip(bars, stretches_of(line, bars), strict=True), 1):
        if [stretch.number for stretch in stretches] == [None] and bar.length == bar.meter.bar:
            yield [Head(Value(Fraction(0), bar.length, Fraction(4), False), fills_bar=True)]
            continue
        try:
            written = bar_values(bar.meter, tuple((a, b, n is not None) for a, b, n in stretches))
        except InputError as error:
            raise InputError(f"voice {voice + 1}, bar {count}: {error}") from None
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
        beams = beams_of(bar.meter, [h.value for h in heads], [bool(h.pitch) for h in heads])
        for head, own in zip(heads, beams, strict=True):
            head.beams = own
        yield heads


def _show_accidentals(bars: list[Bar], staff: list[list[Head]]) -> None:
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


def _clef(score: Score, voice: int) -> str:
    pitches = Counter(note.pitch for note in score.voices[voice])
    count = len(score.voices)
    if count == 1:
        usual = ["treble", "bass"]
    elif voice == count - 1:
        usual = ["bass"]
    else:
        usual = ["treble"] if voice < count // 2 else ["tenor"]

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
    if label.text and label not in head.labels:
        head.labels.append(label)


def label_text(mark: Mark) -> str:
    text = plain_text(mark.text)
    if mark.kind == "cadence" and text and "cadence" not in text:
        return f"cadence on {text}" if text[0].isupper() and len(text) <= 2 else f"{text} cadence"
    return text or _SHORT_LABELS.get(mark.kind, plain_text(mark.kind))
