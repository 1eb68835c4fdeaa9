"""Keeps what the solver has replied, and finds in it what the choir can sing at a moment."""

from collections.abc import Hashable, Iterator
from typing import Any

from anton_live.engine.accompany.moments import Answer, Moment, PlainAnswers, Question


class Replies:
    """A question that the solver has failed at has the reply None, and is not asked again."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, tuple[Moment, Any]] = {}

    def __contains__(self, question: Question) -> bool:
        return _key(question) in self._kept

    def add(self, question: Question, reply: Any) -> None:
        assert question[0] != "tick"
        self._kept[_key(question)] = question[1], reply

    def to(self, question: Question) -> Any:
        """Returns None if there is no reply."""
        return self._kept.get(_key(question), (None, None))[1]

    def forget_before(self, tick: int) -> None:
        self._kept = {key: kept for key, kept in self._kept.items() if kept[0].tick >= tick}

    def answer(self, moment: Moment) -> Answer | None:
        """Returns the taste's answer. One that was prepared in time may also serve a late key."""
        found = (self.to(("answer", each)) for each in (moment, moment._replace(sounded=())))
        return next((answer for answer in found if answer and _keeps(answer, moment)), None)

    def plain_answer(self, moment: Moment) -> Answer | None:
        """Returns the plain answer that comes nearest to what the player has done."""
        for asked, plain in self._plain_answers(moment):
            answer = _for_player(plain, asked, moment)
            if answer and _keeps(answer, moment):
                return answer
        return None

    def has_plain_answers(self, moment: Moment) -> bool:
        return any(self._plain_answers(moment))

    def _plain_answers(self, moment: Moment) -> Iterator[tuple[Moment, PlainAnswers]]:
        """Those that are legal for the choir at the moment, the latest first."""
        for asked, reply in reversed(self._kept.values()):
            in_place = asked.tick == moment.tick and asked.memory is moment.memory
            if in_place and isinstance(reply, PlainAnswers):
                yield asked, reply


def _for_player(plain: PlainAnswers, asked: Moment, moment: Moment) -> Answer | None:
    """A key that has no answer of its own takes that of its octave, or else that of a rest."""
    if (note := moment.sounding) is None:
        return plain.to_rest
    if note == asked.sounding:
        return plain.otherwise
    octaves = [pitch for pitch in plain.to_keys if (pitch - note.pitch) % 12 == 0]
    if not octaves:
        return plain.to_rest
    return plain.to_keys[min(octaves, key=lambda pitch: abs(pitch - note.pitch))]


def _keeps(answer: Answer, moment: Moment) -> bool:
    """Says whether the answer leaves all that has been struck or ended as it is."""
    pairs = zip(answer.sounds, moment.sounded, strict=False)
    return all(new == old for new, old in pairs if old is None or old.struck)


def _key(question: Question) -> Hashable:
    """A memory counts by its identity, which lasts because the question's moment is kept."""
    assert question[0] != "tick"
    kind, moment = question[0], question[1]
    if kind != "answer":
        # Letting a key go changes too little to be worth these again.
        latest = tuple(note._replace(end=0) for note in moment.line[-1:])
        return kind, id(moment.memory), moment.tick, latest, moment.sounded
    return kind, moment._replace(memory=id(moment.memory))
