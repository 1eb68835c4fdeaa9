"""Keeps the place in a piece from one phrase to the next, whatever the performer asks."""

from collections.abc import Iterator
from dataclasses import replace

from anton_live.engine.grid.plan import Occasion
from anton_live.engine.requests import CLOSING_BARS
from anton_live.music.score import Voice
from anton_live.rulebooks.palestrina.piece import MAIN_THEME, Section, fitted, outline
from anton_live.rulebooks.palestrina.plan import SectionPlan
from anton_live.rulebooks.palestrina.subjects import Theme
from anton_live.rulebooks.palestrina.textures import TRIPLE, Layout, Planner

_RENEWED_BARS = 10
_AWAITED_BARS = 8
"""With one more for each voice: a performance's first phrase, which is solved in silence."""
_PLAIN_BARS = 6
_LONGEST_BARS = 18
"""At less than full effort, a section has at most that share of so many bars."""
_PAUSE_NEEDS = 8
_TRIES = 4


def plans(occasion: Occasion, theme: Theme | None, subject: Voice) -> Iterator[SectionPlan]:
    for attempt in range(_TRIES):
        yield replace(_Course(occasion, theme, apart=attempt > 0).plan(), subject=subject)


class _Course:
    def __init__(self, occasion: Occasion, theme: Theme | None, apart: bool) -> None:
        self._occasion, self._request, self._theme, self._apart = (
            occasion,
            occasion.request,
            theme,
            apart,
        )
        self._themes: dict[int, Theme] = {}

    def plan(self) -> SectionPlan:
        occasion, request, last = self._occasion, self._request, self._occasion.last
        if not isinstance(last, SectionPlan):
            return self._new_piece(after_another=False)
        layout = last.layout if occasion.interrupted else last.following
        if layout is None:
            return self._new_piece(after_another=True)
        left = layout.section._replace(bars=(layout.end - occasion.now) // layout.bar)
        planned = (left, *(last.later if occasion.interrupted else last.later[1:]))
        sections, self._themes = self._sections(planned, request.bars_left), dict(last.themes)
        changed = request.differ_from or self._theme or request.simplicity or not occasion.joined
        kept = not changed and sections[0] == left
        if kept and occasion.interrupted and sections == planned:
            return replace(last, opens=False)
        if request.differ_from:
            self._themes.pop(sections[0].theme, None)
        planner = Planner(occasion, occasion.now, None, not occasion.joined, self._apart)
        before = last.before if occasion.interrupted else last.layout.cadences[-1]
        start = last.start if kept and occasion.interrupted else occasion.now
        plan = self._laid_out(sections, layout if kept else None, planner, start)
        return replace(plan, before=before, piece_start=last.piece_start)

    def _new_piece(self, after_another: bool) -> SectionPlan:
        occasion, request, left = self._occasion, self._request, self._request.bars_left
        hurried = (
            request.closing or request.differ_from or (left is not None and left < _PAUSE_NEEDS)
        )
        pause = after_another and occasion.joined and not hurried
        left = left and left - pause
        opening = pause or not occasion.joined
        planner = Planner(occasion, occasion.now + occasion.bar * pause, None, opening, self._apart)
        first, *later = outline(occasion, left)
        if left is None and not after_another:
            first = first._replace(bars=min(first.bars, _AWAITED_BARS + occasion.setup.voices))
        plan = self._laid_out(self._sections((first, *later), left), None, planner, occasion.now)
        return replace(plan, opens=opening)

    def _sections(self, planned: tuple[Section, ...], left: int | None) -> tuple[Section, ...]:
        """The rest of the piece, with the first section as long as the occasion needs."""
        (first, *later), request = planned, self._request
        if request.closing:
            bars = min(CLOSING_BARS, left or CLOSING_BARS)
            if not request.goes_on:
                return (first._replace(texture="imitative", bars=bars, degree=0, last=True),)
            if bars == left or first.bars > bars or first.last:
                later = later or [first]
                first = first._replace(texture="imitative", bars=bars, last=False)
            return (first, *later)
        if self._theme:
            statements = -(-2 * self._theme.notes[-1].end // self._occasion.bar)
            bars = max(first.bars, _RENEWED_BARS, statements + 7)
            first = first._replace(texture="imitative", bars=bars, theme=MAIN_THEME, triple=False)
        elif request.simplicity > 1:
            first = first._replace(bars=_PLAIN_BARS)
        elif request.differ_from:
            first = first._replace(bars=_RENEWED_BARS)
        if request.effort < 1 and not self._theme:
            most = max(_PLAIN_BARS, round(_LONGEST_BARS * request.effort))
            first = first._replace(bars=min(first.bars, most))
        if left is not None and left < first.bars + _PLAIN_BARS:
            return (first._replace(bars=left, degree=0, last=True),)
        if not later:
            return (first,)
        return (first, *fitted(later, None if left is None else left - first.bars))

    def _laid_out(
        self, sections: tuple[Section, ...], own: Layout | None, planner: Planner, start: int
    ) -> SectionPlan:
        def lay_out(section: Section, planner: Planner, plain: bool = False) -> Layout:
            duple = not section.triple
            made = planner.layout(
                section, self._themes.get(section.theme) if duple and not plain else None, plain
            )
            if made.point.theme and duple:
                self._themes[section.theme] = made.point.theme
            return made

        request, meter = self._request, self._occasion.setup.meter
        if self._theme:
            self._themes[sections[0].theme] = self._theme
        own = own or lay_out(
            sections[0], planner, request.closing or bool(request.simplicity and not self._theme)
        )
        following = (
            lay_out(sections[1], Planner(self._occasion, own.end, own)) if sections[1:] else None
        )
        return SectionPlan(
            start,
            (own.end - start) // own.bar,
            TRIPLE if own.section.triple else meter,
            own.bar,
            own.section.last,
            layout=own,
            before=None,
            following=following,
            later=sections[1:],
            themes=tuple(self._themes.items()),
            piece_start=own.start,
            following_meter=TRIPLE if following and following.section.triple else meter,
        )
