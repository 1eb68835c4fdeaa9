"""What has been sung so far, as far as taste remembers it. Times are ticks."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from anton_live.music.gamut import Pitch
from anton_live.music.pulse import STRONG, WEAK, Place, places

ANY_FORM = -99
"""As a tone: the step with whichever accidental suits."""
_REMEMBERED = 7
_LONG_AGO = -10_000
_INTERVALS = dict(
    enumerate("d4 d8 d5 m2 m6 m3 m7 P4 P8 P5 M2 M6 M3 M7 A4 A8 A5 A2 A6".split(), -8)  # noqa: SIM905
)
CONSONANCES = frozenset((-4, -3, 0, 1, 3, 4))
"""By the fifths from the lower tone to the upper."""
_MILD = CONSONANCES | {-6, -1, 6}


class Sung(NamedTuple):
    start: int
    end: int
    step: int
    tone: int


def sounding_at(line: Sequence[Sung], tick: int) -> Sung | None:
    index = bisect_left(line, (tick + 1,))
    return line[index - 1] if index and line[index - 1].end > tick else None


class Singer(NamedTuple):
    part: str
    """`top`, `inner` or `bass`."""
    centre: float
    """The step that the voice lies around."""


def singers_around(centres: Sequence[float]) -> tuple[Singer, ...]:
    """The lower voice of a duet is no bass."""
    parts = ["top", *["inner"] * (len(centres) - 2), "bass" if len(centres) > 2 else "inner"]
    return tuple(map(Singer, parts, centres, strict=False))


class History(NamedTuple):
    """One voice. A line is the notes between two rests."""

    since: int = _LONG_AGO
    """Where its line or its rest began."""
    steps: tuple[int, ...] = ()
    """The line's last few notes. Empty during a rest."""
    tones: tuple[int, ...] = ()
    lengths: tuple[int, ...] = ()
    start: int = 0
    end: int = 0
    """Of the latest note. They are equal until it has its length."""
    ending: bool = False
    """Whether a rest follows the latest note."""
    notes: int = 0
    high: int = 0
    peaks: int = 0
    """How often the line has come to its highest step."""
    tension: str = "none"
    """How the latest note has been dissonant: `passing`, `struck`, `tied` or `passed`."""
    tied: tuple[int, int] = (_LONG_AGO, 0)
    """The tick and step of its last suspension."""

    @property
    def move(self) -> int | None:
        return self.steps[-1] - self.steps[-2] if len(self.steps) > 1 else None


class Chord(NamedTuple):
    name: str | None = None
    bass: Pitch | None = None


def interval_name(fifths: int) -> str:
    """For an upper tone that is so many fifths from the lower. Octaves do not count."""
    return _INTERVALS.get(fifths, "other")


@cache
def chord_name(tones: frozenset[int], bass: int) -> str:
    """The intervals above the bass, as in `M3-P5`."""
    above = sorted((tone - bass for tone in tones if tone != bass), key=lambda gap: 4 * gap % 7)
    return "-".join(map(interval_name, above)) or "P8"


@dataclass
class Scene:
    """All voices at one tick."""

    singers: Sequence[Singer]
    final_tone: int
    tick: int = _LONG_AGO
    place: Place = places(2)[0]
    voices: list[History] = field(default_factory=list)
    waiting: list[int] = field(default_factory=list)
    """The voices that strike now, and have no pitch yet."""
    heard: dict[int, int] = field(default_factory=dict)
    """When each tone was last struck."""
    chords: tuple[Chord, Chord] = (Chord(), Chord())
    """Those of the last two pulses, the later one last."""

    coming: Sequence[Sequence[Sung]] = ()
    """For each voice, later notes that are known already: a subject's, or a given line's."""

    def __post_init__(self) -> None:
        self.voices = self.voices or [History(self.tick)] * len(self.singers)

    @classmethod
    def after(
        cls,
        lines: Sequence[Sequence[Sung]],
        now: int,
        singers: Sequence[Singer],
        final_tone: int,
        place: Callable[[int], Place],
    ) -> Scene:
        """Once these notes have been sung. One that lasts until now is followed by another."""
        scene = cls(singers, final_tone)
        onsets = [{note.start: note for note in line} for line in lines]
        for tick in sorted({tick for own in onsets for tick in own}):
            scene = scene.moved_to(tick, place(tick))
            notes = {voice: own[tick] for voice, own in enumerate(onsets) if tick in own}
            scene.waiting = list(notes)
            for voice, note in notes.items():
                scene.strike(voice, Pitch(note.step, note.tone))
            scene.listen()
            for voice, note in notes.items():
                scene.last_for(
                    voice, note.end - tick, note.end < now and note.end not in onsets[voice]
                )
        return scene.moved_to(now - 1, place(now - 1))

    def moved_to(self, tick: int, place: Place) -> Scene:
        """A copy in which the lines that have ended are rests."""
        voices = [
            History(own.end) if own.ending and own.end <= tick else own for own in self.voices
        ]
        return Scene(
            self.singers, self.final_tone, tick, place, voices, [], dict(self.heard), self.chords
        )

    def known(self) -> list[tuple[int, History]]:
        """The voices that sound now, and whose pitch is settled."""
        waiting = self.waiting
        return [(v, own) for v, own in enumerate(self.voices) if own.steps and v not in waiting]

    def strike(self, voice: int, pitch: Pitch) -> None:
        own, tick, (step, tone) = self.voices[voice], self.tick, pitch
        self.waiting.remove(voice)
        self.heard[tone] = tick
        if not own.steps:
            self.voices[voice] = History(tick, (step,), (tone,), (), tick, tick, False, 1, step, 1)
            return
        peaks = own.peaks + (step == own.high != own.steps[-1]) if step <= own.high else 1
        self.voices[voice] = History(
            own.since,
            (*own.steps[-_REMEMBERED:], step),
            (own.tones[-1], tone),
            own.lengths,
            tick,
            tick,
            False,
            own.notes + 1,
            max(own.high, step),
            peaks,
            "none",
            own.tied,
        )

    def last_for(self, voice: int, length: int, ending: bool) -> None:
        own = self.voices[voice]
        lengths = (*own.lengths[-_REMEMBERED:], length)
        self.voices[voice] = own._replace(lengths=lengths, end=own.start + length, ending=ending)

    def listen(self) -> None:
        """Once all pitches are settled: notes the chord, and which voices are dissonant in it."""
        known, tick = self.known(), self.tick
        if not known:
            self.chords = (self.chords[1], Chord()) if self.place.weight >= WEAK else self.chords
            return
        bass = min([Pitch(own.steps[-1], own.tones[-1]) for _, own in known])
        if self.place.weight >= WEAK:
            name = chord_name(frozenset([own.tones[-1] for _, own in known]), bass.tone)
            self.chords = (self.chords[1], Chord(name, bass))
        for index, (voice, own) in enumerate(known):
            for other, theirs in known[:index]:
                if tick in (own.start, theirs.start):
                    low, high = (own, theirs) if own.steps[-1] < theirs.steps[-1] else (theirs, own)
                    mild = CONSONANCES if low.steps[-1] == bass.step else _MILD
                    if high.tones[-1] - low.tones[-1] not in mild:
                        self._tense(voice, theirs.start < tick)
                        self._tense(other, own.start < tick)

    def _tense(self, voice: int, against_held: bool) -> None:
        own, tick = self.voices[voice], self.tick
        if own.start == tick and self.place.weight < STRONG:
            self.voices[voice] = own._replace(tension="passing" if against_held else "struck")
        elif own.start < tick and self.place.weight == STRONG:
            self.voices[voice] = own._replace(tension="tied", tied=(tick, own.steps[-1]))
        elif own.start < tick and own.tension == "none" and self.place.weight == WEAK:
            self.voices[voice] = own._replace(tension="passed")
