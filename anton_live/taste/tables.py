"""Applies a taste's tables of weights to a draft.

Tables weigh named traits of a `Scene`, in which a note gets its length as it begins. A draft
decides at each tick whether a note goes on. So the odds of the lengths become the odds of ending
now, and until a note has ended, the other voices take it to have its likeliest length.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import exp, log
from typing import NamedTuple

from anton_live.music.pulse import PULSE, WEAK, Place
from anton_live.taste import codes
from anton_live.taste.odds import Palette, Tilts
from anton_live.taste.outlook import Span, cue_at
from anton_live.taste.pitch_traits import PitchQuestion
from anton_live.taste.scene import History, Scene, Singer, Sung, sounding_at
from anton_live.taste.state import Tick
from anton_live.taste.time_traits import (
    EndingQuestion,
    EntryQuestion,
    LengthQuestion,
    usual_lengths,
)
from anton_live.taste.weights import Taste

_LEAST = 1e-5
"""The probability of a length that the tables do not weigh."""
_OUT_OF_REACH = -20.0
Durations = Mapping[tuple[int, bool], float]
"""The probability of each length of a note, with a rest after it and without."""


class Reading(NamedTuple):
    """One draft as the tables see it, up to its last complete tick."""

    scene: Scene
    durations: tuple[Durations, ...]
    """Of each voice's latest note."""


class Tables:
    """`first` is the tick of the draft's time 0, and `fixed` has the notes that are known ahead."""

    def __init__(
        self,
        taste: Taste,
        spans: Sequence[Span],
        fixed: Sequence[Sequence[Sung]],
        first: int,
        place: Callable[[int], Place],
    ) -> None:
        self._taste, self._spans, self._fixed = taste, spans, fixed
        self._first, self._place = first, place
        self._adds_to_network = bool(taste.model and taste.model.network)
        self.has_lengths = bool(taste.features_of("length") or taste.features_of("ending"))

    def reading(
        self, sung: Sequence[Sequence[Sung]], now: int, singers: Sequence[Singer], final_tone: int
    ) -> Reading:
        scene = Scene.after(sung, now, singers, final_tone, self._place)
        scene.voices = [own._replace(ending=False) for own in scene.voices]
        return Reading(scene, ({},) * len(singers))

    def tilts(self, reading: Reading, tick: Tick, voice: int, palette: Palette) -> Tilts:
        now = self._first + tick.time
        settled = {
            other: code
            for other, code in enumerate(tick.now)
            if other > voice or (other < voice and sounding_at(self._fixed[other], now))
        }
        scene = self._scene(reading.scene, now, settled)
        actions = self._actions(scene, voice, reading.durations[voice])
        return Tilts(actions, self._pitches(scene, voice, palette))

    def after(self, reading: Reading, tick: Tick) -> Reading:
        """Returns the reading once every voice of the tick is settled."""
        return self._completed(reading, self._first + tick.time, tick.now)

    def _scene(self, before: Scene, tick: int, settled: Mapping[int, int]) -> Scene:
        """Returns the scene in which some voices have done what their codes say."""
        coming = [[note for note in notes if note.start > tick][:4] for notes in self._fixed]
        scene = replace(before, tick=tick, place=self._place(tick), waiting=[], coming=coming)
        scene.voices, scene.heard = list(before.voices), dict(before.heard)
        for voice, own in enumerate(before.voices):
            if (code := settled.get(voice)) is None:
                scene.waiting += [voice] * bool(own.steps and own.end <= tick)
            elif code & codes.STRUCK:
                _wait(scene, voice)
                scene.strike(voice, codes.pitch_of(code, scene.final_tone))
            elif own.steps:
                goes_on = own._replace(end=max(own.end, tick + PULSE - tick % PULSE))
                scene.voices[voice] = goes_on if code else History(tick)
        return scene

    def _actions(self, scene: Scene, voice: int, durations: Durations) -> Sequence[float]:
        own = scene.voices[voice]
        if not own.steps:
            question = EntryQuestion(scene, voice, cue_at(self._spans, voice, scene.tick))
            enters, rests = self._taste.odds("entry", question)
            return rests, 0, enters
        if not durations:
            return (
                (0, 0, 0) if self._adds_to_network else (log(_LEAST), 0, scene.place.weight - WEAK)
            )
        age = scene.tick - own.start
        later = [chance for (length, _), chance in durations.items() if length > age]
        chances = durations.get((age, True)), sum(later), durations.get((age, False))
        if not self._adds_to_network:
            return [log((chance or 0) + _LEAST) for chance in chances]
        # The network has its own odds, so only what differs from even odds is added to them.
        counts = 1, len(later), 1
        pairs = zip(chances, counts, strict=True)
        return [log(chance * len(durations) / count) if chance else 0 for chance, count in pairs]

    def _pitches(self, scene: Scene, voice: int, palette: Palette) -> list[float]:
        _wait(scene, voice)
        cue, fixed = cue_at(self._spans, voice, scene.tick), scene.coming[voice]
        is_near = fixed and fixed[0].start - scene.tick <= 4 * PULSE
        aim = (fixed[0].start, fixed[0].step) if is_near else None
        question = PitchQuestion(scene, voice, cue, palette.pitches, aim)
        scores = dict(zip(question.options, self._taste.odds("pitch", question), strict=True))
        return [scores.get(pitch, _OUT_OF_REACH) for pitch in palette.pitches]

    def _completed(self, reading: Reading, tick: int, now: Sequence[int]) -> Reading:
        scene, durations = (
            self._scene(reading.scene, tick, dict(enumerate(now))),
            [*reading.durations],
        )
        scene.listen()
        for voice in reversed([voice for voice, code in enumerate(now) if code & codes.STRUCK]):
            durations[voice] = own = self._durations(scene, voice) if self.has_lengths else {}
            given = [(n.end - tick, False) for n in self._fixed[voice] if n.start == tick < n.end]
            usual = PULSE - tick % PULSE, False
            scene.last_for(
                voice, *(given[0] if given else max(own, key=own.__getitem__, default=usual))
            )
        return Reading(scene, tuple(durations))

    def _durations(self, scene: Scene, voice: int) -> Durations:
        cue, found = cue_at(self._spans, voice, scene.tick), dict[tuple[int, bool], float]()
        endings = self._taste.odds("ending", EndingQuestion(scene, voice, cue))
        for ending, first in zip(EndingQuestion.options, endings, strict=True):
            lengths = usual_lengths(scene.place.ticks, ending)
            odds = self._taste.odds("length", LengthQuestion(scene, voice, cue, ending, lengths))
            found |= {(n, ending): exp(first + own) for n, own in zip(lengths, odds, strict=True)}
        return found


def _wait(scene: Scene, voice: int) -> None:
    """Ends the voice's note at the scene's tick, so that it waits for its next pitch."""
    own = scene.voices[voice]
    if own.steps:
        lengths = (*own.lengths[:-1], scene.tick - own.start)
        scene.voices[voice] = own._replace(lengths=lengths, end=scene.tick, ending=False)
    scene.waiting += [voice] * (voice not in scene.waiting)
