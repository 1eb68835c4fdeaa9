"""Makes the choir's decisions on time, whether or not the solver has its answer ready.

The choir decides every half pulse. It does so as soon as a key for that moment goes down, or else
once it has waited long enough to be sure that none will. It sings the first of these that it has:

    the taste's answer to what the player has done
    a plain answer, which was found for many keys at once
    the way on that came with its last answer, which ends in a held chord
"""

from collections import deque
from collections.abc import Callable
from itertools import zip_longest
from math import inf

from anton_live.engine.accompany.moments import STRIDE, Answer, Chord, Moment
from anton_live.live.accompany.answers import Answers
from anton_live.live.accompany.piece import Piece
from anton_live.live.accompany.timing import Lateness
from anton_live.live.events import Events
from anton_live.live.playback import Playback

PLAIN, HELD = FALLBACKS = ("plain", "held")
_EARLIEST_ANSWER = 0.07
"""A key that is earlier still may be a quick note before the beat, so its answer waits."""
_PATIENCE_WITH_KEY, _PATIENCE_WITHOUT_KEY, _PATIENCE_WITHOUT_PLAIN = 0.012, 0.06, 0.12
"""The seconds for which the solver is awaited. A delay is heard most against a key."""
_SHORTEST_NOTE = 0.04
"""The seconds for which a note sounds even while the choir catches up with the clock."""
_JUDGED, _TOO_MANY = 32, 10
"""Of so many decisions, the fallbacks at which a problem is reported."""
_RECOVERY, _FEW = 16, 1
"""Of so many decisions, the fallbacks at which it is over."""
_TOO_SLOW = (
    "the computer is too slow for the choir, which answers plainly or holds its chords; "
    "a slower tempo, fewer voices or closing other programs would help"
)

Sing = Callable[[Piece, Moment, Answer, Chord], None]
"""Sounds and writes an answer. The chord is that part of it which has not yet been struck."""


class Choir:
    def __init__(
        self, answers: Answers, playback: Playback, events: Events, lateness: Lateness, sing: Sing
    ) -> None:
        self._answers, self._playback, self._events = answers, playback, events
        self._transport, self._lateness, self._sing = playback.transport, lateness, sing
        self.fallbacks = dict.fromkeys(FALLBACKS, 0)
        self._fell_back: deque[bool] = deque(maxlen=_JUDGED)
        self._problem: str | None = None
        self._waiting_since: float | None = None
        self._gives_up = -inf
        """Until when the solver is awaited."""
        self._last_struck = -inf

    @property
    def is_waiting(self) -> bool:
        """Whether a decision is due, and waits for the solver."""
        return self._waiting_since is not None

    def next_time(self, piece: Piece) -> float:
        """Returns when the next decision is to be made, or the piece to be closed."""
        return max(self._due(piece), self._gives_up)

    def is_over(self, piece: Piece) -> bool:
        """Says whether all of the piece has been decided."""
        end = piece.end_in(self._playback.timeline)
        return end is not None and piece.tick >= end

    def advance(self, piece: Piece) -> bool:
        """Makes the decisions that are due. Says whether anything was sung."""
        sang, now, end = False, self._playback.clock.now(), self._playback.end
        if end is not None and self._transport.time_of(end) <= now:
            return False
        while not self.is_over(piece):
            if now < self._due(piece):
                self._stop_waiting()
                break
            if not self._decide(piece, now):
                break
            sang = True
        return sang

    def leave(self, for_good: bool) -> None:
        """Call when a piece is over. Without another, there is no choir to be slow."""
        self._stop_waiting()
        if for_good:
            self._fell_back.clear()
            self._report(None)

    def _due(self, piece: Piece) -> float:
        """The answer to a late key ends no note that has just been struck, so it need not wait."""
        if piece.overtaken and not self.is_over(piece):
            return -inf
        return max(self._due_by_the_beat(piece), self._last_struck + _SHORTEST_NOTE)

    def _due_by_the_beat(self, piece: Piece) -> float:
        if (end := piece.end_in(self._playback.timeline)) is not None and piece.tick >= end:
            return self._transport.time_of(piece.position(end))
        time, line = self._transport.onset_of(piece.position(piece.tick)), piece.line
        if any(note.start >= piece.tick for note in line.notes[-1:]):
            return time - max(_EARLIEST_ANSWER, self._lateness.wait)
        let_go = any(note.end == piece.tick for note in line.notes[-1:])
        wait = self._lateness.wait_after_release if let_go else self._lateness.wait
        return time + min(wait, 0.6 * piece.tick_seconds(self._transport.tempo))

    def _decide(self, piece: Piece, now: float) -> bool:
        """Sings one stride, and says so, unless the solver is worth waiting for."""
        moment, replies = piece.moment(self._playback.timeline), self._answers.replies
        answer, fallback = replies.answer(moment), None
        if answer is None and moment.tick < piece.skips_to:
            answer = piece.way_on()
        elif answer is None:
            plain = replies.plain_answer(moment)
            if self._waits(piece, moment, plain is not None, now):
                return False
            answer, fallback = (plain, PLAIN) if plain else (piece.way_on(), HELD)
            self.fallbacks[fallback] += 1
        self._stop_waiting()
        unheard = tuple(
            sound._replace(struck=False) if sound and earlier and earlier.struck else sound
            for sound, earlier in zip_longest(answer.sounds, moment.sounded)
        )
        if any(sound and sound.struck for sound in unheard):
            self._last_struck = now
        self._sing(piece, moment, answer, unheard)
        self._judge(fallback is not None)
        return True

    def _waits(self, piece: Piece, moment: Moment, has_plain: bool, now: float) -> bool:
        """Says whether something better will come soon enough, and if so asks for it."""
        if self._waiting_since is None:
            self._waiting_since = now
        patience = _PATIENCE_WITH_KEY if moment.key else _PATIENCE_WITHOUT_KEY
        deadline = self._waiting_since + (patience if has_plain else _PATIENCE_WITHOUT_PLAIN)
        following = self._transport.onset_of(piece.position(moment.tick + STRIDE))
        if now >= (deadline := min(deadline, following - _SHORTEST_NOTE)):
            return False
        self._gives_up = deadline
        plain_comes = not has_plain and self._answers.is_finding_plain_answers(moment.tick)
        return plain_comes or self._answers.ask_for(moment, deadline)

    def _stop_waiting(self) -> None:
        self._waiting_since, self._gives_up = None, -inf

    def _judge(self, fell_back: bool) -> None:
        self._fell_back.append(fell_back)
        if self._problem and sum(list(self._fell_back)[-_RECOVERY:]) <= _FEW:
            self._fell_back.clear()
            self._report(None)
        elif fell_back and sum(self._fell_back) >= _TOO_MANY:
            self._report(self._answers.failure or _TOO_SLOW)

    def _report(self, problem: str | None) -> None:
        if problem != self._problem:
            self._problem = problem
            self._events.emit("problem", ("choir", problem))
