"""The small patterns that a tick completes: four notes, or two chords at most.

A fitted model stores those that are `familiar`, so any change here needs a new `model.VERSION`.
"""

from collections.abc import Iterable

from anton_live.music.pulse import PULSE, STRONG
from anton_live.taste import codes
from anton_live.taste.codes import HOLDS, INTERVAL, MOTION, STRUCK, TONE
from anton_live.taste.situation import DUPLE_PLACES
from anton_live.taste.state import Tick

type Pattern = tuple[int, ...]
"""Its kind and then its parts: `PARTS` numbers below 256, of which those not needed are 0."""
MELODY, RHYTHM, FIGURE, TWO_VOICES, HARMONY = KINDS = range(5)
PARTS = 7


def of_line(tick: Tick, voice: int) -> list[Pattern]:
    """Returns the patterns of one voice that is settled. A note is judged as it is left.

    One that is held over a pulse is judged too, so that no voice holds on into a corner.
    """
    held, now = tick.held[voice], tick.now[voice]
    motion, own = MOTION[held][now], tick.state.voices[voice]
    if not held or (motion == HOLDS and tick.time % PULSE):
        return []
    place, length = tick.situation.places[tick.time], codes.length_class(tick.time - own.start)
    # There is too little music in triple time for three lengths in a row to be familiar.
    earlier = own.lengths[1] if place < DUPLE_PLACES else 0
    found: list[Pattern] = [
        (RHYTHM, place, earlier, own.lengths[0], length, min(motion, codes.ENTERS), 0),
        (FIGURE, place, own.tension, own.arrival, length, motion, own.tension_before),
    ]
    if now & STRUCK:
        moves, tone = own.moves, codes.TONE_CLASS[held]
        found.append((MELODY, tone, moves[1], moves[0], codes.MOVE[held][now], 0, 0))
    return found


def of_pairs(tick: Tick, voice: int, others: Iterable[int]) -> list[Pattern]:
    """Returns the patterns that a voice makes with others. It and all below it must be settled."""
    held, now, time, found = tick.held, tick.now, tick.time, list[Pattern]()
    before, weight = tick.state.on_pulse, tick.situation.weights[time]
    for other in others if now[voice] else ():
        upper, lower = (voice, other) if voice < other else (other, voice)
        high, low = now[upper], now[lower]
        if not now[other] or (time % PULSE and not (high | low) & STRUCK):
            continue
        # Two voices are exposed if one is the bass, more if the other is on top, most in a duo.
        exposure = 0
        if not any(now[lower + 1 :]):
            exposure = 1 if any(held[:upper]) else 2 if any(held[upper + 1 : lower]) else 3
        is_parallel = (
            not time % PULSE
            and TONE[high] - TONE[before[upper]] == TONE[low] - TONE[before[lower]] != 0
            and before[upper] > 0 < before[lower]
        )
        motions = MOTION[held[upper]][high], MOTION[held[lower]][low]
        found.append((TWO_VOICES, weight, exposure, is_parallel, INTERVAL[high][low], *motions))
    return found


def of_harmony(tick: Tick) -> list[Pattern]:
    """Returns the change of chord from the last pulse to this one, once every voice is settled."""
    now, choir = tick.now, tick.state
    if tick.time % PULSE or len(now) == 1 or not (choir.harmonies[0] and any(now)):
        return []
    move = (min([codes.HEIGHT[code] for code in now]) - choir.basses[0]) % 12
    is_strong = tick.situation.weights[tick.time] == STRONG
    return [(HARMONY, is_strong, choir.harmonies[0], move, codes.chord_number(now), 0, 0)]
