"""Slides the window along one planned phrase, and keeps what each position settles."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from random import Random

from anton_live.engine.florid.gamut import Gamut
from anton_live.rulebooks.palestrina.cells import NEVER, Row
from anton_live.rulebooks.palestrina.choice import Task, Wish
from anton_live.rulebooks.palestrina.form.cadences import approaches
from anton_live.rulebooks.palestrina.form.course import Course
from anton_live.rulebooks.palestrina.form.plan import PULSE, Choir, Plan
from anton_live.rulebooks.palestrina.line import Guide, Line, line_of
from anton_live.rulebooks.palestrina.rhythm import length_odds
from anton_live.rulebooks.palestrina.window import Window
from anton_live.rulebooks.palestrina.wishes import Wishes


@dataclass
class Draft:
    """The past, and the phrase as far as it has got."""

    rows: list[Row]
    now: int = 0
    suspensions: list[tuple[int, int]] = field(default_factory=list)
    cadences: list[tuple[int, int]] = field(default_factory=list)


@dataclass(frozen=True)
class Phrasing:
    window: Window
    gamut: Gamut
    choir: Choir
    density: float
    random: Random

    def realise(
        self, course: Course, past: Sequence[Row], replaced: Sequence[Row] = ()
    ) -> Draft | None:
        window, section = self.window, course.plan.section
        plans = [course.plan]
        if course.following:
            plans.append(course.following.after(-section.bars, window.bar))
        draft, guide = Draft([list(row) for row in past]), self.guide(course.plan, course.position)
        while (left := section.bars - draft.now // window.bar) > 0:
            wishes = Wishes(window, self.gamut, self.choir, plans, draft.rows, draft.now)
            essential, others = list(wishes.essential()), list(wishes.others())
            if replaced and not draft.now:
                essential += self._difference(replaced)
            task = self.task(draft, guide, essential + others)
            task = replace(task, whims=list(wishes.whims(self.random)))
            solved = window.solve([*wishes.required(), *self.barred()], task, len(essential))
            if solved is None:
                return None
            ticks = window.bar * self._kept(left, course.plan)
            for row, new in zip(draft.rows, solved.rows, strict=True):
                row += new[:ticks]
            draft.suspensions += [(v, draft.now + t) for v, t in solved.suspensions if t < ticks]
            draft.cadences += [(draft.now + t, tone) for t, tone in solved.cadences if t < ticks]
            draft.now += ticks
        return draft

    def _kept(self, left: int, plan: Plan) -> int:
        """The bars to keep. Those solved beyond them prove that the music can go on.

        A canon looks further ahead, because its follower is still to sing what is kept.
        """
        most = self.window.bars - 1
        if left > most and plan.canon:
            most -= 1
        return left // -(-left // most)

    def barred(self) -> list[int]:
        """The grounded steps that this key puts out of range."""
        barred, ranges = self.window.barred, self.choir.ranges
        return [lit for (voice, step), lit in barred.items() if step not in ranges[voice - 1]]

    def guide(self, plan: Plan, position: int) -> Guide:
        density = self.density + 0.25 * (plan.section.intensity - 0.4)
        end = plan.cadences[-1].arrival - 3 * PULSE
        landmarks = [mark for each in plan.cadences for mark in approaches(each, self.choir)]
        ticks = position * self.choir.bar
        return Guide(self.choir, plan.arches, end, density, ticks, bool(plan.chords), landmarks)

    def task(self, draft: Draft, guide: Guide, wishes: Sequence[Wish]) -> Task:
        lines = [
            self._resumed(v, line_of(row, draft.now), draft.now, guide)
            for v, row in enumerate(draft.rows)
        ]
        ticks = range(draft.now, draft.now + len(self.window.fresh))
        return Task(wishes, guide, lines, self.window.first, ticks, self.random)

    def _resumed(self, voice: int, line: Line, now: int, guide: Guide) -> Line:
        """A note that reaches the edge of the window may go on, as often as it would anywhere."""
        before = line._replace(began=line.began - PULSE)
        odds = length_odds(voice, before, line.began, (), guide)
        lengths = [length for length in odds if line.began + length >= now and odds[length]]
        if not lengths:
            return line
        (length,) = self.random.choices(lengths, [odds[length] for length in lengths])
        return line._replace(until=line.began + length)

    def _difference(self, replaced: Sequence[Row]) -> list[Wish]:
        """On the first bar's last pulse the outer voices, at least, sing other notes."""
        window = self.window
        wishes: list[Wish] = []
        sounding = [voice for voice, row in enumerate(replaced) if any(cell.pitch for cell in row)]
        for voice in dict.fromkeys(sounding[:1] + sounding[-1:] or [0]):
            pitch, time = replaced[voice][-PULSE].pitch, window.first + window.bar - PULSE
            wishes.append([window.literals.sounding[voice][time]])
            if pitch:
                wishes.append([-window.steps.get((voice + 1, time, pitch.step), NEVER)])
        return wishes
