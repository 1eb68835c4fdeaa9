"""Works out the mode, the final and the final's octave from the notes."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from anton_live.music.modes import MODES
from anton_live.music.score import Voices
from anton_live.music.spelling import key_signature

Steps = Counter[tuple[int, int | None]]
"""How often each pitch class is followed by each other, or by nothing."""

_TONAL = ("major", "minor")
_RAISED_SEVENTH = ("minor", "dorian", "mixolydian")
_BELOW_FINAL, _ABOVE_FINAL = 24, (24, 36, 36, 43)
"""How far ANTON's note numbers reach, for one to four voices."""


def likely_mode(lines: Sequence[Sequence[int]], final: int) -> str:
    steps = _steps(lines)
    return min(MODES, key=lambda mode: _misfit(steps, mode, final, None, ficta=False))


def likely_tonality(
    voices: Voices, mode: str | None, final: int | None, signature: int | None, ficta: bool
) -> tuple[str, int]:
    """The mode and the final's pitch class, keeping to whichever of them is given.

    With `ficta`, the accidentals that Renaissance singers added hardly count against a mode.
    """
    steps = _steps([[note.pitch for note in voice] for voice in voices])
    if not steps:
        mode = mode or "major"
        return mode, MODES[mode].final % 12 if final is None else final
    doubts, last = _doubts(voices), outer_basses(voices)[1]
    # One stray note in a long piece must not outweigh how it opens and closes.
    weight = max(1.0, steps.total() / 40)

    def cost(choice: tuple[str, int]) -> float:
        # Where the notes leave it open, a piece that ends off the tonic chord is modal.
        adrift = len(voices) > 2 and choice[0] in _TONAL and choice[1] != last % 12
        return (
            _misfit(steps, *choice, signature, ficta) + weight * doubts[choice[1]] + 0.02 * adrift
        )

    finals = range(12) if final is None else [final]
    return min(((m, f) for m in ([mode] if mode else MODES) for f in finals), key=cost)


def outer_basses(voices: Voices) -> tuple[int, int]:
    """The lowest pitches of the first and the last chord. Some voice must have a note."""
    sung = [voice for voice in voices if voice]
    start, last = min(voice[0].start for voice in sung), max(voice[-1].start for voice in sung)
    return (
        min(voice[0].pitch for voice in sung if voice[0].start == start),
        min(voice[-1].pitch for voice in sung if voice[-1].end > last),
    )


def _doubts(voices: Voices) -> list[float]:
    """For each pitch class, how much the opening and the close speak against it as the final."""
    first, last = outer_basses(voices)
    sung = [voice for voice in voices if voice]
    opening = {(voice[0].pitch - first) % 12 for voice in sung}
    closing = {(voice[-1].pitch - last) % 12 for voice in sung}
    # Three or more voices may stop anywhere under ANTON's rules, but open on a bare fifth.
    opens_firmly = len(sung) > 2 and opening == {0, 7} and not _steps_home(voices, last)
    close = 3.0 if closing <= {0, 3, 4, 7} and not opens_firmly else 1.0
    start = 4.0 if opens_firmly else 2.0 if len(sung) > 1 else 1.5

    def doubt(final: int) -> float:
        opened = {0: 0.0, 7: 0.3 if len(sung) == 1 else 0.7}.get((first - final) % 12, 1.0)
        return start * opened + close * ((last - final) % 12 != 0)

    return [doubt(final) for final in range(12)]


def _steps_home(voices: Voices, last: int) -> bool:
    """Whether voices with rhythms of their own close with a step on to this pitch class."""
    if len({len(voice) for voice in voices if voice}) == 1:
        return False
    endings = [(voice[-2].pitch, voice[-1].pitch) for voice in voices if len(voice) > 1]
    return any((end - last) % 12 == 0 and 0 < abs(end - before) <= 2 for before, end in endings)


def _steps(lines: Sequence[Sequence[int]]) -> Steps:
    steps: Steps = Counter()
    for line in lines:
        steps.update((pitch % 12, after % 12) for pitch, after in pairwise(line))
        steps.update((pitch % 12, None) for pitch in line[-1:])
    return steps


def _misfit(steps: Steps, mode: str, final: int, signature: int | None, ficta: bool) -> float:
    scale = MODES[mode].scale
    sharps = key_signature(mode, final)
    flat_sixth = (7 * sharps + 10 - final) % 12  # B flat, where there is no signature.
    cost = 0.0
    for (pitch, after), count in steps.items():
        degree = (pitch - final) % 12
        rise = None if after is None else (after - pitch) % 12
        if degree in scale:
            # A line that rises through the lowered seventh is modal rather than minor.
            rising = (degree, rise) in ((10, 2), (10, 4), (10, 5), (8, 2), (7, 3), (5, 5))
            cost += 0.06 * (mode == "minor" and rising and not ficta and sharps != 0)
        elif mode == "minor" and ((degree, rise) == (11, 1) or (degree == 9 and rise in (2, 3, 5))):
            cost += 0.1 * count
        elif (ficta or signature is not None) and degree == 11 and mode in _RAISED_SEVENTH:
            cost += (0.1 if rise == 1 else 0.3) * count
        elif ficta and (rise == 1 or degree == flat_sixth or (degree, rise) == (4, None)):
            cost += 0.3 * count
        else:
            cost += count
    if signature is not None and (signature - sharps) % 12:
        cost += max(2.5, steps.total() / (12 if ficta else 30))
    # All else being equal, a mode on white keys is likeliest, and then major or minor.
    return cost + (0 if sharps == 0 else 0.25 if ficta else 0.04) + 0.01 * (mode not in _TONAL)


def place_final(voices: Voices, mode: str, pitch_class: int) -> int:
    """The final in the octave where the lowest voice begins, or a fifth from a melody's start."""
    sung = [voice for voice in voices if voice]
    usual = MODES[mode].final
    if not sung:
        return usual + (pitch_class - usual + 6) % 12 - 6
    pitches = {note.pitch for voice in sung for note in voice}
    above = _ABOVE_FINAL[min(len(voices), 4) - 1]
    first = sung[-1][0].pitch
    if not voices[-1]:
        first -= 12  # The bass is still to be written, beneath the voices that are given.

    def cost(final: int) -> tuple[bool, int, int]:
        outside = min(pitches) < final - _BELOW_FINAL or max(pitches) > final + above
        on_fifth = len(voices) == 1 and first - final in (-5, 7)
        distance = 0 if on_fifth else abs(first - final)
        return outside and first != final, distance, abs(final - usual)

    return min(range(pitch_class % 12, 128, 12), key=cost)
