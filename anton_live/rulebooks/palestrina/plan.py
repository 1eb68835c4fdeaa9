"""A phrase's plan, and what it asks of the solver wherever the window stands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from anton_live.engine.control import NEVER
from anton_live.engine.grid.atoms import BARRED
from anton_live.engine.grid.guide import RESTS, Statement
from anton_live.engine.grid.plan import Demands, Draft, Occasion, Plan
from anton_live.engine.grid.view import View
from anton_live.engine.predicates import Predicate
from anton_live.engine.requests import Phrase
from anton_live.engine.steering import ESSENTIAL, MANNERS, Preference
from anton_live.music.meter import Meter
from anton_live.music.pulse import PULSE
from anton_live.music.score import Mark, Voice
from anton_live.rulebooks.palestrina import cadences
from anton_live.rulebooks.palestrina.cadences import GOAL, HOME, ON_FINAL
from anton_live.rulebooks.palestrina.guide import PolyphonyGuide, Presence
from anton_live.rulebooks.palestrina.info import TEXTURE
from anton_live.rulebooks.palestrina.piece import Section
from anton_live.rulebooks.palestrina.singers import mensurations, singers_of
from anton_live.rulebooks.palestrina.subjects import HEAD, Theme
from anton_live.rulebooks.palestrina.textures import Layout, canons
from anton_live.taste.outlook import Span
from anton_live.taste.scene import Singer, Sung, sounding_at

MANNERLY = Predicate("mannerly(voice, block)", switch=True)
FOLLOWS = Predicate("follows(canon, time)", switch=True)
_DECLAMATION, _ASKED_DECLAMATION = 1.3, 4.0
"""Whoever asks for chords wants them plainer than they are in the masses."""
_BELOW, _ABOVE = 5.6, 5.0


def manners(view: View) -> list[Preference]:
    """The earliest first, for those cells are the ones that are kept."""
    blocks = sorted(view.stretch.control.table(MANNERLY).items(), key=lambda item: item[0][1])
    return [Preference(MANNERS, [literal]) for _, literal in blocks]


def _tessituras(view: View, singers: Sequence[Singer]) -> Iterator[Preference]:
    """A voice keeps within an eleventh."""
    for (voice, step), barred in view.stretch.control.table(BARRED).items():
        if not -_BELOW < step - singers[voice].centre < _ABOVE:
            yield Preference(MANNERS - 1, [barred])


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
        """A canon looks further ahead, because its follower is still to sing what is kept."""
        canon = self.layout.point.canon
        return max(super().lookahead, canon.delay + 2 * PULSE if canon else 0)

    @property
    def given(self) -> Sequence[Statement]:
        return self.layout.given

    def demands(self, view: View, occasion: Occasion) -> Demands:
        own, layouts = self.layout, [self.layout, *filter(None, [self.following])]
        closes = [cadence for layout in layouts for cadence in layout.cadences]
        required = [
            *self.ending(view),
            *(lit for v in view.voices for lit in view.resting(v, self.start, own.start)),
        ]
        preferences = [each for cadence in closes for each in cadences.essentials(view, cadence)]
        if self.ends_piece:
            required += [
                view.literal(HOME, cell) for cell in view.cells(self.end - PULSE, self.end)[:1]
            ]
            preferences += self._ending(view)
        guide = self._guide(occasion, layouts)
        preferences += [*manners(view), *_tessituras(view, guide.singers)]
        for layout in layouts:
            preferences += self._entries(view, layout)
        preferences += (each for cadence in closes for each in cadences.casting(view, cadence))
        return Demands(required, preferences, guide)

    def _ending(self, view: View) -> Iterator[Preference]:
        *_, last = (cadence.span for cadence in self.layout.cadences)
        # With only a bar in which to end, the cadence may have to come on a later pulse.
        goal, later = (
            view.literal(GOAL, view.cell(t), last.goal.tone)
            for t in (last.arrival, self.end - PULSE)
        )
        if last.arrival == view.now:
            yield Preference(ESSENTIAL, [-goal, later])
        yield from cadences.final_chord(view, last.arrival, self.end)
        yield from cadences.full_chord(view, last.arrival, self.end, MANNERS)
        if (voice := self.layout.pedal) is not None:
            span = self.layout.cadences[-2].span
            pedal = Sung(span.arrival, self.end, span.roles[voice].step, span.goal.tone)
            yield Preference(MANNERS, list(view.singing(voice, [pedal])))

    def _entries(self, view: View, layout: Layout) -> Iterator[Preference]:
        """The rests that set off an entry whose time is fixed, and the canon."""
        if layout.start == view.now and not any(view.sung):
            chordal = layout.point.theme is None
            yield Preference(MANNERS, [view.literal(ON_FINAL, view.cell(view.now))] * chordal)
        for voice, notes, _ in layout.given:
            yield Preference(MANNERS, view.resting(voice, notes[0].start - PULSE, notes[0].start))
        if not (canon := layout.point.canon):
            return
        answer, stretch = layout.canon_start + canon.delay, view.stretch
        for voice, start in ((canon.leader, layout.canon_start), (canon.follower, answer)):
            entering = [stretch.sounding[voice][cell] for cell in view.cells(start, start + 1)]
            yield Preference(MANNERS, [*view.resting(voice, start - PULSE, start), *entering])
        number, literals = canons(len(view.voices), layout.bar).index(canon), []
        for cell in view.cells(answer, layout.cadences[0].span.arrival + PULSE):
            if (tick := view.ticks[cell] - canon.delay) >= view.now:
                literals.append(view.literal(FOLLOWS, number, cell))
            elif note := sounding_at(view.sung[canon.leader], tick):
                struck = stretch.struck[canon.follower][cell]
                literals += (
                    view.pitch(canon.follower, cell, note.step + canon.interval),
                    struck if note.start == tick else -struck,
                )
            else:
                literals.append(-stretch.sounding[canon.follower][cell])
        yield Preference(MANNERS, literals)

    def _guide(self, occasion: Occasion, layouts: Sequence[Layout]) -> PolyphonyGuide:
        assert occasion.taste
        lift = self.layout.section.intensity - 0.45
        singers = [
            s._replace(centre=s.centre + lift)
            for s in singers_of(occasion.ensemble, occasion.gamut)
        ]
        spans = [
            *filter(None, [self.before]),
            *(c.span for layout in layouts for c in layout.cadences),
        ]
        silence = [
            Presence(voice, self.end, NEVER, RESTS) for voice in range(len(singers))
        ] * self.ends_piece
        return PolyphonyGuide(
            occasion.taste,
            singers,
            spans,
            occasion.request.density,
            _ASKED_DECLAMATION if TEXTURE.of(occasion.setup) else _DECLAMATION,
            occasion.ranges,
            [layout.point for layout in layouts],
            [*(presence for layout in layouts for presence in layout.presences), *silence],
            mensurations(occasion.setup),
            self.piece_start,
        )

    def finished(self, phrase: Phrase, draft: Draft, occasion: Occasion) -> Phrase:
        """A user's subject counts as used once two voices have sung it whole."""
        gamut, section = occasion.gamut, self.layout.section
        count = len(self.subject)
        voices = {
            s.voice for s in draft.statements if s.head == count == s.sung_in(draft.notes[s.voice])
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
        canon, marked = self.layout.point.canon, {mark[:2] for mark in phrase.marks}
        for voice, delay in ((canon.leader, 0), (canon.follower, canon.delay)) if canon else ():
            start = (self.layout.canon_start + delay - occasion.now) * occasion.tick
            notes = [note for note in phrase.voices[voice] if note.start >= start][:HEAD]
            if notes and 0 <= start == notes[0].start and ("subject", start) not in marked:
                yield Mark("subject", start, notes[-1].end - start, voice)
