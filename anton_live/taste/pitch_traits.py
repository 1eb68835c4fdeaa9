"""The traits of a choice of pitch: of melody, of the chord, and against each other voice."""

from collections.abc import Sequence
from functools import cached_property

from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE
from anton_live.taste.outlook import Cue
from anton_live.taste.scene import History, Scene, chord_name, interval_name
from anton_live.taste.traits import Question, after_tie, clipped, named_tone, shape_of

REACH = 7
"""How many steps from the middle of its voice a note is still weighed."""
_WIDEST = 7
_AGO = (1, 1, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4)
"""By the pulses since a tone was struck, how long ago that is."""


class PitchQuestion(Question):
    """The lists are in the order of `options`. `aim` is a note ahead: its tick and its step."""

    def __init__(
        self,
        scene: Scene,
        voice: int,
        cue: Cue,
        options: Sequence[Pitch],
        aim: tuple[int, int] | None = None,
    ) -> None:
        super().__init__(scene, voice, cue)
        own = scene.voices[voice]
        if own.steps:
            options = [p for p in options if -_WIDEST <= p.step - own.steps[-1] <= _WIDEST]
        self.options: Sequence[Pitch] = options
        steps, tones = [p.step for p in options], [p.tone for p in options]
        centre = scene.singers[voice].centre
        self.tones = list(map(named_tone, tones))
        self.heights = [round(step - centre) for step in steps]
        self._melody(own, steps)
        self._inflections(scene, tones)
        self._goals(scene, cue, steps, tones, aim)
        known = scene.known()
        self._harmony(scene, voice, known)
        self.pairs = [Pair(self, scene, voice, other) for other, _ in known]

    @cached_property
    def leaps(self) -> list[tuple[int, str]] | None:
        """Each move with its interval, which tells a tritone from a fourth."""
        if not self.moves:
            return None
        last, pairs = (
            self._scene.voices[self._voice].tones[-1],
            zip(self.moves, self.options, strict=True),
        )
        return [(m, interval_name(p.tone - last if m >= 0 else last - p.tone)) for m, p in pairs]

    def _melody(self, own: History, steps: list[int]) -> None:
        self.moves = self.shapes = self.rises = self.visits = self.sweep = None
        self.peaks = min(own.peaks, 3)
        if line := own.steps:
            last, high = line[-1], own.high
            self.moves = [step - last for step in steps]
            self.shapes = list(map(shape_of, self.moves))
            self.rises = [clipped(step - high, -5, 2) for step in steps]
            self.visits = [(line.count(step), step == last) for step in steps]
            turn, way = len(line) - 1, self.move or 0
            while turn and (line[turn] - line[turn - 1]) * way > 0:
                turn -= 1
            self.sweep = clipped(last - line[turn], -7, 7)

    def _inflections(self, scene: Scene, tones: list[int]) -> None:
        """How lately each tone's other form was heard, if that is later than its own."""
        heard, tick, lately = scene.heard, scene.tick, {}
        for tone, when in heard.items():
            if (pulses := (tick - when) // PULSE) < len(_AGO):
                for other in (tone - 7, tone + 7):
                    if heard.get(other, when) <= when:
                        lately[other] = (named_tone(other), _AGO[pulses])
        self.contradictions = [lately.get(tone, "none") for tone in tones]

    def _goals(
        self,
        scene: Scene,
        cue: Cue,
        steps: list[int],
        tones: list[int],
        aim: tuple[int, int] | None,
    ) -> None:
        self.from_goal = self.from_target = self.from_aim = self.pulses_to_aim = None
        if cue.goal:
            self.from_goal = [interval_name(tone - cue.goal.tone) for tone in tones]
        if cue.target is not None:
            self.from_target = [clipped(step - cue.target, -6, 6) for step in steps]
        if aim:
            self.pulses_to_aim = (aim[0] - scene.tick) // PULSE
            self.from_aim = [clipped(step - aim[1], -8, 8) for step in steps]

    def _harmony(self, scene: Scene, voice: int, known: list[tuple[int, History]]) -> None:
        earlier, before = scene.chords
        self.waiting = min(len(scene.waiting) - 1, 2)
        self.sounding = min(len(known), 4)
        self.bass_waits = max(scene.waiting) > max([voice, *(other for other, _ in known)])
        self.lowest = not self.bass_waits and all(other < voice for other, _ in known)
        self.chord_before = before.name
        self.bass_before = before.bass and named_tone(before.bass.tone)
        self.bass_move_before = before.bass and earlier.bass and (before.bass[0] - earlier.bass[0])
        self.held = any(own.start < scene.tick for _, own in known)
        self.chords = self.doublings = self.bass = self.bass_moves = self.progressions = None
        basses: Sequence[Pitch] = self.options
        if known:
            bass = min([Pitch(own.steps[-1], own.tones[-1]) for _, own in known])
            tones = [own.tones[-1] for _, own in known]
            present = frozenset(tones)
            basses = [min(pitch, bass) for pitch in self.options]
            both = list(zip(self.options, basses, strict=True))
            self.bass = None if self.lowest or self.bass_waits else named_tone(bass.tone)
            self.chords = [chord_name(present | {p.tone}, low.tone) for p, low in both]
            self.doublings = [
                (interval_name(p.tone - low.tone), tones.count(p.tone)) for p, low in both
            ]
        if before.bass and not self.bass_waits:
            self.bass_moves = [clipped(low.step - before.bass.step, -7, 7) for low in basses]
            if self.chords:
                self.progressions = [
                    (move % 7, chord)
                    for move, chord in zip(self.bass_moves, self.chords, strict=True)
                ]


class Pair:
    """The choosing voice against one whose note is settled. `other_` traits are that voice's."""

    def __init__(self, question: PitchQuestion, scene: Scene, voice: int, other: int) -> None:
        own, theirs, tick = scene.voices[voice], scene.voices[other], scene.tick
        step, tone, options = theirs.steps[-1], theirs.tones[-1], question.options
        way = 1 if voice < other else -1
        struck = theirs.start == tick
        self.part, self.place, self.weight = question.part, question.place, question.weight
        self.length, self.tension, self.shape = question.length, question.tension, question.shape
        self.lowest, self.together = question.lowest, question.together
        self.sounding, self.voices = question.sounding, question.voices
        self.above = voice < other
        self.neighbours = not any(
            scene.voices[between].steps
            for between in range(min(voice, other) + 1, max(voice, other))
        )
        self.apart = round(way * (scene.singers[voice].centre - scene.singers[other].centre))
        self.other_lowest = not question.bass_waits and not any(
            each.steps and each.steps[-1] < step for each in scene.voices
        )
        self.other_struck = struck
        self.other_move = clipped(theirs.move or 0, -7, 7) if struck else None
        self.other_shape = shape_of(theirs.move) if struck else "held"
        self.other_left = None if struck else min(theirs.end - tick, 3 * PULSE)
        self.other_age = min(tick - theirs.start, 3 * PULSE)
        self.other_after_tie = after_tie(theirs, tick)
        self.gaps = [clipped(way * (p.step - step), -4, 16) for p in options]
        self.intervals = [
            interval_name(p.tone - tone if p.step > step else tone - p.tone)
            if p.step != step or p.tone != tone
            else "P1"
            for p in options
        ]
        self.next_in = self.next_move = self.next_intervals = None
        for after in scene.coming[other][:1] if scene.coming else ():
            if after.start - tick <= 2 * PULSE:
                self.next_in, self.next_move = after.start - tick, clipped(after.step - step, -4, 4)
                self.next_intervals = [
                    interval_name(
                        p.tone - after.tone if p.step > after.step else after.tone - p.tone
                    )
                    for p in options
                ]
        self.moves = question.moves
        self.motions = self.interval_before = self.from_tie = None
        if question.shapes:
            self.motions = list(zip(question.shapes, self.intervals, strict=True))
            if len(theirs.steps) > struck:
                was, their_step = (
                    own.tones[-1] - theirs.tones[-1 - struck],
                    theirs.steps[-1 - struck],
                )
                self.interval_before = interval_name(was if own.steps[-1] > their_step else -was)
            if self.other_after_tie:
                self.from_tie = (own.steps[-1] - theirs.tied[1]) % 7
