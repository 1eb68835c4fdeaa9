"""How long the accompanist's solver has lately taken, which decides how much is asked of it."""

from collections import defaultdict, deque
from statistics import median_low

from anton_live.engine.accompany.moments import Question
from anton_live.music.pulse import PULSE

_REMEMBERED_SECONDS = 4.0
FEWEST_KEYS, MOST_KEYS = 12, 24
_SHARE_OF_A_STRIDE = 0.3
"""If the plain answers take more of a stride than this, fewer keys get one."""


class ReplyTimes:
    """All times are those of the stage's clock, so they include any wait for the processor."""

    def __init__(self) -> None:
        self.keys = MOST_KEYS
        """How many keys get a plain answer."""
        self._samples: defaultdict[str, deque[tuple[float, float]]] = defaultdict(deque)
        """For each kind of question, when each reply came and how many seconds it took."""

    def add(self, question: Question, asked: float, answered: float, stride: float) -> None:
        """Notes one reply. `stride` is the length of a stride in seconds."""
        samples = self._samples[_kind(question)]
        samples.append((answered, answered - asked))
        while samples[0][0] < answered - _REMEMBERED_SECONDS:
            samples.popleft()
        if question[0] == "plain_answers":
            affordable = question[2] * _SHARE_OF_A_STRIDE * stride / max(answered - asked, 1e-6)
            self.keys = min(max(int(affordable), FEWEST_KEYS), MOST_KEYS)

    @property
    def of_plain_answers(self) -> float:
        """The seconds to expect. These are asked for however slow the solver is."""
        return _usual(self._samples["plain_answers"])

    def expected(self, question: Question, now: float) -> float:
        """Returns the seconds that the question will probably take.

        A kind that has not been asked lately is judged by the plain answers. Otherwise one that
        was once too slow would never be tried again.
        """
        samples = self._samples[_kind(question)]
        if samples and samples[-1][0] >= now - _REMEMBERED_SECONDS:
            return _usual(samples)
        return self.of_plain_answers


def _usual(samples: deque[tuple[float, float]]) -> float:
    return median_low(seconds for _, seconds in samples) if samples else 0.0


def _kind(question: Question) -> str:
    """Between pulses, an answer to no key often needs no solve at all."""
    if question[0] == "answer" and (moment := question[1]).tick % PULSE and not moment.key:
        return "answer between keys"
    return question[0]
