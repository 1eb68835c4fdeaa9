"""The form of a piece: its textures, returning subjects, cadences and climax."""

from collections.abc import Sequence
from itertools import chain, cycle
from random import Random

from anton_live.rulebooks.palestrina.form.plan import Choir, Section

CADENCE_DEGREES = {
    "dorian": (4, 2, 4, 0, 3),
    "phrygian": (3, 5, 3, 0, 2),
    "lydian": (4, 2, 4, 0, 5),
    "mixolydian": (4, 3, 4, 0, 1),
    "minor": (3, 2, 4, 0, 3),
    "major": (4, 5, 4, 0, 3),
}
"""Where each mode likes to cadence on the way, its favourite first. The final is 0."""
MAIN_THEME = 0
_USUAL_BARS = {"imitative": 14, "duos": 17, "chordal": 9, "canon": 13}
_SHORTEST_SECTION = 6
_PIECE_BARS = range(88, 121)
_SHORTEST_PIECE = 40
_CLIMAX = 0.75


def outline(
    choir: Choir, texture: str | None, bars_left: int | None, random: Random
) -> tuple[Section, ...]:
    """The next piece. It takes all the bars that are left, unless they are enough for another."""
    bars = random.choice(_PIECE_BARS)
    if bars_left is not None and bars_left < bars + _SHORTEST_PIECE:
        bars = bars_left
    # Where a semibreve has three minims, every subject takes half as long again.
    minims = max((minims for _, minims in choir.mensurations), default=2)
    textures = _textures(2 * bars // minims, len(choir.ranges), texture, random)
    count = len(textures)
    climax = _climax(count)
    themes, degrees = _themes(textures, climax), _degrees(choir.mode, count, random)
    sections = [
        Section(name, _USUAL_BARS[name] + random.randint(-1, 1), theme, degree, intensity)
        for name, theme, degree, intensity in zip(
            textures, themes, degrees, _intensities(count, climax, random), strict=True
        )
    ]
    sections[0] = sections[0]._replace(bars=sections[0].bars + 2)
    sections[-1] = sections[-1]._replace(bars=sections[-1].bars + 2, last=True)
    return _stretched(sections, bars)


def fitted(sections: Sequence[Section], bars_left: int | None) -> tuple[Section, ...]:
    """What remains of a piece, changed if need be so that the music can end on time."""
    total = sum(section.bars for section in sections)
    if bars_left is None or bars_left == total or bars_left >= total + 2 * _SHORTEST_SECTION:
        return tuple(sections)
    kept = list(sections)
    while len(kept) > 1 and sum(section.bars for section in kept) > bars_left + _SHORTEST_SECTION:
        del kept[-2]
    return _stretched(kept, bars_left)


def _stretched(sections: list[Section], bars: int) -> tuple[Section, ...]:
    while len(sections) > 1 and bars < _SHORTEST_SECTION * len(sections):
        del sections[-2]
    total = sum(section.bars for section in sections)
    lengths = [section.bars * bars // total for section in sections]
    for index in range(bars - sum(lengths)):
        lengths[-index] += 1
    return tuple(s._replace(bars=length) for s, length in zip(sections, lengths, strict=True))


def _textures(bars: int, voices: int, texture: str | None, random: Random) -> list[str]:
    """Imitation opens and closes, and the contrasts take turns in between."""
    count = max(1, round(bars / _USUAL_BARS.get(texture or "", 13)))
    if texture or voices == 1:
        return [texture or "imitative"] * count
    contrasts = ["duos", "canon"] if voices > 2 else ["canon"]
    random.shuffle(contrasts)
    contrasts.insert(random.randint(1, 2) if count > 6 else 1, "chordal")
    textures = ["imitative"] * count
    imitative = {_climax(count), 1 if count > 5 else 0, 4 if count > 7 else 0}
    places = (place for place in range(1, count - 1) if place not in imitative)
    for place, contrast in zip(places, chain(contrasts, cycle(("canon", "chordal"))), strict=False):
        textures[place] = contrast
    return textures


def _climax(count: int) -> int:
    return min(round(_CLIMAX * (count - 1)), max(count - 2, 0))


def _themes(textures: Sequence[str], climax: int) -> list[int]:
    """The first subject returns at the end, and the second at the climax."""
    themes = list(range(len(textures)))
    themes[-1] = MAIN_THEME
    if climax > 3:
        themes[climax] = 1
    if len(textures) > 7:
        themes[4] = MAIN_THEME
    return themes


def _degrees(mode: str, count: int, random: Random) -> list[int]:
    """The first cadence confirms the mode, and no two in a row are on one degree."""
    choices = CADENCE_DEGREES[mode]
    degrees = [random.choice((0, choices[0]))]
    for index in range(1, count - 1):
        avoided = (degrees[-1], 0) if index == count - 2 else (degrees[-1],)
        degrees.append(random.choice([degree for degree in choices if degree not in avoided]))
    return [*degrees[: count - 1], 0]


def _intensities(count: int, climax: int, random: Random) -> list[float]:
    def intensity(index: int) -> float:
        if index == climax:
            return 1.0
        return 0.2 + 0.4 * index / climax + random.uniform(-0.15, 0.15) if index < climax else 0.5

    return [intensity(index) for index in range(count)]
