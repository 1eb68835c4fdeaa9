"""Decides what the solver works on before the player's next move, the most useful first."""

from collections.abc import Iterable, Iterator

from anton_live.engine.accompany.moments import STRIDE, LikelyKey, Moment, Question, held
from anton_live.live.accompany.piece import Piece
from anton_live.live.accompany.replies import Replies
from anton_live.live.accompany.reply_times import FEWEST_KEYS, ReplyTimes
from anton_live.live.playback import Playback
from anton_live.music.pulse import PULSE

_MARGIN = 1.25
"""A question is asked only if there is this much more time than it usually takes."""
_LATE_PLAIN_ANSWERS = 0.06
"""Plain answers that come so many seconds after the beat are still better than none."""

# A piece of work is worth as much as the answer to a key of that chance.
_ADVICE, _LATE_KEY = 0.04, 0.01
_LEAST_CHANCE = 0.001
"""A key that is less likely is left to its plain answer, however much time there is."""
_NO_KEY = 0.2
"""The share of its chance that the answer to no key is worth, since it may come a little late."""

_Work = tuple[float, Iterable[Question]]
"""Some questions, and what their replies are worth."""


class Preparation:
    """It reads each reply before it goes on, so each question must be asked before the next."""

    def __init__(
        self, piece: Piece, playback: Playback, replies: Replies, times: ReplyTimes
    ) -> None:
        self._piece, self._playback, self._replies, self._times = piece, playback, replies, times

    def questions(self) -> Iterator[Question]:
        """Plain answers come first, whatever they cost. The rest is left out if time is short."""
        moment = self._first_in_reach()
        if (end := moment.end) is not None and moment.tick >= end:
            return
        if not self._replies.has_plain_answers(moment):
            yield self._plain_answers(moment)
        onset = self._onset(moment.tick)
        for question in self._refinements(moment):
            now = self._playback.clock.now()
            if now + _MARGIN * self._times.expected(question, now) <= onset:
                yield question

    def _first_in_reach(self) -> Moment:
        """Returns the next moment whose plain answers can be had in time.

        If that is a later one, it is on a pulse, and the choir takes its way on until then.
        """
        piece, timeline = self._piece, self._playback.timeline
        ready = self._playback.clock.now() + _MARGIN * self._times.of_plain_answers
        moment = piece.moment(timeline)
        while ready > self._onset(moment.tick) + _LATE_PLAIN_ANSWERS:
            if self._replies.has_plain_answers(moment):
                break
            tick = moment.tick - moment.tick % PULSE + PULSE
            moment = piece.moment_at(timeline, tick, moment.memory)
        return moment

    def _plain_answers(self, moment: Moment) -> Question:
        """A key between two pulses is rarely a surprise, and a late key is rare in itself."""
        few = moment.tick % PULSE or moment.sounded
        return "plain_answers", moment, FEWEST_KEYS if few else self._times.keys

    def _onset(self, tick: int) -> float:
        return self._playback.transport.onset_of(self._piece.position(tick))

    def _refinements(self, moment: Moment) -> Iterator[Question]:
        if moment.key:
            yield "answer", moment
            return
        # A quick note may have come since the plain answers were found.
        yield self._plain_answers(moment)
        yield "outlook", moment
        keys = self._likely_keys(moment)
        no_key = 1 - sum(key.chance for key in keys)
        work: list[_Work] = [(key.chance, self._to_key(moment, key)) for key in keys]
        work.append((_NO_KEY * no_key, [("answer", moment)]))
        work.append((_LATE_KEY * (1 - no_key), self._for_a_late_key(moment)))
        if moment.tick % PULSE:
            work.append((_ADVICE, [("advice", moment)]))
            yield "answer", moment
            if answer := self._replies.answer(moment):
                timeline = self._playback.timeline
                pulse = self._piece.moment_at(timeline, moment.tick + STRIDE, answer.memory)
                yield "outlook", pulse
                work += [(no_key * worth, own) for worth, own in self._head_start(pulse)]
        for _, questions in sorted(work, key=lambda each: -each[0]):
            yield from questions

    def _likely_keys(self, moment: Moment) -> tuple[LikelyKey, ...]:
        keys = self._replies.to(("outlook", moment)) or ()
        return tuple(key for key in keys if key.chance >= _LEAST_CHANCE)

    def _to_key(self, moment: Moment, key: LikelyKey) -> Iterator[Question]:
        line = self._piece.line.struck(key.pitch, 0, moment.tick, moment.tick)
        yield "answer", self._piece.with_line(moment, line)

    def _for_a_late_key(self, moment: Moment) -> Iterator[Question]:
        """Such a key finds the choir's move made, and needs answers that leave it standing."""
        yield "answer", moment
        answer = self._replies.answer(moment)
        if answer and answer.sounds != held(answer.sounds):
            yield self._plain_answers(moment._replace(sounded=answer.sounds))

    def _head_start(self, pulse: Moment) -> Iterator[_Work]:
        """Gives work for the coming pulse, which most keys fall on, to be done a stride early.

        Each piece of it makes room for one more key, and is worth as much as that key.
        """
        keys, now = self._likely_keys(pulse), self._playback.clock.now()
        stride = STRIDE * self._piece.tick_seconds(self._playback.transport.tempo)
        seconds = max(self._times.expected(("answer", pulse), now), stride / (len(keys) + 1))
        in_time = max(0, int((stride - self._times.of_plain_answers) / seconds) - 1)
        work = ([self._plain_answers(pulse)], *(self._to_key(pulse, key) for key in keys))
        return zip((key.chance for key in keys[in_time:]), work, strict=False)
