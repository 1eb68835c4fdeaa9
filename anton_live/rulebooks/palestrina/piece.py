"""The form of a piece: its textures, returning subjects, cadences and climax."""

from collections.abc import Sequence
from math import exp
from random import Random
from typing import NamedTuple

from anton_live.engine.grid.plan import Occasion
from anton_live.music.pulse import PULSE
from anton_live.rulebooks.palestrina.info import TEXTURE
from anton_live.rulebooks.palestrina.singers import mensurations
from anton_live.taste.outlook import LEVELS
from anton_live.taste.time_traits import SectionQuestion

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
_USUAL_BARS = {"imitative": 17, "duos": 18, "chordal": 11, "canon": 14}
_SHORTEST_SECTION = 6
_PIECE_BARS = range(88, 121)
_SHORTEST_PIECE = 40
_CLIMAX = 0.75
_DUOS, _CANONS, _TRIPLES = 0.09, 0.05, 0.2
"""The shares of sections in these textures, and of longer pieces that have one in triple time."""


class Section(NamedTuple):
    """A phrase's place in its piece."""

    texture: str
    bars: int
    theme: int
    """Sections with the same number have the same subject."""
    degree: int
    """Where it cadences."""
    intensity: float
    """From 0 to 1, which is the climax. It raises the voices and quickens them."""
    last: bool = False
    triple: bool = False
    """Whether it leaves the piece's duple time."""


def outline(occasion: Occasion, bars_left: int | None) -> tuple[Section, ...]:
    """The next piece. It takes all the bars that are left, unless they are enough for another."""
    setup, random = occasion.setup, occasion.random
    bars, signs = random.choice(_PIECE_BARS), mensurations(setup)
    if bars_left is not None and bars_left < bars + _SHORTEST_PIECE:
        bars = bars_left
    # Where a semibreve has three minims, every subject takes half as long again.
    textures = _textures(2 * bars // max((minims for _, minims in signs), default=2), occasion)
    count = len(textures)
    climax = _climax(count)
    themes, degrees = _themes(textures, climax), _degrees(setup.mode, count, random)
    sections = [
        Section(name, _USUAL_BARS[name] + random.randint(-2, 2), theme, degree, intensity)
        for name, theme, degree, intensity in zip(
            textures, themes, degrees, _intensities(count, climax, random), strict=True
        )
    ]
    sections[0] = sections[0]._replace(bars=sections[0].bars + 2)
    sections[-1] = sections[-1]._replace(bars=sections[-1].bars + 3, last=True)
    plain = occasion.bar == 2 * PULSE and not (signs or TEXTURE.of(setup))
    if plain and count > 4 and random.random() < _TRIPLES:
        dance = random.choice([place for place in range(2, count - 1) if place != climax] or [2])
        sections[dance] = sections[dance]._replace(texture="chordal", bars=8, triple=True)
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
    # Two bars of three minims are three of two, so the duple bars go on where they would have.
    for index, section in enumerate(sections[:-1]):
        odd = section.triple * lengths[index] % 2
        lengths[index : index + 2] = lengths[index] - odd, lengths[index + 1] + odd
    return tuple(s._replace(bars=length) for s, length in zip(sections, lengths, strict=True))


def _textures(bars: int, occasion: Occasion) -> list[str]:
    """Imitation opens and closes. The taste says how much of the rest is chordal."""
    setup, random, texture = occasion.setup, occasion.random, TEXTURE.of(occasion.setup)
    count = max(1, round(bars / _USUAL_BARS.get(texture or "", 16)))
    if texture or setup.voices == 1:
        return [texture or "imitative"] * count
    assert occasion.taste
    question = SectionQuestion(setup.voices, None, occasion.bar != 2 * PULSE)
    odds = zip(question.togethers, occasion.taste.odds("section", question), strict=True)
    chordal = sum(exp(own) for together, own in odds if together == LEVELS[-1])
    shares = {"chordal": 1.1 * chordal, "duos": _DUOS * (setup.voices > 2), "canon": _CANONS}
    textures = ["imitative"] * count
    places = [place for place in range(1, count - 1) if place != _climax(count) or chordal > 0.5]
    for place in places:
        weights = [*shares.values(), max(0, 1 - sum(shares.values()))]
        (textures[place],) = random.choices([*shares, "imitative"], weights)
    if places and set(textures) == {"imitative"}:
        (textures[random.choice(places)],) = random.choices([*shares], [*shares.values()])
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
