"""The search for notes: draft a few bars, judge them, and have the solver prove them.

Whatever goes wrong, an odd place or a broken rule, the answer is the same: go back a few pulses,
and write them again. Where that does not help, the solver finds the notes. `docs/search.md`
follows two bars through it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from random import Random

from anton_live.engine.control import NEVER
from anton_live.engine.grid.draft import Draft
from anton_live.engine.grid.drafting import Drafter
from anton_live.engine.grid.judging import BLEMISH, Cell
from anton_live.engine.grid.mending import Mender
from anton_live.engine.grid.proving import Proof, Refusal
from anton_live.engine.grid.stretch import Attempt, Solution
from anton_live.engine.grid.task import Task
from anton_live.engine.grid.view import Lines, View
from anton_live.engine.steering import ESSENTIAL, Preference
from anton_live.music.pulse import PULSE
from anton_live.taste import codes
from anton_live.taste.scene import Sung

PULSES_BACK = (0, 1, 2, 3, 4, 2, 5, 3, 6, 4)
"""How far the search goes back at its first setback in one place, at its second, and so on."""
FEW_SETBACKS = 5
"""It goes back only so often for a mere blemish, or when it has few tries to spare."""
_BEFORE_PLANNING_ANEW, _OLDEST_PLAN = 3, 10 * PULSE
"""After so many, it goes back to where a broken entry or cadence was planned, but only so far."""
TRIES = 3
"""In writing some pulses again, it tries each so many times."""
SPARE_AT_FIRST, SPARE_A_PULSE = 350, 20
"""How many tries it can spend on that at full effort: at first, and for each pulse it gains.

That is for up to four voices. More have more pairs, which can all go wrong.
"""
REFUSALS = 3
"""At full effort, the solver may refuse one pulse so often before it finds the notes itself."""
_LEAD = 4 * PULSE
"""The draft runs so far beyond what is proved, so that no notes are kept that lead nowhere."""
_BLAMED = 2 * PULSE
"""A core may name all earlier notes too, but the cause is seldom further back than this."""
_CHECKED_EVERY = 16 * PULSE
"""A long draft is shown to the solver as it grows, so that a refusal wastes little of it."""


class Search:
    """Writes the notes of one task. With less `effort` than 1, it puts up with more faults."""

    def __init__(self, task: Task, effort: float, random: Random) -> None:
        self.task, self._effort, self._random = task, effort, random
        self._drafter = Drafter(task, random)
        self._draft = self._drafter.opening()
        self._settled = task.now
        """The search never goes back behind this tick."""
        plenty = effort * max(1, len(task.pitches) / 4) ** 2
        self._spare = self._most_spare = SPARE_AT_FIRST * plenty
        self._gain = SPARE_A_PULSE * plenty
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
        if solution := self._proved(view, Proof(self.task, view, required, preferences)):
            self._is_proved = True
            return solution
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
        wishes = mender.wishes(), mender.plain_wishes()
        return view.stretch.solve(required, preferences, attempts, seed, *wishes).answer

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
        self._spare = min(self._spare + self._gain, self._most_spare)
        for setbacks, pulses in enumerate(PULSES_BACK):
            if not self._is_worth_a_try(best.faults - draft.faults, setbacks):
                break
            tick = draft.end - pulses * PULSE
            if setbacks >= _BEFORE_PLANNING_ANEW:
                tick = min([tick, *self._broken_plans(draft, best)])
            start = draft.back_to(max(tick, self._settled))
            best = self._written_again(start, best.end, best.faults - BLEMISH) or best
        return best

    def _broken_plans(self, draft: Draft, longer: Draft) -> Iterator[int]:
        """Yields, for each voice that leaves its bound notes in the new pulse, when it got them."""
        for voice, until in enumerate(draft.expectations.bound_until):
            if self.task.first + until > draft.end and not longer.expectations.bound_until[voice]:
                yield max(draft.bound_at(voice), draft.end - _OLDEST_PLAN)

    def _is_worth_a_try(self, faults: float, setbacks: int) -> bool:
        """Says whether to go back once more for so many new faults."""
        is_early, has_plenty = setbacks < FEW_SETBACKS, 3 * self._spare > self._most_spare
        if faults < 1:
            return faults > 0 and is_early and has_plenty
        return self._spare > 0 and (is_early or has_plenty)

    def _written_again(self, start: Draft, end: int, most_faults: float) -> Draft | None:
        """Returns the draft written on to a tick, or None if it cannot keep within the faults."""
        draft, failures = start, 0
        while draft.end < end and failures < TRIES:
            self._spare -= 1
            longer = self._drafter.next_pulse(draft, most_faults)
            draft, failures = (longer, 0) if longer else (draft, failures + 1)
        return draft if draft.end >= end else None

    def _proved(self, view: View, proof: Proof) -> Solution | None:
        """Returns an answer set with a draft's notes, or None if the solver refuses every draft."""
        end, reach = view.ticks[-1], view.now + _CHECKED_EVERY
        while True:
            draft, seed = self.draft(min(reach, end) + _LEAD), self._random.getrandbits(30)
            verdict = proof.of_all(draft, seed) if reach >= end else proof.of_part(draft, reach)
            if isinstance(verdict, Refusal):
                if not self._get_round(verdict, proof, reach):
                    return None
            elif reach >= end:
                return verdict
            else:
                reach += _CHECKED_EVERY

    def _get_round(self, refusal: Refusal, proof: Proof, reach: int) -> bool:
        """Takes back the notes of a refusal, or else gives up a preference. Says whether it could.

        What is essential is given up only if it cannot be had with any notes.
        """
        if not refusal.blamed:
            return proof.give_up_one(refusal, below_rank=NEVER)
        if self._take_back(refusal.blamed):
            return True
        refusal = proof.of_part(self._draft, reach, notes_first=True) or refusal
        if proof.give_up_one(refusal, below_rank=ESSENTIAL):
            return True
        return bool(refusal.blamed) and self._take_back(refusal.blamed)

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
