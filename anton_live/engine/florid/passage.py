"""Splits a score into passages: stretches that are judged as one piece of counterpoint."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from anton_live.engine.florid.gamut import Gamut
from anton_live.engine.florid.grid import Grid
from anton_live.music.meter import Meter
from anton_live.music.score import Blank, PhraseHead, Score, Voices


@dataclass(frozen=True)
class Passage:
    """Joined phrases in one mode, key and metre. Times are the score's own."""

    score: Score
    gamut: Gamut
    meter: Meter
    start: Fraction
    end: Fraction
    origin: Fraction
    """A bar line."""
    heads: tuple[PhraseHead, ...] = ()
    cut: bool = False
    """Whether the music was cut off, so that what was pending at the end is not judged."""

    @cached_property
    def indices(self) -> tuple[range, ...]:
        """For each voice, which of the score's notes sound in the passage."""
        return tuple(
            range(
                bisect_right(voice, self.start, key=lambda note: note.end),
                bisect_left(voice, self.end, key=lambda note: note.start),
            )
            for voice in self.score.voices
        )

    @cached_property
    def voices(self) -> Voices:
        return tuple(
            voice[span.start : span.stop]
            for voice, span in zip(self.score.voices, self.indices, strict=True)
        )

    @cached_property
    def blanks(self) -> tuple[Blank, ...]:
        return tuple(
            blank
            for blank in self.score.blanks
            if blank.start < self.end and blank.start + blank.length > self.start
        )

    def grid(self, pulse: Fraction | None = None) -> Grid:
        spans = [(note.start, note.end) for voice in self.voices for note in voice]
        spans += [(blank.start, blank.start + blank.length) for blank in self.blanks]
        inside = ((max(start, self.start), min(end, self.end)) for start, end in spans)
        return Grid.around(inside, self.meter, self.origin, pulse)

    def facts(self, grid: Grid) -> Iterator[str]:
        """The whole passage as given music, with its blanks unknown."""
        yield from self.given_facts(grid)
        for blank in self.blanks:
            if cells := grid.cells(blank.start, blank.start + blank.length):
                yield f"unknown({blank.voice + 1},{cells[0]}..{cells[-1]})."
        # Where music was cut off, the voices may have stopped at different times.
        for number, voice in enumerate(self.voices if self.cut else (), 1):
            if voice and self.end - voice[-1].end <= 2 * self.meter.bar:
                yield f"unknown({number},{grid.cells(voice[-1].end, self.end).start}..{len(grid)})."

    def given_facts(self, grid: Grid) -> Iterator[str]:
        """All but the blanks."""
        yield from grid.facts(len(self.voices))
        yield f"final_tone({self.gamut.final_tone})."
        for number, voice in enumerate(self.voices, 1):
            yield from grid.note_facts(number, voice, self.gamut)
        if self.cut and grid.edges[-1] == self.end:
            yield f"unknown(1..{len(self.voices)},{len(grid)})."


def passages(score: Score, rules: str) -> list[Passage]:
    """Phrases written under another rulebook are left out, unless all of them were."""
    length = score.length
    heads = [head for head in score.phrases if head.start < length]
    if not heads or heads[0].start > 0:
        heads.insert(0, PhraseHead(Fraction(0), score.mode, score.final))
    mixed = any(head.rules == rules for head in heads) or score.rules == rules
    runs: list[list[PhraseHead]] = []
    for head in heads:
        if runs and head.joined and _setting(head, score) == _setting(runs[-1][-1], score):
            runs[-1].append(head)
        else:
            runs.append([head])
    found = []
    ends = [*(run[0].start for run in runs[1:]), length]
    origin, meter = Fraction(0), score.meter
    for run, end in zip(runs, ends, strict=True):
        first = run[0]
        if (first.meter or score.meter) != meter:
            origin, meter = first.start, first.meter or score.meter
        if end > first.start and not (mixed and (first.rules or score.rules or rules) != rules):
            gamut = Gamut(first.mode, first.final, score.key)
            passage = Passage(score, gamut, meter, first.start, end, origin, tuple(run))
            found.append(replace(passage, cut=run[-1].cut))
    return found


def _setting(head: PhraseHead, score: Score) -> tuple[object, ...]:
    voices = head.voices or len(score.voices)
    return head.mode, head.final, voices, head.meter or score.meter, head.rules or score.rules
