"""Turns MIDI pitches into the steps and tones of `encodings/florid/grid.lp`, and back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from anton_live.music.modes import MODES
from anton_live.music.pitch import pitch_class
from anton_live.music.score import Note

B_FLAT, F_NATURAL, B_NATURAL = -2, -1, 5
LEADING_TONES = (6, 7, 8)
_E_FLAT, _D_SHARP = -3, 9
_FINAL_TONES = {"lydian": -1, "major": 0, "mixolydian": 1, "dorian": 2, "minor": 3, "phrygian": 4}


class Pitch(NamedTuple):
    step: int
    """Scale steps above the final."""
    tone: int
    """Fifths above C, with the mode moved to the white keys."""


@dataclass(frozen=True)
class Gamut:
    """The notes of one mode on one final."""

    mode: str
    final: int
    key: str | None = None
    """The final's name. Without it, the key signature with fewer accidentals is taken."""

    @property
    def final_tone(self) -> int:
        return _FINAL_TONES[self.mode]

    def natural(self, step: int) -> Pitch:
        return Pitch(step, (self.final_tone + 2 * step + 1) % 7 - 1)

    def inflections(self, step: int) -> tuple[Pitch, ...]:
        """The mode's own note, then B flat or a leading note where the step has one."""
        natural = self.natural(step)
        tones = (natural.tone - 7, natural.tone + 7)
        return (natural, *(Pitch(step, t) for t in tones if t == B_FLAT or t in LEADING_TONES))

    def midi(self, pitch: Pitch) -> int:
        octave, degree = divmod(pitch.step, 7)
        return self.final + 12 * octave + MODES[self.mode].scale[degree] + (pitch.tone + 1) // 7

    def pitch(self, midi: int, following: int | None = None) -> Pitch:
        """The following note tells D sharp from E flat."""
        tone = (self.final_tone + 7 * (midi - self.final) - _E_FLAT) % 12 + _E_FLAT
        if tone == _E_FLAT and following == midi + 1:
            tone = _D_SHARP
        degree = 4 * (tone - self.final_tone) % 7
        return Pitch(degree + 7 * ((midi - self.midi(Pitch(degree, tone))) // 12), tone)

    def line(self, notes: Sequence[Note]) -> list[Pitch]:
        following = [*(note.pitch for note in notes[1:]), None]
        return [
            self.pitch(note.pitch, after) for note, after in zip(notes, following, strict=False)
        ]

    def steps(self, lowest: int, highest: int) -> range:
        """The steps whose natural notes lie between two MIDI pitches."""
        first, last = self.pitch(lowest).step, self.pitch(highest).step
        first += self.midi(self.natural(first)) < lowest
        last -= self.midi(self.natural(last)) > highest
        return range(first, last + 1)

    def spelling(self, pitch: Pitch) -> str:
        """The name in the real key, such as `F#`."""
        sharps, letter = divmod(pitch.tone + self._signature() + 1, 7)
        return "FCGDAEB"[letter] + "#" * sharps + "b" * -sharps

    def name(self, pitch: Pitch) -> str:
        spelling = self.spelling(pitch)
        natural = self.midi(pitch) - spelling.count("#") + spelling.count("b")
        return f"{spelling}{natural // 12 - 1}"

    def _signature(self) -> int:
        if self.key and pitch_class(self.key) == self.final % 12:
            accidentals = self.key.count("#") - self.key[1:].count("b")
            return "FCGDAEB".index(self.key[0].upper()) - 1 + 7 * accidentals - self.final_tone
        return (7 * self.final - self.final_tone + 6) % 12 - 6
