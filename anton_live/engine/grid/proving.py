"""Asks the solver whether a draft's notes are an answer set, and if not, who is to blame."""

from collections.abc import Sequence
from typing import NamedTuple

from anton_live.engine.control import NEVER
from anton_live.engine.grid.draft import Draft
from anton_live.engine.grid.judging import Cell
from anton_live.engine.grid.mending import cells_to_write, literals_for
from anton_live.engine.grid.stretch import Attempt, Solution
from anton_live.engine.grid.task import Task
from anton_live.engine.grid.view import View
from anton_live.engine.steering import WHIM, Preference

_ATTEMPTS = (Attempt(WHIM, 500),)
"""With every note assumed, there is next to nothing left to search for."""


class Refusal(NamedTuple):
    core: set[int]
    """Literals that cannot hold together."""
    blamed: list[Cell]
    """The drafted notes among them."""


class Proof:
    """For one view. Its preferences are all assumed, until they are given up one by one."""

    def __init__(
        self, task: Task, view: View, required: Sequence[int], preferences: Sequence[Preference]
    ) -> None:
        self._task, self._view = task, view
        self._required, self._preferences = required, preferences
        self._wanted = [_possible(each) for each in preferences if each.rank > WHIM]
        self._wanted.sort(key=lambda each: -each.rank)

    def of_all(self, draft: Draft, seed: int) -> Solution | Refusal | None:
        """Returns the answer set with the draft's notes, or why there is none, if that is known."""
        preferred, notes = self._literals(draft, NEVER)
        assumed = [*self._required, *preferred, *notes]
        outcome = self._view.stretch.solve(assumed, self._preferences, _ATTEMPTS, seed)
        return outcome.answer if outcome.core is None else _refusal(set(outcome.core), notes)

    def of_part(self, draft: Draft, end: int, notes_first: bool = False) -> Refusal | None:
        """Returns why the draft's notes before a tick plainly cannot be had, or else None.

        A core may hold all that was assumed up to the first literal that fails. So it ends in the
        note that goes wrong, or with `notes_first`, in the preference that the notes rule out.
        """
        preferred, notes = self._literals(draft, end)
        assumed = [*notes, *preferred] if notes_first else [*preferred, *notes]
        core = self._view.stretch.conflict([*self._required, *assumed], self._preferences)
        return _refusal(core, notes) if core else None

    def give_up_one(self, refusal: Refusal, below_rank: int) -> bool:
        """Cuts short the least weighty preference in a refusal. Says whether there was one."""
        for number, (rank, literals) in reversed(list(enumerate(self._wanted))):
            places = [place for place, literal in enumerate(literals) if literal in refusal.core]
            if rank < below_rank and places:
                self._wanted[number] = Preference(rank, literals[: places[-1]])
                return True
        return False

    def _literals(self, draft: Draft, end: int) -> tuple[list[int], dict[int, Cell]]:
        """Returns those of the preferences, and in order those of the notes before a tick."""
        task, view, notes = self._task, self._view, dict[int, Cell]()
        end = min(end, draft.end)
        chords = draft.chords(view.now - task.first, end - task.first)
        for (tick, voice), cell in cells_to_write(view).items():
            if tick < end:
                own = Cell(tick - task.first, voice, chords[tick - view.now][voice])
                for literal in literals_for(view, voice, cell, own.code, task.final_tone):
                    notes.setdefault(literal, own)
        preferred = [literal for each in self._wanted for literal in each.literals]
        for literal in (*self._required, *preferred):
            notes.pop(literal, None)  # The draft is not to blame for what was asked of it.
        return preferred, notes


def _refusal(core: set[int], notes: dict[int, Cell]) -> Refusal:
    return Refusal(core, [notes[literal] for literal in core if literal in notes])


def _possible(preference: Preference) -> Preference:
    """Returns it without the literals from the first that was never grounded."""
    literals = [*preference.literals, NEVER]
    return preference._replace(literals=literals[: literals.index(NEVER)])
