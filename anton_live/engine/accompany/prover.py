"""Asks the rules which of the player's next moves the choir could meet."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from clingo import Model

from anton_live.engine.accompany.forecast import HOLDS, Act, Future
from anton_live.engine.accompany.window import HEEDS, PLAINLY, PLAYS, TIDY, Standing, as_played
from anton_live.engine.control import NEVER
from anton_live.engine.grid.view import View
from anton_live.engine.grid.window import Window
from anton_live.music.gamut import Pitch

_CONFLICTS = 400


class Prover:
    """Finds which of the player's futures the choir could meet without a fault."""

    def __init__(self, window: Window, player: int) -> None:
        self.window, self._player = window, player

    def open_to(
        self,
        view: View,
        ranges: tuple[range, ...],
        standing: Standing,
        futures: Sequence[Future],
        tidy: bool = False,
    ) -> list[Future]:
        """One solve lists them all. `view` gives the ticks, and its fresh cells are the future."""
        view = replace(view, stretch=self.window.stretch, sung=standing.lines)
        control, player = view.stretch.control, self._player
        assumed = [-control.literal(PLAINLY), *self.window.settled(view, ranges, free=player)]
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
        stretch, clauses = view.stretch, [firsts]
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

    def _literals(self, view: View, acts: Sequence[Act]) -> Iterator[int]:
        for cell, act in zip(view.fresh, acts, strict=False):
            if isinstance(act, Pitch):
                yield view.literal(PLAYS, cell, *act)
            elif act == HOLDS:
                yield view.stretch.held[self._player][cell]
            else:
                yield -view.stretch.sounding[self._player][cell]
