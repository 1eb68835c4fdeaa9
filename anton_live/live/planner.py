"""Decides the music bar by bar.

A step depends only on the steps before it and on the commands for its bar, never on when it is
worked out. So a performance is the same live, offline and replayed.
"""

from dataclasses import replace
from fractions import Fraction

from anton_live.choices import parse_subject
from anton_live.engine.requests import PhraseRequest
from anton_live.errors import NoSolutionError
from anton_live.live.intent import Intent
from anton_live.live.ladder import Ladder, Solved, derive_seed
from anton_live.live.script import Script
from anton_live.live.timeline import Segment, Step, Timeline
from anton_live.music.score import shifted


class Planner:
    def __init__(self, ladder: Ladder, opening: Intent, seed: int, bars: int | None) -> None:
        self.ladder, self.opening, self._seed = ladder, opening, seed
        self.end_bar = None if bars is None else bars + 1

    def next_decision(self, timeline: Timeline, script: Script) -> int | None:
        """The next bar with something to decide, or None after the last."""
        bar = timeline.end_bar
        if timeline.steps:
            last = timeline.steps[-1]
            if last.intent.restless or self._must_close(last.intent, last.segment):
                bar = last.bar + 1
            bar = min(bar, script.next_bar_after(last.bar) or bar)
        return None if self.end_bar is not None and bar >= self.end_bar else bar

    async def decide(self, timeline: Timeline, script: Script, bar: int) -> Step:
        """The step for a bar that follows the timeline's last step."""
        earlier = timeline.steps[-1].intent if timeline.steps else self.opening
        intent = earlier.after(script.at(bar))
        if bar >= timeline.end_bar:
            segment = await self._next_phrase(timeline, script, bar, intent)
        else:
            segment = await self._steer(timeline, script, bar, intent)
        if segment.bar == bar:
            intent = _fulfilled(intent, segment)
        return await self._vary(timeline, script, Step(bar, intent, segment))

    async def _vary(self, timeline: Timeline, script: Script, step: Step) -> Step:
        """Answers `regenerate` with other music than the step has, if any can start here."""
        bar, intent, planned = step
        if not intent.restless:
            return step
        now = planned.position_of(bar)
        replaced = tuple(tuple(n for n in line if n.end > now) for line in planned.voices)
        under = planned.intent
        if intent.joins(under) and planned.bar < bar:
            under = replace(intent, subject=())
        request = replace(
            self._request(timeline, script, bar, under),
            seed=derive_seed(self._seed, bar, "regenerate", intent.restless),
            differ_from=shifted(replaced, -now),
            closing=planned.closes,
            repeat=None,
        )
        solved = await self.ladder.descend(under.setup, request)
        if solved is None:
            return step
        segment = _placed(timeline, bar, solved, under, planned.closes)
        segment = replace(segment, waits=planned.waits and planned.bar == bar)
        return Step(bar, replace(intent, restless=0), segment)

    async def reserve(self, intent: Intent, number: int) -> Solved | None:
        """An opening that fits after any phrase, for when the solver is late."""
        seed = derive_seed(self._seed, "reserve", number)
        request = PhraseRequest(intent.final, seed, density=intent.density)
        return await self.ladder.descend(intent.setup, request)

    @staticmethod
    def rescue(timeline: Timeline, script: Script, reserve: Solved, under: Intent) -> Step:
        """Puts a reserve phrase at the timeline's end."""
        bar = timeline.end_bar
        segment = _placed(timeline, bar, reserve._replace(rung="reserve"), under)
        return Step(bar, timeline.steps[-1].intent.after(script.at(bar)), segment)

    @staticmethod
    def _must_close(intent: Intent, segment: Segment) -> bool:
        return (intent.stopping or not intent.joins(segment.intent)) and not segment.closes

    async def _next_phrase(
        self, timeline: Timeline, script: Script, bar: int, intent: Intent
    ) -> Segment:
        last = timeline.segments[-1] if timeline.steps else None
        if last and not last.phrase.ends_piece and self._must_close(intent, last):
            on_cue = not last.intent.after(script.cued(bar)).joins(last.intent)
            if not on_cue and (closing := await self._close(timeline, script, bar, intent)):
                return closing
        request = self._request(timeline, script, bar, intent)
        if (solved := await self.ladder.descend(intent.setup, request)) is None:
            setup = intent.setup
            raise NoSolutionError(
                f"no {setup.mode} {setup.style} phrase was found under the {setup.rules} rules"
                + (" together with yours" if setup.user_rules else " with these options")
            )
        return replace(_placed(timeline, bar, solved, intent), waits=intent.stopping)

    async def _steer(self, timeline: Timeline, script: Script, bar: int, intent: Intent) -> Segment:
        """In mid-phrase: the segment that goes on, or the one that takes over."""
        current = timeline.segments[-1]
        if self._must_close(intent, current):
            closing = await self._close(timeline, script, bar, intent)
            return closing or current
        cued = {command.name for command in script.cued(bar)}
        if cued & {"density", "subject"} and not current.closes:
            request = self._request(timeline, script, bar, intent)
            if solved := await self.ladder.descend(intent.setup, request):
                return _placed(timeline, bar, solved, intent)
        return current

    async def _close(
        self, timeline: Timeline, script: Script, bar: int, intent: Intent
    ) -> Segment | None:
        old = replace(timeline.segments[-1].intent, hold=False, subject=())
        request = self._request(timeline, script, bar, old)
        request = replace(request, closing=True, subject=())
        solved = await self.ladder.descend(old.setup, request)
        return _placed(timeline, bar, solved, old, closes=True) if solved else None

    def _request(
        self, timeline: Timeline, script: Script, bar: int, intent: Intent
    ) -> PhraseRequest:
        request = PhraseRequest(
            intent.final,
            derive_seed(self._seed, bar),
            density=intent.density,
            bars_left=self._bars_left(script, bar, intent),
            subject=intent.subject,
        )
        last = timeline.segments[-1] if timeline.steps else None
        joins = last is not None and intent.joins(last.intent)
        interrupts = bar < timeline.end_bar
        opens_piece = not (last and joins and (interrupts or not last.phrase.ends_piece))
        if opens_piece and intent.choices.subject and not intent.subject:
            request = replace(request, subject=parse_subject(intent.choices.subject))
        if last is None or not joins:
            return request
        request = replace(request, memory=last.phrase.memory)
        if interrupts:
            elapsed = last.position_of(bar) - last.phrase_start
            return replace(request, past=timeline.context(bar), elapsed=elapsed)
        if last.closes:
            return request
        if intent.hold and not intent.subject:
            held = timeline.last_phrase()
            if request.bars_left is None or held.bars < request.bars_left:
                request = replace(request, repeat=held, subject=())
        return replace(request, past=timeline.context(bar))

    def _bars_left(self, script: Script, bar: int, intent: Intent) -> int | None:
        """Until the performance ends, or a cue brings another set-up."""
        changes = (
            later
            for later, commands in script.set_list(bar).items()
            if later > bar and not intent.after(commands).joins(intent)
        )
        ends = [*changes, *([] if self.end_bar is None else [self.end_bar])]
        return min(ends) - bar if ends else None


def _placed(
    timeline: Timeline, bar: int, solved: Solved, intent: Intent, closes: bool = False
) -> Segment:
    start: Fraction = timeline.position_of(bar)
    continues = solved.phrase.continues and bar < timeline.end_bar
    phrase_start = timeline.segments[-1].phrase_start if continues else start
    phrase = replace(solved.phrase, continues=continues)
    return Segment(bar, start, phrase, intent, phrase_start, closes, solved.rung)


def _fulfilled(intent: Intent, segment: Segment) -> Intent:
    """What is still wanted once this segment has begun."""
    if segment.closes:
        return intent
    return replace(intent, subject=(), stopping=False)
