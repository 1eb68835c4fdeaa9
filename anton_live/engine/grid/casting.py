"""Lets a draft make its own plans: who leads a cadence, and who enters when with a subject.

They are drawn by rough guesses of what will fit. If one turns out badly, the search goes back to
before it was made, and so draws another.
"""

from collections.abc import Sequence
from functools import lru_cache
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
from anton_live.taste.state import Tick
from anton_live.taste.weights import drawn

# A plan's strain is minus the logarithm of its odds.
_EASY_REACH = 2.5
"""A part that lies so many steps from where a voice is, or from its middle, has a strain of 1."""
_RESTING_STRAIN, _BOUND_STRAIN = 7, 7
"""For a cadence in a voice that would have to enter first, or that is in the head of a subject."""
_CLASH_STRAIN = 2.5
"""For each pulse on which a subject would be dissonant with what another voice is to sing."""
_WAITING_STRAIN = 1.2
"""For a voice that could plan its entry, and does not."""
_WARNINGS = tuple(filter(None, ENTRY_LEADS))
"""An entry without any warning is not planned, but drawn at the voice's own turn."""
_LONGEST_WAIT = 6 * PULSE
"""For so long a voice waits for a place for its subject, except as a piece opens."""
_MOST_ENTRIES = 8
_COMPARED = 8 * PULSE
"""So far ahead a plan is compared with what the other voices are to sing."""


type Weighed = tuple[float, Statement]
"""With the logarithm of its odds."""


class Entry(NamedTuple):
    """A way for a resting voice to enter."""

    odds: float
    """Their logarithm."""
    statement: Statement
    on_pulses: Codes
    """What it would sing on each pulse, from the one at which it is planned."""


def enters_freely(task: Task, draft: Draft, voice: int, tick: int) -> bool:
    """Says whether a resting voice may enter without a subject.

    It may after a mere breath, and when it has waited too long for a place where a subject fits.
    """
    rested = tick - task.first - draft.state.voices[voice].start
    if rested <= PULSE:
        return True
    is_first = task.guide.is_opening(tick) and rested > tick - (task.guide.opening or 0)
    was_wanted = task.guide.presence(voice, tick - _LONGEST_WAIT // 2) > RESTS
    return rested >= _LONGEST_WAIT and was_wanted and not is_first


class Caster:
    def __init__(self, task: Task, random: Random) -> None:
        self._task, self._random = task, random
        self._entries: dict[tuple[int, int, tuple[int, ...]], list[Entry]] = {}

    def plans(self, draft: Draft) -> Expectations:
        """Returns what a draft expects, with the plans that it makes before it writes on."""
        task, tick, expected = self._task, draft.end, draft.expectations
        time = tick - task.first
        for span in task.guide.spans:
            is_due = tick == max(span.arrival - CAST_BEFORE, task.now)
            if is_due and (parts := self._open_parts(task.guide.parts(span), tick)):
                odds = [-self._cadence_strain(draft, part) for part in parts]
                expected = with_statement(task, expected, parts[self._drawn(odds)], time)
        resting = [voice for voice, code in enumerate(draft.state.chord) if not code]
        self._random.shuffle(resting)
        for voice in resting:
            if expected.bound_until[voice] > time or enters_freely(task, draft, voice, tick):
                continue
            if entries := self._weighed(expected, draft.state.chord, voice, tick, _WARNINGS):
                number = self._drawn([*(odds for odds, _ in entries), -_WAITING_STRAIN])
                if number < len(entries):
                    expected = with_statement(task, expected, entries[number][1], time)
        return expected

    def sudden_entries(self, expected: Expectations, tick: Tick, voice: int) -> dict[int, Weighed]:
        """Returns the statements that a voice could begin without warning, by their first code."""
        if any(tick.now[v] and not tick.held[v] for v in range(voice + 1, len(tick.now))):
            return {}  # A lower voice has just entered.
        entries = self._weighed(expected, tick.held, voice, self._task.first + tick.time, (0,))
        found = {}
        for entry in sorted(entries, key=lambda each: each[0]):
            _, _, step, tone = entry[1].notes[0]
            found[codes.code_of(step, tone, self._task.final_tone) | STRUCK] = entry
        return found

    def with_sudden_entries(self, expected: Expectations, tick: Tick) -> Expectations:
        """Binds each voice that has just entered unplanned to the statement that begins so."""
        task, time = self._task, tick.time
        for voice, (held, code) in enumerate(zip(tick.held, tick.now, strict=True)):
            if code and not held and expected.lines[voice][time] == UNKNOWN:
                entries = self.sudden_entries(expected, tick, voice)
                if entry := entries.get(code) or entries.get(codes.ANY_FORM_OF[code]):
                    expected = with_statement(task, expected, entry[1], time)
        return expected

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
        return tuple(line[::PULSE])

    def _ahead(self, lines: Sequence[Codes], tick: int) -> list[Codes]:
        """Returns the same for those of the expected lines that have any notes there."""
        time = tick - self._task.first
        ahead = [line[time : time + _COMPARED + 1 : PULSE] for line in lines]
        return [tuple(line) for line in ahead if max(line) > UNKNOWN]

    def _weighed(
        self, expected: Expectations, chord: Codes, voice: int, tick: int, leads: tuple[int, ...]
    ) -> list[Weighed]:
        """Returns the statements that a resting voice could begin after one of these waits.

        None begins with another voice's planned entry, for the two would hide each other.
        """
        key = voice, tick, leads
        if (entries := self._entries.get(key)) is None:
            entries = self._entries[key] = self._open_entries(voice, tick, leads)
        if not entries:
            return []
        ahead = self._ahead(expected.lines, tick)
        waiting = [line for line, code in zip(expected.lines, chord, strict=True) if not code]
        return [
            (odds - _clash_strain(own, ahead), statement)
            for odds, statement, own in entries
            if not _has_an_entry(waiting, statement.notes[0].start - self._task.first)
        ]

    def _open_entries(self, voice: int, tick: int, leads: Sequence[int]) -> list[Entry]:
        """Returns the likeliest of those, whatever the other voices are expected to sing."""
        task, offers = self._task, list[Weighed]()
        for start in (tick + lead for lead in leads):
            if start >= task.end or not task.is_free(voice, start):
                break
            if start > tick and task.guide.presence(voice, start - PULSE) == SINGS:
                break  # It has to enter sooner.
            if task.guide.presence(voice, start) > RESTS:
                offers += task.statements(voice, start) or ()
        best = sorted(offers, key=lambda each: -each[0])[:_MOST_ENTRIES]
        return [Entry(odds, part, self._on_pulses(part, tick)) for odds, part in best]


def _has_an_entry(lines: Sequence[Codes], time: int) -> bool:
    return any(line[time - 1] <= UNKNOWN < line[time] for line in lines)


def _clash_strain(own: Codes, others: Sequence[Codes]) -> float:
    return _CLASH_STRAIN * sum([_clashes(own, other) for other in others])


@lru_cache(4096)
def _clashes(one: Codes, other: Codes) -> int:
    """Counts the pulses on which two lines would jar, or move in parallel."""
    count, was_perfect = 0, False
    for own, theirs in zip(one, other, strict=False):
        is_perfect = bool(PERFECT[INTERVAL[own][theirs]] and own & theirs & STRUCK)
        count += bool(CLASH[own][theirs]) + (is_perfect and was_perfect)
        was_perfect = is_perfect
    return count
