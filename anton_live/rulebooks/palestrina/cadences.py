"""Judges a draft's cadence as it is written, and asks the solver to prove it.

A draft chooses its own voice for the suspension, and the taste writes the other parts around it.
"""

from collections.abc import Iterator, Sequence

from anton_live.engine.control import NEVER
from anton_live.engine.grid.draft import Draft
from anton_live.engine.grid.guide import Statement
from anton_live.engine.grid.view import View
from anton_live.engine.predicates import Predicate
from anton_live.engine.steering import ESSENTIAL, WHIM, Preference
from anton_live.music.pulse import PULSE
from anton_live.taste import codes
from anton_live.taste.outlook import Span
from anton_live.taste.scene import Sung, sounding_at
from anton_live.taste.state import SUSPENDED

GOAL, HOME = Predicate("goal(time, tone)", switch=True), Predicate("home(time)", switch=True)
SHAPE, ON_FINAL = Predicate("shape(name, time)"), Predicate("on_final(time)")
_E, _D = 4, 2
_STEPS_AROUND_A_CANTUS = {2: (1, 4), 1: (1, 3, 4), 0: (0, 2, 4, 5)}
"""By the pulses until the arrival: the steps above the goal that the other voices can have."""
_MISSED = 2
"""The faults that it counts to miss one step of a cadence."""


def cantus_parts(span: Span, voice: int, steps: range) -> Iterator[Statement]:
    """Yields the suspension, the leading note and the goal, in each octave that the voice has.

    The half pulse before the leading note is left open, for an ornament.
    """
    arrival, (goal, tone) = span.arrival, span.goal
    for step in steps[1:]:
        if (step - goal) % 7 == 0:
            notes = (
                Sung(arrival - 3 * PULSE, arrival - 2 * PULSE + 1, step, tone),
                Sung(arrival - PULSE, arrival - 1, step - 1, _leading_tone(tone)),
                Sung(arrival, arrival, step, tone),
            )
            yield Statement(voice, notes, len(notes))


def plagal_parts(span: Span, voice: int, steps: range) -> Iterator[Statement]:
    """Yields the bass's fourth and then its goal, in each way that the voice can sing them."""
    arrival, (goal, tone) = span.arrival, span.goal
    for step, fourth in ((step, step + move) for step in steps for move in (3, -4)):
        if (step - goal) % 7 == 0 and fourth in steps:
            notes = (
                Sung(arrival - 2 * PULSE, arrival - PULSE + 1, fourth, tone - 1),
                Sung(arrival, arrival, step, tone),
            )
            yield Statement(voice, notes, len(notes))


def home_tones(final: int, voice: int, voices: int) -> list[int]:
    """Returns the tones that a voice may have in the last chord of a piece."""
    return [final] if voice == voices - 1 or voices < 3 else [final, final + 1, final + 4]


def fits(span: Span, notes: Sequence[Sung]) -> bool:
    """Says whether these notes could be sung beside the suspension of a cadence."""
    for pulses, steps in _STEPS_AROUND_A_CANTUS.items() if span.suspended else ():
        note = sounding_at(notes, span.arrival - pulses * PULSE)
        if note and (note.step - span.goal.step) % 7 not in steps:
            return False
    return True


def _leading_tone(goal: int) -> int:
    """Below E it stays a whole tone."""
    return _D if goal == _E else goal + 5


def faults(draft: Draft, span: Span, until: int) -> int:
    """Counts the faults of a draft whose last chord is so many ticks before the span's arrival.

    This only tells early which drafts the solver would refuse, by `cadence.lp`.
    """
    if span.passing or not 0 <= until <= 2 * PULSE or not draft.before:
        return 0
    chord, goal = draft.state.chord, span.goal.tone
    tones = [codes.TONE[code] if code else None for code in chord]
    pairs = zip(draft.before.state.chord, chord, strict=True)
    moves = [codes.MOTION[before][code] - codes.REPEATS for before, code in pairs]
    struck = [voice for voice, code in enumerate(chord) if code & codes.STRUCK]
    arrivals = {voice: moves[voice] for voice in struck if tones[voice] == goal}
    needed: list[bool] = []
    if len(chord) == 1:
        needed += [arrivals.get(0) in (-1, 1)] * (not until)
    elif not span.suspended:
        needed += [arrivals.get(len(chord) - 1) in (-3, 4)] * (not until)
        needed += [tones[-1] == goal - 1] * (until == PULSE)
    elif until == 2 * PULSE:
        tense = (v for v, own in enumerate(draft.state.voices) if own.tension >= SUSPENDED)
        needed.append(any(tones[voice] == goal and voice not in struck for voice in tense))
    elif until:
        needed.append(any(tones[voice] == _leading_tone(goal) for voice in struck))
    else:
        bass = draft.state.basses[0]
        leaps = (m in (3, -4) and codes.HEIGHT[chord[v]] == bass for v, m in arrivals.items())
        needed += [1 in arrivals.values(), -1 in arrivals.values() or any(leaps)]
    if span.kind == "last" and not until:
        needed += [goal + fifths in tones for _, fifths in _full_chord(len(chord))]
    return _MISSED * needed.count(False)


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
