"""The choices made before solving: the species, the length, and where a subject goes."""

from collections.abc import Sequence
from fractions import Fraction
from random import Random
from statistics import fmean

from anton_live.engine.florid.gamut import Gamut
from anton_live.engine.requests import Setup
from anton_live.music.score import Blank, Score, Voice
from anton_live.rulebooks.fux.casting import Casting, Measure
from anton_live.rulebooks.fux.exercise import Exercise
from anton_live.rulebooks.fux.info import CANTUS
from anton_live.rulebooks.fux.studio import Studio
from anton_live.rulebooks.fux.wishes import HIGHEST_RANK, Wish

USUAL_BARS = range(9, 13)
_CALM_TO_BUSY = (1, 4, 2, 5, 3)
_CANTUS_VOICES = {1: 0, 2: 1, 3: 1, 4: 2}
_CADENCE_BARS = 3


def species_for(density: float, random: Random) -> int:
    """The ends of the scale mean one species, and the middle mixes its neighbours."""
    spread = 1.5 * min(1.0, 3 * min(density, 1 - density))
    place = round(4 * density + random.uniform(-spread, spread))
    return _CALM_TO_BUSY[max(0, min(4, place))]


def casting_for(setup: Setup, species: int) -> Casting:
    cantus = (CANTUS.of(setup) or _CANTUS_VOICES[setup.voices] + 1) - 1
    return Casting.of(setup.voices, cantus, species)


def empty_exercise(
    setup: Setup, gamut: Gamut, species: int, bars: int, joined: bool = False
) -> Exercise:
    """All blank, from time 0. If it is joined, so is the chord before it."""
    bar, voices = setup.meter.bar, range(setup.voices)
    blanks = [Blank(voice, Fraction(0), bars * bar, one_note=False) for voice in voices]
    blanks += [Blank(voice, -bar, bar) for voice in voices if joined]
    score = Score(((),) * setup.voices, gamut.mode, gamut.final, setup.meter, blanks=tuple(blanks))
    casting = casting_for(setup, species)
    return Exercise(score, gamut, Measure.of_bar(bar), casting, Fraction(0), bars * bar, joined)


def _closes(subject: Voice, final: int) -> bool:
    pitches = [note.pitch for note in subject[-2:]]
    return (
        len(pitches) == 2 and pitches[0] - pitches[1] in (1, 2) and (pitches[1] - final) % 12 == 0
    )


def bars_for(subject: Voice, final: int, usual: int) -> int:
    """A subject that is a whole cantus is taken as it is, and any other is led to a cadence."""
    if _closes(subject, final) and len(subject) >= USUAL_BARS[0] - 2:
        return len(subject)
    return max(usual, len(subject) + _CADENCE_BARS if subject else 0)


def subject_room(subject: Voice, final: int, bars: int) -> int:
    """How many of its notes fit in so many bars, with the cadence."""
    whole = _closes(subject, final) and len(subject) == bars
    return len(subject) if whole else max(0, min(len(subject), bars - 2))


def subject_wishes(
    studio: Studio, gamut: Gamut, subject: Voice, first_bar: int, steps: Sequence[int]
) -> list[Wish]:
    """The cantus sings it a note to a bar, in the octave that has most of it in range."""
    exercise, line = studio.draft.exercise, gamut.line(subject)
    if not line:
        return []
    voice, middle = exercise.casting.cantus + 1, fmean(pitch.step for pitch in line)
    shift = max(
        range(-70, 71, 7),
        key=lambda by: (sum(p.step + by in steps for p in line), -abs(middle + by - fmean(steps))),
    )
    wishes = []
    for bar, (step, tone) in enumerate(line, first_bar):
        time = studio.downbeat(bar)
        exact = studio.literal("pitch", voice, time, step + shift, tone)
        plain = studio.literal("step", voice, time, step + shift)
        if ladder := tuple(dict.fromkeys(filter(None, (exact, plain)))):
            wishes.append(Wish(HIGHEST_RANK, ladder, "subject"))
    return wishes
