"""Decides what `compose --piece` is to fill, beyond the blanks that the file marks."""

from bisect import bisect_left, bisect_right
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
from anton_live.jobs.sections import sections
from anton_live.music.bars import MOMENT
from anton_live.music.ensemble import STYLES
from anton_live.music.repeats import Span
from anton_live.music.score import SECTION, Blank, Score, with_voices
from anton_live.rulebooks.registry import RULEBOOKS


def with_gaps_open(score: Score, rules: str, job: JobOptions) -> Score:
    """Opens further voices and bars that are asked for and, if nothing is marked, the rests."""
    count = STYLES[job.flags.style] if job.flags.style else len(score.voices)
    if count < len(score.voices):
        raise InputError(f"--style: the piece has {len(score.voices)} voices, not {count}")
    whole = with_voices(score, [*range(len(score.voices)), *[None] * (count - len(score.voices))])
    unit = _usual_length(score)
    end = _wanted_end(score, unit, job)
    edges = time_edges(whole, unit, end)
    opening = score.bars.at(Fraction(0))
    # The silence before a pickup, or between two exercises, is nobody's to fill.
    parts = sections(score) if any(SECTION in head.details for head in score.phrases) else []
    between = [(Fraction(0), opening.start), *((a.end, b.start) for a, b in pairwise(parts))]
    opened: list[Blank] = []
    for voice in range(count):
        spans = [(item.start, item.start + item.length) for item in line_of(whole, voice)]
        for start, stop in silences(sorted([*spans, *between]), end):
            rest = bool(spans) and stop <= score.length
            if rest and (score.blanks or (RULEBOOKS[rules].late_entries and stop < opening.end)):
                continue
            if rest:
                job.say("taking the rests as the gaps to fill, since no note is marked with ?")
            opened += blanks_over(
                voice, start, stop, edges if RULEBOOKS[rules].note_against_note else None
            )
    if not opened and not score.blanks:
        job.say("the piece has no gaps to fill")
    return replace(whole, blanks=tuple(sorted((*score.blanks, *opened))))


def blanks_over(
    voice: int, start: Fraction, end: Fraction, edges: list[Fraction] | None
) -> list[Blank]:
    """One with a free rhythm or, where all voices move together, one between each two edges."""
    if edges is None:
        return [Blank(voice, start, end - start, one_note=False)]
    inner = edges[bisect_right(edges, start) : bisect_left(edges, end)]
    return [Blank(voice, at, after - at) for at, after in pairwise([start, *inner, end])]


def _spans(score: Score) -> set[Span]:
    lines = (line_of(score, voice) for voice in range(len(score.voices)))
    return {(item.start, item.start + item.length) for line in lines for item in line}


def _usual_length(score: Score) -> Fraction:
    return Counter(stop - start for start, stop in sorted(_spans(score))).most_common(1)[0][0]


def _wanted_end(score: Score, unit: Fraction, job: JobOptions) -> Fraction:
    notes, bars = NOTES.of(job.flags), job.flags.bars
    if notes:
        given = len(time_edges(score, unit, score.length)) - 1
        if notes < given:
            raise InputError(f"--notes: the piece already has {given} notes a voice, not {notes}")
        return score.length + (notes - given) * unit
    if not bars:
        return score.length
    if (more := bars - score.bars.count(score.length)) < 0:
        raise InputError(f"--bars: the piece is already longer than {bars} bars")
    last = score.bars.at(score.length - MOMENT)
    return last.end + more * last.meter.bar


def time_edges(score: Score, unit: Fraction, end: Fraction) -> list[Fraction]:
    """Where notes begin and end. Where all voices are silent, notes have the usual length."""
    if end / unit > limits.POSITIONS:
        raise InputError(f"the piece would have more notes than the limit of {limits.POSITIONS:,}")
    spans = sorted(_spans(score))
    edges = {time for span in spans for time in span} | {end}
    for start, stop in silences(spans, end):
        edges.update(start + n * unit for n in range(max(1, (stop - start) // unit)))
    return sorted(edges)


def silences(spans: list[Span], end: Fraction) -> Iterator[Span]:
    time = Fraction(0)
    for start, stop in [*spans, (end, end)]:
        if start > time:
            yield time, start
        time = max(time, stop)
