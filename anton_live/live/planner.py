"""Decides the music bar by bar.

A solved step depends only on the steps before it, on the commands for its bar and on the effort
that there was time for. So on a computer that keeps up, a performance is the same live and offline.

A change that is not yet heard has a bar by which it is due, and that bar never moves later. The
phrase is steered to a cadence before it, and cut there if none was found.
"""

from copy import copy
from dataclasses import replace
from fractions import Fraction
from typing import Self

from anton_live.choices import parse_subject
from anton_live.engine.phrases import derive_seed
from anton_live.engine.requests import CLOSING_BARS, Phrase, PhraseRequest
from anton_live.errors import NoSolutionError
from anton_live.live.cues import CueList
from anton_live.live.intent import Intent
from anton_live.live.ladder import Ladder, Solved
from anton_live.live.solve_times import TimeBudget
from anton_live.live.timeline import Segment, Step, Timeline
from anton_live.music.score import PLAYER, shifted

_SHORTEST_CLOSE = 2
_LONGEST_WAIT = 14
"""A change is not put off for its cadence beyond so many bars from the first that it could have."""


class Planner:
    def __init__(self, ladder: Ladder, opening: Intent, seed: int, bars: int | None) -> None:
        self.ladder, self.opening, self._seed = ladder, opening, seed
        self.end_bar = None if bars is None else bars + 1
        self._budget = TimeBudget()

    def within(self, budget: TimeBudget) -> Self:
        """Returns a planner whose solves keep to this budget, or raise TooLateError."""
        planner = copy(self)
        planner._budget = budget
        return planner

    def composes(self, timeline: Timeline) -> bool:
        """Says whether the music that follows needs a solver, and so can be late."""
        return True

    def next_decision(self, timeline: Timeline, cues: CueList) -> int | None:
        """The next bar with something to decide, or None after the last."""
        bar = timeline.end_bar
        if timeline.steps:
            last = timeline.steps[-1]
            if last.intent.regenerations or _must_close(last):
                bar = last.bar + 1
            bar = min(bar, cues.next_bar_after(last.bar) or bar)
        return None if self.end_bar is not None and bar >= self.end_bar else bar

    async def decide(self, timeline: Timeline, cues: CueList, bar: int) -> Step:
        """The step for a bar that follows the timeline's last step."""
        if timeline.steps:
            step = await self._steer(timeline, cues, self.unchanged(timeline, cues, bar))
        else:
            step = await self._begin(timeline, cues, bar, self.opening.after(cues.at(bar)))
        return await self._vary(timeline, cues, step) if step.intent.regenerations else step

    async def begin(self, timeline: Timeline, cues: CueList, bar: int) -> Step:
        """Solves the step that a reserve stands in for: music with all that is wanted."""
        wanted = self.wanted_in(timeline, cues, bar).without_regenerations()
        return await self._begin(timeline, cues, bar, wanted)

    async def reserve(self, intent: Intent, number: int) -> Solved:
        """Solves an opening, which fits after any bar. Each number gives another."""
        request = replace(
            self._request(Timeline(), CueList(), 1, intent),
            seed=derive_seed(self._seed, "reserve", number),
            bars_left=None,
        )
        if (solved := await self._solve(intent, request)) is None:
            raise _no_phrase(intent)
        return solved

    def wanted_in(self, timeline: Timeline, cues: CueList, bar: int) -> Intent:
        """Returns all that is wanted in a bar that follows the timeline's last step."""
        if not timeline.steps:
            return replace(self.opening.after(cues.at(bar)), due=bar)
        return self.unchanged(timeline, cues, bar).intent

    def has_room(self, phrase: Phrase, cues: CueList, bar: int, intent: Intent) -> bool:
        """Says whether a cadence would still fit after this phrase, before the piece must end."""
        left = self._bars_left(cues, bar, intent)
        return left is None or left >= phrase.bars + CLOSING_BARS

    @staticmethod
    def unchanged(timeline: Timeline, cues: CueList, bar: int) -> Step:
        """The step in which the music goes on as it is, and this bar's commands stay wanted."""
        _, earlier, segment = timeline.steps[-1]
        intent, cued = earlier.after(cues.at(bar)), cues.cued(bar)
        # A cue is due in its own bar, but a lesser one does not cut short the close of a piece.
        lesser = any(command.name in ("density", "subject") for command in cued)
        if not earlier.after(cued).joins(earlier) or (
            lesser and not intent.needs_ending(segment.intent)
        ):
            intent = replace(intent, due=bar)
        elif (lost := bar - cues.given_in(bar) - 1) > 0 and intent.due is None:
            # One bar may go on warming up a solver. Any more come off the close.
            close = min(max(_SHORTEST_CLOSE, CLOSING_BARS - lost), _LONGEST_WAIT - 1 - lost)
            intent = replace(intent, due=bar + max(close, 0))
        return _waiting(bar, intent, segment)

    @staticmethod
    def standing_in(timeline: Timeline, bar: int, solved: Solved, wanted: Intent) -> Step:
        """Returns the step in which an opening that is in hand begins as the wanted music."""
        placed = _placed(timeline, bar, solved, wanted)
        segment = replace(placed, waits=wanted.stopping, stands_in=True)
        return Step(bar, wanted.fulfilled().without_regenerations(), segment)

    async def _solve(self, intent: Intent, request: PhraseRequest) -> Solved | None:
        """Where there is a player, the phrase is empty bars, which are filled as they pass."""
        if (seating := intent.seating) is None:
            return await self.ladder.descend(intent.setup, request, self._budget)
        tick = await self.ladder.tick_of(seating)
        bars = min(CLOSING_BARS, request.bars_left or CLOSING_BARS)
        phrase = Phrase(
            ((),) * intent.setup.voices,
            bars,
            memory=tick,
            joined=bool(request.past),
            ends_piece=(request.closing or bars == request.bars_left) and not request.goes_on,
            subject=request.subject,
            details={PLAYER: seating.player + 1},
        )
        return Solved(phrase, "planned")

    async def _steer(self, timeline: Timeline, cues: CueList, step: Step) -> Step:
        bar, intent, segment = step
        is_due = intent.is_due_in(bar)
        if not is_due and _must_close(step):
            request = self._request(timeline, cues, bar, _closing_intent(timeline))
            if closing := await self._close(timeline, step, request):
                return _waiting(bar, intent, closing)
        if is_due or bar >= segment.end_bar:
            return await self._begin(timeline, cues, bar, intent)
        return step

    async def _begin(self, timeline: Timeline, cues: CueList, bar: int, intent: Intent) -> Step:
        """Music that has all that is wanted, from this bar on."""
        request = self._request(timeline, cues, bar, intent)
        solved = await self._solve(intent, request)
        if solved is None and request.elapsed:
            solved = await self._solve(intent, replace(request, past=(), elapsed=Fraction(0)))
            solved = solved and solved._replace(rung="fresh")
        if solved is None:
            raise _no_phrase(intent)
        segment = replace(_placed(timeline, bar, solved, intent), waits=intent.stopping)
        return Step(bar, intent.fulfilled(), segment)

    async def _close(
        self, timeline: Timeline, step: Step, request: PhraseRequest
    ) -> Segment | None:
        """A cadence under the old settings, in time for what the step waits for."""
        bar, intent, planned = step
        old = _closing_intent(timeline)
        final = planned.closes or intent.needs_ending(old)
        room = (planned.end_bar if intent.due is None else intent.due) - bar
        request = replace(request, closing=True, goes_on=not final, subject=(), repeat=None)
        exact = replace(request, bars_left=min(room, request.bars_left or room))
        solved = await self._solve(old, exact if room < CLOSING_BARS else request)
        if solved and solved.phrase.bars > room:
            solved = await self._solve(old, exact)
        if solved is None or solved.phrase.bars > room:
            return None
        return _placed(timeline, bar, solved, old, closes=final)

    async def _vary(self, timeline: Timeline, cues: CueList, step: Step) -> Step:
        """Answers `regenerate` with other music than the step has, if any can start here."""
        bar, intent, planned = step
        # A new density alone need not wait, as the phrase is written anew anyway.
        closes = planned.closes or (
            intent.due is not None and not intent.same_but_density(planned.intent)
        )
        if closes:
            under = _closing_intent(timeline)
        else:
            under = planned.intent if planned.bar == bar and intent.due is None else intent
        now = planned.position_of(bar)
        replaced = tuple(tuple(n for n in line if n.end > now) for line in planned.voices)
        request = replace(
            self._request(timeline, cues, bar, under),
            seed=derive_seed(self._seed, bar, "regenerate", intent.regenerations),
            differ_from=shifted(replaced, -now),
            repeat=None,
        )
        if closes:
            segment = await self._close(timeline, step, request)
        else:
            solved = await self._solve(under, request)
            segment = _placed(timeline, bar, solved, under) if solved else None
        if segment is None:
            return step
        segment = replace(segment, waits=planned.waits and planned.bar == bar)
        return _waiting(bar, intent.without_regenerations(), segment)

    def _request(
        self, timeline: Timeline, cues: CueList, bar: int, intent: Intent
    ) -> PhraseRequest:
        request = PhraseRequest(
            intent.final,
            derive_seed(self._seed, bar),
            density=intent.density,
            bars_left=self._bars_left(cues, bar, intent),
            subject=intent.subject,
        )
        last = timeline.segments[-1] if timeline.steps else None
        joins = last is not None and intent.joins(last.intent)
        interrupts = bar < timeline.end_bar
        goes_on = last and joins and not intent.stopping and (interrupts or not last.ends_piece)
        if not goes_on and intent.choices.subject and not intent.subject:
            request = replace(request, subject=parse_subject(intent.choices.subject))
        if last is None or not joins:
            return request
        request = replace(request, memory=last.phrase.memory)
        if intent.stopping or (last.closes and not interrupts):
            return request
        if interrupts:
            elapsed = last.position_of(bar) - last.phrase_start
            return replace(request, past=timeline.context(bar), elapsed=elapsed)
        if intent.hold and not intent.subject:
            held = timeline.last_phrase()
            if request.bars_left is None or held.bars < request.bars_left:
                request = replace(request, repeat=held, subject=())
        return replace(request, past=timeline.context(bar))

    def _bars_left(self, cues: CueList, bar: int, intent: Intent) -> int | None:
        """Until the performance ends, or a cue brings another set-up."""
        changes = (
            later
            for later, commands in cues.set_list(bar).items()
            if later > bar and not intent.after(commands).joins(intent)
        )
        ends = [*changes, *([] if self.end_bar is None else [self.end_bar])]
        return min(ends) - bar if ends else None


def _no_phrase(intent: Intent) -> NoSolutionError:
    setup = intent.setup
    return NoSolutionError(
        f"no {setup.mode} {setup.style} phrase was found under the {setup.rules} rules"
        + (" together with yours" if setup.user_rules else " with these options")
    )


def _waiting(bar: int, intent: Intent, segment: Segment) -> Step:
    """The step, with the bar by which all that the segment lacks is due."""
    if not intent.differs_from(segment.intent):
        return Step(bar, replace(intent, due=None), segment)
    limits = [] if intent.due is None else [intent.due]
    # A held phrase is repeated as it is, so nothing is gained by closing it for a density.
    if not (intent.hold and intent.same_but_density(segment.intent)):
        limits.append(bar + CLOSING_BARS)
    if _ends_fitly(intent, segment):
        limits.append(segment.end_bar)
    return Step(bar, replace(intent, due=min(limits)), segment)


def _ends_fitly(intent: Intent, segment: Segment) -> bool:
    return segment.ends_piece or not intent.needs_ending(segment.intent)


def _must_close(step: Step) -> bool:
    _, intent, segment = step
    if intent.due is None:
        return False
    return segment.end_bar > intent.due or not _ends_fitly(intent, segment)


def _closing_intent(timeline: Timeline) -> Intent:
    return replace(timeline.heard_in(timeline.steps[-1].bar).fulfilled(), hold=False)


def _placed(
    timeline: Timeline, bar: int, solved: Solved, intent: Intent, closes: bool = False
) -> Segment:
    start: Fraction = timeline.position_of(bar)
    continues = solved.phrase.continues and bar < timeline.end_bar
    phrase_start = timeline.segments[-1].phrase_start if continues else start
    phrase = replace(solved.phrase, continues=continues)
    return Segment(bar, start, phrase, intent, phrase_start, closes, solved.rung)
