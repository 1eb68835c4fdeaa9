"""Casts the voices of a cadence, and asks the solver for it."""

from collections.abc import Iterator, Sequence
from math import exp
from random import Random
from typing import NamedTuple

from anton_live.engine.control import NEVER
from anton_live.engine.grid.view import View
from anton_live.engine.predicates import Predicate
from anton_live.engine.steering import ESSENTIAL, MANNERS, WHIM, Preference
from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE
from anton_live.taste.outlook import Role, Span
from anton_live.taste.scene import Singer

GOAL, HOME = Predicate("goal(time, tone)", switch=True), Predicate("home(time)", switch=True)
ROLE, SHAPE = Predicate("role(name, voice, time)"), Predicate("shape(name, time)")
ON_FINAL = Predicate("on_final(time)")
_E = 4
_CASTING = MANNERS - 1
_ALL_CLOSES, _FIRM, _UNISON = 0.3, 0.9, 2.0


class Cadence(NamedTuple):
    span: Span
    shape: str = ""
    """As in `encodings/palestrina/search/cadence.lp`. A plagal one has no suspension."""
    firm: bool = False
    """Whether the tenor and the bass already wait under the suspension."""
    from_above: bool = False
    """Whether the bass then has the fifth above its goal, and not the one below."""


def cast(
    arrival: int,
    goal: Pitch,
    voices: Sequence[int],
    singers: Sequence[Singer],
    weight: float,
    random: Random,
) -> Cadence:
    """The heavier the cadence, the likelier a leaping bass and a suspension in the top voice."""

    def role(name: str, voice: int) -> Role:
        aim = singers[voice].centre + {"cantus": 0.5, "tenor": -1.5, "bass": -1.2}[name]
        return Role(name, goal.step + 7 * round((aim - goal.step) / 7))

    def draw(name: str, among: Sequence[int], favourite: int) -> int:
        """A voice in which the goal lies well."""
        strains = [
            role(name, voice).step - singers[voice].centre - (name == "cantus") for voice in among
        ]
        weights = [
            exp(weight * (v == favourite) - s * s / 8 - _UNISON * doubles(name, v))
            for v, s in zip(among, strains, strict=True)
        ]
        return random.choices(among, weights)[0]

    def doubles(name: str, voice: int) -> bool:
        return any(role(name, voice).step == other.step for other in roles.values())

    *upper, lowest = voices
    roles: dict[int, Role] = {}
    cantus = draw("cantus", upper or voices, voices[0])
    roles[cantus], others = role("cantus", cantus), [voice for voice in upper if voice != cantus]
    shape = "evaded" if random.random() > 0.65 + weight / 2 else "authentic"
    if not others or goal.tone == _E or random.random() > 0.78 + weight / 4:
        shape, roles[lowest] = "stepwise", role("tenor", lowest)
    else:
        roles |= {lowest: role("bass", lowest)} if shape == "authentic" else {}
        tenor = draw("tenor", others, others[-1])
        # With all three closes, few voices are left for the third and the fifth of the chord.
        if shape == "evaded" or (random.random() < _ALL_CLOSES and not doubles("tenor", tenor)):
            roles[tenor] = role("tenor", tenor)
    low = role("bass", lowest).step < singers[lowest].centre
    return Cadence(Span(arrival, goal, roles=roles), shape, random.random() < _FIRM, low)


def essentials(view: View, cadence: Cadence) -> Iterator[Preference]:
    cell = view.cell(cadence.span.arrival)
    if cadence.shape == "plagal":
        yield Preference(ESSENTIAL - 1, [view.literal(SHAPE, "plagal", cell)])
    else:
        goal = view.literal(GOAL, cell, cadence.span.goal.tone)
        yield Preference(ESSENTIAL, [goal, view.literal(SHAPE, "suspended", cell)])


def casting(view: View, cadence: Cadence) -> Iterator[Preference]:
    """The plan's voices, in its octaves."""
    cell, span = view.cell(cadence.span.arrival), cadence.span
    if (goal := view.literal(GOAL, cell, span.goal.tone)) != NEVER and span.roles:
        for voice, (name, step) in span.roles.items():
            yield Preference(
                _CASTING,
                [goal, view.literal(ROLE, name, voice, cell), view.pitch(voice, cell, step)],
            )
        yield Preference(_CASTING, [goal, view.literal(SHAPE, cadence.shape, cell)])
        if cadence.firm and cadence.shape != "stepwise":
            yield Preference(WHIM, [goal, view.literal(SHAPE, "firm", cell)])
        if len(span.roles) < 3 < len(view.voices):
            yield Preference(WHIM, [goal, view.literal(SHAPE, "sweet", cell)])
        under = view.cell(span.arrival - 2 * PULSE)
        for voice, (name, step) in span.roles.items() if cadence.firm else ():
            wait = {"tenor": step + 1, "bass": step + (4 if cadence.from_above else -3)}.get(name)
            yield Preference(
                WHIM, [goal, view.pitch(voice, under, wait)] if wait is not None else []
            )


def final_chord(view: View, arrival: int, end: int) -> Iterator[Preference]:
    """From the last cell backwards, so that it lasts as long as it can."""
    cells = view.cells(arrival, end)[::-1]
    homes = [view.literal(HOME, cell) for cell in cells]
    yield Preference(ESSENTIAL, [home for home in homes if home != NEVER])
    for voice in view.voices:
        yield Preference(ESSENTIAL, [view.stretch.sounding[voice][cell] for cell in cells])
        held = [cell for cell in cells if view.ticks[cell] > arrival]
        yield Preference(ESSENTIAL, [-view.stretch.struck[voice][cell] for cell in held])


def full_chord(view: View, arrival: int, end: int, rank: int) -> Iterator[Preference]:
    """The final chord has a third, and also a fifth if the cadence leaves a voice for it."""
    last, count = view.cell(max(arrival, min(end, view.ticks[-1]) - PULSE)), len(view.voices)
    for name in ("third", "fifth")[: (count > 2) + (count > 4)]:
        yield Preference(rank, [view.literal(SHAPE, name, last)])
