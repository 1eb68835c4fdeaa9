"""Where the voices lie: the range that `check` holds each to, and the middle of each."""

from collections.abc import Sequence

from anton_live.engine.grid.passage import Passage
from anton_live.engine.predicates import Predicate
from anton_live.engine.requests import Setup
from anton_live.errors import InputError
from anton_live.music.ensemble import ALTO, BASS, SOPRANO, TENOR, Ensemble, VoiceRange, octave_shift
from anton_live.music.gamut import Gamut
from anton_live.rulebooks.palestrina.info import MENSURATIONS
from anton_live.taste.scene import Singer, singers_around

_COMPASS = Predicate("compass(voice, lowest, highest)")
_STRETCH = 5
"""How many semitones further a singer can go at either end before it is an error."""
_LOWEST_MIDDLE, _HIGHEST_MIDDLE = 67, 72
_CLOSENESS = {4: 0.91, 5: 0.98, 6: 1.04}
"""How much closer than the middles of their ranges so many voices lie, in Palestrina's masses."""


def compass_facts(passage: Passage) -> str:
    """For each voice, the reach of the singer whom it suits best."""
    facts, blank = [], {blank.voice for blank in passage.blanks}
    ranges = passage.with_ranges().ranges if blank else ()
    for voice, notes in enumerate(passage.voices):
        pitches = [*(note.pitch for note in notes), *(ranges[voice] if voice in blank else ())]
        steps = passage.gamut.steps(*_reach(pitches, passage.gamut.final))
        facts.append(_COMPASS(voice, steps[0], steps[-1]))
    return "".join(facts)


def _reach(pitches: Sequence[int], final: int) -> VoiceRange:
    def strain(reach: VoiceRange) -> tuple[int, float]:
        outside = sum(not reach.lowest < pitch < reach.highest for pitch in pitches)
        return outside, abs(sum(pitches) - len(pitches) * reach.middle)

    shifts = dict.fromkeys((0, octave_shift(final)))
    singers = (singer.moved(by) for by in shifts for singer in (SOPRANO, ALTO, TENOR, BASS))
    return min((singer.widened(_STRETCH) for singer in singers), key=strain)


def singers_of(ensemble: Ensemble, gamut: Gamut) -> tuple[Singer, ...]:
    """The top voice lies around the mode's fourth, or in a plagal mode around its final."""
    authentic, plagal = ((gamut.final + by - _LOWEST_MIDDLE + 1) % 12 - 1 for by in (5, 0))
    highest = _HIGHEST_MIDDLE - _LOWEST_MIDDLE
    above = max(0, min(authentic if authentic <= highest else plagal, highest))
    top = ensemble[0].middle - SOPRANO.middle + _LOWEST_MIDDLE + above
    closeness = _CLOSENESS.get(len(ensemble), 0.9)
    middles = (top + closeness * (voice.middle - ensemble[0].middle) for voice in ensemble)
    return singers_around([gamut.height(middle) for middle in middles])


def mensurations(setup: Setup) -> tuple[tuple[int, int], ...]:
    """For each voice, semibreves in a breve and minims in a semibreve. One sign serves all."""
    signs = MENSURATIONS.of(setup) or ()
    signs *= setup.voices if len(signs) == 1 else 1
    if len(signs) not in (0, setup.voices):
        raise InputError(
            f"a {setup.style} needs {setup.voices} mensurations, or one for all, not {len(signs)}"
        )
    return tuple((int(sign[0]), int(sign[2])) for sign in signs)
