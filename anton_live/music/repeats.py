"""The ways through a piece with repeats: which stretches are played in succession."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from anton_live.music.bars import MOMENT
from anton_live.music.score import Score
from anton_live.music.signs import Sign, SignKind

Span = tuple[Fraction, Fraction]
_BACK = (SignKind.REPEAT_END, SignKind.DA_CAPO, SignKind.DAL_SEGNO)


class Route(NamedTuple):
    spans: tuple[Span, ...]
    """Played one after the other."""
    new_from: Fraction | None = None
    """For a route that stops short of the piece's end: where its own music starts."""


def routes(score: Score, start: Fraction, end: Fraction) -> list[Route]:
    """The way to the end, with each bar once, and then one into each stretch that it leaves out."""
    asides = _asides(_signs(score, start, end), end)
    found = [Route(_without(start, end, asides))]
    for first, last in asides:
        earlier = [aside for aside in asides if aside[1] <= last and aside != (first, last)]
        found.append(Route(_without(start, last, earlier), first))
    return [route for route in found if route.spans]


def returns(score: Score, start: Fraction, end: Fraction) -> Iterator[Route]:
    """For each jump back, the way up to it and one bar beyond."""
    signs = _signs(score, start, end)
    asides = _asides(signs, end)
    for jump in (sign for sign in signs if sign.kind in _BACK and sign.start > start):
        targets = [start]
        for sign in (sign for sign in signs if sign.start < jump.start):
            if (jump.kind, sign.kind) == (SignKind.DAL_SEGNO, SignKind.SEGNO) or (
                jump.kind == SignKind.REPEAT_END and _opens_strain(sign, jump, signs)
            ):
                targets.append(sign.start)
        target = max(targets[-1], score.bars.at(start).start)
        before = _without(start, jump.start, [aside for aside in asides if aside[1] < jump.start])
        again = (target, min(jump.start, target + score.bars.at(target).meter.bar))
        if before and again[0] < again[1]:
            yield Route((*before, again), target)


def _opens_strain(sign: Sign, jump: Sign, signs: Sequence[Sign]) -> bool:
    """A repeat with no sign at its start goes back to the end of the repeat before."""
    endings = (other for other in signs if other.kind == SignKind.ENDING)
    into_ending = any(ending.start == sign.start for ending in endings)
    return sign.kind == SignKind.REPEAT_START or (sign.kind == jump.kind and not into_ending)


def _signs(score: Score, start: Fraction, end: Fraction) -> list[Sign]:
    """A repeat sign stands at the end of its bar, which may be after the last note."""
    limit = score.bars.at(end - MOMENT).end
    return [s for s in score.signs if s.kind != SignKind.LYRIC and start <= s.start <= limit]


def _asides(signs: Sequence[Sign], end: Fraction) -> list[Span]:
    """What the last time through leaves out: early endings, and what a coda or Fine cuts off."""
    times: dict[SignKind, list[Fraction]] = {kind: [] for kind in SignKind}
    for sign in signs:
        times[sign.kind].append(sign.start)
    leads_back = {*times[SignKind.REPEAT_END], *times[SignKind.ENDING]}
    asides = [
        (sign.start, stop)
        for sign in signs
        if sign.kind == SignKind.ENDING and (stop := sign.start + sign.length) in leads_back
        if sign.start < stop < end
    ]
    if jumps := times[SignKind.DA_CAPO] + times[SignKind.DAL_SEGNO]:
        leaves = [time for time in times[SignKind.TO_CODA] if time < max(jumps)]
        fines = [time for time in times[SignKind.FINE] if time < min(end, max(jumps))]
        if leaves and max(jumps) < end:
            asides.append((leaves[0], max(jumps)))
        elif fines:
            asides.append((fines[0], end))
    return sorted(asides)


def _without(start: Fraction, end: Fraction, gaps: Sequence[Span]) -> tuple[Span, ...]:
    spans = []
    for first, last in [*gaps, (end, end)]:
        if start < min(first, end):
            spans.append((start, min(first, end)))
        start = max(start, last)
    return tuple(spans)
