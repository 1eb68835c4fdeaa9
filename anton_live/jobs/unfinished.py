"""Finds what the writer of an exercise has not written yet."""

from fractions import Fraction
from typing import NamedTuple

from anton_live.formats.write.options import line_of
from anton_live.jobs.excerpts import Excerpt
from anton_live.jobs.gaps import blanks_over, silences, time_edges
from anton_live.music.bars import MOMENT
from anton_live.music.score import Blank, Score, note_against_note
from anton_live.rulebooks.registry import RULEBOOKS


class Gap(NamedTuple):
    """The voice counts from 1, and the bars are as printed."""

    voice: int
    first_bar: int
    last_bar: int
    marked: bool
    """Whether the file marks it, as with `?`. If not, it is a silence."""


def unwritten(score: Score, rules: str, composed: bool) -> list[Blank]:
    """Blanks for the silences that are no rests.

    Against a cantus firmus that is any silent bar after the first. In other music it is the end
    of a voice that leaves one other to finish alone, unless a program has `composed` the piece.
    """
    info, end = RULEBOOKS[rules], score.length
    if len(score.voices) < 2 or len(score.phrases) > 1 or (composed and not info.given_voice):
        return []
    lines = [line_of(score, voice) for voice in range(len(score.voices))]
    spans = [[(item.start, item.start + item.length) for item in line] for line in lines]
    all_but_one = sorted(own[-1][1] if own else Fraction(0) for own in spans)[-2]
    opening, cut = score.bars.at(Fraction(0)), any(head.cut for head in score.phrases)
    together = info.note_against_note or note_against_note(score)
    edges = time_edges(score, end, end) if together else None
    blanks: list[Blank] = []
    for voice, own in enumerate(spans):
        for start, stop in silences(own, end):
            start, bar = max(start, opening.start), score.bars.at(start).meter.bar
            if stop == end and not cut:
                alone = all_but_one <= max(other[-1][0] for other in spans if other)
                is_gap = alone or (info.given_voice is not None and stop - start >= bar)
            else:
                least = bar if start > opening.start else 2 * bar  # A voice may enter late.
                is_gap = bool(info.given_voice) and stop - start >= least
            if is_gap and start < stop:
                blanks += blanks_over(voice, start, stop, edges)
    return blanks


def gaps_of(excerpt: Excerpt, judged: Score) -> list[Gap]:
    """The blanks of the score that was judged, with neighbours joined."""
    gaps: list[Gap] = []
    last: Blank | None = None
    marked = set(excerpt.score.blanks)
    for blank in sorted(judged.blanks):
        if not excerpt.is_new(blank.start + blank.length - MOMENT):
            continue
        bars = judged.bar_at(blank.start), judged.bar_at(blank.start + blank.length - MOMENT)
        gap = Gap(excerpt.voices[blank.voice] + 1, *bars, blank in marked)
        if last and last.voice == blank.voice and last.start + last.length == blank.start:
            before = gaps.pop()
            gap = gap._replace(first_bar=before.first_bar, marked=before.marked and gap.marked)
        gaps.append(gap)
        last = blank
    return gaps
