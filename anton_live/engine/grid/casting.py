"""Lets each draft make its own plans: who leads a cadence, and who enters when with a subject.

They are drawn by rough guesses of what will fit. The drafts whose plans turn out well survive.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from anton_live.engine.grid.guide import RESTS, SINGS, Statement
from anton_live.engine.grid.task import Task
from anton_live.music.pulse import PULSE
from anton_live.taste import codes
from anton_live.taste import drafts as rows
from anton_live.taste.codes import Array
from anton_live.taste.drafts import Drafts
from anton_live.taste.outlook import CAST_BEFORE, ENTRY_LEADS

# A plan's strain is minus the logarithm of its odds.
_EASY_REACH = 2.5
"""A part that lies so many steps from where a voice is, or from its middle, has a strain of 1."""
_RESTING_STRAIN, _BOUND_STRAIN = 7, 7
"""For a cadence in a voice that would have to enter first, or that is in the head of a subject."""
_CLASH_STRAIN = 4
"""For each pulse on which a subject would be dissonant with what another voice is to sing."""
_WAITING_STRAIN = 1.2
"""For a voice that could plan its entry, and does not. Half of all entries come to nothing."""
_MOST_ENTRIES = 6
_COMPARED = 6 * PULSE


class Casting(NamedTuple):
    part: Statement
    drafts: Array
    """Whether each takes it."""


def castings(
    task: Task, drafts: Drafts, tick: int, random: np.random.Generator
) -> Iterator[Casting]:
    """Yields the drafts' plans at this tick. Each must be taken in before the next is drawn."""
    time, voices = tick - task.first, drafts.voices
    for span in task.guide.spans:
        is_due = tick == max(span.arrival - CAST_BEFORE, task.now)
        if is_due and (parts := _open_parts(task, task.guide.parts(span), tick)):
            yield from _drawn(parts, _cadence_strains(task, drafts, parts, time), random)
    is_idle = (voices[rows.CODE] == codes.REST) & (voices[rows.BOUND_UNTIL] <= time)
    idle_voices = np.flatnonzero(is_idle.any(axis=1)) if not tick % PULSE else ()
    for voice in random.permutation(idle_voices).tolist():
        if entries := _open_entries(task, voice, tick):
            odds, parts = [each[0] for each in entries], [each[1] for each in entries]
            must = task.guide.presence(voice, parts[0].notes[0].start) == SINGS
            strains = np.zeros((len(parts) + 1, len(drafts)))
            strains[:-1] = (
                _clashes(task, drafts, parts, time) * _CLASH_STRAIN - np.array(odds)[:, None]
            )
            strains[-1] = np.where(
                is_idle[voice], _BOUND_STRAIN if must else _WAITING_STRAIN, -np.inf
            )
            yield from _drawn(parts, strains, random)


def _drawn(
    parts: Sequence[Statement], strains: Array, random: np.random.Generator
) -> Iterator[Casting]:
    """Draws a part for each draft. Strains beyond those of the parts stand for taking none."""
    drawn = (strains - random.gumbel(size=strains.shape)).argmin(axis=0)
    for number in sorted(set(drawn.tolist()) - {len(parts)}):
        yield Casting(parts[number], drawn == number)


def _open_parts(task: Task, parts: Sequence[Statement], tick: int) -> list[Statement]:
    """Returns the cadence's parts that can still be taken: none, if one is given already."""
    found = []
    for part in parts:
        first, *later = part.notes
        if later[0].start <= tick or later[-1].start - task.first >= len(task.fixed):
            continue
        fixed = [task.fixed[note.start - task.first, part.voice] for note in later]
        wanted = [codes.code_of(*note[2:], task.final_tone) | codes.STRUCK for note in later]
        if fixed == wanted:
            return []
        agrees = all(a in (b, codes.UNKNOWN) for a, b in zip(fixed, wanted, strict=True))
        if agrees and task.guide.presence(part.voice, first.start) > RESTS:
            found.append(part)
    return found


def _cadence_strains(task: Task, drafts: Drafts, parts: Sequence[Statement], time: int) -> Array:
    own = drafts.voices[:, [part.voice for part in parts]]
    steps = codes.STEP[[[codes.code_of(*part.notes[0][2:], task.final_tone)] for part in parts]]
    distances = (codes.STEP[own[[rows.LATEST, rows.CENTRE]]] - steps) / _EASY_REACH
    strains = (distances**2).sum(axis=0)
    strains += _RESTING_STRAIN * (own[rows.CODE] == codes.REST)
    strains += _BOUND_STRAIN * (own[rows.BOUND_UNTIL] > time)
    return strains


def _open_entries(task: Task, voice: int, tick: int) -> list[tuple[float, Statement]]:
    """Returns the statements that a resting voice could plan now, each with its log odds.

    It enters without warning only if it has to, or if the task leaves no time for one.
    """
    found: list[tuple[float, Statement]] = []
    for start in (tick, *(tick + lead for lead in ENTRY_LEADS)):
        if start >= task.end or voice not in task.free_voices(start):
            break
        presence = task.guide.presence(voice, start)
        if presence > RESTS and (start > tick or presence == SINGS or tick == task.now):
            found += task.statements(voice, start) or ()
        if presence == SINGS:
            break
    return sorted(found, key=lambda each: -each[0])[:_MOST_ENTRIES]


def _clashes(task: Task, drafts: Drafts, parts: Sequence[Statement], time: int) -> Array:
    """Counts, by part and draft, the pulses on which it would jar with the expected notes."""
    ahead = drafts.grid[time : time + _COMPARED + 1 : PULSE].astype(np.intp)
    if not (ahead > codes.UNKNOWN).any():
        return np.zeros((len(parts), len(drafts)))
    lines = np.zeros((len(parts), _COMPARED + 1), np.intp)
    for line, part in zip(lines, parts, strict=True):
        codes.write_line(line, part.notes, task.first + time, task.final_tone)
    own = lines[:, ::PULSE][:, : len(ahead), None, None]
    both = codes.pair(own, ahead)
    is_perfect = (codes.PERFECT.take(codes.INTERVAL.take(both)) > 0) & (
        own & ahead & codes.STRUCK > 0
    )
    parallels = (is_perfect[:, 1:] & is_perfect[:, :-1]).sum(axis=(1, 2))
    return (codes.CLASH.take(both) / codes.HARSH).sum(axis=(1, 2)) + parallels
