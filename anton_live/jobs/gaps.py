"""Decides what `compose --piece` is to fill, beyond the blanks that the file marks."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from anton_live.engine.options import NOTES
from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.write.options import line_of
from anton_live.jobs.options import JobOptions
from anton_live.music.ensemble import STYLES
from anton_live.music.score import Blank, Score
from anton_live.rulebooks.registry import RULEBOOKS

Span = tuple[Fraction, Fraction]


def with_gaps_open(score: Score, rules: str, job: JobOptions) -> Score:
    """Opens further voices and bars that are asked for and, if nothing is marked, the rests."""
    count = STYLES[job.flags.style] if job.flags.style else len(score.voices)
    if count < len(score.voices):
        raise InputError(f"--style: the piece has {len(score.voices)} voices, not {count}")
    whole = replace(score, voices=score.voices + ((),) * (count - len(score.voices)))
    unit = _usual_length(score)
    end = _wanted_end(score, unit, job)
    edges = _edges(whole, unit, end)
    opened: list[Blank] = []
    for voice in range(count):
        spans = [(item.start, item.start + item.length) for item in line_of(whole, voice)]
        for start, stop in _silences(spans, end):
            rest = bool(spans) and stop <= score.length
            if rest and (
                score.blanks or (RULEBOOKS[rules].late_entries and stop < score.meter.bar)
            ):
                continue
            if rest:
                job.say("taking the rests as the gaps to fill, since no note is marked with ?")
            if RULEBOOKS[rules].note_against_note:
                inner = edges[bisect_left(edges, start) : bisect_left(edges, stop) + 1]
                opened += (Blank(voice, at, after - at) for at, after in pairwise(inner))
            else:
                opened.append(Blank(voice, start, stop - start, one_note=False))
    if not opened and not score.blanks:
        job.say("the piece has no gaps to fill")
    return replace(whole, blanks=tuple(sorted((*score.blanks, *opened))))


def _spans(score: Score) -> set[Span]:
    lines = (line_of(score, voice) for voice in range(len(score.voices)))
    return {(item.start, item.start + item.length) for line in lines for item in line}


def _usual_length(score: Score) -> Fraction:
    return Counter(stop - start for start, stop in sorted(_spans(score))).most_common(1)[0][0]


def _wanted_end(score: Score, unit: Fraction, job: JobOptions) -> Fraction:
    notes, bars = NOTES.of(job.flags), job.flags.bars
    if notes:
        given = len(_edges(score, unit, score.length)) - 1
        if notes < given:
            raise InputError(f"--notes: the piece already has {given} notes a voice, not {notes}")
        return score.length + (notes - given) * unit
    if bars and bars * score.meter.bar < score.length:
        raise InputError(f"--bars: the piece is already longer than {bars} bars")
    return bars * score.meter.bar if bars else score.length


def _edges(score: Score, unit: Fraction, end: Fraction) -> list[Fraction]:
    """Where notes begin and end. Where all voices are silent, notes have the usual length."""
    if end / unit > limits.POSITIONS:
        raise InputError(f"the piece would have more notes than the limit of {limits.POSITIONS:,}")
    spans = sorted(_spans(score))
    edges = {time for span in spans for time in span} | {end}
    for start, stop in _silences(spans, end):
        edges.update(start + n * unit for n in range(max(1, (stop - start) // unit)))
    return sorted(edges)


def _silences(spans: list[Span], end: Fraction) -> Iterator[Span]:
    time = Fraction(0)
    for start, stop in [*spans, (end, end)]:
        if start > time:
            yield time, start
        time = max(time, stop)
