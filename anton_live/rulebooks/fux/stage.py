"""The grounding for live play, and the assumptions that put a request to it."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from anton_live.engine.florid.gamut import Gamut
from anton_live.engine.options import NOTES
from anton_live.engine.requests import Setup
from anton_live.music.modes import MODES
from anton_live.music.score import Voices
from anton_live.rulebooks.fux.compass import choir
from anton_live.rulebooks.fux.draft import Draft
from anton_live.rulebooks.fux.info import SPECIES
from anton_live.rulebooks.fux.plan import USUAL_BARS, empty_exercise
from anton_live.rulebooks.fux.studio import Onset, Studio

_CADENCE_TASTES = ('"leading-note"', '"weak-cadence"', "cantus_ending")
_SPARE = 3
_STRETCH = 2
"""How many semitones a voice may go beyond its range in a distant key."""


class Key(NamedTuple):
    gamut: Gamut
    """In the octave that puts the grounded steps nearest to the voices' ranges."""
    steps: tuple[tuple[int, ...], ...]
    """What each voice can sing of them."""
    literals: tuple[int, ...]


class Stage:
    """Steps count from the final, so one grounding serves every key. Cell 0 is the past."""

    def __init__(self, setup: Setup) -> None:
        self._home = Gamut(setup.mode, MODES[setup.mode].final)
        self._setup, self.capacity = setup, NOTES.of(setup) or USUAL_BARS[-1]
        exercise = empty_exercise(
            setup, self._home, SPECIES.of(setup) or 5, self.capacity, joined=True
        )
        # Other keys need spare notes, but in a quartet they would slow the grounding too much.
        spare = _SPARE * (setup.voices < 4)
        top, *others = choir(setup.voices, self._home.final)
        compasses = (top.widened(_SPARE), *(compass.widened(spare) for compass in others))
        draft = Draft(exercise, compasses, any_length=True, any_species=not SPECIES.of(setup))
        self.studio = studio = Studio(draft, setup)
        self.cantus, self._lead = exercise.casting.cantus, exercise.casting.lead
        self._barred = studio.literals("barred", 2)
        self._last_bar, self._species = (
            studio.literals("last_bar", 1),
            studio.literals("species", 2),
        )
        self.unbarred = [-literal for literal in self._barred.values()]
        self.taste_literals = {literal for wish in studio.tastes for literal in wish.ladder}
        self.good_cadence = [w.ladder[0] for w in studio.tastes if w.name in _CADENCE_TASTES]
        advice = [wish.ladder[0] for wish in studio.tastes if wish.name.startswith('"')]
        self.no_advice = list(dict.fromkeys([*self.good_cadence, *advice]))

    def key(self, final: int) -> Key:
        ranges = choir(self._setup.voices, final)
        register = ranges[0].lowest - choir(self._setup.voices, self._home.final)[0].lowest
        moved = (final - self._home.final + 6) % 12 - 6
        gamut = Gamut(self._home.mode, self._home.final + register + moved)
        singable = [gamut.steps(*compass.widened(min(_STRETCH, abs(moved)))) for compass in ranges]
        steps = tuple(
            tuple(step for voice, step in self._barred if voice == number and step in reach)
            for number, reach in enumerate(singable, 1)
        )
        literals = tuple(
            -literal if step in steps[voice - 1] else literal
            for (voice, step), literal in self._barred.items()
        )
        return Key(gamut, steps, literals)

    def context(self, past: Voices, key: Key) -> list[Onset]:
        """The chord that the past ends with. None of it, if this grounding cannot state it."""
        onsets = [
            Onset(voice, 0, key.gamut.pitch(notes[-1].pitch))
            for voice, notes in enumerate(past)
            if notes and notes[-1].end >= 0
        ]
        return onsets if all(map(self.studio.pitch_literal, onsets)) else []

    def shape(self, species: int, bars: int) -> list[int]:
        chosen = self._species.get((self._lead + 1, species))
        return [
            self._last_bar[bars,],
            *([chosen] if chosen and not SPECIES.of(self._setup) else []),
        ]

    def assume(
        self, onsets: Iterable[Onset], until_bar: int, freed: Collection[Onset] = ()
    ) -> list[int]:
        """Before that bar, exactly these notes are struck. The freed ones may change pitch."""
        until = self.studio.downbeat(until_bar)
        kept = [onset for onset in onsets if onset.time < until]
        pitches = (self.studio.pitch_literal(onset) for onset in kept if onset not in freed)
        return [*self.studio.rhythm(kept, until), *filter(None, pitches)]

    def changes(self, replaced: Voices, key: Key, bar: int) -> list[list[int]]:
        """Ways to sound different in this bar, each ruling out one note. The cantus comes first."""
        start = self.studio.draft.exercise.bar_start(bar)
        found = []
        for voice in sorted(range(len(replaced)), key=lambda voice: voice != self.cantus):
            notes = [n for n in replaced[voice] if 0 <= n.start < self._setup.meter.bar]
            for note in notes[:2]:
                time = self.studio.draft.grid.cells(start + note.start, start + note.end)[0]
                literal = self.studio.pitch_literal(Onset(voice, time, key.gamut.pitch(note.pitch)))
                found.append([-literal] if literal else [])
        # An opening cantus has little choice but the final, so there the others change first.
        return (found[1:] + found[:1] if bar == 1 else found) or [[]]
