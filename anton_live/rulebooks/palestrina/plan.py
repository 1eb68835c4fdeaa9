"""A phrase's plan, and what it asks of the solver wherever the window stands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from anton_live.engine.control import NEVER
from anton_live.engine.grid.guide import Statement
from anton_live.engine.grid.plan import Demands, Occasion, Plan, SolvedPlan, following_advice
from anton_live.engine.grid.view import View
from anton_live.engine.requests import Phrase
from anton_live.engine.steering import ESSENTIAL, MANNERS, Preference
from anton_live.music.meter import Meter
from anton_live.music.pulse import PULSE
from anton_live.music.score import Mark, Voice
from anton_live.rulebooks.palestrina import cadences
from anton_live.rulebooks.palestrina.cadences import GOAL, HOME, ON_FINAL
from anton_live.rulebooks.palestrina.guide import PolyphonyGuide
from anton_live.rulebooks.palestrina.info import TEXTURE
from anton_live.rulebooks.palestrina.piece import Section
from anton_live.rulebooks.palestrina.singers import mensurations, singers_of
from anton_live.rulebooks.palestrina.subjects import HEAD, Theme
from anton_live.rulebooks.palestrina.textures import Layout
from anton_live.taste.outlook import Span


@dataclass(frozen=True, kw_only=True)
class SectionPlan(Plan):
    """It begins before its layout where there is a pause between two pieces."""

    layout: Layout
    before: Span | None
    following: Layout | None
    """Already laid out, because its first entry may overlap this phrase's cadence."""
    later: tuple[Section, ...]
    """The rest of the piece, from the following phrase on."""
    themes: tuple[tuple[int, Theme], ...]
    piece_start: int
    following_meter: Meter
    subject: Voice = ()
    """A user's, as it is used."""

    @property
    def next_meter(self) -> Meter:
        return self.following_meter

    @property
    def lookahead(self) -> int:
        """Every dissonance is resolved within two pulses."""
        return 2 * PULSE

    @property
    def given(self) -> Sequence[Statement]:
        return self.layout.given

    def demands(self, view: View, occasion: Occasion) -> Demands:
        own, layouts = self.layout, [self.layout, *filter(None, [self.following])]
        closes = [span for layout in layouts for span in layout.cadences]
        required = [
            *self.ending(view),
            *(lit for v in view.voices for lit in view.resting(v, self.start, own.start)),
        ]
        preferences = [each for span in closes for each in cadences.essentials(view, span)]
        if self.ends_piece:
            required += [
                view.literal(HOME, cell) for cell in view.cells(self.end - PULSE, self.end)[:1]
            ]
            preferences += self._ending(view)
        preferences += following_advice(view)
        in_chord = own.start == view.now and not any(view.sung) and own.point.theme is None
        if in_chord:
            preferences.append(Preference(MANNERS, [view.literal(ON_FINAL, view.fresh.start)]))
        return Demands(required, preferences, self._guide(occasion, layouts))

    def _ending(self, view: View) -> Iterator[Preference]:
        last = self.layout.cadences[-1]
        # With only a bar in which to end, the cadence may have to come on a later pulse.
        goal, later = (
            view.literal(GOAL, view.cell(t), last.goal.tone)
            for t in (last.arrival, self.end - PULSE)
        )
        if last.arrival == view.now:
            yield Preference(ESSENTIAL, [-goal, later])
        yield from cadences.final_chord(view, last.arrival, self.end)
        yield from cadences.full_chord(view, last.arrival, self.end, MANNERS)

    def _guide(self, occasion: Occasion, layouts: Sequence[Layout]) -> PolyphonyGuide:
        assert occasion.taste
        own = self.layout
        lift = own.section.intensity - 0.45
        singers = singers_of(occasion.ensemble, occasion.gamut)
        spans = [span for layout in layouts for span in layout.cadences]
        return PolyphonyGuide(
            occasion.taste,
            [singer._replace(centre=singer.centre + lift) for singer in singers],
            [*filter(None, [self.before]), *spans],
            occasion.request.density,
            occasion.ranges,
            [layout.point for layout in layouts],
            [presence for layout in layouts for presence in layout.presences],
            mensurations(occasion.setup),
            opening_tone=None if own.point.theme else occasion.gamut.final_tone,
            in_chords=TEXTURE.of(occasion.setup) == "chordal",
            opening=self.piece_start,
            silences=[(self.start, own.start), *[(self.end, NEVER)] * self.ends_piece],
            may_stop=self.end,
            fixed=own.pedal,
            canons=[layout.canon for layout in layouts if layout.canon],
        )

    def finished(self, phrase: Phrase, solved: SolvedPlan, occasion: Occasion) -> Phrase:
        """A user's subject counts as used once two voices have sung it whole."""
        gamut, section = occasion.gamut, self.layout.section
        count = len(self.subject)
        voices = {
            s.voice
            for s in solved.statements
            if s.head == count == s.sung_in(solved.notes[s.voice])
        }
        details = {
            "texture": section.texture,
            "cadence": gamut.spelling(gamut.natural(section.degree)),
        }
        used = occasion.request.subject and len(voices) >= min(2, occasion.setup.voices)
        marks = sorted((*phrase.marks, *self._canon_marks(phrase, occasion)), key=lambda m: m.start)
        return replace(
            phrase, marks=tuple(marks), details=details, subject=self.subject if used else ()
        )

    def _canon_marks(self, phrase: Phrase, occasion: Occasion) -> Iterator[Mark]:
        """A canon's two entries are its subject, even if that is not the planned one."""
        canon, marked = self.layout.canon, {mark[:2] for mark in phrase.marks}
        if not canon:
            return
        for voice, delay in ((canon.leader, 0), (canon.follower, canon.delay)):
            start = (canon.start + delay - occasion.now) * occasion.tick
            notes = [note for note in phrase.voices[voice] if note.start >= start][:HEAD]
            if notes and 0 <= start == notes[0].start and ("subject", start) not in marked:
                yield Mark("subject", start, notes[-1].end - start, voice)
