"""Splits a score into what is judged on its own: exercises, or a recording's rulebooks."""

from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from anton_live.jobs.excerpts import Excerpt
from anton_live.music.repeats import Route, returns, routes
from anton_live.music.score import SECTION, PhraseHead, Score, voices_between


class Section(NamedTuple):
    start: Fraction
    end: Fraction
    voices: tuple[int, ...]
    rules: str | None = None
    """What its phrases name."""

    def routes(self, score: Score) -> list[Route]:
        return routes(score, self.start, self.end)

    def excerpts(self, score: Score) -> list[Excerpt]:
        """The way to the end comes first."""
        return [Excerpt(score, route, self.voices) for route in self.routes(score)]

    def returns(self, score: Score) -> list[Excerpt]:
        return [
            Excerpt(score, route, self.voices) for route in returns(score, self.start, self.end)
        ]


def under(score: Score, rules: str) -> Score:
    """With this rulebook named everywhere."""
    heads = tuple(replace(head, rules=rules) for head in score.phrases if head.start < score.length)
    return replace(score, rules=rules, phrases=heads)


def sections(score: Score, forced: bool = False) -> list[Section]:
    """With `forced`, one rulebook holds for all phrases, whatever they name."""
    length, count = score.length, len(score.voices)
    heads = [head for head in score.phrases if head.start < length]
    if not heads or heads[0].start > 0:
        heads.insert(0, PhraseHead(Fraction(0), score.mode, score.final))

    def setting(head: PhraseHead) -> tuple[str | None, int, str]:
        if score.blanks and SECTION not in head.details:
            head = heads[0]  # A piece with gaps is filled as one.
        rules = None if forced else head.rules or score.rules
        return rules, head.voices or count, str(head.details.get(SECTION))

    runs = [(next(run).start, key) for key, run in groupby(heads, setting)]
    ends = [*(start for start, _ in runs[1:]), length]
    found = []
    for (start, (rules, voices, exercise)), end in zip(runs, ends, strict=True):
        lines = voices_between(score.voices, start, end)
        blanks = [blank for blank in score.blanks if start <= blank.start < end]
        used = sorted({v for v in range(count) if lines[v]} | {blank.voice for blank in blanks})
        if not used:
            continue
        taking_part = tuple(range(max(voices, used[-1] + 1)))
        if exercise != "None":
            # A staff that only another exercise needs is no voice of this one.
            taking_part = tuple(used) if len(used) > 1 else taking_part
            last = [
                *(line[-1].end for line in lines if line),
                *(b.start + b.length for b in blanks),
            ]
            end = min(end, max(last))
        found.append(Section(start, end, taking_part, rules))
    return found
