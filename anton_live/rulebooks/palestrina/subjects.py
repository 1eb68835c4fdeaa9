"""Invents subjects, and offers them to a voice that enters."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf
from random import Random
from statistics import fmean
from typing import NamedTuple

from anton_live.engine.grid.guide import Guide, Statement
from anton_live.music.gamut import B_FLAT, B_NATURAL, Gamut
from anton_live.music.pulse import PULSE, places
from anton_live.taste.observe import SUBJECT_NOTES
from anton_live.taste.outlook import Cue
from anton_live.taste.pitch_traits import PitchQuestion
from anton_live.taste.scene import ANY_FORM, Scene, Sung
from anton_live.taste.time_traits import LengthQuestion, usual_lengths
from anton_live.taste.weights import drawn

HEAD = 4
"""The notes by which a subject is recognised."""
_DRAFTS = 8
_LONGEST, _OUTLANDISH = 9 * PULSE, -3.6
_ANSWERS = {0: 0.0, 3: -0.3, 4: 0.0}
"""By the steps that a statement lies above the subject, within the octave: its log odds."""
_REMOTE, _DISPLACED = -3.0, -2.0


class Theme(NamedTuple):
    notes: tuple[Sung, ...]
    """Their ticks count from a strong pulse. An invented last note leaves its length open."""
    exact: bool = False
    """A user's theme keeps its intervals and its rhythm, and is stated whole."""
    remote: float = _REMOTE
    """The log odds of a statement on any other degree than those of an answer."""


def invent(
    guide: Guide, gamut: Gamut, cue: Cue, pulses: int, opening: bool, random: Random
) -> Theme:
    """The first of a few drafts that has a shape. A piece opens on the final or its fifth."""
    pillars = (0, 3 if gamut.mode == "phrygian" else 4) if opening else range(7)
    drafts: list[tuple[float, tuple[Sung, ...]]] = []
    while len(drafts) < _DRAFTS and not (drafts and drafts[-1][0] > _OUTLANDISH):
        start = 0 if opening else PULSE * random.randrange(pulses)
        notes, least = _draft(guide, gamut, cue, pulses, start, pillars, random)
        drafts.append((least + _OUTLANDISH * (not _is_shaped(notes)), notes))
    return Theme(max(drafts)[1])


def _is_shaped(notes: Sequence[Sung]) -> bool:
    """It goes somewhere, mostly by step. Its quick notes pass or dip, so it fits on any pulse."""
    steps = [note.step for note in notes]
    if 2 * sum(abs(a - b) == 1 for a, b in pairwise(steps)) < len(steps) - 1:
        return False
    quick = (
        (note.step - before.step, after.step - note.step)
        for before, note, after in zip(notes, notes[1:HEAD], notes[2:], strict=False)
        if note.end - note.start < PULSE
    )
    plain = all(moves in ((1, 1), (-1, -1), (-1, 1)) for moves in quick)
    return plain and len(set(steps)) > 2 and max(steps) - min(steps) <= 6 and len(notes) > HEAD


def _draft(
    guide: Guide,
    gamut: Gamut,
    cue: Cue,
    pulses: int,
    tick: int,
    firsts: Sequence[int],
    random: Random,
) -> tuple[tuple[Sung, ...], float]:
    """Also the log odds of its least likely note."""
    singer, taste, bar = guide.singers[0], guide.taste, places(pulses)
    scene, notes, least = Scene([singer], gamut.final_tone), list[Sung](), inf
    steps = range(round(singer.centre) - 5, round(singer.centre) + 6)
    pitches = gamut.pitches(steps, range(B_FLAT, B_NATURAL + 1))
    while True:
        scene = scene.moved_to(tick, bar[tick % len(bar)])
        scene.waiting = [0]
        question = PitchQuestion(
            scene, 0, cue, [p for p in pitches if notes or p.step % 7 in firsts]
        )
        odds = taste.odds("subject_pitch", question)
        index = drawn(odds, random.random)[0]
        pitch, least = question.options[index], min(least, odds[index]) if notes else inf
        if (
            not tick % PULSE
            and len(notes) >= HEAD - 1
            and (len(notes) >= SUBJECT_NOTES - 1 or tick >= _LONGEST)
        ):
            return (*notes, Sung(tick, tick, pitch.step, ANY_FORM)), least
        scene.strike(0, pitch)
        lengths = [
            n
            for n in usual_lengths(tick, False)
            if n <= (3 if notes or len(firsts) > 2 else 4) * PULSE and (tick + n) % PULSE != 1
        ]
        lengths = [n for n in lengths if n < PULSE - tick % PULSE + 1] if tick % PULSE else lengths
        odds = taste.odds("subject_length", LengthQuestion(scene, 0, cue, False, lengths))
        odds = [own + guide.density_bias(n) for own, n in zip(odds, lengths, strict=True)]
        length = lengths[drawn(odds, random.random)[0]]
        scene.last_for(0, length, False)
        notes.append(Sung(tick, tick + length, pitch.step, ANY_FORM))
        tick += length


def offers(
    theme: Theme, voice: int, tick: int, place: int, group: int, steps: range, centre: float
) -> Iterator[tuple[float, Statement]]:
    """Each way in which the voice could begin the theme now, `place` ticks after a strong pulse."""
    own = [note.step for note in theme.notes]
    middle = fmean(own)
    for shift in range(steps.start - min(own), steps.stop - max(own)):
        odds = _ANSWERS.get(shift % 7, theme.remote) - 0.3 * (middle + shift - centre) ** 2
        moved = transposed(theme, shift)
        if odds > 3 * _REMOTE and (not theme.exact or _within_mode(moved, theme, shift)):
            for cost, notes in _timings(moved, tick, place, group):
                yield (
                    odds + cost,
                    Statement(voice, notes, len(notes) if theme.exact else min(HEAD, len(notes))),
                )


def _timings(
    theme: Theme, tick: int, place: int, group: int
) -> Iterator[tuple[float, tuple[Sung, ...]]]:
    """On another pulse, its first note is cut or drawn out so that the rest keep their places."""
    first, *rest = theme.notes
    late = (place - first.start) % group
    plain = all(PULSE <= note.end - note.start <= 2 * PULSE for note in theme.notes[:-1])
    abrupt = not place and first.end - first.start == PULSE
    if not late or (group == 2 * PULSE and plain and not theme.exact and not abrupt):
        yield _DISPLACED * bool(late), moved_by(theme.notes, tick - first.start)
    length = (first.end - first.start - late - 1) % group + 1
    if (
        not theme.exact
        and length >= PULSE + (not place)
        and (late or length < first.end - first.start)
    ):
        rest = list(moved_by(rest, tick + length - first.end))
        yield 0.0, (first._replace(start=tick, end=tick + length), *rest)


def moved_by(notes: Sequence[Sung], ticks: int) -> tuple[Sung, ...]:
    return tuple([Sung(start + ticks, end + ticks, step, tone) for start, end, step, tone in notes])


def transposed(theme: Theme, steps: int) -> Theme:
    """Exact tones move by a perfect interval."""
    fifths = (2 * steps + 1) % 7 - 1 if theme.exact else 0
    notes = [
        Sung(start, end, step + steps, tone + fifths) for start, end, step, tone in theme.notes
    ]
    return theme._replace(notes=tuple(notes))


def _within_mode(moved: Theme, theme: Theme, shift: int) -> bool:
    """At the octave, or at the fourth or fifth if that needs no accidental but B flat."""
    tones = {note.tone for note in moved.notes}
    plain = min(tones) >= B_FLAT and max(tones) <= B_NATURAL and not {B_FLAT, B_NATURAL} <= tones
    return shift % 7 == 0 or (shift % 7 in _ANSWERS and plain)


def in_prolation(theme: Theme, minims: int) -> Theme:
    """As a singer reads it where each semibreve may have three minims and not two."""
    if minims == 2 or theme.exact:
        return theme

    def stretched(tick: int) -> int:
        semibreve, place = divmod(tick, 2 * PULSE)
        halves = {
            note.start % (2 * PULSE) // 2
            for note in theme.notes
            if note.start // (2 * PULSE) == semibreve
        }
        # A lone quick note after a dot grows into the third minim.
        spots = (0, 6, 8, 10) if halves & {1, 2} else (0, 6, 8, 8)
        return 3 * PULSE * semibreve + spots[place // 2] + place % 2

    return Theme(
        tuple(n._replace(start=stretched(n.start), end=stretched(n.end)) for n in theme.notes)
    )
