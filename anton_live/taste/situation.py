"""What is known of some music before its notes are, laid out tick by tick for the network."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from anton_live.music.pulse import PULSE, STRONG, Place
from anton_live.taste import codes
from anton_live.taste.codes import Array, Codes
from anton_live.taste.outlook import AFTERMATH, NOTICE, Span
from anton_live.taste.scene import Singer

DUPLE_PLACES, PLACES = 2 * PULSE, 5 * PULSE
"""Those in a group of two pulses, and then those in a group of three."""
_NEAR_EDGE = 16
"""For so many pulses, the start and the end of a piece are known."""
_COUNTDOWN = (NOTICE + AFTERMATH) // PULSE + 2
STAGES = 7
"""Of a cadence: over, arriving, from one to four pulses away, and further."""
CUE_SIZES = (
    *(PLACES + 1, codes.TONE_CLASSES, 5, 5, codes.TONE_CLASSES),
    *(_COUNTDOWN, _COUNTDOWN, _COUNTDOWN, _NEAR_EDGE + 1, _NEAR_EDGE + 1),
)
(
    _PLACE,
    _FINAL,
    _BUSY,
    _TOGETHER,
    _GOAL,
    _TO_CADENCE,
    _TO_SUSPENDED_CADENCE,
    _TO_LAST_CADENCE,
    _TO_END,
    _FROM_START,
) = range(len(CUE_SIZES))
SINGER_SIZES = (6 * 6 + 1, 4, 8)
"""The voice's place in a choir of its size, its part, and the letter that it lies around."""
_PARTS = {"top": 1, "inner": 2, "bass": 3}


@dataclass(frozen=True)
class Situation:
    """Times count from the first tick, which is on a pulse."""

    places: Sequence[int]
    weights: Sequence[int]
    """By time: the place in the bar, and how strong that is."""
    cues: Sequence[Sequence[int]]
    """By time: a number for each of `CUE_SIZES`."""
    goals: Sequence[int]
    """By time: the pitch class of a near cadence's goal, plus 12 for each of the `STAGES` to go."""
    singers: Sequence[tuple[int, int, int]]
    """By voice: a number for each of `SINGER_SIZES`."""
    centres: Codes
    """By voice: the code that it lies around."""

    @classmethod
    def of(
        cls,
        ticks: range,
        place: Callable[[int], Place],
        final_tone: int,
        singers: Sequence[Singer],
        spans: Sequence[Span],
        opening: int | None,
    ) -> Situation:
        """`opening` is the first tick of the piece."""
        places = [place(tick) for tick in ticks]
        cues, goals = _cadence_cues(np.array(ticks), spans, final_tone)
        cues[:, _PLACE] = [_place_number(each) + 1 for each in places]
        cues[:, _FINAL] = codes.TONE_CLASS[codes.code_of(0, final_tone, final_tone)]
        if opening is not None:
            cues[:, _FROM_START] = _if_near((np.array(ticks) - opening) // PULSE)
        centres = [codes.code_of(round(singer.centre), 0, final_tone) for singer in singers]
        size = min(len(singers), 6)
        described = [
            (6 * (size - 1) + min(voice, 5) + 1, _PARTS[singer.part], codes.STEP[centre] % 7 + 1)
            for voice, (singer, centre) in enumerate(zip(singers, centres, strict=True))
        ]
        stages = np.clip(cues[:, _TO_CADENCE] - AFTERMATH // PULSE, 0, STAGES - 1)
        goals = (np.take(codes.PITCH_CLASS, goals) + 12 * stages) * (goals > 0)
        weights = [each.weight for each in places]
        numbers = (cues[:, _PLACE] - 1).tolist()
        return cls(numbers, weights, cues.tolist(), goals.tolist(), described, centres)


def _place_number(place: Place) -> int:
    if place.group == 3 * PULSE:
        return DUPLE_PLACES + place.ticks
    return place.ticks % PULSE + PULSE * (place.ticks >= PULSE and place.weight != STRONG)


def _if_near(pulses: Array) -> Array:
    return np.where((pulses >= 0) & (pulses < _NEAR_EDGE), pulses + 1, 0)


def _cadence_cues(ticks: Array, spans: Sequence[Span], final_tone: int) -> tuple[Array, Array]:
    """Returns the cues that come from the spans, and the goals. Of two cadences, the next wins."""
    cues, goals = np.zeros((len(ticks), len(CUE_SIZES)), np.intp), np.zeros(len(ticks), np.intp)
    cues[:, [_BUSY, _TOGETHER]] = (spans[-1].busy + 1, spans[-1].together + 1) if spans else 0
    for span in reversed(spans):
        cues[ticks <= span.arrival, _BUSY : _TOGETHER + 1] = span.busy + 1, span.together + 1
    cadences = [span for span in spans if span.kind != "open"]
    past = [(span, span.arrival + 1, span.arrival + AFTERMATH) for span in cadences]
    coming = [(span, span.arrival - NOTICE, span.arrival) for span in reversed(cadences)]
    for span, first, last in (*past, *coming):
        near = (ticks >= first) & (ticks <= last)
        countdown = (span.arrival + AFTERMATH - ticks[near] + PULSE - 1) // PULSE + 1
        goals[near] = codes.code_of(
            4 * (span.goal.tone - final_tone) % 7, span.goal.tone, final_tone
        )
        cues[near, _TO_CADENCE] = countdown
        cues[near, _TO_SUSPENDED_CADENCE] = countdown * span.suspended
        cues[near, _TO_LAST_CADENCE] = countdown * (span.kind == "last")
        if span.kind == "last":
            cues[:, _TO_END] = _if_near((span.arrival - ticks) // PULSE)
    cues[:, _GOAL] = np.take(codes.TONE_CLASS, goals)
    return cues, goals
