"""Turns MIDI pitches into steps and tones, which are the same in every key, and back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from anton_live.music.modes import MODES
from anton_live.music.score import Note
from anton_live.music.spelling import WHITE_FINALS, key_signature, place_of

B_FLAT, B_NATURAL = -2, 5
MODAL_TONES = range(B_FLAT, 9)
"""The white keys, B flat, and the leading notes F, C and G sharp."""
_E_FLAT, _D_SHARP = -3, 9


class Pitch(NamedTuple):
    step: int
    """Scale steps above the final."""
    tone: int
    """Fifths above C, with the mode moved to the white keys."""


def tone_name(tone: int) -> str:
    sharps, letter = divmod(tone + 1, 7)
    return "FCGDAEB"[letter] + "#" * sharps + "b" * -sharps


@dataclass(frozen=True)
class Gamut:
    """The notes of one mode on one final."""

    mode: str
    final: int
    key: str | None = None
    """The final's name. Without it, the key signature with fewer accidentals is taken."""

    @cached_property
    def final_tone(self) -> int:
        return WHITE_FINALS[self.mode]

    @cached_property
    def _signature(self) -> int:
        named = place_of(self.key, self.final)
        return key_signature(self.mode, self.final) if named is None else named - self.final_tone

    def natural(self, step: int) -> Pitch:
        return Pitch(step, (self.final_tone + 2 * step + 1) % 7 - 1)

    def pitches(self, steps: Iterable[int], tones: range = MODAL_TONES) -> list[Pitch]:
        """The forms of these steps among those tones, each natural one first."""
        return [
            Pitch(step, tone + change)
            for step, tone in map(self.natural, steps)
            for change in (0, -7, 7)
            if tone + change in tones
        ]

    def midi(self, pitch: Pitch) -> int:
        octave, degree = divmod(pitch.step, 7)
        return self.final + 12 * octave + MODES[self.mode].scale[degree] + (pitch.tone + 1) // 7

    def pitch(self, midi: int, following: int | None = None, spelling: str | None = None) -> Pitch:
        """Where there is no spelling, the following note tells D sharp from E flat."""
        tone = (self.final_tone + 7 * (midi - self.final) - _E_FLAT) % 12 + _E_FLAT
        if (place := place_of(spelling, midi)) is not None:
            tone = place - self._signature
        elif tone == _E_FLAT and following == midi + 1:
            tone = _D_SHARP
        degree = 4 * (tone - self.final_tone) % 7
        return Pitch(degree + 7 * ((midi - self.midi(Pitch(degree, tone))) // 12), tone)

    def line(self, notes: Sequence[Note]) -> list[Pitch]:
        following = [*(note.pitch for note in notes[1:]), None]
        return [
            self.pitch(note.pitch, after, note.spelling)
            for note, after in zip(notes, following, strict=False)
        ]

    def steps(self, lowest: int, highest: int) -> range:
        """The steps whose natural notes lie between two MIDI pitches."""
        first, last = self.pitch(lowest).step, self.pitch(highest).step
        first += self.midi(self.natural(first)) < lowest
        last -= self.midi(self.natural(last)) > highest
        return range(first, last + 1)

    def height(self, midi: float) -> float:
        """Roughly the step of a pitch that need not be a note."""
        return (midi - self.final) * 7 / 12

    def spelling(self, pitch: Pitch) -> str:
        """The name in the real key, such as `F#`."""
        return tone_name(pitch.tone + self._signature)

    def note(self, pitch: Pitch, start: Fraction, length: Fraction) -> Note:
        return Note(self.midi(pitch), start, length, None, self.spelling(pitch))

    def name(self, pitch: Pitch) -> str:
        spelling = self.spelling(pitch)
        natural = self.midi(pitch) - spelling.count("#") + spelling.count("b")
        return f"{spelling}{natural // 12 - 1}"

    def spelt_as(self, notes: Iterable[Note]) -> Gamut:
        """With the key named as most of these notes have it: F sharp, or else G flat."""
        places = (place_of(note.spelling, note.pitch) for note in notes)
        tones = sorted(place - self._signature for place in places if place is not None)
        turns = round((tones[len(tones) // 2] - 2) / 12) if tones else 0
        key = tone_name(self.final_tone + self._signature + 12 * turns)
        return Gamut(self.mode, self.final, key) if turns else self
