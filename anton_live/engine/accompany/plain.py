"""Finds plain music without the taste: a way on for the choir, and answers to many keys at once.

`encodings/search/plain.lp` says what is plain. Most of a solve's time is spent before its first
decision, so one that answers thirty questions costs little more than one that answers one.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from clingo import Model

from anton_live.engine.accompany.hearing import Hearing
from anton_live.engine.accompany.moments import STRIDE, Manner
from anton_live.engine.accompany.window import (
    CALM,
    FAULTLESS,
    OPTION,
    PLAINLY,
    RECALLS,
    SINGS,
    WANTS_FINAL,
    absent,
    as_played,
)
from anton_live.engine.control import NEVER
from anton_live.engine.grid.atoms import PIECE_ENDS
from anton_live.engine.grid.view import Lines, View
from anton_live.engine.grid.window import Window
from anton_live.music.pulse import PULSE
from anton_live.taste.scene import Sung, sounding_at

FOR_EVER = 2**30
"""The end of a note that is held until another answer is sung."""
_CONFLICTS, _CONFLICTS_AN_OPTION = 400, 40
_STRIDES_RECALLED, _STRIDES_TO_RESOLVE = 3, 2
"""How far a plain answer looks back at the player's line, and ahead for a dissonance to resolve."""
_LONGEST_REST = 4 * PULSE
_Stride = tuple[Sung | None, ...]
"""Each voice's note in one cell. One that is held there may be given any earlier start."""


class PlainSearch:
    def __init__(self, window: Window) -> None:
        self._window, self._stretch = window, window.stretch

    def way_on(self, heard: Hearing, view: View) -> Lines | None:
        """Returns the choir's lines, continued to a chord that can be held.

        It returns None if what the view has sung is not legal once the player's line is taken away.
        """
        view = replace(view, stretch=self._stretch)
        singing = [v for v in _choir(heard) if sounding_at(view.sung[v], view.now - 1)]

        def read(model: Model) -> Lines:
            model.context.add_clause([])  # The first is the plainest, so the search may stop.
            return self._lines(model, heard, view)

        assumed = self._alone(heard, view, singing)
        return self._stretch.control.solve(assumed, read, seed=None, conflicts=_CONFLICTS).answer

    def answers_to(
        self, heard: Hearing, view: View, moves: Sequence[Sung | None]
    ) -> list[Lines | None]:
        """Returns the choir's lines, with their way on, for each note or rest of the player's.

        One solve finds a stride for each move, and another proves the strides without the player.
        """
        view = replace(view, stretch=self._stretch)
        now, singing = view.fresh.start, _singing(heard, view)
        strides = self._strides(heard, view, singing, moves)
        distinct = list(dict.fromkeys(strides.values()))
        options = [
            [literal for v in _choir(heard) for literal in view.as_in(v, now, stride[v])]
            for stride in distinct
        ]
        assumed = self._alone(heard, view, singing)
        proved = self._for_each(options, assumed, (), lambda m: self._lines(m, heard, view))
        lines = {distinct[number]: own for number, own in proved.items()}
        return [lines.get(strides[n]) if n in strides else None for n in range(len(moves))]

    def _strides(
        self, heard: Hearing, view: View, singing: Sequence[int], moves: Sequence[Sung | None]
    ) -> dict[int, _Stride]:
        """Finds what the choir does in the first fresh cell, by the number of the player's move."""
        now, player = view.fresh.start, heard.player
        recalled = range(max(now - _STRIDES_RECALLED, self._window.judged), now)
        wanted = [view.literal(SINGS, voice, now) for voice in singing]
        wanted += [view.literal(WANTS_FINAL, now)] * _begins_or_ends(heard)
        wanted += [literal for literals in heard.already_sounded(view) for literal in literals]
        # An assumption is propagated once, and not for each move, so little is left open.
        needless = view.fresh[_STRIDES_TO_RESOLVE + 1 :]
        wanted += [-own[cell] for own in self._stretch.sounding for cell in needless]
        # No risk is weighed here, so the answer must not count on the player's next note.
        unknown = (*range(recalled.start), *view.fresh[1:])
        wanted += [-self._stretch.sounding[player][cell] for cell in unknown]
        past = [
            (view.literal(RECALLS, cell), as_played(view, player, heard.line, cell))
            for cell in recalled
        ]

        def read(model: Model) -> _Stride:
            return tuple(
                None if voice == player else self._note(model, view, voice, now)
                for voice in view.voices
            )

        options = [view.as_in(player, now, move) for move in moves]
        return self._for_each(options, self._assumed(heard, view, wanted), past, read)

    def _alone(self, heard: Hearing, view: View, singing: Sequence[int]) -> list[int]:
        """A rule may file a chord's fault under the player's voice, so none is borne here."""
        wanted = [view.literal(SINGS, voice, cell) for voice in singing for cell in view.fresh]
        wanted.append(view.literal(FAULTLESS))
        return self._assumed(heard, view, [*wanted, *absent(view, heard.player)])

    def _assumed(self, heard: Hearing, view: View, wanted: Sequence[int]) -> list[int]:
        """Adds what has been sung, and that the music comes to a chord on which it could end.

        That chord is held over the window's last pulse. The cell after it is silent, because the
        rules assume that a note which outlasts the window will do whatever it owes.
        """
        stretch, end = self._stretch, heard.moment.end
        last_pulse, last_cell = view.fresh[-2:]
        assumed = [view.literal(PLAINLY), *wanted]
        assumed += self._window.settled(view, heard.ranges, free=heard.player)
        if end is not None and end <= view.ticks[last_pulse]:
            assumed += [literal for v in view.voices for literal in view.resting(v, end, NEVER)]
            assumed += [view.literal(PIECE_ENDS, c) for c in view.cells(end - STRIDE, end)]
        else:
            assumed += [-own[last_pulse] for own in stretch.struck]
            assumed += [-own[last_cell] for own in stretch.sounding]
            assumed += [view.literal(CALM, last_pulse), view.literal(PIECE_ENDS, last_pulse - 1)]
        asked, tables = set(assumed), stretch.control.tables.items()
        switches = (literal for of, table in tables if of.switch for literal in table.values())
        return [*(-literal for literal in switches if literal not in asked), *assumed]

    def _for_each[Found](
        self,
        options: Sequence[Sequence[int]],
        assumed: Sequence[int],
        implied: Sequence[tuple[int, Sequence[int]]],
        read: Callable[[Model], Found],
    ) -> dict[int, Found]:
        """Reads the plainest answer in which each option's literals hold, by the option's number.

        In `implied`, each first literal brings the others with it.
        """
        control = self._stretch.control
        # clingo never repeats a model, so the first must not be one that an option might want.
        _, *selectors = (literal for _, literal in sorted(control.table(OPTION).items()))
        left = dict(zip(selectors, range(len(options)), strict=False))
        ties = [*implied, *((selector, options[number]) for selector, number in left.items())]
        clauses = [list(left)] + [
            [-selector] if literal == NEVER else [-selector, literal]
            for selector, literals in ties
            for literal in literals
            if literal != -NEVER
        ]
        found: dict[int, Found] = {}

        def on_model(model: Model) -> None:
            """The first model only serves to add the clauses. Each later one shows an option."""
            if not clauses:
                selector = next(filter(model.is_true, left))
                found[left.pop(selector)] = read(model)
                clauses.append([-selector])
            while clauses:
                model.context.add_clause(clauses.pop())

        if left:
            conflicts = _CONFLICTS + _CONFLICTS_AN_OPTION * len(left)
            control.solve(assumed, on_model, seed=None, conflicts=conflicts)
        return found

    def _note(self, model: Model, view: View, voice: int, cell: int) -> Sung | None:
        if not model.is_true(self._stretch.sounding[voice][cell]):
            return None
        tick, pitches = view.ticks[cell], self._stretch.pitches[voice][cell]
        start = tick if model.is_true(self._stretch.struck[voice][cell]) else tick - STRIDE
        pitch = next(pitch for pitch, literal in pitches.items() if model.is_true(literal))
        return Sung(start, tick + STRIDE, *pitch)

    def _lines(self, model: Model, heard: Hearing, view: View) -> Lines:
        lines: list[tuple[Sung, ...]] = [() for _ in view.voices]
        for voice in _choir(heard):
            notes = list(view.sung[voice])
            for cell in view.fresh[:-1]:
                if model.is_true(self._stretch.held[voice][cell]):
                    notes[-1] = notes[-1]._replace(end=view.ticks[cell + 1])
                elif note := self._note(model, view, voice, cell):
                    notes.append(note)
            if notes and notes[-1].end == view.ticks[view.fresh[-1]]:
                notes[-1] = notes[-1]._replace(end=FOR_EVER)
            lines[voice] = tuple(notes)
        return tuple(lines)


def _choir(heard: Hearing) -> list[int]:
    return [voice for voice in range(len(heard.singers)) if voice != heard.player]


def _begins_or_ends(heard: Hearing) -> bool:
    """Says whether the choir is about to sing a piece's first chord, or its last."""
    span = heard.cadence()
    if span and span.kind == "last" and heard.moment.tick >= span.arrival:
        return True
    return not any(heard.memory.standing.lines[voice] for voice in _choir(heard))


def _singing(heard: Hearing, view: View) -> list[int]:
    """Returns the voices that a plain answer keeps singing, or brings in.

    A voice that has lately made way stays out, unless the player would then be alone.
    """
    if heard.moment.manner is Manner.LEAVING:
        return []
    choir, now = _choir(heard), view.now
    rested = {v: now - view.sung[v][-1].end if view.sung[v] else FOR_EVER for v in choir}
    sounding = [voice for voice in choir if not rested[voice]]
    if now % PULSE:
        return sounding
    return [v for v in choir if v in sounding or not sounding or rested[v] >= _LONGEST_REST]
