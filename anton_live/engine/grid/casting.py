"""Lets a draft make its own plans: who leads a cadence, and who enters when with a subject.

They are drawn by rough guesses of what will fit. If one turns out badly, the search goes back to
before it was made, and so draws another.
"""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from anton_live.engine.grid.draft import Draft, Expectations
from anton_live.engine.grid.expecting import with_statement
from anton_live.engine.grid.guide import RESTS, SINGS, Statement
from anton_live.engine.grid.task import Task
from anton_live.music.pulse import PULSE
from anton_live.taste import codes
from anton_live.taste.codes import CLASH, INTERVAL, PERFECT, STEP, STRUCK, UNKNOWN, Codes
from anton_live.taste.outlook import CAST_BEFORE, ENTRY_LEADS
from anton_live.taste.weights import drawn

# A plan's strain is minus the logarithm of its odds.
_EASY_REACH = 2.5
"""A part that lies so many steps from where a voice is, or from its middle, has a strain of 1."""
_RESTING_STRAIN, _BOUND_STRAIN = 7, 7
"""For a cadence in a voice that would have to enter first, or that is in the head of a subject."""
_CLASH_STRAIN = 4
"""For each pulse on which a subject would be dissonant with what another voice is to sing."""
_WAITING_STRAIN = 1.2
"""For a voice that could plan its entry, and does not."""
_MOST_ENTRIES = 6
_COMPARED = 6 * PULSE


class Entry(NamedTuple):
    """A way for a resting voice to enter."""

    odds: float
    """Their logarithm."""
    statement: Statement
    on_pulses: Codes
    """What it would sing on each pulse, from the one at which it is planned."""


class Caster:
    def __init__(self, task: Task, random: Random) -> None:
        self._task, self._random = task, random
        self._entries: dict[tuple[int, int], list[Entry]] = {}

    def with_plans(self, draft: Draft) -> Draft:
        """Returns the draft with the plans that it makes before it writes on."""
        task, tick, expected = self._task, draft.end, draft.expectations
        time = tick - task.first
        for span in task.guide.spans:
            is_due = tick == max(span.arrival - CAST_BEFORE, task.now)
            if is_due and (parts := self._open_parts(task.guide.parts(span), tick)):
                odds = [-self._cadence_strain(draft, part) for part in parts]
                expected = with_statement(task, expected, parts[self._drawn(odds)], time)
        resting = [voice for voice, code in enumerate(draft.state.chord) if not code]
        self._random.shuffle(resting)
        for voice in () if tick % PULSE else resting:
            is_idle = expected.bound_until[voice] <= time
            if is_idle and (entry := self._entry(expected, voice, tick)):
                expected = with_statement(task, expected, entry, time)
        return draft if expected is draft.expectations else draft._replace(expectations=expected)

    def _drawn(self, odds: Sequence[float]) -> int:
        return drawn(odds, self._random.random)[0]

    def _open_parts(self, parts: Sequence[Statement], tick: int) -> list[Statement]:
        """Returns the cadence's parts that can still be taken: none, if one is given already."""
        task, found = self._task, []
        for part in parts:
            (first, *later), line = part.notes, task.fixed[part.voice]
            if later[0].start <= tick or later[-1].start - task.first >= len(line):
                continue
            fixed = [line[note.start - task.first] for note in later]
            wanted = [codes.code_of(*note[2:], task.final_tone) | STRUCK for note in later]
            if fixed == wanted:
                return []
            agrees = all(a in (b, UNKNOWN) for a, b in zip(fixed, wanted, strict=True))
            if agrees and task.guide.presence(part.voice, first.start) > RESTS:
                found.append(part)
        return found

    def _cadence_strain(self, draft: Draft, part: Statement) -> float:
        task, voice = self._task, part.voice
        step = STEP[codes.code_of(*part.notes[0][2:], task.final_tone)]
        places = draft.state.voices[voice].latest, task.situation.centres[voice]
        strain = sum(((STEP[code] - step) / _EASY_REACH) ** 2 for code in places)
        strain += _RESTING_STRAIN * (draft.state.chord[voice] == codes.REST)
        is_bound = draft.expectations.bound_until[voice] > draft.end - task.first
        own, lines = self._on_pulses(part, draft.end), draft.expectations.lines
        others = [line for other, line in enumerate(lines) if other != voice]
        return (
            strain + _BOUND_STRAIN * is_bound + _clash_strain(own, self._ahead(others, draft.end))
        )

    def _on_pulses(self, part: Statement, tick: int) -> Codes:
        """Returns what a part has on each pulse from this one on."""
        line = [codes.REST] * (_COMPARED + 1)
        codes.write_line(line, part.notes, tick, self._task.final_tone)
        return line[::PULSE]

    def _ahead(self, lines: Sequence[Codes], tick: int) -> list[Codes]:
        """Returns the same for those of the expected lines that have any notes there."""
        time = tick - self._task.first
        ahead = [line[time : time + _COMPARED + 1 : PULSE] for line in lines]
        return [line for line in ahead if max(line) > UNKNOWN]

    def _entry(self, expected: Expectations, voice: int, tick: int) -> Statement | None:
        """Draws the statement that a resting voice plans to enter with, or None if it waits."""
        if (entries := self._entries.get((voice, tick))) is None:
            entries = self._entries[voice, tick] = self._open_entries(voice, tick)
        if not entries:
            return None
        ahead = self._ahead(expected.lines, tick)
        odds = [entry.odds - _clash_strain(entry.on_pulses, ahead) for entry in entries]
        must = self._task.guide.presence(voice, entries[0].statement.notes[0].start) == SINGS
        number = self._drawn([*odds, -(_BOUND_STRAIN if must else _WAITING_STRAIN)])
        return entries[number].statement if number < len(entries) else None

    def _open_entries(self, voice: int, tick: int) -> list[Entry]:
        """Returns the likeliest ways of entering that a resting voice could plan now.

        It enters without warning only if it has to, or if the task leaves no time for one.
        """
        task, offers = self._task, list[tuple[float, Statement]]()
        for start in (tick, *(tick + lead for lead in ENTRY_LEADS)):
            if start >= task.end or not task.is_free(voice, start):
                break
            presence = task.guide.presence(voice, start)
            if presence > RESTS and (start > tick or presence == SINGS or tick == task.now):
                offers += task.statements(voice, start) or ()
            if presence == SINGS:
                break
        best = sorted(offers, key=lambda each: -each[0])[:_MOST_ENTRIES]
        return [Entry(odds, part, self._on_pulses(part, tick)) for odds, part in best]


def _clash_strain(own: Codes, others: Sequence[Codes]) -> float:
    return _CLASH_STRAIN * sum([_clashes(own, other) for other in others])


def _clashes(one: Codes, other: Codes) -> float:
    """Counts the pulses on which two lines would jar, or move in parallel. A fourth counts half."""
    count, was_perfect = 0.0, False
    for own, theirs in zip(one, other, strict=False):
        is_perfect = bool(PERFECT[INTERVAL[own][theirs]] and own & theirs & STRUCK)
        count += CLASH[own][theirs] / codes.HARSH + (is_perfect and was_perfect)
        was_perfect = is_perfect
    return count
