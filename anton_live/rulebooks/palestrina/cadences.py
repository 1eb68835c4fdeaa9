"""Judges a draft's cadence as it is written, and asks the solver to prove it.

Each draft chooses its own voice for the suspension, and the taste writes the other parts around it.
"""

from collections.abc import Iterator

from anton_live.engine.control import NEVER
from anton_live.engine.grid.guide import Statement
from anton_live.engine.grid.view import View
from anton_live.engine.predicates import Predicate
from anton_live.engine.steering import ESSENTIAL, WHIM, Preference
from anton_live.music.pulse import PULSE
from anton_live.taste import codes
from anton_live.taste.codes import REPEATS, Array
from anton_live.taste.drafts import CODE, MOTION, SUSPENDED, TENSION, Drafts
from anton_live.taste.outlook import Span
from anton_live.taste.scene import Sung

GOAL, HOME = Predicate("goal(time, tone)", switch=True), Predicate("home(time)", switch=True)
SHAPE, ON_FINAL = Predicate("shape(name, time)"), Predicate("on_final(time)")
_E, _D = 4, 2
_MISSED = 2
"""The faults that it counts to miss one step of a cadence."""


def cantus_parts(span: Span, voice: int, steps: range) -> Iterator[Statement]:
    """Yields the suspension, the leading note and the goal, in each octave that the voice has.

    The half pulse before the leading note is left open, for an ornament.
    """
    arrival, (goal, tone) = span.arrival, span.goal
    for step in steps[1:] if span.suspended else ():
        if (step - goal) % 7 == 0:
            notes = (
                Sung(arrival - 3 * PULSE, arrival - 2 * PULSE + 1, step, tone),
                Sung(arrival - PULSE, arrival - 1, step - 1, _leading_tone(tone)),
                Sung(arrival, arrival, step, tone),
            )
            yield Statement(voice, notes, len(notes))


def _leading_tone(goal: int) -> int:
    """Below E it stays a whole tone."""
    return _D if goal == _E else goal + 5


def faults(drafts: Drafts, span: Span, until: int) -> Array | int:
    """Counts the faults of drafts whose latest chord is so many ticks before the span's arrival.

    This only tells early which drafts the solver would refuse, by `cadence.lp`.
    """
    if span.passing or not 0 <= until <= 2 * PULSE:
        return 0
    code, goal = drafts.voices[CODE], span.goal.tone
    tones, steps = codes.TONE[code], drafts.voices[MOTION] - REPEATS
    on_goal = (tones == goal) & (code > 0)
    arrives = on_goal & (code & codes.STRUCK > 0)
    needed: list[Array] = []
    if len(code) == 1:
        needed += [arrives & (abs(steps) == 1)] * (not until)
    elif not span.suspended:
        needed += [arrives[-1:] & ((steps[-1] == -3) | (steps[-1] == 4))] * (not until)
        needed += [tones[-1:] == goal - 1] * (until == PULSE)
    elif until == 2 * PULSE:
        needed.append(on_goal & (drafts.voices[TENSION] >= SUSPENDED) & ~arrives)
    elif until:
        needed.append((tones == _leading_tone(goal)) & (code & codes.STRUCK > 0))
    else:
        is_bass = codes.HEIGHT[code] == codes.HEIGHT[code].min(axis=0)
        leaps = is_bass & ((steps == 3) | (steps == -4))
        needed += [arrives & (steps == 1), arrives & ((steps == -1) | leaps)]
    if span.kind == "last" and not until:
        needed += [tones == goal + fifths for _, fifths in _full_chord(len(code))]
    return _MISSED * sum(~each.any(axis=0) for each in needed)


def essentials(view: View, span: Span) -> Iterator[Preference]:
    """A cadence without a suspension is plagal."""
    cell = view.cell(span.arrival)
    if span.suspended:
        goal = view.literal(GOAL, cell, span.goal.tone)
        suspended = [view.literal(SHAPE, "suspended", cell)] * (len(view.voices) > 1)
        yield Preference(WHIM if span.passing else ESSENTIAL, [goal, *suspended])
    else:
        yield Preference(ESSENTIAL - 1, [view.literal(SHAPE, "plagal", cell)])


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
    last = view.cell(max(arrival, min(end, view.ticks[-1]) - PULSE))
    for name, _ in _full_chord(len(view.voices)):
        yield Preference(rank, [view.literal(SHAPE, name, last)])


def _full_chord(voices: int) -> list[tuple[str, int]]:
    """The final chord has a third, and also a fifth if the cadence leaves a voice for it."""
    return [("third", 4), ("fifth", 1)][: (voices > 2) + (voices > 4)]
