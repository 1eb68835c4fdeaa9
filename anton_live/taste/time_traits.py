"""The traits of the choices in time: entering, ending a line, lengths, and a section's pace."""

from collections.abc import Hashable, Sequence
from itertools import product

from anton_live.music.pulse import PULSE, places
from anton_live.taste.outlook import LEVELS, Cue, Span
from anton_live.taste.scene import CONSONANCES, History, Scene, interval_name
from anton_live.taste.traits import LONGEST, Question, after_tie, clipped

_LENGTHS = ((2, 4, 6, 8, 12, 16, 20, 24, 32), (1, 3), (1, 2, 4, 6), (1,))
"""Those that are weighed, by the ticks since the pulse."""


def usual_lengths(ticks: int, ending: bool) -> list[int]:
    """For a note that begins so many ticks after a pulse. A line ends on a pulse."""
    return [n for n in _LENGTHS[ticks % PULSE] if not (ending and (ticks + n) % PULSE)]


def _nearest(voices: Sequence[History]) -> int | None:
    """How many voices away the first is that goes on singing."""
    return next(
        (min(n, 3) for n, own in enumerate(voices, 1) if own.steps and not own.ending), None
    )


class _Company(Question):
    """What the other voices are doing."""

    def __init__(self, scene: Scene, voice: int, cue: Cue) -> None:
        super().__init__(scene, voice, cue)
        tick, alone = scene.tick, len(scene.voices) == 1
        others = [own for other, own in enumerate(scene.voices) if other != voice]
        entering = sum(not scene.voices[other].steps for other in scene.waiting if other != voice)
        singing = [own for own in others if own.steps]
        self.resting = None if alone else len(others) - len(singing) - entering
        self.leaving = min(sum([own.ending for own in singing]), 3)
        self.staying = None if alone else min(len(singing) + entering - self.leaving, 4)
        self.entering = min(entering + sum([own.since == tick for own in singing]), 3)
        above, below = scene.voices[:voice], scene.voices[voice + 1 :]
        self.neighbours = _nearest(above[::-1]), _nearest(below)
        youngest = max([own.since for own in singing], default=None)
        self.since_entry = None if youngest is None else min((tick - youngest) // PULSE, 8)
        ties = [tie for own in singing if (tie := after_tie(own, tick))]
        self.other_after_tie = min(ties, default=None)


class EntryQuestion(_Company):
    """Whether a resting voice begins a line on this pulse."""

    options = answers = (True, False)

    def __init__(self, scene: Scene, voice: int, cue: Cue) -> None:
        super().__init__(scene, voice, cue)
        since = scene.voices[voice].since
        self.rested = min((scene.tick - since) // PULSE, 12)
        self.rested_with = min(sum(not o.steps and o.since == since for o in scene.voices) - 1, 3)


class _NoteQuestion(_Company):
    """About the note that has just been given its pitch."""

    def __init__(self, scene: Scene, voice: int, cue: Cue) -> None:
        super().__init__(scene, voice, cue)
        own, chord = scene.voices[voice], scene.chords[1]
        self.height = round((own.steps[-1] - scene.singers[voice].centre) / 2)
        self.below_peak = min(own.high - own.steps[-1], 5)
        self.chord = chord.name
        self.on_bass = chord.bass and interval_name(own.tones[-1] - chord.bass.tone)
        self.at_goal = cue.goal and interval_name(own.tones[-1] - cue.goal.tone)
        self.on_target = None if cue.target is None else clipped(own.steps[-1] - cue.target, -2, 2)


class EndingQuestion(_NoteQuestion):
    """Whether this note is the last of its line."""

    options = answers = (True, False)


class LengthQuestion(_NoteQuestion):
    def __init__(
        self, scene: Scene, voice: int, cue: Cue, ending: bool, options: Sequence[int]
    ) -> None:
        super().__init__(scene, voice, cue)
        tick, place = scene.tick, scene.place
        self.options: Sequence[int] = options
        self.ending = ending
        self.lengths = [min(length, LONGEST) for length in options]
        settled = [own for own in scene.voices if own.steps and own.end > tick]
        lefts = [own.end - tick for own in settled]
        beside = [own.end - tick for own in settled if own.start == tick]
        self.settled = min(len(lefts), 3)
        self.unsettled = min(sum([o.end == tick and bool(o.steps) for o in scene.voices]) - 1, 2)
        self.soonest = min([*lefts, 3 * PULSE]) if lefts else None
        self.length_beside = min(beside[-1], LONGEST) if beside else None
        self.hurrying = min(sum([(place.ticks + left) % PULSE > 0 for left in lefts]), 2)
        strong = place.group - place.ticks
        self.tying = min(sum([left > strong for left in lefts]), 3)
        self.against_coming = _against_coming(scene, voice, options)
        self.meetings = [
            (min(lefts.count(n), 3), min(sum([left < n for left in lefts]), 2)) for n in options
        ]


def _against_coming(scene: Scene, voice: int, lengths: Sequence[int]) -> list[Hashable] | None:
    """How a note of each length would meet the notes that other voices are known to sing next."""
    tick, own, place = scene.tick, scene.voices[voice], scene.place
    others = (notes[:4] for other, notes in enumerate(scene.coming) if other != voice)
    coming = sorted(note for notes in others for note in notes if note.start < tick + 4 * PULSE)
    for start, _, step, tone in coming:
        fifths = own.tones[-1] - tone if own.steps[-1] > step else tone - own.tones[-1]
        if fifths not in CONSONANCES:
            there = places(place.group // PULSE)[(place.ticks + start - tick) % place.group]
            clash = interval_name(fifths), own.steps[-1] > step, there.weight
            return [(*clash, clipped(tick + n - start, -1, PULSE + 1)) for n in lengths]
    return [("none", min(n, 3 * PULSE)) for n in lengths] if coming else None


class SectionQuestion:
    """How busy a section is, and how much its voices move together."""

    options = paces = tuple(product(LEVELS, LEVELS))
    pairs = ()

    def __init__(self, voices: int, before: Span | None, triple: bool) -> None:
        self.voices, self.triple = clipped(voices, 3, 6), triple
        self.busy_before = before and before.busy
        self.together_before = before and before.together
        self.busies, self.togethers = map(list, zip(*self.paces, strict=True))
