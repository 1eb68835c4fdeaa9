"""Small tasks for the search, and ticks whose notes are written as `step:ticks` above D."""

from random import Random

import numpy as np

from anton_live.engine.grid.guide import Guide
from anton_live.engine.grid.task import Task
from anton_live.music.gamut import Gamut
from anton_live.music.pulse import places
from anton_live.taste import codes, state
from anton_live.taste.facts import LOOKS_AHEAD
from anton_live.taste.files import open_taste
from anton_live.taste.scene import Sung, singers_around
from anton_live.taste.situation import Situation

DORIAN = Gamut("dorian", 62)
CENTRES = {1: (4,), 2: (4, 0), 3: (4, 0, -5), 4: (4, 1, -3, -7)}


def place(tick):
    return places(2)[tick % 8]


def line(text, start=0):
    """`r` is a rest, and `#` or `b` before a step alters it."""
    notes = []
    for word in text.split():
        name, ticks = word.split(":")
        if name != "r":
            step, tone = DORIAN.natural(int(name.lstrip("#b")))
            tone += 7 * name.startswith("#") - 7 * name.startswith("b")
            notes.append(Sung(start, start + int(ticks), step, tone))
        start += int(ticks)
    return tuple(notes)


def last_tick(*texts):
    """Returns the last tick at which these lines strike, with every voice settled."""
    lines = [line(text) for text in texts]
    last = max(note.start for notes in lines for note in notes)
    ticks = range(last + LOOKS_AHEAD + 4)
    sung = [[codes.REST] * len(ticks) for _ in lines]
    for own, notes in zip(sung, lines, strict=True):
        codes.write_line(own, notes, 0, DORIAN.final_tone)
    singers = singers_around(CENTRES[len(lines)])
    situation = Situation.of(ticks, place, DORIAN.final_tone, singers, (), 0)
    before = state.after_all(situation, [*zip(*sung, strict=True)][:last])
    return state.Tick(situation, before, last, sung)


def task(voices=2, end=48, guide=Guide, taste="palestrina", guided=None, **options):
    singers = singers_around(CENTRES[voices])
    pitches = [DORIAN.pitches(range(centre - 5, centre + 6)) for _, centre in singers]
    own = guide(open_taste(str(taste)), singers, **(guided or {}))
    options = {"now": 0, "sung": [()] * voices} | options
    return Task(own, DORIAN.final_tone, place, pitches, end=end, **options)


def numbers(seed=0):
    return np.random.default_rng(Random(seed).getrandbits(32))
