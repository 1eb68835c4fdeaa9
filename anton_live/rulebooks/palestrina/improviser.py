"""Answers the conductor's requests for phrases."""

from dataclasses import replace
from random import Random
from typing import NamedTuple

from anton_live.engine.florid.gamut import Gamut
from anton_live.engine.requests import Phrase, PhraseRequest, Setup
from anton_live.music.score import Voices
from anton_live.rulebooks.palestrina import hold, singers
from anton_live.rulebooks.palestrina.cells import SILENT, Row, to_notes, to_row
from anton_live.rulebooks.palestrina.form.course import Course, Occasion, advance
from anton_live.rulebooks.palestrina.info import TEXTURE
from anton_live.rulebooks.palestrina.marks import marks
from anton_live.rulebooks.palestrina.phrasing import Draft, Phrasing
from anton_live.rulebooks.palestrina.themes import subject_from
from anton_live.rulebooks.palestrina.window import Window
from anton_live.rulebooks.palestrina.wishes import notes_stated

_PAST_BARS = 8
_TRIES = 4


class Memory(NamedTuple):
    final: int
    course: Course
    joined_bars: int = 0
    """How many bars before the phrase belong to the same stretch of counterpoint."""


class Improviser:
    def __init__(self, setup: Setup) -> None:
        singers.choir(setup)
        self._setup, self._window = setup, Window(setup)
        self._silence = [[SILENT] * 2 * self._window.bar] * setup.voices
        self._window.prepare()

    def solve(self, request: PhraseRequest) -> Phrase | None:
        """A past that this set-up could not have sung can only be followed by a fresh opening."""
        gamut = Gamut(self._setup.mode, request.final)
        choir = singers.choir(self._setup, request.final)
        phrasing = Phrasing(self._window, gamut, choir, request.density, Random(request.seed))
        bars, past = self._past(request, gamut)
        if past is None and any(request.past) and request.elapsed:
            return None
        if (old := request.repeat) and isinstance(old.memory, Memory) and _may_repeat(request, old):
            phrase = self._repeated(old, past, phrasing)
        else:
            phrase = self._composed(request, past, phrasing)
        if phrase is None:
            return None
        return replace(phrase, memory=phrase.memory._replace(joined_bars=bars * phrase.joined))

    def _past(self, request: PhraseRequest, gamut: Gamut) -> tuple[int, list[Row] | None]:
        """The bars that can be joined to, and their cells. None lie before a fresh opening."""
        memory, bars = request.memory, _PAST_BARS
        if isinstance(memory, Memory):
            if memory.final != request.final:
                return 0, None
            played = request.elapsed // self._setup.meter.bar or memory.course.plan.section.bars
            bars = min(bars, memory.joined_bars + played)
        rows = self._rows(request.past, range(-bars * self._window.bar, 0), gamut)
        return bars, rows and [self._silence[0] + row for row in rows]

    def _composed(
        self, request: PhraseRequest, past: list[Row] | None, phrasing: Phrasing
    ) -> Phrase | None:
        setup, window, gamut = self._setup, self._window, phrasing.gamut
        subject = None
        if request.subject and not request.closing:
            subject = subject_from(request.subject, gamut, phrasing.choir, window.tick, setup)
        occasion = Occasion(
            phrasing.choir,
            TEXTURE.of(setup),
            request.density,
            played=int(request.elapsed / setup.meter.bar),
            silent=past is None,
            bars_left=request.bars_left,
            closing=request.closing,
            renew=bool(request.differ_from),
            simplicity=request.simplicity,
            theme=subject[0] if subject else None,
        )
        last = request.memory.course if isinstance(request.memory, Memory) else None
        replaced = self._rows(request.differ_from, range(window.bar), gamut) or ()
        phrase = None
        for attempt in range(_TRIES):
            course = advance(last, replace(occasion, apart=attempt > 0), phrasing.random)
            joined = past is not None and not course.opening
            draft = phrasing.realise(course, past if past and joined else self._silence, replaced)
            if draft:
                phrase = self._phrase(draft, course, gamut, joined)
                if not subject:
                    return phrase
                if _statements(draft, course) >= min(2, setup.voices):
                    return replace(phrase, subject=subject[1])
        return phrase

    def _repeated(self, old: Phrase, past: list[Row] | None, phrasing: Phrasing) -> Phrase | None:
        """In another key it is transposed."""
        sung = Gamut(self._setup.mode, old.memory.final)
        rows = self._rows(old.voices, range(old.bars * self._window.bar), sung)
        draft = hold.again(phrasing, past or self._silence, rows) if rows else None
        if rows is None or draft is None:
            return None
        tick = self._window.tick

        def intact(start: int) -> bool:
            nearby = range(max(0, start - 2), min(start + 2, draft.now))
            pairs = zip(draft.rows, rows, strict=True)
            return all(new[t - draft.now] == row[t] for new, row in pairs for t in nearby)

        return replace(
            old,
            voices=self._voices(draft, phrasing.gamut),
            memory=old.memory._replace(final=phrasing.gamut.final),
            joined=past is not None,
            continues=False,
            marks=tuple(mark for mark in old.marks if intact(int(mark.start / tick))),
        )

    def _rows(self, voices: Voices, span: range, gamut: Gamut) -> list[Row] | None:
        """None unless the music has this set-up's voices, and fits its grid."""
        count = self._window.voices
        if len(voices) < count or any(voices[count:]):
            return None
        rows = [to_row(voice, span, self._window.tick, gamut) for voice in voices[:count]]
        return None if None in rows else [row for row in rows if row]

    def _voices(self, draft: Draft, gamut: Gamut) -> Voices:
        voices = []
        for row in draft.rows:
            first = -draft.now
            while row[first].pitch and not row[first].struck:
                first -= 1
            edges = [(draft.now + index) * self._window.tick for index in range(first, 1)]
            voices.append(to_notes(row[first:], edges, gamut))
        return tuple(voices)

    def _phrase(self, draft: Draft, course: Course, gamut: Gamut, joined: bool) -> Phrase:
        section = course.plan.section
        goal = gamut.spelling(gamut.natural(section.degree))
        return Phrase(
            self._voices(draft, gamut),
            section.bars,
            Memory(gamut.final, course),
            joined=joined,
            continues=course.resumed and joined,
            ends_piece=section.last,
            marks=marks(draft, course, gamut, self._window.tick, self._window.bar),
            details={"texture": section.texture, "cadence": goal},
        )


def _may_repeat(request: PhraseRequest, phrase: Phrase) -> bool:
    """Not if the music must end, unless this phrase ends it on time."""
    left = request.bars_left
    in_time = left is None or left > phrase.bars or (left == phrase.bars and phrase.ends_piece)
    return in_time and not request.closing


def _statements(draft: Draft, course: Course) -> int:
    """How many voices sing the whole subject."""
    entries = (entry for entry in course.plan.entries if entry.end <= draft.now)
    return len(
        {
            entry.voice
            for entry in entries
            if notes_stated(entry, draft.rows[entry.voice], draft.now) == len(entry.theme.steps)
        }
    )
