"""The four kinds of singer, and which of them take part."""

from collections.abc import Sequence
from typing import NamedTuple

from anton_live.engine.florid.gamut import Gamut
from anton_live.engine.florid.grid import pulse_of
from anton_live.engine.florid.passage import Passage
from anton_live.engine.requests import Setup
from anton_live.errors import InputError
from anton_live.music.modes import MODES
from anton_live.music.score import Note
from anton_live.rulebooks.palestrina.form.plan import PULSE, Choir
from anton_live.rulebooks.palestrina.info import MENSURATIONS
from anton_live.rulebooks.registry import RULEBOOKS

SOPRANO, ALTO, TENOR, BASS = SINGERS = ((60, 79), (55, 74), (48, 67), (41, 60))
"""The MIDI pitches that composing keeps to."""
_ENSEMBLES = {1: (SOPRANO,), 2: (SOPRANO, ALTO), 3: (SOPRANO, ALTO, (45, 64)), 4: SINGERS}
_STRETCH = 5
"""How many semitones further a singer can go at either end before it is an error."""
_HALF_RANGE = 6
_LOWEST_FINAL = 56
_CENTRAL_FINALS = (58, 66)


def ranges(gamut: Gamut, voices: int) -> tuple[range, ...]:
    """Singers keep their ranges in every key. A final in another octave takes them with it."""
    octaves = _octave_shift(gamut.final)
    own = (gamut.steps(low + octaves, high + octaves) for low, high in _ENSEMBLES[voices])
    return tuple(
        range(max(steps.start, grounded.start), min(steps.stop, grounded.stop))
        for steps, grounded in zip(own, ranges_in_any_key(gamut.mode, voices), strict=True)
    )


def ranges_in_any_key(mode: str, voices: int) -> tuple[range, ...]:
    """The steps to ground, so that a change of key needs no new solver."""
    low_key, high_key = (Gamut(mode, final) for final in _CENTRAL_FINALS)
    return tuple(
        range(high_key.steps(*singer).start, low_key.steps(*singer).stop)
        for singer in _ENSEMBLES[voices]
    )


def compass(notes: Sequence[Note], gamut: Gamut) -> range:
    """The steps within reach of the singer whom these notes suit best."""
    shifts = dict.fromkeys((0, _octave_shift(gamut.final)))
    reaches = [
        (low - _STRETCH + by, high + _STRETCH + by) for by in shifts for low, high in SINGERS
    ]

    def strain(reach: tuple[int, int]) -> tuple[int, int]:
        low, high = reach
        outside = sum(not low < note.pitch < high for note in notes)
        return outside, abs(sum(2 * note.pitch - low - high for note in notes))

    return gamut.steps(*min(reaches, key=strain))


class Singer(NamedTuple):
    """For one voice of a user's piece: the steps to choose from, and those that are legal."""

    steps: range
    compass: range


def singers_for(passage: Passage) -> list[Singer]:
    """A voice with no notes yet lies about a fifth from its neighbour."""
    gamut, count = passage.gamut, len(passage.voices)
    lines = [sorted(pitch.step for pitch in gamut.line(notes)) for notes in passage.voices]
    middles = {voice: line[len(line) // 2] for voice, line in enumerate(lines) if line}
    if not middles:
        middles = {0: ranges(gamut, min(count, len(SINGERS)))[0][_HALF_RANGE]}
    usual, found = gamut.steps(BASS[0], SOPRANO[1]), []
    for voice, (notes, line) in enumerate(zip(passage.voices, lines, strict=True)):
        nearest = min(middles, key=lambda other: abs(other - voice))
        middle = middles[nearest] + (nearest - voice) * (4 if count > 2 else 6)
        if not line:
            # Within a choir's usual limits, unless the given voices are already beyond them.
            middle = min(middle, max(usual[-1] - _HALF_RANGE, middles[nearest] + 1))
            middle = max(middle, min(usual[0] + _HALF_RANGE, middles[nearest] - 1))
            notes = (Note(gamut.midi(gamut.natural(middle)), passage.start, passage.meter.bar),)
        legal = compass(notes, gamut)
        middle = max(legal.start + _HALF_RANGE, min(middle, legal.stop - _HALF_RANGE))
        low = max(legal.start + 1, min([middle - _HALF_RANGE, *line]))
        high = min(legal.stop - 2, max([middle + _HALF_RANGE, *line]))
        found.append(Singer(range(low, high + 1), legal))
    return found


def _octave_shift(final: int) -> int:
    return (final - _LOWEST_FINAL) // 12 * 12


def bar_ticks(setup: Setup) -> int:
    meters = RULEBOOKS["palestrina"].meters
    if str(setup.meter) not in meters:
        raise InputError(f"palestrina composes in {', '.join(meters)}, not in {setup.meter}")
    return int(setup.meter.bar / pulse_of(setup.meter)) * PULSE


def choir(setup: Setup, final: int | None = None) -> Choir:
    """One mensuration serves all voices."""
    signs = MENSURATIONS.of(setup) or ()
    signs *= setup.voices if len(signs) == 1 else 1
    if len(signs) not in (0, setup.voices):
        raise InputError(
            f"a {setup.style} needs {setup.voices} mensurations, or one for all, not {len(signs)}"
        )
    gamut = Gamut(setup.mode, MODES[setup.mode].final if final is None else final)
    mensurations = tuple((int(sign[0]), int(sign[2])) for sign in signs)
    return Choir(setup.mode, bar_ticks(setup), ranges(gamut, setup.voices), mensurations)
