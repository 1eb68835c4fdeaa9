"""What `chorale` tells the engine."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from random import Random

from anton_live.engine.grid.passage import Passage
from anton_live.engine.grid.plan import Demands, Occasion, Plan
from anton_live.engine.grid.rules import NOTATION, GridRules
from anton_live.engine.grid.stretch import Attempt, Stretch
from anton_live.engine.grid.view import View
from anton_live.engine.options import TASTE
from anton_live.engine.predicates import Predicate
from anton_live.engine.requests import ComposeRequest, Setup
from anton_live.engine.steering import ESSENTIAL, WHIM, Preference
from anton_live.errors import InputError
from anton_live.music.score import Score
from anton_live.rulebooks.chorale import course, guide, setting
from anton_live.rulebooks.chorale.accompanying import around_player
from anton_live.rulebooks.chorale.info import INFO
from anton_live.rulebooks.chorale.lines import pulse_of
from anton_live.rulebooks.chorale.passage import Hymn
from anton_live.taste.analysis import Excerpt
from anton_live.taste.lessons import Lesson
from anton_live.taste.observe import Choice, line_choices
from anton_live.taste.outlook import Span
from anton_live.taste.tune_lessons import tune_lessons

_IN_REACH = Predicate("in_reach(voice, step, tone)")
_WIDER_TONES = 3
_PLAIN_TASTE = "hymn"
_QUAVERS = (0, 2)


class ChoraleRules(GridRules):
    name = INFO.name
    rule_files = (*NOTATION, "chorale/ornaments", "chorale/chords", "chorale/voices")
    licence_files = ("chorale/licences",)
    choice_files = ("chorale/search/offers",)
    taste_files = ("chorale/search/cadence", "chorale/search/rests")
    predicates = (guide.PAUSE, guide.IN_BASS, guide.PRESENT)
    taste = "bach"
    tones = range(-2, 10)
    moves = (-7, *range(-5, 6), 7)
    onsets = (0, 2, 3)
    """Only the window has semiquavers, for it is grounded just once."""
    training_bars = 15
    bars_at_once = 20
    window_pulses = 12
    solver_options = (*GridRules.solver_options[:-1], "--eq=0", "--trans-ext=no")
    attempts = (
        *[Attempt(WHIM, 600)] * 2,
        Attempt(ESSENTIAL, 1_500),
        Attempt(ESSENTIAL, 5_000, tasteful=False),
        Attempt(ESSENTIAL + 1, 30_000, tasteful=False),
    )
    pulse_of = staticmethod(pulse_of)

    def passages(self, score: Score, setup: Setup) -> Sequence[Passage]:
        return [Hymn.of(replace(each, onsets=_QUAVERS)) for each in super().passages(score, setup)]

    def window(self, setup: Setup) -> Passage:
        if str(setup.meter) not in INFO.meters:
            raise InputError(f"chorale composes in {', '.join(INFO.meters)}, not in {setup.meter}")
        return replace(super().window(setup), extra="live.")

    def stretch(
        self,
        setup: Setup,
        passage: Passage,
        extra: Iterable[str] = (),
        options: Sequence[str] | None = None,
        wide: bool = False,
        live: bool = False,
    ) -> Stretch:
        if wide and isinstance(passage, Hymn):
            passage = replace(passage, agile=True)
        return super().stretch(setup, passage, extra, options, wide, live)

    def offers(self, passage: Passage, voice: int, steps: range, wide: bool) -> str:
        """A remote note among those given or asked for brings its neighbours with it."""
        known = [pitch.tone for line in passage.lines for pitch in line]
        if isinstance(passage, Hymn):
            known += [tone for chord in passage.chords for tone in chord.tones]
        first, last = min([self.tones[0], *known]), max([self.tones[-1], *known])
        tones = range(first - _WIDER_TONES * wide, last + 1 + _WIDER_TONES * wide)
        return _IN_REACH.facts((voice, *pitch) for pitch in passage.gamut.pitches(steps, tones))

    def plans(self, occasion: Occasion) -> Iterator[Plan]:
        return course.plans(occasion)

    def filling(self, view: View, request: ComposeRequest, random: Random) -> Demands:
        setup = request.setup
        if not TASTE.of(setup) and setting.is_lively(view.stretch.passage.score):
            setup = setup.with_options(taste=_PLAIN_TASTE)
        taste = self.taste_for(setup)
        assert taste
        return setting.demands(view, taste, request.density, random)

    def accompanying(
        self, view: View, choir: Sequence[int], cadence: Span | None
    ) -> list[Preference]:
        return list(around_player(view, choir, cadence))

    def lessons_in(self, excerpt: Excerpt, random: Random) -> Iterator[Lesson]:
        return tune_lessons(excerpt, random)

    def plan_choices_in(self, excerpt: Excerpt) -> Iterator[Choice]:
        return line_choices(excerpt, self.tones)
