"""Plays the conductor's part for the palestrina improviser, and writes music as short text."""

from fractions import Fraction
from functools import cache

from anton_live.choices import Choices
from anton_live.engine.phrases import append
from anton_live.engine.requests import PhraseRequest
from anton_live.music.meter import Meter
from anton_live.music.modes import MODES
from anton_live.music.pitch import parse_pitch
from anton_live.music.score import Blank, Note, PhraseHead, Score, shifted
from anton_live.rulebooks.palestrina.book import BOOK


def brief(**options):
    return Choices.parse({"seed": 1, **options}).request("palestrina")


@cache
def warmed(setup):
    return BOOK.warm(setup, lambda share: None)


def typed(*lines, mode="dorian", meter="2/2"):
    """Words such as `D4:2`, in quarters. `r` rests, `?` is one note to fill and `*` is several."""
    voices, blanks = [], []
    for voice, line in enumerate(lines):
        notes, time = [], Fraction(0)
        for name, length in (word.split(":") for word in line.split()):
            if name in "?*":
                blanks.append(Blank(voice, time, Fraction(length), one_note=name == "?"))
            elif name != "r":
                notes.append(Note(parse_pitch(name), time, Fraction(length)))
            time += Fraction(length)
        voices.append(tuple(notes))
    return Score(tuple(voices), mode, MODES[mode].final, Meter.parse(meter), blanks=tuple(blanks))


class Stage:
    def __init__(self, **options):
        self.brief = brief(**options)
        self.setup = self.brief.setup
        self.voices = [[] for _ in range(self.setup.voices)]
        self.heads, self.phrase = [], None
        self.began = self.now = Fraction(0)
        self.asked = 0

    def request(self, after=None, **fields):
        """With `after`, the last phrase is cut off after that many bars."""
        elapsed = Fraction(0)
        if after:
            elapsed = after * self.setup.meter.bar
            self.now = self.began + elapsed
            self.voices = [
                [
                    n._replace(length=min(n.length, self.now - n.start))
                    for n in v
                    if n.start < self.now
                ]
                for v in self.voices
            ]
        self.asked += 1
        return PhraseRequest(
            self.brief.final,
            1000 * self.brief.seed + self.asked,
            shifted(tuple(tuple(v[-60:]) for v in self.voices), -self.now) if self.heads else (),
            self.phrase and self.phrase.memory,
            elapsed,
            **fields,
        )

    def play(self, after=None, **fields):
        phrase = warmed(self.setup).solve(self.request(after, **fields))
        assert phrase is not None
        append(self.voices, shifted(phrase.voices, self.now), self.now)
        self.heads.append(
            PhraseHead(
                self.now, self.setup.mode, self.brief.final, phrase.joined, meter=phrase.meter
            )
        )
        self.phrase, self.began = phrase, self.now
        self.now += phrase.bars * (phrase.meter or self.setup.meter).bar
        return phrase

    def ahead(self, after):
        """What the last phrase has from that bar on."""
        cut = after * self.setup.meter.bar
        voices = shifted(self.phrase.voices, -cut)
        return tuple(tuple(note for note in voice if note.end > 0) for voice in voices)

    @property
    def score(self):
        voices, setup = tuple(map(tuple, self.voices)), self.setup
        return Score(voices, setup.mode, self.brief.final, setup.meter, phrases=tuple(self.heads))
