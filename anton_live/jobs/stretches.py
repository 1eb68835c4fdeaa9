"""Splits a recording where the rulebook or the number of voices changes."""

from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from anton_live.engine.findings import Finding
from anton_live.music.score import PhraseHead, Score, Voices, shifted


class Stretch(NamedTuple):
    score: Score
    """It starts at time 0, and names its rulebook."""
    start: Fraction = Fraction(0)
    bars_before: int = 0
    notes_before: tuple[int, ...] = ()

    def in_whole(self, finding: Finding) -> Finding:
        if not self.notes_before:
            return finding
        return replace(
            finding,
            note=finding.note + self.notes_before[finding.voice - 1],
            bar=finding.bar + self.bars_before,
            involved=tuple((v, note + self.notes_before[v - 1]) for v, note in finding.involved),
        )


def stretches(score: Score, rules: str, forced: bool) -> list[Stretch]:
    """`rules` holds where a phrase names no rulebook, and with `forced` everywhere."""
    length = score.length
    heads = [
        replace(head, rules=rules if forced else head.rules or rules)
        for head in score.phrases
        if head.start < length
    ]
    if heads and heads[0].start > 0:
        heads.insert(0, PhraseHead(Fraction(0), score.mode, score.final, rules=rules))
    count = len(score.voices)
    runs = [list(run) for _, run in groupby(heads, lambda head: (head.rules, head.voices or count))]
    if not runs or (len(runs) == 1 and (heads[0].voices or count) == count) or score.blanks:
        named = heads[0].rules if heads else rules
        return [Stretch(replace(score, rules=named, phrases=tuple(heads)))]
    ends = [*(run[0].start for run in runs[1:]), length]
    found = (_stretch(score, run, end) for run, end in zip(runs, ends, strict=True))
    return [stretch for stretch in found if any(stretch.score.voices)]


def _stretch(score: Score, heads: list[PhraseHead], end: Fraction) -> Stretch:
    first = heads[0]
    before, after = _indices(score.voices, first.start), _indices(score.voices, end)
    voices = [voice[a:b] for voice, a, b in zip(score.voices, before, after, strict=True)]
    while len(voices) > (first.voices or len(voices)) and not voices[-1]:
        voices.pop()
    moved = [
        replace(head, start=head.start - first.start, meter=head.meter or score.meter)
        for head in heads
    ]
    part = replace(
        score,
        voices=shifted(tuple(voices), -first.start),
        mode=first.mode,
        final=first.final,
        meter=first.meter or score.meter,
        rules=first.rules,
        phrases=(replace(moved[0], joined=False), *moved[1:]),
        marks=(),
        tempo_changes=(),
    )
    return Stretch(part, first.start, score.bar_at(first.start) - 1, before)


def _indices(voices: Voices, time: Fraction) -> tuple[int, ...]:
    return tuple(bisect_left(voice, time, key=lambda note: note.start) for voice in voices)


def spliced(score: Score, stretch: Stretch, part: Score) -> Score:
    """The whole score, with other notes in the stretch."""
    if not stretch.notes_before:
        return part
    voices = list(score.voices)
    before = _indices(score.voices, stretch.start)
    for index, notes in enumerate(shifted(part.voices, stretch.start)):
        after = before[index] + len(stretch.score.voices[index])
        voices[index] = (*voices[index][: before[index]], *notes, *voices[index][after:])
    return replace(score, voices=tuple(voices))
