"""Scores and set-ups in the `anton` rulebook's note numbers, where 25 is the final."""

from fractions import Fraction

from anton_live.engine.requests import ComposeRequest, Setup
from anton_live.music.ensemble import STYLES
from anton_live.music.meter import Meter
from anton_live.music.modes import MODES
from anton_live.music.score import Blank, Note, Score
from anton_live.rulebooks.anton.book import BOOK


def setup_of(style="solo", mode="major", meter="4/4", allow=frozenset(), user_rules=(), **more):
    return Setup(
        "anton", STYLES[style], mode, Meter.parse(meter), (), allow, user_rules
    ).with_options(**more)


def brief_of(style="solo", mode="major", *, seed=1, bars=None, exhaustive=False, **more):
    setup = setup_of(style, mode, **more)
    return ComposeRequest(setup, MODES[mode].final, seed, bars, exhaustive=exhaustive)


def score_of(*lines, mode="major", lengths=None, **more):
    """A line is a list or a text of numbers. `?` or None is a blank, and `-` a rest."""
    final, voices, blanks = MODES[mode].final, [], []
    for voice, line in enumerate(lines):
        notes, start = [], Fraction(0)
        for index, item in enumerate(line.split() if isinstance(line, str) else line):
            length = Fraction(lengths.split()[index] if lengths else 1)
            if item in ("?", None):
                blanks.append(Blank(voice, start, length))
            elif item != "-":
                notes.append(Note(int(item) - 25 + final, start, length))
            start += length
        voices.append(tuple(notes))
    return Score(tuple(voices), mode, final, blanks=tuple(blanks), **more)


def lines_of(score):
    return tuple(tuple(note.pitch - score.final + 25 for note in voice) for voice in score.voices)


def errors_of(score, **more):
    return BOOK.check(score, setup_of(**more)).errors


def rules_broken(score, **more):
    return {error.rule for error in errors_of(score, **more)}
