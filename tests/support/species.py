"""Species counterpoint for tests: a short notation, and faults planted without the encodings."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from anton_live.music.meter import Meter
from anton_live.music.modes import MODES
from anton_live.music.pitch import parse_pitch
from anton_live.music.score import Blank, Note, Score

DORIAN = "D4|F4|E4|D4|G4|F4|A4|G4|F4|E4|D4"
FAULTS = {
    "parallel": ("parallel-fifths", "parallel-octaves"),
    "dissonance": ("unprepared-dissonance", "stray-dissonance", "unresolved-suspension"),
    "leap": ("forbidden-leap", "altered-interval", "major-sixth-leap", "sixth-leap"),
}


def written(*lines, mode="dorian", meter="2/2", final=None):
    """Bars are split by `|` and shared equally. `r` rests, `~` holds on and `?` is a blank."""
    bar_length = Meter.parse(meter).bar
    voices, blanks = [], []
    for voice, line in enumerate(lines):
        notes = []
        for bar, text in enumerate(line.split("|")):
            length = bar_length / len(text.split())
            for index, word in enumerate(text.split()):
                start = bar * bar_length + index * length
                if word == "~":
                    notes[-1] = notes[-1]._replace(length=notes[-1].length + length)
                elif word == "?":
                    blanks.append(Blank(voice, start, length))
                elif word != "r":
                    notes.append(Note(parse_pitch(word), start, length))
        voices.append(tuple(notes))
    final = final or MODES[mode].final
    return Score(tuple(voices), mode, final, Meter.parse(meter), blanks=tuple(blanks))


class Planted(NamedTuple):
    """Its voice and note count from 1."""

    kind: str
    score: Score
    voice: int
    note: int

    def is_found(self, report):
        """Whether a rule of the right kind is reported at this note, in the bar of its start."""
        start = self.score.voices[self.voice - 1][self.note - 1].start
        return any(
            error.rule in FAULTS[self.kind]
            and (self.voice, self.note) in error.involved
            and error.bar == self.score.bar_at(start)
            for error in report.errors
        )


def sounding(notes, position):
    return next((note for note in notes if note.start <= position < note.end), None)


def plantings(score, wanted=lambda: True):
    """Every way to make one note of the mode into an unmistakable fault, for each wanted note."""
    scale = MODES[score.mode].scale
    for voice, notes in enumerate(score.voices):
        others = [line for line in score.voices if line is not notes]
        for index, (before, note) in enumerate(pairwise(notes), 1):
            if before.end != note.start or not wanted():
                continue
            for pitch in range(before.pitch - 14, before.pitch + 15):
                if pitch == note.pitch or (pitch - score.final) % 12 not in scale:
                    continue
                new = note._replace(pitch=pitch, spelling=None)
                for kind in _faults(before, new, others, score.meter.bar):
                    line = (*notes[:index], new, *notes[index + 1 :])
                    voices = (*score.voices[:voice], line, *score.voices[voice + 1 :])
                    yield Planted(kind, replace(score, voices=voices), voice + 1, index + 1)


def _faults(before, note, others, bar):
    move = note.pitch - before.pitch
    if abs(move) in (6, 9, 10, 11, 13, 14):
        return {"leap"}
    kinds = set()
    for line in others:
        earlier, now = sounding(line, note.start - Fraction(1, 64)), sounding(line, note.start)
        if earlier is None or now is None:
            continue
        first, second = abs(before.pitch - earlier.pitch) % 12, abs(note.pitch - now.pitch) % 12
        if first == second and first in (0, 7) and move * (now.pitch - earlier.pitch) > 0:
            kinds.add("parallel")
        struck_together = note.start % bar == 0 and now.start == note.start
        leapt_to = note.start % bar and now.start < note.start and abs(move) > 2
        harsh = (1, 2, 10, 11) if len(others) > 1 else (1, 2, 5, 6, 10, 11)
        after = sounding(line, now.end)
        may_be_suspended = leapt_to and after and now.pitch - after.pitch in (1, 2)
        if second in harsh and (struck_together or leapt_to) and not may_be_suspended:
            kinds.add("dissonance")
    return kinds
