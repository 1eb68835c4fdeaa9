"""The choices made before solving: the species, the length, and where a subject goes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random

from anton_live.engine.grid.plan import Demands, Occasion, Plan, SolvedPlan
from anton_live.engine.grid.view import View
from anton_live.engine.options import NOTES
from anton_live.engine.requests import CLOSING_BARS, Phrase, PhraseRequest, Setup
from anton_live.music.score import Mark, Voice
from anton_live.rulebooks.fux import preferences
from anton_live.rulebooks.fux.casting import Casting
from anton_live.rulebooks.fux.exercise import IN_SPECIES, LAST_BAR
from anton_live.rulebooks.fux.info import CANTUS, SPECIES
from anton_live.rulebooks.fux.marks import marks

USUAL_BARS = range(9, 13)
_CALM_TO_BUSY = (1, 4, 2, 5, 3)
_CANTUS_VOICES = {1: 0, 2: 1, 3: 1, 4: 2}
_CADENCE_BARS, _SHORTEST_GOOD = 3, 6
_LOWEST_RANKS = (0, 3, 4)
"""Of the taste that is asked for, by simplicity."""


@dataclass(frozen=True)
class ExercisePlan(Plan):
    """One exercise is one phrase."""

    species: int = 1
    strictness: int = 0
    """For a new ending: 1 insists on a good cadence, and 2 on no advice at all."""

    def demands(self, view: View, occasion: Occasion) -> Demands:
        request, casting = occasion.request, casting_for(occasion.setup, self.species)
        required = [view.literal(LAST_BAR, self.bars)]
        if not SPECIES.of(occasion.setup) and occasion.setup.voices > 1:
            required.append(view.literal(IN_SPECIES, casting.lead, self.species))
        if self.strictness:
            required += preferences.good_cadence(view.stretch, self.strictness > 1)
        # A sudden ending has no room for the shape of a whole line.
        hurried = bool(request.repeat or (request.closing and request.elapsed))
        tastes = preferences.tastes(view.stretch, _LOWEST_RANKS[max(request.simplicity, hurried)])
        notes, steps = request.subject[: self._room(occasion)], occasion.ranges[casting.cantus]
        theme = preferences.subject(view, casting.cantus, notes, occasion.now, self.bar, steps)
        return Demands(required, [*theme, *tastes])

    def _room(self, occasion: Occasion) -> int:
        request = occasion.request
        return subject_room(request.subject, request.final, (self.end - occasion.now) // self.bar)

    def finished(self, phrase: Phrase, solved: SolvedPlan, occasion: Occasion) -> Phrase:
        casting, span = (
            casting_for(occasion.setup, self.species),
            (Fraction(0), phrase.bars * self.meter.bar),
        )
        found = marks(phrase.voices, occasion.gamut, casting.cantus, span, phrase.marks)
        if subject := phrase.voices[casting.cantus][: self._room(occasion)]:
            found.insert(0, Mark("subject", Fraction(0), subject[-1].end, casting.cantus))
        return replace(phrase, marks=tuple(found), subject=subject, details=dict(casting.details()))


def capacity(setup: Setup) -> int:
    """The most bars that a phrase can have."""
    return NOTES.of(setup) or USUAL_BARS[-1]


def plans(occasion: Occasion) -> Iterator[Plan]:
    request, setup, last = occasion.request, occasion.setup, occasion.last

    def ends(bars: int) -> bool:
        return (request.closing and not request.goes_on) or request.bars_left == bars

    if not (occasion.interrupted and isinstance(last, ExercisePlan)):
        species = SPECIES.of(setup) or species_for(request.density, occasion.random)
        bars = _length(request, setup, occasion.random)
        yield ExercisePlan(
            occasion.now, bars, setup.meter, occasion.bar, ends(bars), species=species
        )
        return
    played = (occasion.now - last.start) // last.bar
    lengths = _endings(request, played, last.bars, capacity(setup))
    # An ending may take a bar or two longer in order to draw no advice.
    for strictness in range(2 - request.simplicity, max(-1, -request.simplicity), -1):
        for bars in lengths[:3] if strictness > 1 else lengths:
            yield replace(last, bars=bars, ends_piece=ends(bars - played), strictness=strictness)


def _length(request: PhraseRequest, setup: Setup, random: Random) -> int:
    usual, left = NOTES.of(setup) or random.choice(USUAL_BARS), request.bars_left
    if request.closing:
        return min(CLOSING_BARS, capacity(setup), left or CLOSING_BARS)
    bars = min(bars_for(request.subject, request.final, usual), capacity(setup))
    if left is None or left >= bars + _SHORTEST_GOOD:
        return bars
    if left <= bars or NOTES.of(setup):
        return min(left, bars)
    return left if left <= capacity(setup) else left - left // 2


def _endings(request: PhraseRequest, played: int, planned: int, most: int) -> list[int]:
    """How many bars an interrupted exercise may have in all, the best first."""
    most, left = min(most, played + (request.bars_left or most)), request.bars_left
    if request.closing:
        if left and left <= CLOSING_BARS and played + left <= most:
            return [played + left]
        planned, most = min(planned, played + 2), min(most, played + CLOSING_BARS)
    elif request.subject:
        planned = played + bars_for(request.subject, request.final, 0)
        if subject_room(request.subject, request.final, most - played) < len(request.subject):
            return []
    return sorted(range(played + 1, most + 1), key=lambda n: (n < planned, abs(n - planned)))


def species_for(density: float, random: Random) -> int:
    """The ends of the scale mean one species, and the middle mixes its neighbours."""
    spread = 1.5 * min(1.0, 3 * min(density, 1 - density))
    place = round(4 * density + random.uniform(-spread, spread))
    return _CALM_TO_BUSY[max(0, min(4, place))]


def casting_for(setup: Setup, species: int) -> Casting:
    cantus = (CANTUS.of(setup) or _CANTUS_VOICES[setup.voices] + 1) - 1
    return Casting.of(setup.voices, cantus, species)


def _closes(subject: Voice, final: int) -> bool:
    pitches = [note.pitch for note in subject[-2:]]
    return (
        len(pitches) == 2 and pitches[0] - pitches[1] in (1, 2) and (pitches[1] - final) % 12 == 0
    )


def bars_for(subject: Voice, final: int, usual: int) -> int:
    """A subject that is a whole cantus is taken as it is, and any other is led to a cadence."""
    if _closes(subject, final) and len(subject) >= USUAL_BARS[0] - 2:
        return len(subject)
    return max(usual, len(subject) + _CADENCE_BARS if subject else 0)


def subject_room(subject: Voice, final: int, bars: int) -> int:
    """How many of its notes fit in so many bars, with the cadence."""
    whole = _closes(subject, final) and len(subject) == bars
    return len(subject) if whole else max(0, min(len(subject), bars - 2))
