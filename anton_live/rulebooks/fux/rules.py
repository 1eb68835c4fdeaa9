"""What `fux` tells the engine. Its taste is in the encodings, and each exercise is solved whole."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from random import Random

from anton_live.engine.grid.atoms import MAY_SING
from anton_live.engine.grid.passage import Passage
from anton_live.engine.grid.plan import Demands, Occasion, Plan, mark_of
from anton_live.engine.grid.rules import COUNTERPOINT, GridRules
from anton_live.engine.grid.stretch import Attempt, Solution, Stretch
from anton_live.engine.grid.view import View
from anton_live.engine.predicates import ADVISORY, Predicate
from anton_live.engine.requests import ComposeRequest, Setup
from anton_live.music.gamut import B_FLAT, Gamut, Pitch
from anton_live.music.modes import MODES
from anton_live.music.pulse import PULSE
from anton_live.music.score import Blank, Score
from anton_live.rulebooks.fux import plan, preferences
from anton_live.rulebooks.fux.casting import Measure
from anton_live.rulebooks.fux.exercise import IN_SPECIES, LAST_BAR, Exercise, exercises
from anton_live.rulebooks.fux.info import SPECIES
from anton_live.rulebooks.fux.marks import marks

_FICTA = Predicate("ficta(voice, step, tone)")
_FLAT_MODES = ("dorian", "lydian")
_MOST_CASTINGS_TOLD = 5
_OWN = ("exercise", "species", "licences", "line", "voices", "frame")
_TASTE = ("taste", "taste_line", "taste_cantus", "taste_harmony", "taste_rhythm", "order")


def empty_exercise(
    setup: Setup, gamut: Gamut, species: int, bars: int, joined: bool = False
) -> Exercise:
    """All blank, from time 0. If it is joined, so is the chord before it."""
    bar, voices, zero = setup.meter.bar, range(setup.voices), Fraction(0)
    blanks = [Blank(voice, zero, bars * bar, one_note=False) for voice in voices]
    blanks += [Blank(voice, -bar, bar) for voice in voices if joined]
    score = Score(((),) * setup.voices, gamut.mode, gamut.final, setup.meter, blanks=tuple(blanks))
    passage = Passage(score, gamut, score.bars, zero, bars * bar, zero, setup.voices)
    return Exercise.of(passage, Measure.of_bar(bar), plan.casting_for(setup, species), joined)


class FuxRules(GridRules):
    name = "fux"
    rule_files = (*COUNTERPOINT, "modal/notes", *(f"fux/{name}" for name in _OWN))
    choice_files = ("fux/search/choices",)
    taste_files = tuple(f"fux/search/{name}" for name in _TASTE)
    predicates = (preferences.WITHIN, preferences.TASTE, IN_SPECIES, LAST_BAR, ADVISORY)
    rhythm_rules = ("species-rhythm", "cantus-rhythm")
    taste = None
    bars_at_once = None
    key_slack = 2
    solver_options = (
        "--configuration=tweety",
        "--save-progress=0",
        "--no-init-moms",
        "--heuristic=Domain,92",
        "--sign-def=rnd",
        "--restarts=L,60",
        "--otfs=0",
        "--strengthen=local",
        "--backprop",
    )
    attempts = (*(Attempt(rank, 600) for rank in (0, 0, 2, 3, 4, 5, 6)), Attempt(7, 30_000))

    def passages(self, score: Score, setup: Setup) -> Sequence[Exercise]:
        return list(exercises(super().passages(score, setup), setup))

    def assumed(self, passages: Sequence[Passage]) -> tuple[str, ...]:
        castings = (str(each.casting) for each in passages if isinstance(each, Exercise))
        return tuple(dict.fromkeys(castings))[:_MOST_CASTINGS_TOLD]

    def window(self, setup: Setup) -> Exercise:
        gamut, species = Gamut(setup.mode, MODES[setup.mode].final), SPECIES.of(setup)
        exercise = empty_exercise(setup, gamut, species or 5, plan.capacity(setup), joined=True)
        return replace(exercise, any_length=True, any_species=not species)

    def plans(self, occasion: Occasion) -> Iterator[Plan]:
        return plan.plans(occasion)

    def filling(self, view: View, request: ComposeRequest, random: Random) -> Demands:
        exercise, theme = view.stretch.passage, []
        assert isinstance(exercise, Exercise)
        if request.subject:
            notes = request.subject[
                : plan.subject_room(request.subject, request.final, exercise.length)
            ]
            voice, bar = exercise.casting.cantus, exercise.measure.pulses * PULSE
            steps = view.gamut.steps(*exercise.ranges[voice])
            theme = list(preferences.subject(view, voice, notes, view.now, bar, steps))
        return Demands((), [*theme, *preferences.tastes(view.stretch)])

    def finished(
        self, score: Score, stretch: Stretch, solution: Solution, until: Fraction
    ) -> Score:
        exercise, edges = stretch.passage, stretch.grid.edges
        assert isinstance(exercise, Exercise)
        gamut, span = exercise.gamut, (exercise.judged, exercise.end)
        held = (
            mark_of(each, edges[each.time], exercise.measure.pulse, gamut)
            for each in solution.labels
        )
        found = marks(score.voices, gamut, exercise.casting.cantus, span, held, not exercise.cut)
        found += [mark for mark in score.marks if not span[0] <= mark.start < span[1]]
        stated = {} if score.phrases[1:] else exercise.casting.details()
        found.sort(key=lambda mark: mark.start)
        return replace(score, marks=tuple(found), details={**score.details, **stated})

    def offers(self, passage: Passage, voice: int, steps: range, wide: bool) -> str:
        """Sharps are usually on offer only at the cadence, and B flat in two modes."""
        assert isinstance(passage, Exercise)
        gamut, casting = passage.gamut, passage.casting

        def offer(pitch: Pitch) -> str:
            degree = pitch.step % 7
            if wide or pitch == gamut.natural(pitch.step) or pitch.tone == B_FLAT:
                return MAY_SING(voice, *pitch) * (
                    wide or pitch.tone != B_FLAT or gamut.mode in _FLAT_MODES
                )
            climbs = degree == 5 and gamut.mode == "minor" and casting.species[voice] > 1
            closes = degree == 6 or (degree == 2 and passage.count > 2)
            return _FICTA(voice, *pitch) * (voice != casting.cantus and (climbs or closes))

        return "".join(map(offer, gamut.pitches(steps)))
