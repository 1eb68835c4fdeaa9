"""One grounding that solves phrases of any length, after any context."""

from anton_live.engine.requests import Setup
from anton_live.rulebooks.anton.figures import placed, tree_text
from anton_live.rulebooks.anton.info import RHYTHM
from anton_live.rulebooks.anton.notes import Lines, comfortable
from anton_live.rulebooks.anton.plans import Plan, bar_assumptions
from anton_live.rulebooks.anton.program import (
    ASKED,
    BAR,
    DOWNBEAT,
    FIGURE,
    NOTE,
    PRESENT,
    parts,
    search_text,
)
from anton_live.rulebooks.anton.search import TASTEFUL, Piece, Search

MELODY_REACH = 11
"""The melody's rules about repetition look this many notes back."""
SHORTEST_CONTEXT = 4
"""No other rule looks further."""


class Window(Search):
    def __init__(self, setup: Setup, longest: int, extra: str = "", kept: bool = False) -> None:
        self.longest = longest
        lower_reach = MELODY_REACH if setup.user_rules else SHORTEST_CONTEXT
        program = (
            search_text(setup, comfortable(setup.voices))
            + parts("window", "cadence", "taste")
            + (tree_text(setup) + parts("rhythm_taste") if RHYTHM.of(setup) else "")
            + f"open(1, {1 - MELODY_REACH}..{longest})."
            + f"open(2..{setup.voices}, {1 - lower_reach}..{longest}).\n{extra}"
        )
        super().__init__(setup, program, TASTEFUL, kept)
        self._reaches = (MELODY_REACH, *[lower_reach] * (setup.voices - 1))
        self.notes = self.table(NOTE)
        self._present = self.table(PRESENT)
        self.cadences = [literal for _, literal in sorted(self.table(ASKED).items())]
        """Assume the first for any cadence, and both for a full one."""
        for predicate in (BAR, DOWNBEAT, FIGURE):
            self.table(predicate)

    def holds(self, context: Lines) -> bool:
        return all((v, 0, n) in self.notes for v, line in enumerate(context, 1) for n in line)

    def frame(self, context: Lines, notes: int, plan: Plan | None = None) -> list[int]:
        """Assumptions for a phrase of so many notes, after a context that the window holds."""
        before = len(context[0]) if context else 0
        assumed = [
            literal if -before < position <= notes else -literal
            for (position,), literal in self._present.items()
        ]
        for voice, (line, reach) in enumerate(zip(context, self._reaches, strict=False), 1):
            for back, note in enumerate(line[: -reach - 1 : -1]):
                assumed.append(self.notes[voice, -back, note])
        if plan and RHYTHM.of(self.setup):
            assumed += bar_assumptions(self, len(plan), plan)
        return assumed

    def keep(self, piece: Piece, notes: range, rhythm: range) -> list[int]:
        """Assumptions that keep a piece's notes at some positions, and its rhythm at others."""
        figures = self.table(FIGURE)
        return [
            *(
                self.notes[v, t, line[t - 1]]
                for v, line in enumerate(piece.lines, 1)
                for t in notes
            ),
            *(figures[key] for key in placed(piece.figures, self.setup) if key[0] in rhythm),
        ]


def ending_of(context: Lines, lines: Lines, notes: int = MELODY_REACH) -> Lines:
    """The context that a phrase leaves for the next."""
    befores = context or ((),) * len(lines)
    return tuple((before + line)[-notes:] for before, line in zip(befores, lines, strict=True))
