"""Gets the choir's answers from the solver: first the one that is due, then those that may be."""

import asyncio
from collections.abc import Callable, Iterator
from typing import Any

from anton_live.engine.accompany.moments import Advice, Answer, Moment, Question
from anton_live.engine.pool import Solvers
from anton_live.errors import AntonError
from anton_live.live.accompany.piece import Piece
from anton_live.live.playback import Playback
from anton_live.music.pulse import PULSE
from anton_live.process.supervisor import Notify

_BEFORE_RESTING, _BEFORE_ADVICE = 5, 9
"""So many keys are prepared for before a rest is, and before the player is advised."""
_MOST_KEYS = (18, 12)
"""On a pulse, and between two."""


class Answers:
    def __init__(
        self, solvers: Solvers, playback: Playback, arrived: Callable[[], None], notify: Notify
    ) -> None:
        self._solvers, self._playback, self._arrived = solvers, playback, arrived
        self._notify, self._failure = notify, ""
        self.prepares = True
        """False where time stands still for the solver, so that only real moves need answers."""
        self.advice: Advice | None = None
        self._piece: Piece | None = None
        self._due: Moment | None = None
        self._known: dict[Any, Any] = {}
        self._earlier: dict[Any, Any] = {}
        """What was prepared for the tick before, which may yet serve a late key."""
        self._wake, self._idle = asyncio.Event(), asyncio.Event()

    def follow(self, piece: Piece | None) -> None:
        """Call whenever the piece has moved on."""
        self._earlier = self._known if piece is self._piece else {}
        self._piece, self._due, self._known = piece, None, {}
        self.advice = self.advice if piece else None
        self.nudge()

    def nudge(self) -> None:
        self._idle.clear()
        self._wake.set()

    def to(self, moment: Moment) -> Answer | None:
        """If it is not ready, it is the next to be solved."""
        answer: Answer | None = self._known.get(_key(("answer", moment)))
        if answer is None and moment.sounded:
            answer = self._earlier.get(_key(("answer", moment._replace(sounded=()))))
            answer = answer if answer and _keeps(answer, moment) else None
        if answer is None:
            self._due = moment
            self.nudge()
        return answer

    async def caught_up(self) -> None:
        await self._idle.wait()

    async def run(self) -> None:
        try:
            while True:
                self._wake.clear()
                piece, known = self._piece, self._known
                wanted = (
                    (q for q in self._questions(piece) if _key(q) not in known) if piece else ()
                )
                if not piece or (question := next(iter(wanted), None)) is None:
                    self._idle.set()
                    await self._wake.wait()
                    continue
                reply = known[_key(question)] = await self._ask(piece, question)
                if question[0] == "advice" and piece is self._piece:
                    self.advice = reply
                if question[0] == "advice" or self._due:
                    self._arrived()
        finally:
            self._idle.set()

    async def _ask(self, piece: Piece, question: Question) -> Any:
        """If the solver fails, the choir rests for a stride and then begins afresh."""
        try:
            return await self._solvers.ask(piece.seating, question)
        except AntonError as error:
            if str(error) != self._failure:
                self._failure = str(error)
                self._notify(self._failure)
            silence = Answer((None,) * piece.seating.setup.voices, (), None)
            return silence if question[0] == "answer" else None

    def _questions(self, piece: Piece) -> Iterator[Question]:
        if self._due:
            yield "answer", self._due
        if not self.prepares or piece.overtaken:
            return
        line, tick, timeline = piece.line, piece.tick, self._playback.timeline
        as_it_is = piece.moment(timeline, line)
        yield "answer", as_it_is
        if as_it_is.line and as_it_is.line[-1].start == tick:
            return
        yield "outlook", as_it_is
        keys = self._known[_key(("outlook", as_it_is))] or ()
        for number, pitch in enumerate(keys[: _MOST_KEYS[bool(tick % PULSE)]]):
            if number == _BEFORE_ADVICE and tick % PULSE:
                yield "advice", as_it_is
            yield "answer", piece.moment(timeline, line.struck(pitch, 0, tick, tick))
            if number == _BEFORE_RESTING:
                yield "answer", piece.moment(timeline, line.released(tick))
        if tick % PULSE:
            yield "advice", as_it_is


def _keeps(answer: Answer, moment: Moment) -> bool:
    """Whether it leaves all that has been struck or ended as it is."""
    pairs = zip(answer.sounds, moment.sounded, strict=True)
    return all(new == old for new, old in pairs if old is None or old.struck)


def _key(question: Question) -> Any:
    """All questions between two decisions have the same memory."""
    return question[1]._replace(memory=None) if question[0] == "answer" else question[0]
