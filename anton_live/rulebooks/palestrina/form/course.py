"""Keeps the place in a piece from one phrase to the next, whatever the performer asks."""

from dataclasses import dataclass, replace
from random import Random

from anton_live.rulebooks.palestrina.form.piece import MAIN_THEME, fitted, outline
from anton_live.rulebooks.palestrina.form.plan import Choir, Plan, Rest, Section, Theme
from anton_live.rulebooks.palestrina.form.textures import Planner

_CLOSING_BARS = 4
_RENEWED_BARS = 10
_PLAIN_BARS = 6
_PAUSE_NEEDS = 8


@dataclass(frozen=True)
class Course:
    """A phrase, and what is planned after it."""

    plan: Plan
    following: Plan | None
    """Already laid out, because its first entry may overlap this phrase's cadence."""
    later: tuple[Section, ...]
    """The rest of the piece, from the following phrase on."""
    themes: tuple[tuple[int, Theme], ...]
    position: int
    """Bars since the piece began."""
    opening: bool = False
    resumed: bool = False
    """Whether the plan is the rest of an interrupted one."""


@dataclass(frozen=True)
class Occasion:
    """What is asked of the next phrase."""

    choir: Choir
    texture: str | None
    density: float
    played: int = 0
    """Bars of the last phrase that have been played, if it is interrupted."""
    silent: bool = False
    """Whether nothing is sounding."""
    bars_left: int | None = None
    closing: bool = False
    renew: bool = False
    simplicity: int = 0
    theme: Theme | None = None
    apart: bool = False
    """Whether the theme's entries must not overlap."""


def advance(last: Course | None, occasion: Occasion, random: Random) -> Course:
    interrupted = last is not None and 0 < occasion.played < last.plan.section.bars
    if last is None or not (interrupted or last.following):
        return _new_piece(last is not None, occasion, random)
    bars = occasion.played if interrupted else last.plan.section.bars
    plan = last.plan.after(bars, occasion.choir.bar) if interrupted else last.following
    assert plan is not None
    planned = (plan.section, *(last.later if interrupted else last.later[1:]))
    sections = _sections(planned, occasion)
    changed = occasion.renew or occasion.theme or occasion.simplicity or occasion.silent
    kept = None if changed or sections[0] != plan.section else plan
    themes = dict(last.themes)
    if occasion.renew:
        themes.pop(sections[0].theme, None)
    position = last.position + bars
    course = _laid_out(sections, kept, themes, occasion, occasion.silent, random, position)
    if kept and interrupted and sections == planned:
        course = replace(course, following=last.following, themes=last.themes)
    return replace(course, resumed=interrupted and bool(kept))


def _new_piece(after_another: bool, occasion: Occasion, random: Random) -> Course:
    choir, left = occasion.choir, occasion.bars_left
    hurried = occasion.closing or occasion.renew or (left is not None and left < _PAUSE_NEEDS)
    pause = after_another and not occasion.silent and not hurried
    if pause and left is not None:
        occasion = replace(occasion, bars_left=left - 1)
    planned = outline(choir, occasion.texture, occasion.bars_left, random)
    opening = pause or occasion.silent
    course = _laid_out(_sections(planned, occasion), None, {}, occasion, opening, random)
    if not pause:
        return course
    plan = course.plan.after(-1, choir.bar)
    silence = tuple(Rest(voice, 0, choir.bar) for voice in range(len(choir.ranges)))
    return replace(course, plan=replace(plan, rests=silence + plan.rests), position=-1)


def _sections(planned: tuple[Section, ...], occasion: Occasion) -> tuple[Section, ...]:
    """The rest of the piece, with the first section as long as the occasion needs."""
    first, *later = planned
    left = occasion.bars_left
    if occasion.closing:
        bars = min(_CLOSING_BARS, left or _CLOSING_BARS)
        return (first._replace(texture="imitative", bars=bars, degree=0, last=True),)
    if occasion.theme:
        statements = -(-2 * occasion.theme.span // occasion.choir.bar)
        bars = max(first.bars, _RENEWED_BARS, statements + 7)
        first = first._replace(texture="imitative", bars=bars, theme=MAIN_THEME)
    elif occasion.simplicity > 1:
        first = first._replace(bars=_PLAIN_BARS)
    elif occasion.renew:
        first = first._replace(bars=_RENEWED_BARS)
    if left is not None and left < first.bars + _PLAIN_BARS:
        return (first._replace(bars=left, degree=0, last=True),)
    if not later:
        return (first,)
    return (first, *fitted(later, None if left is None else left - first.bars))


def _laid_out(
    sections: tuple[Section, ...],
    plan: Plan | None,
    themes: dict[int, Theme],
    occasion: Occasion,
    opening: bool,
    random: Random,
    position: int = 0,
) -> Course:
    def lay_out(section: Section, planner: Planner) -> Plan:
        made, theme = planner.plan(section, themes.get(section.theme))
        if theme:
            themes[section.theme] = theme
        return made

    planner = Planner(occasion.choir, occasion.density, random, position)
    if occasion.theme:
        themes[sections[0].theme] = occasion.theme
    if plan is None and (occasion.closing or (occasion.simplicity and not occasion.theme)):
        plan = planner.plain(sections[0])
    plan = plan or lay_out(sections[0], replace(planner, opening=opening, apart=occasion.apart))
    overlapping = replace(planner, before=plan, position=position + sections[0].bars)
    following = lay_out(sections[1], overlapping) if sections[1:] else None
    return Course(plan, following, sections[1:], tuple(themes.items()), position, opening)
