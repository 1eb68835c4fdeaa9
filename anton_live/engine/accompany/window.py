"""A short window in which one voice is the player's, and what is known to stand in it."""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

from anton_live.engine.accompany.moments import STRIDE, Seating
from anton_live.engine.control import NEVER
from anton_live.engine.grid import atoms
from anton_live.engine.grid.rules import GridRules
from anton_live.engine.grid.view import View
from anton_live.engine.grid.window import Window
from anton_live.engine.predicates import Predicate
from anton_live.engine.program import encoding
from anton_live.music.ensemble import BASS, choir_of
from anton_live.taste.scene import Sung, sounding_at

HEEDS, FAULTLESS = Predicate("heeds(voice, time)"), Predicate("faultless")
CALM, PLAIN = Predicate("calm(time)"), Predicate("plain(time)")
TIDY = Predicate("tidy(time)", switch=True)
PLAINLY, OPTION = Predicate("plainly"), Predicate("option(number)")
SINGS, RECALLS = Predicate("sings(voice, time)", switch=True), Predicate("recalls(time)")
WANTS_FINAL = Predicate("wants_final(time)", switch=True)
PLAYS = Predicate("plays(time, step, tone)")
_PLAYER = Predicate("player(voice)")
_PULSES, _BEYOND_RANGE = 3, 6
_PROVING = (
    "--models=0",
    "--enum-mode=record",
    "--restart-on-model",
    "--eq=1",
    "--heuristic=Domain",
    "--forget-on-step=lemmas",
)
_KEYS = range(-3, 9)
"""A tone for each of the twelve keys."""


def player_window(rules: GridRules, seating: Seating, steered: bool) -> Window:
    """One that is not steered only lists what is possible, which is much quicker."""
    short, setup, player = copy(rules), seating.setup, seating.player
    short.window_pulses, short.onsets = _PULSES, (0, STRIDE)
    gamut = short.window(setup).gamut
    reach = choir_of(setup.voices, gamut.final)[player].widened(_BEYOND_RANGE)
    if player == setup.voices - 1:
        reach = reach._replace(lowest=min(reach.lowest, BASS.lowest - 3))
    tones = range(min(_KEYS.start, rules.tones.start), max(_KEYS.stop, rules.tones.stop))
    steps = gamut.steps(*reach)
    facts = [
        encoding("search/accompanying") + _PLAYER(player) + atoms.ANY_TONE(tones),
        atoms.MAY_SING.facts((player, *pitch) for pitch in gamut.pitches(steps, tones)),
        atoms.REACHES(player, steps[-1]),
    ]
    facts += [] if steered else [encoding("search/proving", "search/plain")]
    options = None if steered else _PROVING
    window = Window(short, setup, "".join(facts), options)
    control = window.stretch.control
    unsteered = () if steered else (PLAINLY, OPTION, SINGS, RECALLS, WANTS_FINAL, *rules.predicates)
    for predicate in (HEEDS, FAULTLESS, CALM, PLAIN, TIDY, PLAYS, *unsteered):
        control.table(predicate)
    # Looked up at their first use, these would cost a grounding while the player waits.
    _ = window.stretch.pitches, window.stretch.sounding, window.stretch.struck, window.stretch.held
    return window


def as_played(view: View, player: int, line: Sequence[Sung], cell: int) -> list[int]:
    """A cell holds one note, so of two quick ones it shows the second, which the next follows."""
    start = view.ticks[cell]
    note = sounding_at(line, start + STRIDE - 1) or sounding_at(line, start)
    return view.as_in(player, cell, note and note._replace(start=min(note.start, start)))


def absent(view: View, player: int) -> list[int]:
    return [-literal for literal in view.stretch.sounding[player] if literal != NEVER]


class Standing(NamedTuple):
    """The music up to a tick, as the rules have accepted it."""

    lines: tuple[tuple[Sung, ...], ...]
    """The player's is the nearest to what was played that leaves the choir legal."""
    unheeded: frozenset[tuple[int, int]] = frozenset()
    """The voices and ticks of the faults with the player that were not, or may not be, avoided."""
