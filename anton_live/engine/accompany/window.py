"""A short window in which one voice is the player's, and what is known to stand in it."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from clingo import Model

from anton_live.engine.accompany.forecast import HOLDS, Act, Future
from anton_live.engine.accompany.moments import STRIDE, Seating
from anton_live.engine.control import NEVER
from anton_live.engine.grid import atoms
from anton_live.engine.grid.rules import GridRules
from anton_live.engine.grid.view import View
from anton_live.engine.grid.window import Window
from anton_live.engine.predicates import Predicate
from anton_live.engine.program import encoding
from anton_live.music.ensemble import BASS, choir_of
from anton_live.music.gamut import Pitch
from anton_live.taste.scene import Sung, sounding_at

HEEDS, FAULTLESS = Predicate("heeds(voice, time)"), Predicate("faultless")
CALM, PLAIN = Predicate("calm(time)"), Predicate("plain(time)")
TIDY = Predicate("tidy(time)", switch=True)
_PLAYER, _PLAYS = Predicate("player(voice)"), Predicate("plays(time, step, tone)")
_PULSES, _BEYOND_RANGE, _CONFLICTS = 3, 6, 400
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
    facts += [] if steered else [encoding("search/proving")]
    options = None if steered else _PROVING
    window = Window(short, setup, "".join(facts), options)
    for predicate in (HEEDS, FAULTLESS, CALM, PLAIN, TIDY, _PLAYS):
        window.stretch.control.table(predicate)
    return window


def as_played(view: View, player: int, line: Sequence[Sung], cell: int) -> list[int]:
    """A cell holds one note, so of two quick ones it shows the second, which the next follows."""
    start = view.ticks[cell]
    note = sounding_at(line, start + STRIDE - 1) or sounding_at(line, start)
    return view.as_in(player, cell, note and note._replace(start=min(note.start, start)))


def absent(view: View, player: int) -> list[int]:
    return [-literal for literal in view.stretch.sounding[player] if literal != NEVER]


def _stop(model: Model) -> bool:
    model.context.add_clause([])
    return True


class Standing(NamedTuple):
    """The music up to a tick, as the rules have accepted it."""

    lines: tuple[tuple[Sung, ...], ...]
    """The player's is the nearest to what was played that leaves the choir legal."""
    unheeded: frozenset[tuple[int, int]] = frozenset()
    """The voices and ticks of the faults with the player that could not be avoided."""


class Prover:
    """Finds which of the player's futures the choir could meet without a fault."""

    def __init__(self, rules: GridRules, seating: Seating) -> None:
        self.window, self._player = player_window(rules, seating, steered=False), seating.player

    def open_to(
        self,
        view: View,
        ranges: tuple[range, ...],
        standing: Standing,
        futures: Sequence[Future],
        holding: Sequence[int] = (),
        tidy: bool = False,
    ) -> list[Future]:
        """One solve lists them all. `view` gives the ticks, and its fresh cells are the future.

        The `holding` voices do not move in the first of them unless the player does.
        """
        view = replace(view, stretch=self.window.stretch, sung=standing.lines)
        control, player = view.stretch.control, self._player
        assumed = self.window.settled(view, ranges, free=player)
        for cell in range(self.window.judged, view.fresh.start):
            assumed += as_played(view, player, standing.lines[player], cell)
        for (voice, cell), literal in control.table(HEEDS).items():
            assumed += [literal] * ((voice, view.ticks[cell]) not in standing.unheeded)
        assumed += [control.literal(TIDY, cell) for cell in view.fresh if tidy]
        # Nothing may depend on what the player does still later.
        beyond = view.fresh[len(futures[0].acts) :] if futures and not tidy else ()
        assumed += [-view.stretch.struck[player][cell] for cell in beyond]
        left = {tuple(self._literals(view, future.acts)): future for future in futures}
        left = {literals: future for literals, future in left.items() if NEVER not in literals}
        firsts, found = sorted({literals[0] for literals in left}), list[Future]()
        # The choir cannot prepare for a move that it has not heard.
        cell, stretch = view.fresh.start, view.stretch
        still = (stretch.held[player][cell], -stretch.sounding[player][cell])
        clauses = [firsts, *([-no, stretch.held[v][cell]] for no in still for v in holding)]
        clauses += [[-stretch.sounding[player][c - 1], stretch.held[player][c]] for c in beyond[:1]]
        clauses += [[-first, *(each[-1] for each in left if each[0] == first)] for first in firsts]

        def read(model: Model) -> bool:
            """The first model only serves to add the clauses. Each later one shows a future."""
            if not clauses:
                first = next(literal for literal in firsts if model.is_true(literal))
                met = next(each for each in left if each[0] == first and model.is_true(each[-1]))
                found.append(left.pop(met))
                clauses.append([-literal for literal in met])
            while clauses:
                model.context.add_clause(clauses.pop())
            return True

        if left:
            control.solve(assumed, read, seed=None, conflicts=_CONFLICTS)
        return found

    def stands_alone(self, view: View, ranges: tuple[range, ...], standing: Standing) -> bool:
        """Whether the choir is right, and can go on, with the player's line taken away."""
        view = replace(view, stretch=self.window.stretch, sung=standing.lines)
        assumed = [*self.window.settled(view, ranges, self._player), *absent(view, self._player)]
        outcome = view.stretch.control.solve(assumed, _stop, seed=None, conflicts=_CONFLICTS)
        return bool(outcome.answer)

    def _literals(self, view: View, acts: Sequence[Act]) -> Iterator[int]:
        for cell, act in zip(view.fresh, acts, strict=False):
            if isinstance(act, Pitch):
                yield view.literal(_PLAYS, cell, *act)
            elif act == HOLDS:
                yield view.stretch.held[self._player][cell]
            else:
                yield -view.stretch.sounding[self._player][cell]
