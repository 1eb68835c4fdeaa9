"""The four singers: what they can reach, and where they lie under a tune or over a bass."""

from collections.abc import Sequence
from statistics import fmean

from anton_live.music.ensemble import Ensemble, VoiceRange
from anton_live.music.gamut import Gamut
from anton_live.music.score import Voices
from anton_live.taste.scene import Singer, singers_around

_COMPASS = (VoiceRange(57, 81), VoiceRange(53, 76), VoiceRange(48, 70), VoiceRange(36, 64))
_USUAL = (VoiceRange(60, 79), VoiceRange(55, 74), VoiceRange(48, 67), VoiceRange(40, 60))
TUNE_CENTRE = 70.4
_CENTRES = (TUNE_CENTRE, 65.0, 59.7, 50.9)
"""Bach's mean pitches."""
_FOLLOWS = (1.0, 0.65, 0.5, 0.35)
"""How far each voice goes with a tune that lies high or low."""
_ROOM = (0, 5, 10, 17)
"""The semitones that each voice needs under the tune's lowest note."""
_PARTS = {1: (0,), 2: (0, 3), 3: (0, 1, 3), 4: (0, 1, 2, 3)}


def _stretched(ranges: Sequence[VoiceRange], voices: Voices) -> Ensemble:
    """A very low tune, or a very high bass, takes the other voices with it."""
    lowest = min((note.pitch for note in voices[0]), default=127)
    highest = max((note.pitch for note in voices[-1]), default=0)
    return tuple(
        VoiceRange(
            min(ranges[part].lowest, lowest - _ROOM[part] if part else 127),
            max(ranges[part].highest, highest + _ROOM[3 - part] if part < 3 else 0),
        ).widened(0)
        for part in _PARTS[len(voices)]
    )


def compasses(voices: Voices) -> Ensemble:
    """What the rules allow. Music that lies whole octaves away is judged there too."""
    if len(voices) < 4:
        choir = [
            VoiceRange(_COMPASS[min(part + 1, 3)].lowest, _COMPASS[0].highest) for part in range(4)
        ]
    else:
        choir = list(_COMPASS)
    away = [
        fmean(note.pitch for note in notes) - _CENTRES[part]
        for part, notes in zip(_PARTS[len(voices)], voices, strict=True)
        if notes
    ]
    shift = 12 * round(min(away, key=abs) / 12) if len(away) == len(voices) else 0
    choir = [VoiceRange(low + min(shift, 0), high + max(shift, 0)) for low, high in choir]
    return _stretched(choir, voices)


def usual_ranges(voices: Voices) -> Ensemble:
    """What notes are chosen from."""
    return _stretched(_USUAL, voices)


def singers_with(
    gamut: Gamut, voices: Sequence[Sequence[float]], lift: float = 0
) -> tuple[Singer, ...]:
    """Around the pitches that some of the voices are known to have. `lift` moves the choir."""
    parts, centres = _PARTS[len(voices)], []
    tune = fmean(voices[0]) - _CENTRES[0] - lift if voices[0] else 0
    bass = fmean(voices[-1]) - _CENTRES[3] - lift if voices[-1] and not voices[0] else 0
    for part, pitches in zip(parts, voices, strict=True):
        guess = _CENTRES[part] + lift + _FOLLOWS[part] * tune + _FOLLOWS[3 - part] * bass
        centres.append(fmean(pitches) if len(pitches) > 8 else guess)
    return _placed(gamut, centres)


def _placed(gamut: Gamut, pitches: Sequence[float]) -> tuple[Singer, ...]:
    found = singers_around([gamut.height(pitch) for pitch in pitches])
    return (*found[:-1], found[-1]._replace(part="bass")) if found[1:] else found
