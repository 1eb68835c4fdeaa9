"""The timeline's phrases as the page shows them, each a sheet that is engraved by itself."""

from collections.abc import Iterator
from fractions import Fraction
from hashlib import blake2s
from typing import NamedTuple

from anton_live.formats.json_fields import Json
from anton_live.formats.write.options import line_of
from anton_live.live.timeline import PlacedPhrase, Timeline
from anton_live.music.score import Note, Score, shifted
from anton_live.music.spelling import key_name

_CAPTION_DETAILS = ("texture", "species")


class Sheet(NamedTuple):
    score: Score
    """From 0, with a bar of margin on each side that a note is tied to."""
    first_bar: int
    bars: int
    """The phrase's own bars within the score, counted from 0."""
    number: int
    """What the performance calls the first of them."""
    joined: bool
    ends_piece: bool


def outline(score: Score) -> Json:
    """Notes as [pitch, start, length] in the order of their ids, and marks. A blank's is None."""
    return {
        "voices": [
            [
                [item.pitch if isinstance(item, Note) else None, *_span(item.start, item.length)]
                for item in line_of(score, voice)
            ]
            for voice in range(len(score.voices))
        ],
        "marks": [
            [mark.kind, *_span(mark.start, mark.length), mark.voice, mark.text]
            for mark in score.marks
        ],
    }


def _span(start: Fraction, length: Fraction) -> tuple[float, float]:
    return round(float(start), 4), round(float(length), 4)


def sheets_of(timeline: Timeline, position: Fraction | float) -> Iterator[tuple[Json, Sheet]]:
    """The phrase before the sounding one, and all from there on."""
    phrases = timeline.phrases()
    begun = sum(phrase.head.start <= position for phrase in phrases)
    for phrase in phrases[max(0, begun - 2) :]:
        if phrase.end > phrase.head.start:
            yield _sheet(timeline, phrase)


def _sheet(timeline: Timeline, phrase: PlacedPhrase) -> tuple[Json, Sheet]:
    head, number, end = phrase
    intent = timeline.segment_at(head.start).intent
    meter, key = (
        timeline.segment_at(head.start).meter,
        intent.choices.key and intent.choices.key.rstrip("0123456789"),
    )
    voices = [
        [note for note in line if note.start < end and note.end > head.start]
        for line in timeline.voices[: intent.setup.voices]
    ]
    held_in = any(line[0].start < head.start for line in voices if line)
    origin = head.start - meter.bar * held_in
    clipped = tuple(tuple(_within(n, origin, end + meter.bar) for n in line) for line in voices)
    marks = [mark for mark in timeline.marks() if head.start <= mark.start < end]
    score = Score(
        shifted(clipped, -origin),
        head.mode,
        head.final,
        meter,
        key=key,
        marks=tuple(mark._replace(start=mark.start - origin) for mark in marks),
    )
    ends_piece = not head.cut and timeline.segment_at(end - meter.bar).phrase.ends_piece
    bars = (end - head.start) // meter.bar
    sheet = Sheet(score, int(held_in), bars, number, head.joined, ends_piece)
    described = {
        "id": blake2s(repr(sheet).encode(), digest_size=10).hexdigest(),
        "bar": number,
        "bars": bars,
        "origin": float(origin),
        "start": float(head.start),
        "end": float(end),
        "key": key_name(head.mode, head.final, key),
        "mode": head.mode,
        "final": head.final,
        **{name: head.details[name] for name in _CAPTION_DETAILS if name in head.details},
        **outline(score),
    }
    return described, sheet


def _within(note: Note, start: Fraction, end: Fraction) -> Note:
    start = max(note.start, start)
    return note._replace(start=start, length=min(note.end, end) - start, velocity=None)
