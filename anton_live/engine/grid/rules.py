"""What a rulebook on the time grid tells the engine. `docs/contributing.md` has an example."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from random import Random

from anton_live.engine.added_voices import given_voices
from anton_live.engine.findings import Rule
from anton_live.engine.grid import atoms
from anton_live.engine.grid.cells import Grid
from anton_live.engine.grid.passage import Passage, passages
from anton_live.engine.grid.plan import Demands, Occasion, Plan, mark_of, plain_guide
from anton_live.engine.grid.stretch import Attempt, Solution, Stretch, blank_facts
from anton_live.engine.grid.view import View
from anton_live.engine.options import TASTE
from anton_live.engine.predicates import Predicate
from anton_live.engine.program import declared_rules, encoding, standing_facts, user_program
from anton_live.engine.requests import CLOSING_BARS, ComposeRequest, Setup
from anton_live.engine.steering import ESSENTIAL, MANNERS, WHIM, Preference
from anton_live.music.bars import Bars, first_bar
from anton_live.music.ensemble import choir_of
from anton_live.music.gamut import MODAL_TONES, Gamut
from anton_live.music.meter import Meter
from anton_live.music.modes import MODES
from anton_live.music.pulse import PULSE, pulse_of
from anton_live.music.score import Blank, Mark, Score
from anton_live.taste.analysis import Excerpt
from anton_live.taste.files import open_taste
from anton_live.taste.lessons import Lesson, polyphony_lessons
from anton_live.taste.observe import Choice, section_choices
from anton_live.taste.weights import Taste

Files = tuple[str | Path, ...]
NOTATION: Files = ("florid/grid", "florid/motion", "florid/intervals")
"""They describe notes, moves and intervals, and forbid nothing."""
COUNTERPOINT: Files = (
    *NOTATION,
    *(f"florid/{name}" for name in ("melody", "parallels", "figures", "suspensions", "dissonance")),
)
_CHOICES = ("search/notes", "search/moves", "search/intervals")
_WIDER = 6


class GridRules:
    name: str
    rule_files: Files = NOTATION
    """All that `check` needs."""
    licence_files: Files = ()
    """Exceptions that given music may use. They are left out where the solver writes the rest."""
    choice_files: Files = ()
    """Added wherever the solver chooses notes."""
    taste_files: Files = ()
    """Added where it chooses them with preferences."""
    predicates: tuple[Predicate, ...] = ()
    """Those that its plans ask for, so that they are looked up once."""
    rhythm_rules: tuple[str, ...] = ()
    """If there are any, a repair may change the rhythm of a bar."""

    taste: str | None = "palestrina"
    tones = MODAL_TONES
    moves: tuple[int, ...] = (-7, *range(-4, 6), 7)
    """Those that are usually on offer, in steps."""
    onsets: tuple[int, ...] = (0, 2)
    """The ticks after a pulse on which it may begin a note, which set its finest note."""
    usual_bars, phrase_bars = 16, 8
    training_bars = 112
    """The length of the pieces that `anton train` composes."""
    bars_at_once: int | None = 8
    """How many bars of a given piece are filled by one solve. None fills each passage whole."""
    window_pulses = 10
    key_slack = 3
    """The semitones by which each range is widened for grounding, to serve other keys."""
    solver_options: tuple[str, ...] = (
        "--forget-on-step=varScores,signs,lemmaScores,lemmas",
        "--heuristic=Vsids",
        "--restarts=x,200,1.5",
        "--no-init-moms",
        "--eq=1",
    )
    attempts: tuple[Attempt, ...] = (
        *[Attempt(WHIM, 150)] * 2,
        Attempt(MANNERS, 300),
        Attempt(MANNERS, 1_000, tasteful=False),
        Attempt(ESSENTIAL, 3_000, tasteful=False),
        Attempt(ESSENTIAL + 1, 30_000, tasteful=False),
    )
    filling_attempts: tuple[Attempt, ...] = ()
    """For the bars of a given piece, if they need other limits than the window."""

    @staticmethod
    def pulse_of(meter: Meter) -> Fraction:
        return pulse_of(meter)

    def passages(self, score: Score, setup: Setup) -> Sequence[Passage]:
        found = passages(score, self.name)
        return [replace(each, pulse_of=self.pulse_of, onsets=self.onsets) for each in found]

    def assumed(self, passages: Sequence[Passage]) -> tuple[str, ...]:
        """What a check says that it has worked out."""
        return ()

    def window(self, setup: Setup) -> Passage:
        """All blank. New music begins at time 0, and cells before `judged` stand in for more."""
        pulse = self.pulse_of(setup.meter)
        judged, tick = -max(2 * pulse, setup.meter.bar), pulse / PULSE
        start, end = judged - 2 * tick, self.window_pulses * pulse
        spans = (start, tick), (start + tick, end - start - tick)
        blanks = tuple(
            Blank(v, *span, one_note=False) for v in range(setup.voices) for span in spans
        )
        gamut = Gamut(setup.mode, MODES[setup.mode].final)
        score = Score(((),) * setup.voices, gamut.mode, gamut.final, setup.meter, blanks=blanks)
        bars = Bars(setup.meter, [first_bar(setup.meter)._replace(start=-4 * setup.meter.bar)])
        passage = Passage(score, gamut, bars, start, end, judged, setup.voices)
        return replace(passage, cut=True, pulse_of=self.pulse_of, onsets=self.onsets)

    def plans(self, occasion: Occasion) -> Iterator[Plan]:
        """For the next phrase, the best first."""
        request, left = occasion.request, occasion.request.bars_left
        bars = min(CLOSING_BARS if request.closing else self.phrase_bars, left or self.phrase_bars)
        ends = bars == left or (request.closing and not request.goes_on)
        opens = bool(occasion.last and occasion.last.ends_piece and not occasion.interrupted)
        yield Plan(occasion.now, bars, occasion.setup.meter, occasion.bar, ends, opens)

    def filling(self, view: View, request: ComposeRequest, random: Random) -> Demands:
        """What is asked of the blanks of a given piece. By default, that everybody sings."""
        passage, sounding = view.stretch.passage, view.stretch.sounding
        preferences = [Preference(MANNERS, [own[cell]]) for cell in view.fresh for own in sounding]
        taste = self.taste_for(request.setup)
        return Demands(
            (), preferences, plain_guide(taste, view.gamut, passage.ranges, request.density)
        )

    def finished(
        self, score: Score, stretch: Stretch, solution: Solution, until: Fraction
    ) -> Score:
        """Adds the marks for a stretch that has just been filled up to that position."""
        passage, edges = stretch.passage, stretch.grid.edges
        pulse = self.pulse_of(passage.bars.at(passage.judged).meter)
        found: list[Mark] = [
            mark_of(each, edges[each.time], pulse, passage.gamut) for each in solution.labels
        ]
        marks = dict.fromkeys((*score.marks, *(mark for mark in found if mark.start < until)))
        return replace(score, marks=tuple(sorted(marks, key=lambda mark: mark.start)))

    def offers(self, passage: Passage, voice: int, steps: range, wide: bool) -> str:
        """The facts that say which notes the voice chooses from."""
        return atoms.MAY_SING.facts((voice, *p) for p in passage.gamut.pitches(steps, self.tones))

    def taste_for(self, setup: Setup) -> Taste | None:
        """Returns the taste to compose with, or None if the encodings have their own.

        One that was fitted for other rules is left out, as after a change of rules on stage. One
        without a model is judged by the patterns of the rulebook's own.
        """
        if not self.taste:
            return None
        given = open_taste(TASTE.of(setup) or self.taste)
        if given.model and given.rules in ("", self.name):
            return given
        own = open_taste(self.taste)
        if given.rules not in ("", self.name, own.rules):
            return own
        return replace(given, model=given.model or (own.model and own.model.without_network))

    def lessons_in(self, excerpt: Excerpt, random: Random) -> Iterator[Lesson]:
        """Yields what `anton train` learns notes from: the excerpt as the search would meet it."""
        return polyphony_lessons(excerpt, random)

    def plan_choices_in(self, excerpt: Excerpt) -> Iterator[Choice]:
        """Yields the choices that planning this excerpt would have made by the taste."""
        return section_choices(excerpt)

    def program(self, setup: Setup, licences: bool = True) -> str:
        files = (*self.rule_files, *(self.licence_files if licences else ()))
        return encoding(*files) + user_program(setup)

    def table(self, setup: Setup) -> dict[str, Rule]:
        return declared_rules(self.program(setup))

    def stretch(
        self,
        setup: Setup,
        passage: Passage,
        extra: Iterable[str] = (),
        options: Sequence[str] | None = None,
        wide: bool = False,
        live: bool = False,
    ) -> Stretch:
        """With its own `options`, a stretch is solved without taste. `wide` offers every note."""
        if live:
            choir = choir_of(setup.voices, passage.gamut.final)
            passage = replace(passage, ranges=tuple(own.widened(self.key_slack) for own in choir))
        grid = passage.grid(composing=True)
        parts = [
            self.program(setup, licences=not live and len(given_voices(passage.score)) != 1),
            encoding(*_CHOICES, *self.choice_files),
            standing_facts(self.table(setup).values(), setup.allow),
            *passage.facts(grid, accents=not (live and self.bars_at_once)),
            *self._choice_facts(setup, passage, grid, wide, live),
            *extra,
        ]
        if options is None:
            advice = ["search/advice"] * bool(self.taste)
            parts.append(encoding("search/steering", *advice, *self.taste_files))
        stretch = Stretch("".join(parts), passage, grid, options or self.solver_options, live)
        for predicate in self.predicates if options is None else ():
            stretch.control.table(predicate)
        return stretch

    def _choice_facts(
        self, setup: Setup, passage: Passage, grid: Grid, wide: bool, live: bool
    ) -> Iterator[str]:
        yield from blank_facts(passage, grid)
        yield atoms.JUDGED(grid.cells(passage.judged, passage.end)) + atoms.ANY_TONE(self.tones)
        yield (
            atoms.FRESH(grid.cells(Fraction(0), passage.end)) if live else "fresh(T) :- free(_, T)."
        )
        yield atoms.GIVEN.facts([voice] for voice in given_voices(passage.score))
        moves = range(-14, 15) if "forbidden-leap" in setup.allow else (-5, *self.moves)
        yield (
            atoms.SIZE.facts([move] for move in (moves if wide else self.moves))
            + "wide_choice." * wide
        )
        for voice in sorted({blank.voice for blank in passage.blanks}):
            steps = passage.gamut.steps(*passage.ranges[voice].widened(_WIDER * wide))
            yield atoms.REACHES(voice, steps[-1]) + self.offers(passage, voice, steps, wide)
