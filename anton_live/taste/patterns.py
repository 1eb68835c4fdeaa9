"""The small patterns that a tick completes: four notes, or two chords at most.

A pattern is familiar if enough works of the corpus have it in a place that breaks no rule, and
odd if not. A fitted model stores them, so any change here needs a new `model.VERSION`.
"""

from collections.abc import Collection, Iterable

from anton_live.music.pulse import PULSE, STRONG, WEAK
from anton_live.taste import codes
from anton_live.taste.codes import HOLDS, INTERVAL, MOTION, STRUCK, TONE
from anton_live.taste.situation import DUPLE_PLACES
from anton_live.taste.state import Tick

type Pattern = tuple[int, int, int, int, int, int, int]
"""Its kind, and then its parts, each below 256. Those that it does not need are 0."""
MELODY, RHYTHM, FIGURE, TWO_VOICES, HARMONY = KINDS = range(5)
PARTS = 7
_FULL_CHOIR = 4


def of_line(tick: Tick, voice: int) -> list[Pattern]:
    """Returns the patterns of one voice that is settled. A note is judged as it is left.

    One that is held over a pulse is judged too, so that no voice holds on into a corner.
    """
    held, now = tick.held[voice], tick.now[voice]
    motion, own = MOTION[held][now], tick.state.voices[voice]
    if not held or (motion == HOLDS and tick.time % PULSE):
        return []
    place, length = tick.situation.places[tick.time], codes.length_class(tick.time - own.start)
    # There is too little music in triple time for four lengths in a row to be familiar.
    lengths = own.lengths if place < DUPLE_PLACES else (own.lengths[0], 0, 0)
    action = min(motion, codes.ENTERS)
    found = [
        (RHYTHM, place, lengths[2], lengths[1], lengths[0], length, action),
        (FIGURE, place, own.tension, own.arrival, length, motion, 0),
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
    is_full, is_strong = len(now) >= _FULL_CHOIR, tick.situation.weights[tick.time] == STRONG
    return [(HARMONY, is_full, is_strong, choir.harmonies[0], move, codes.chord_number(now), 0)]


def outline(pattern: Pattern) -> Pattern:
    """Returns a pattern with less detail, as a kind of its own.

    In a small corpus most patterns are rare by chance, and so its model goes by their outlines.
    """
    own = pattern[0] + len(KINDS)
    if pattern[0] == MELODY:
        _, _tone, _earliest, before, move, *_ = pattern
        return own, before, move, 0, 0, 0, 0
    if pattern[0] == RHYTHM:
        _, place, _earliest, _earlier, before, length, action = pattern
        return own, place, before, length, action, 0, 0
    if pattern[0] == FIGURE:
        _, place, tension, arrival, length, motion, _ = pattern
        return own, place, tension, tension and _roughly(arrival, 2), length, _roughly(motion, 2), 0
    if pattern[0] == TWO_VOICES:
        _, weight, exposure, is_parallel, interval, upper, lower = pattern
        is_outer, motions = exposure > 1, (_roughly(upper, 1 + (exposure > 1)), _roughly(lower, 1))
        parallels = 2 * is_parallel + (upper == lower)  # Since the last pulse, and just now.
        return own, weight >= WEAK, is_outer, parallels, interval, *motions
    _, is_full, _is_strong, _before, move, chord, _ = pattern
    return own, is_full, move, chord, 0, 0, 0


def _roughly(motion: int, steps: int) -> int:
    """Returns the motion as though no voice could move by more than so many steps."""
    if motion <= codes.ENTERS + 1:
        return motion
    return min(max(motion, codes.REPEATS - steps), codes.REPEATS + steps)


def count_odd(found: Collection[Pattern], familiar: frozenset[Pattern]) -> int:
    if familiar.issuperset(found):
        return 0
    return sum([each not in familiar and outline(each) not in familiar for each in found])


def for_all_music(familiar: frozenset[Pattern]) -> frozenset[Pattern]:
    """Lets a few voices sing what a full choir does, and triple time have what duple time has.

    There is too little music of those kinds to go by its own patterns alone.
    """
    found = set(familiar)
    for kind, first, b, c, d, e, f in familiar:
        if kind == HARMONY:
            found.add((kind, 0, b, c, d, e, f))
        elif kind in (RHYTHM, FIGURE) and first < DUPLE_PLACES:
            b, c = (0, 0) if kind == RHYTHM else (b, c)
            pulses = (0, PULSE) if first >= PULSE else (0,)
            found.update((kind, DUPLE_PLACES + first + each, b, c, d, e, f) for each in pulses)
    return frozenset(found)
