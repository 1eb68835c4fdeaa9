"""Plays a user's tune verse after verse, each set anew."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise
from math import ceil
from typing import NamedTuple

from anton_live.engine.added_voices import GIVEN
from anton_live.engine.grid.filling import complete
from anton_live.engine.grid.rules import GridRules
from anton_live.engine.requests import CLOSING_BARS, ComposeRequest, Phrase, PhraseRequest, Setup
from anton_live.errors import NoSolutionError
from anton_live.music.gamut import Gamut, Pitch
from anton_live.music.score import Mark, Note, Score, Voice, Voices, shifted
from anton_live.music.signs import Sign, SignKind
from anton_live.rulebooks.chorale.lines import last_notes, pulse_of
from anton_live.rulebooks.chorale.passage import GOES_ON
from anton_live.rulebooks.chorale.setting import with_blanks

_TRIES = 6


class Verse(NamedTuple):
    """The memory of a phrase. Its times are the tune's."""

    number: int
    final: int
    density: float
    voices: Voices
    start: Fraction
    end: Fraction
    """Of the phrase."""
    over: bool


class Verses:
    """An improviser. A verse is set whole, and handed out two lines at a time."""

    def __init__(self, rules: GridRules, setup: Setup, tune: Score) -> None:
        self._rules, self._tune, self._bar = rules, tune, tune.meter.bar
        self._setup = replace(setup, meter=tune.meter)
        self._lasts = [tune.voices[0][index] for index in last_notes(tune, tune.voices[0])]

    @property
    def bars(self) -> int:
        return ceil(self._lasts[-1].end / self._bar)

    def solve(self, request: PhraseRequest) -> Phrase | None:
        last = request.memory if isinstance(request.memory, Verse) else None
        held = request.repeat.memory if request.repeat and not request.closing else None
        if isinstance(held, Verse) and (request.bars_left or self.bars) >= self.bars:
            again = held._replace(start=Fraction(0), end=self._bar * self.bars, over=True)
            return self._phrase(again, self._lasts[-1].end, joined=False)
        now = Fraction(0)
        if last and last.final == request.final and any(request.past):
            now = last.start + request.elapsed if request.elapsed else last.end * (not last.over)
        if now >= self._lasts[-1].end:
            now = Fraction(0)
        voices = last.voices if last and now else None
        if not (last and now) or request.differ_from or request.density != last.density:
            voices = self._set(request, voices, now) or (None if request.differ_from else voices)
        if voices is None:
            return None
        end, sung, over = self._extent(request, now)
        number = last.number + (not now) if last else 1
        verse = Verse(number, request.final, request.density, voices, now, end, over)
        phrase = self._phrase(verse, sung, joined=bool(now))
        return replace(phrase, continues=bool(now and request.elapsed))

    def _extent(self, request: PhraseRequest, now: Fraction) -> tuple[Fraction, Fraction, bool]:
        """Where the phrase ends, where its singing does, and whether the verse is then over."""
        ends, left = [note.end for note in self._lasts if note.end > now], request.bars_left
        limit = now + self._bar * min(
            left or self.bars + 1, CLOSING_BARS if request.closing else self.bars + 1
        )
        end = self._bar * ceil(ends[: 1 if request.closing else 2][-1] / self._bar)
        if request.closing and left:
            end = limit
        if end >= ends[-1]:
            pause = end - ends[-1] + self._tune.voices[0][0].start < pulse_of(self._tune.meter)
            end += self._bar * (pause and not request.closing)
        end = min(end, limit)
        stops = end == now + self._bar * (left or -1) or (request.closing and not request.goes_on)
        closes = [each for each in ends if each <= end]
        return end, closes[-1] if closes and stops else end, bool(stops or end >= ends[-1])

    def _phrase(self, verse: Verse, sung: Fraction, joined: bool) -> Phrase:
        now = verse.start
        voices = _until(tuple(tuple(n for n in own if n.end > now) for own in verse.voices), sung)
        closed = [note for note in self._lasts if now < note.end <= sung]
        title = f"{self._tune.title or 'Chorale'}, verse {verse.number}"
        details: dict[str, object] = {"title": title, GIVEN: [1]}
        if not closed or any(own and own[-1].end > closed[-1].end for own in voices):
            details[GOES_ON] = True
        return Phrase(
            shifted(voices, -now),
            int((verse.end - now) / self._bar),
            verse,
            joined,
            ends_piece=verse.over,
            marks=tuple(Mark("fermata", n.start - now, n.length) for n in closed if n.start >= now),
            details=details,
            meter=self._tune.meter,
        )

    def _set(self, request: PhraseRequest, old: Voices | None, now: Fraction) -> Voices | None:
        """What has been sung before `now` stays."""
        tune, setup = self._tune, self._setup
        gamut = Gamut(setup.mode, tune.final + (request.final - tune.final + 6) % 12 - 6)
        signs = tuple(Sign(SignKind.FERMATA, note.start, note.length, 0) for note in self._lasts)
        line = Score((self._line(gamut),), gamut.mode, gamut.final, tune.meter, signs=signs)
        score = with_blanks(line, 0, setup.voices - 1, request.density)
        if old:
            spans = ((b, max(b.start, now), b.start + b.length) for b in score.blanks)
            blanks = tuple(
                b._replace(start=start, length=end - start)
                for b, start, end in spans
                if start < end
            )
            score = replace(score, voices=(score.voices[0], *_until(old[1:], now)), blanks=blanks)
        job = ComposeRequest(setup, gamut.final, request.seed, density=request.density)
        try:
            settings = (each.voices for each in islice(complete(self._rules, score, job), _TRIES))
            return next(
                (
                    new
                    for new in settings
                    if not old or not request.differ_from or self._differ(old, new, now)
                ),
                None,
            )
        except NoSolutionError:
            return None

    def _differ(self, old: Voices, new: Voices, now: Fraction) -> bool:
        def heard(voices: Voices) -> Iterator[set[int]]:
            for own in voices:
                yield {n.pitch for n in own if n.end > now and n.start < now + self._bar}

        return [*heard(old)] != [*heard(new)]

    def _line(self, gamut: Gamut) -> Voice:
        """In another mode the tune keeps its steps, and in a minor key gains a leading note."""
        tune, notes = self._tune, self._tune.voices[0]
        pitches = Gamut(tune.mode, tune.final, tune.key).spelt_as(notes).line(notes)
        if gamut.mode != tune.mode:
            steps = [pitch.step for pitch in pitches]
            leads = [
                gamut.mode == "minor" and a % 7 == 6 and b == a + 1
                for a, b in pairwise([*steps, 0])
            ]
            sixths = [
                step % 7 == 5 and lead
                for step, lead in zip(steps, [*leads[1:], False], strict=True)
            ]
            pitches = [
                Pitch(step, gamut.natural(step).tone + 7 * (lead or sixth))
                for step, lead, sixth in zip(steps, leads, sixths, strict=True)
            ]
        return tuple(gamut.note(p, n.start, n.length) for p, n in zip(pitches, notes, strict=True))


def _until(voices: Voices, end: Fraction) -> Voices:
    def cut(note: Note) -> Note:
        return note._replace(length=min(note.end, end) - note.start)

    return tuple(tuple(cut(note) for note in own if note.start < end) for own in voices)
