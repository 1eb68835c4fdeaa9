"""Casts the voices of a cadence, and gives each voice its arch towards it."""

from collections.abc import Sequence
from random import Random

from anton_live.music.modes import MODES
from anton_live.rulebooks.palestrina.form.plan import PULSE, Arch, Cadence, Choir, Landmark, Section


def is_phrygian(mode: str, degree: int) -> bool:
    """Whether the step above the goal is a semitone, so that no bass can leap from the fifth."""
    scale = MODES[mode].scale
    return (scale[(degree + 1) % 7] - scale[degree]) % 12 == 1


def cast(
    arrival: int, degree: int, voices: Sequence[int], mode: str, weight: float, random: Random
) -> Cadence:
    """The heavier the cadence, the likelier a leaping bass and a suspension in the top voice."""
    *upper, lowest = voices
    ornate = random.random() < 0.35
    if len(upper) < 2 or is_phrygian(mode, degree) or random.random() > 0.65 + 0.35 * weight:
        shape, tenor = "stepwise", lowest
        cantus = upper[0] if upper else lowest
        if len(upper) > 1 and random.random() > 0.5 + 0.5 * weight:
            cantus = upper[1]
        return Cadence(arrival, degree, shape, cantus, tenor, ornate)
    cantus, tenor = upper[0], upper[-1]
    if random.random() > 0.55 + 0.35 * weight:
        cantus, tenor = random.choice(upper[1:]), upper[0]
    evaded = random.random() > 0.45 + weight
    return Cadence(arrival, degree, "evaded" if evaded else "authentic", cantus, tenor, ornate)


def closing_cadence(section: Section, choir: Choir, random: Random) -> Cadence:
    """It arrives on the last bar line. A piece's last chord has two bars if there is room."""
    held = 2 if section.last and section.bars > 3 else 1
    arrival = (section.bars - held) * choir.bar
    voices = list(range(len(choir.ranges)))
    if len(voices) == 4 and not section.last and section.texture != "chordal":
        # One voice stays out, and so is free to begin the next subject under the cadence.
        voices.remove(random.choice((0, 1, 1, 2, 2, 3)))
    weight = 2.0 if section.last else 0.5 + 0.2 * (section.degree == 0)
    return cast(arrival, section.degree, voices, choir.mode, weight, random)


def spare_voices(cadence: Cadence, voices: int) -> list[int]:
    """Those that the cadence can do without."""
    needed = {cadence.cantus, cadence.tenor}
    if cadence.shape != "stepwise":
        needed.add(voices - 1)
    return [voice for voice in range(voices) if voice not in needed]


def goal_step(choir: Choir, voice: int, cadence: Cadence) -> int:
    """The octave in which a voice arrives: near the middle of its range, and below the cantus."""
    steps = choir.ranges[voice]
    aim = steps[0] + 0.42 * len(steps) + (0.5 if voice == cadence.cantus else -0.5) + (voice == 0)
    goals = [step for step in steps[1:-1] if step % 7 == cadence.degree]
    return min(goals, key=lambda step: abs(step - aim))


def approaches(cadence: Cadence, choir: Choir) -> list[Landmark]:
    """Where the cantus and the tenor must be when their closes begin."""
    cantus, tenor = cadence.cantus, cadence.tenor
    return [
        Landmark(cantus, cadence.arrival - 3 * PULSE, goal_step(choir, cantus, cadence)),
        Landmark(tenor, cadence.arrival - 2 * PULSE, goal_step(choir, tenor, cadence) + 1),
    ]


def arches(section: Section, cadence: Cadence, choir: Choir, random: Random) -> tuple[Arch, ...]:
    """Only the climax reaches the top of the ranges, and the voices peak at different times."""
    count = len(choir.ranges)
    moments = random.sample([0.35, 0.45, 0.6, 0.7], count)
    if section.intensity == 1:
        moments[0] = 0.7
    found = []
    for voice, (steps, moment) in enumerate(zip(choir.ranges, moments, strict=True)):
        headroom = 0 if section.intensity == 1 else 1 if section.intensity > 0.4 else 2
        peak = steps[-1] - headroom - (voice == count - 1 > 1)
        last = middle = steps[0] + 0.42 * len(steps) + (voice == 0)
        if voice in (cadence.cantus, cadence.tenor, count - 1):
            last = goal_step(choir, voice, cadence) + (voice == cadence.tenor)
        first = middle + random.uniform(-1.5, 1)
        in_time = cadence.arrival - (3 + peak - last) * PULSE
        found.append(Arch(first, peak, round(min(moment * cadence.arrival, in_time)), last))
    return tuple(found)
