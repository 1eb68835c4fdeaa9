"""A piece of a fixed length to be solved for, and the search for its different solutions."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from random import Random

from anton_live.engine.requests import Setup
from anton_live.rulebooks.anton.divisions import rhythm_facts
from anton_live.rulebooks.anton.figures import tree_text
from anton_live.rulebooks.anton.notes import Line, Registers, roomy, whole_range, widened
from anton_live.rulebooks.anton.passages import Kind, Passage
from anton_live.rulebooks.anton.plans import bar_assumptions, share_out
from anton_live.rulebooks.anton.program import ASKED, GIVEN, OPEN, parts, search_text
from anton_live.rulebooks.anton.search import PLAIN, TASTEFUL, Piece, Search
from anton_live.rulebooks.anton.subject import Entry, take_up

Place = tuple[int, int]
Solution = tuple[Piece, tuple[Entry, ...]]
_CONFLICTS_A_NOTE = 150
_PROOF_CONFLICTS = 20_000
_PATIENCE = 24
"""Tries in a row without a new piece, after which fewer niceties are asked for."""
_FAILURE = 8
"""How many of those tries a failure counts as."""


@dataclass(frozen=True)
class Task:
    setup: Setup
    final: int
    length: int
    given: Mapping[Place, int] = field(default_factory=dict)
    context: int = 0
    """How many positions come before the first."""
    bars: int | None = None
    """Set where the solver chooses the rhythm."""
    extra: str = ""
    """Further facts, such as a rhythm that is given."""

    @classmethod
    def of(cls, passage: Passage) -> Task:
        """The passage's blanks and rests are left open."""
        extra = rhythm_facts(passage) + ("cut." if passage.head.cut else "")
        length, context = len(passage.columns), len(passage.context)
        return cls(passage.setup, passage.head.final, length, passage.given(), context, None, extra)

    def registers(self, whole: bool) -> Registers:
        voices = self.setup.voices
        usual = whole_range(voices, self.final)
        if not whole:
            usual = tuple(
                range(max(near.start, far.start), min(near.stop, far.stop)) or far
                for near, far in zip(roomy(voices), usual, strict=True)
            )
        return tuple(
            widened(register, (note for (v, _), note in self.given.items() if v == voice))
            for voice, register in enumerate(usual, 1)
        )

    def facts(self, silent: frozenset[Place] = frozenset(), counting: bool = True) -> str:
        positions = range(1 - self.context, self.length + 1)
        places = ((voice, time) for voice in range(1, self.setup.voices + 1) for time in positions)
        free_melody = any((1, time) not in self.given for time in positions)
        return (
            f"present({positions[0]}..{self.length}).\n"
            + GIVEN.facts((*place, note) for place, note in self.given.items())
            + OPEN.facts(p for p in places if p not in self.given and p not in silent)
            + (tree_text(self.setup) if self.bars else "")
            + (parts("counting") if free_melody and counting else "")
            + self.extra
        )

    def search(self, whole: bool, tasteful: bool) -> Search:
        program = search_text(self.setup, self.registers(whole))
        program += self.facts(counting=whole or bool(self.given))
        if tasteful:
            program += parts("cadence", "taste", *(["rhythm_taste"] if self.bars else []))
        return Search(self.setup, program, TASTEFUL if tasteful else PLAIN)

    def assumed(self, search: Search) -> list[int]:
        return bar_assumptions(search, self.bars) if self.bars else []

    def is_impossible(self) -> bool:
        """Whether a bounded search proves that nothing fits."""
        for whole in (False, True):
            search = self.search(whole, tasteful=False)
            if search.attempt(self.assumed(search), 0, _PROOF_CONFLICTS).core is None:
                return False
        return True


def silences(passage: Passage) -> frozenset[Place]:
    return frozenset(passage.places(Kind.SILENT))


def every_solution(task: Task) -> Iterator[Piece]:
    search = task.search(whole=True, tasteful=False)
    seen: set[Piece] = set()
    for piece in search.pieces(task.assumed(search)):
        if piece not in seen:
            yield piece
        if task.setup.user_rules:  # Their own choice rules can give one piece in several answers.
            seen.add(piece)


def solutions(task: Task, seed: int, theme: Line = ()) -> Iterator[Solution]:
    """Tasteful pieces while new ones keep coming, and then all the others."""
    seen: set[Piece] = set()
    chance = Random(seed)
    for whole in (False, True):
        if not seen:
            yield from _samples(task, task.search(whole, tasteful=True), chance, theme, seen)
    if not (theme and seen):
        yield from ((piece, ()) for piece in every_solution(task) if piece not in seen)


def _samples(
    task: Task, search: Search, chance: Random, theme: Line, seen: set[Piece]
) -> Iterator[Solution]:
    cadences = [literal for _, literal in sorted(search.table(ASKED).items())]
    conflicts = _CONFLICTS_A_NOTE * max(task.length, 16)
    span = range(1, task.length + 1)
    for strength in reversed(range(len(cadences) + 1)):
        asked = cadences[:strength] + [-literal for literal in cadences[strength:]]
        entries: tuple[Entry, ...] = ()
        misses = 0
        while misses < _PATIENCE:
            assumed = asked.copy()
            if task.bars:
                plan = share_out(task.length, task.bars, task.setup, chance) if strength else None
                assumed += bar_assumptions(search, task.bars, plan)
            assumed += [each for entry in entries for each in entry.literals(search) or ()]
            if theme and not entries:
                found = take_up(search, assumed, theme, span, chance.getrandbits(31), conflicts)
                piece, entries = found or (None, ())
            elif seen and not theme:
                piece = search.attempt(assumed, None, conflicts).answer
            else:
                piece = search.attempt(assumed, chance.getrandbits(31), conflicts).answer
            if piece is None or piece in seen:
                misses += 1 if piece else _FAILURE
            else:
                misses = 0
                seen.add(piece)
                yield piece, entries
