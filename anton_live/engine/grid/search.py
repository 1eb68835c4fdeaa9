"""The search for notes: draft a few bars, judge them, and have the solver prove them.

Whatever goes wrong, an odd place or a broken rule, the answer is the same: go back a few pulses,
and write them again. Where that does not help, the solver finds the notes. `docs/search.md`
follows two bars through it.
"""

from collections import Counter
from collections.abc import Sequence
from random import Random

from anton_live.engine.control import NEVER
from anton_live.engine.grid.draft import Draft
from anton_live.engine.grid.drafting import Drafter
from anton_live.engine.grid.judging import BLEMISH, Cell
from anton_live.engine.grid.mending import Mender, cells_to_write, literals_for
from anton_live.engine.grid.stretch import Attempt, Solution
from anton_live.engine.grid.task import Task
from anton_live.engine.grid.view import Lines, View
from anton_live.engine.steering import ESSENTIAL, WHIM, Preference
from anton_live.music.pulse import PULSE
from anton_live.taste import codes
from anton_live.taste.scene import Sung

PULSES_BACK = (0, 0, 1, 2, 3, 4, 5, 2, 6, 3, 7, 4, 8, 5)
"""How far the search goes back at its first setback in one place, at its second, and so on."""
FEW_SETBACKS = 5
"""It goes back only so often for a mere blemish, or when it has few tries to spare."""
TRIES = 3
"""In writing some pulses again, it tries each so many times."""
SPARE_AT_FIRST, SPARE_A_PULSE = 300, 16
"""How many tries it can spend on that at full effort: at first, and for each pulse it gains."""
REFUSALS = 3
"""At full effort, the solver may refuse one pulse so often before it finds the notes itself."""
_LEAD = 4 * PULSE
"""The draft runs so far beyond what is proved, so that no notes are kept that lead nowhere."""
_BLAMED = 2 * PULSE
"""A core may name all earlier notes too, but the cause is seldom further back than this."""
_CHECKED_EVERY = 16 * PULSE
"""A long draft is shown to the solver as it grows, so that a refusal wastes little of it."""
STATS = Counter()


class Search:
    def __init__(self, task: Task, effort: float, random: Random) -> None:
        self.task, self._effort, self._random = task, effort, random
        self._drafter = Drafter(task, random)
        self._draft = self._drafter.opening()
        self._settled = task.now
        """The search never goes back behind this tick."""
        self._spare = SPARE_AT_FIRST * effort
        self._refusals = Counter[int]()
        """By the tick of the pulse."""
        self._is_proved = False

    def draft(self, end: int) -> Draft:
        """Writes on until the draft reaches a tick, or the end of the task, and returns it."""
        while self._draft.end < min(end, self.task.end):
            self._draft = self._one_pulse_longer(self._draft)
        return self._draft

    def lines(self, end: int) -> Lines:
        """Returns the notes of a draft up to this tick, with the last that came before the task."""
        task, draft = self.task, self.draft(end)
        now, count = task.now - task.first, min(end, draft.end) - task.first
        written = zip(*draft.chords(now, count), strict=True)
        return tuple(
            tuple(codes.read_line([*past[:now], *own], task.first, task.final_tone))
            for past, own in zip(task.fixed, written, strict=True)
        )

    def avoid(self, voice: int, tick: int, note: Sung) -> None:
        """Makes it a fault for the voice to sound this note's pitch at that tick."""
        held = codes.code_of(note.step, note.tone, self.task.final_tone)
        for code in (held, held | codes.STRUCK):
            self._drafter.judge.refuse([Cell(tick - self.task.first, voice, code)])

    def solve(
        self,
        view: View,
        required: Sequence[int],
        preferences: Sequence[Preference],
        attempts: Sequence[Attempt],
        kept: int = NEVER,
    ) -> Solution | None:
        """Returns an answer set for the view, or None if there is none to be found.

        Its notes are drafted ones if at all possible. Only those before the tick `kept` matter.
        """
        STATS["windows"] += 1
        if solution := self._proof(view, required, preferences):
            return solution
        STATS["mended"] += 1
        self.draft(min(view.ticks[-1], kept + PULSE))
        return self.mend(view, required, preferences, attempts, kept + PULSE)

    def mend(
        self,
        view: View,
        required: Sequence[int],
        preferences: Sequence[Preference],
        attempts: Sequence[Attempt],
        until: int,
    ) -> Solution | None:
        """Lets the solver find the notes up to a tick. It keeps to any draft as long as it can."""
        mender = Mender(self._drafter, view, self.draft(view.now), until)
        self._is_proved, seed = False, self._random.getrandbits(30)
        return view.stretch.solve(required, preferences, attempts, seed, mender.wishes()).answer

    def settle(self, tick: int) -> bool:
        """Keeps the last solution up to a tick for good. Says whether the search can go on there.

        It cannot if the solver found those notes, for then they are not the draft's.
        """
        self._settled = tick
        return self._is_proved

    def _one_pulse_longer(self, draft: Draft) -> Draft:
        """Writes the next pulse. If that has a fault, it goes back further and further to mend it.

        Where nothing helps, it returns the draft with the fewest faults.
        """
        best = self._drafter.next_pulse(draft)
        assert best
        STATS["pulses"] += 1
        most_spare = SPARE_AT_FIRST * self._effort
        self._spare = min(self._spare + SPARE_A_PULSE * self._effort, most_spare)
        for setbacks, pulses in enumerate(PULSES_BACK):
            is_early, has_plenty = setbacks < FEW_SETBACKS, 3 * self._spare > most_spare
            borne = 0 if is_early and has_plenty else 1 - BLEMISH
            if (
                best.faults <= draft.faults + borne
                or self._spare <= 0
                or not (is_early or has_plenty)
            ):
                break
            start = draft.back_to(max(draft.end - pulses * PULSE, self._settled))
            best = self._written_again(start, best.end, best.faults - BLEMISH) or best
        STATS["borne"] += best.faults >= draft.faults + 1
        STATS["broke"] += self._spare <= 0
        return best

    def _written_again(self, start: Draft, end: int, most_faults: float) -> Draft | None:
        """Returns the draft written on to a tick, or None if it cannot keep within the faults."""
        draft, failures = start, 0
        while draft.end < end and failures < TRIES:
            self._spare -= 1
            STATS["again"] += 1
            longer = self._drafter.next_pulse(draft, most_faults)
            draft, failures = (longer, 0) if longer else (draft, failures + 1)
        return draft if draft.end >= end else None

    def _proof(
        self, view: View, required: Sequence[int], preferences: Sequence[Preference]
    ) -> Solution | None:
        """Returns an answer set with a draft's notes, or None if the solver refuses every draft."""
        wanted = [_possible(each) for each in preferences if each.rank > WHIM]
        wanted.sort(key=lambda each: -each.rank)
        end, reach = view.ticks[-1], view.now + _CHECKED_EVERY
        while True:
            self.draft(min(reach, end) + _LEAD)
            preferred = [literal for each in wanted for literal in each.literals]
            notes = self._spelt_out(view, reach)
            for literal in (*required, *preferred):
                notes.pop(literal, None)  # The draft is not to blame for what was asked of it.
            assumed, seed = [*required, *preferred, *notes], self._random.getrandbits(30)
            STATS["proofs"] += 1
            if reach >= end:
                outcome = view.stretch.solve(assumed, preferences, [Attempt(WHIM, 500)], seed)
                if outcome.answer or outcome.core is None:
                    self._is_proved = True
                    return outcome.answer
                core = set(outcome.core)
            elif not (core := view.stretch.conflict(assumed, preferences)):
                reach += _CHECKED_EVERY
                continue
            blamed = [notes[literal] for literal in core if literal in notes]
            if blamed and self._take_back(blamed):
                STATS["refused"] += 1
                STATS.get("log", lambda *a: 0)(self, view, self._draft, blamed, core)
                continue
            if blamed:
                # A core may hold all that was assumed up to the first literal that cannot be had.
                # With the notes in front, that is the preference which they stand in the way of.
                core = view.stretch.conflict([*required, *notes, *preferred], preferences) or core
            if not _give_up_one(wanted, core, ESSENTIAL if blamed else NEVER):
                blamed = [notes[literal] for literal in core if literal in notes]
                if not (blamed and self._take_back(blamed)):
                    return None

    def _take_back(self, refused: Sequence[Cell]) -> bool:
        """Drops the pulse in which refused notes end. Says False if that has been tried enough."""
        last = max(cell.time for cell in refused)
        tick = (self.task.first + last) // PULSE * PULSE
        if self._refusals[tick] >= round(REFUSALS * self._effort**0.5):
            return False
        self._drafter.judge.refuse([cell for cell in refused if cell.time >= last - _BLAMED])
        self._refusals[tick] += 1
        # Other notes for that pulse alone are apt to break the same rule in another way.
        self._draft = self._draft.back_to(max(tick - self._refusals[tick] * PULSE, self._settled))
        return True

    def _spelt_out(self, view: View, end: int) -> dict[int, Cell]:
        """Returns the literals for the draft's notes up to a tick, the earliest first."""
        task, found = self.task, dict[int, Cell]()
        end = min(end, self._draft.end)
        chords = self._draft.chords(view.now - task.first, end - task.first)
        for (tick, voice), cell in cells_to_write(view).items():
            if tick < end:
                own = Cell(tick - task.first, voice, chords[tick - view.now][voice])
                for literal in literals_for(view, voice, cell, own.code, task.final_tone):
                    found.setdefault(literal, own)
        return found


def _possible(preference: Preference) -> Preference:
    """Returns it without the literals from the first that was never grounded."""
    literals = [*preference.literals, NEVER]
    return preference._replace(literals=literals[: literals.index(NEVER)])


def _give_up_one(wanted: list[Preference], core: set[int], below_rank: int) -> bool:
    """Cuts the least weighty preference in a core short. Says whether there was one to cut."""
    for number, (rank, literals) in reversed(list(enumerate(wanted))):
        if rank < below_rank and (places := [n for n, lit in enumerate(literals) if lit in core]):
            wanted[number] = Preference(rank, literals[: places[-1]])
            STATS["dropped"] += 1
            return True
    return False
