"""Keeps the accompanist's solver at work: on the answer that is due, or on those that may be."""

import asyncio
from collections.abc import Callable, Iterator
from typing import NamedTuple

from anton_live.engine.accompany.moments import STRIDE, Advice, Moment, Question
from anton_live.engine.pool import Solvers
from anton_live.errors import AntonError
from anton_live.live.accompany.piece import Piece
from anton_live.live.accompany.preparation import Preparation
from anton_live.live.accompany.replies import Replies
from anton_live.live.accompany.reply_times import ReplyTimes
from anton_live.live.playback import Playback
from anton_live.music.pulse import PULSE
from anton_live.process.supervisor import Notify

_ADVICE_LASTS = 2 * PULSE


class _Asked(NamedTuple):
    question: Question
    expected: float
    """When its reply will probably come."""


class Answers:
    def __init__(
        self,
        solvers: Solvers,
        playback: Playback,
        arrived: Callable[[Question], None],
        notify: Notify,
    ) -> None:
        self._solvers, self._playback, self._arrived = solvers, playback, arrived
        self._notify, self._reported = notify, ""
        self.prepares = True
        """False where time stands still for the solver, so that only real moves need answers."""
        self.replies, self.times = Replies(), ReplyTimes()
        self.failure: str | None = None
        """Why the solver gave no reply to the latest question."""
        self._piece: Piece | None = None
        self._due: Moment | None = None
        self._asked: _Asked | None = None
        self._prepared: Iterator[Question] | None = None
        self._advice: tuple[int, Advice] | None = None
        self._wake, self._idle = asyncio.Event(), asyncio.Event()

    @property
    def advice(self) -> Advice | None:
        """The latest, unless the music has left it behind."""
        if self._piece and self._advice and self._piece.tick - self._advice[0] <= _ADVICE_LASTS:
            return self._advice[1]
        return None

    def follow(self, piece: Piece | None) -> None:
        """Call whenever the piece has moved on."""
        if piece and piece is self._piece:
            self.replies.forget_before(piece.tick - STRIDE)  # A late key may still want that one.
        else:
            self.replies, self._advice = Replies(), None
        self._piece, self._due = piece, None
        self.reconsider()

    def reconsider(self) -> None:
        """Call whenever the player's line has changed."""
        self._prepared = None
        self._idle.clear()
        self._wake.set()

    def ask_for(self, moment: Moment, deadline: float) -> bool:
        """Makes the answer the next to be solved, if it can be there by then. Says whether."""
        question: Question = "answer", moment
        now, asked = self._playback.clock.now(), self._asked
        if asked and asked.question == question:
            return True
        begins = max(now, asked.expected) if asked else now
        if question in self.replies or begins + self.times.expected(question, now) > deadline:
            return False
        if self._due != moment:
            self._due = moment
            self.reconsider()
        return True

    def is_finding_plain_answers(self, tick: int) -> bool:
        question = self._asked and self._asked.question
        return question is not None and question[0] == "plain_answers" and question[1].tick == tick

    async def caught_up(self) -> None:
        await self._idle.wait()

    async def run(self) -> None:
        try:
            while True:
                self._wake.clear()
                if (piece := self._piece) and (question := self._next_question(piece)):
                    await self._ask(piece, question)
                    self._arrived(question)
                else:
                    self._idle.set()
                    await self._wake.wait()
        finally:
            self._idle.set()

    def _next_question(self, piece: Piece) -> Question | None:
        due, self._due = self._due, None
        if due and ("answer", due) not in self.replies:
            return "answer", due
        if not self.prepares or piece.overtaken:
            return None
        if self._prepared is None:
            preparation = Preparation(piece, self._playback, self.replies, self.times)
            self._prepared = preparation.questions()
        return next((question for question in self._prepared if question not in self.replies), None)

    async def _ask(self, piece: Piece, question: Question) -> None:
        clock, replies, asked = self._playback.clock, self.replies, self._playback.clock.now()
        self._asked = _Asked(question, asked + self.times.expected(question, asked))
        try:
            reply, self.failure = await self._solvers.ask(piece.seating, question), None
        except AntonError as error:
            reply, self.failure = None, str(error)
            if self.failure != self._reported:
                self._reported = self.failure
                self._notify(self.failure)
        self._asked = None
        stride = STRIDE * piece.tick_seconds(self._playback.transport.tempo)
        self.times.add(question, asked, clock.now(), stride)
        replies.add(question, reply)
        if question[0] == "advice" and reply and piece is self._piece:
            self._advice = question[1].tick, reply
