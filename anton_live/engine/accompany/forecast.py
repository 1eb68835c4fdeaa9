"""What the player is likely to do next, by the taste's sense of melody and rhythm."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import exp
from typing import NamedTuple

from anton_live.engine.accompany.moments import STRIDE
from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE, Place
from anton_live.taste.outlook import Cue
from anton_live.taste.pitch_traits import REACH, PitchQuestion
from anton_live.taste.scene import Scene, Singer, Sung
from anton_live.taste.time_traits import EndingQuestion, LengthQuestion, usual_lengths
from anton_live.taste.weights import Taste

HOLDS, RESTS = "holds", "rests"
Act = Pitch | str
Line = tuple[Sung, ...]
_REMEMBERED = 6
_ENTERS = {True: 0.25, False: 0.02}
"""The probability that a rest ends, on a pulse and between two."""
_SURPRISE = 0.04
"""Of the probability, the share that is spread evenly: a player is no Palestrina."""
_LEAST, _MOST_FUTURES = 0.004, 24


class Future(NamedTuple):
    chance: float
    acts: tuple[Act, ...]
    """One for each stride."""


def after(line: Line, tick: int, act: Act) -> Line:
    """The line a stride later."""
    if isinstance(act, Pitch):
        return (*line, Sung(tick, tick + STRIDE, *act))
    return (*line[:-1], line[-1]._replace(end=tick + STRIDE)) if act == HOLDS else line


class Forecaster:
    def __init__(
        self,
        taste: Taste,
        singer: Singer,
        pitches: Sequence[Pitch],
        final_tone: int,
        place: Callable[[int], Place],
    ) -> None:
        self._taste, self._final_tone, self._place = taste, final_tone, place
        self._pitches = [p for p in pitches if abs(p.step - singer.centre) < REACH + 2]
        # With a bass still to come, a line is weighed as a melody and not as a harmony's root.
        self._singers = (singer,) if singer.part == "bass" else (singer, Singer("bass", 0))
        self._acts = lru_cache(256)(self._weighed)

    def acts(self, line: Line, tick: int) -> list[tuple[float, Act]]:
        """What may happen at a tick that the line has reached, the likeliest first."""
        return self._acts(line[-_REMEMBERED:], tick)

    def likeliest(self, line: Line, tick: int, until: int) -> Line:
        for time in range(tick, until, STRIDE):
            line = after(line, time, self.acts(line, time)[0][1])
        return line

    def futures(self, line: Line, tick: int) -> list[Future]:
        """From this tick through the next pulse's first stride."""
        found = [Future(chance, (act,)) for chance, act in self.acts(line, tick)]
        if tick % PULSE:
            found = [
                Future(chance * then, (act, second))
                for chance, (act,) in found[:4]
                if chance > 4 * _LEAST
                for then, second in self.acts(after(line, tick, act), tick + STRIDE)
            ]
        found.sort(key=lambda future: -future.chance)
        return [future for future in found[:_MOST_FUTURES] if future.chance > _LEAST]

    def pitches(self, line: Line, tick: int) -> list[tuple[float, Pitch]]:
        """If a key goes down."""
        scene = self._scene(line[-_REMEMBERED:], tick)
        question = PitchQuestion(scene, 0, Cue(), self._pitches)
        odds, evenly = self._taste.odds("pitch", question), _SURPRISE / (len(question.options) or 1)
        chances = [exp(each) * (1 - _SURPRISE) + evenly for each in odds]
        return sorted(zip(chances, question.options, strict=True), reverse=True)

    def _weighed(self, line: Line, tick: int) -> list[tuple[float, Act]]:
        if line and line[-1].end >= tick:
            strikes, rests = self._ends(line, tick)
        else:
            rests = 1 - (strikes := _ENTERS[not tick % PULSE])
        acts: list[tuple[float, Act]] = [(1 - strikes - rests, HOLDS), (rests, RESTS)]
        acts += [(strikes * chance, pitch) for chance, pitch in self.pitches(line, tick)]
        return sorted((each for each in acts if each[0] > 1e-6), key=lambda each: -each[0])

    def _ends(self, line: Line, tick: int) -> tuple[float, float]:
        """The probabilities that the last note ends here before another, and before a rest."""
        note, taste = line[-1], self._taste
        scene = self._scene(line[:-1], note.start)
        scene.strike(0, Pitch(note.step, note.tone))
        scene.listen()
        here, later = [0.0, 0.0], 0.0
        endings = taste.odds("ending", EndingQuestion(scene, 0, Cue()))
        for ending, odds in zip((True, False), endings, strict=True):
            lengths = usual_lengths(scene.place.ticks, ending)
            question = LengthQuestion(scene, 0, Cue(), ending, lengths)
            for length, own in zip(lengths, taste.odds("length", question), strict=True):
                here[ending] += exp(odds + own) * (0 <= tick - note.start - length < STRIDE)
                later += exp(odds + own) * (note.start + length > tick)
        doubt = _SURPRISE * (sum(here) + later) or 1.0
        share = 0.1 if tick % PULSE else 0.5
        total = sum(here) + later + doubt
        return (here[False] + doubt * share) / total, here[True] / total

    def _scene(self, line: Line, tick: int) -> Scene:
        """With the player about to strike."""
        scene = Scene.after([line], tick, self._singers, self._final_tone, self._place)
        scene = scene.moved_to(tick, self._place(tick))
        scene.waiting = list(range(len(self._singers)))
        return scene
