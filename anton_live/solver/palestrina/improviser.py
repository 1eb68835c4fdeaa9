"""Answers the conductor's requests for phrases."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from random import Random
from typing import NamedTuple

from anton_live.form.course import Course, Occasion, advance
from anton_live.form.plan import PULSE, Theme
from anton_live.music.score import Mark, Voices
from anton_live.solver.florid.gamut import Gamut, Pitch
from anton_live.solver.palestrina import singers
from anton_live.solver.palestrina.cells import SILENT, Row, to_notes, to_row
from anton_live.solver.palestrina.phrasing import Draft, Phrasing
from anton_live.solver.palestrina.window import Window
from anton_live.solver.palestrina.wishes import HEAD, notes_stated
from anton_live.solver.requests import Phrase, PhraseRequest, Setup

_PAST_BARS = 8
_TRIES = 3


class Memory(NamedTuple):
    final: int
    course: Course


class Improviser:
    def __init__(self, setup: Setup) -> None:
        singers.choir(setup)
        self._setup, self._window = setup, Window(setup)

    def solve(self, request: PhraseRequest) -> Phrase | None:
        setup, window = self._setup, self._window
        gamut, random = Gamut(setup.mode, request.final), Random(request.seed)
        choir = singers.choir(setup, request.final)
        phrasing = Phrasing(window, gamut, choir, request.density, random)
        memory = request.memory if isinstance(request.memory, Memory) else None
        span = range(-_PAST_BARS * window.bar, 0)
        past = self._rows(request.past, span, gamut) if request.past else None
        if memory and memory.final != request.final:
            past = None
        if past is None and any(request.past) and request.elapsed:
            return None
        occasion = Occasion(
            choir,
            setup.texture,
            request.density,
            played=int(request.elapsed / setup.meter.bar),
            silent=past is None,
            bars_left=request.bars_left,
            closing=request.closing,
            renew=bool(request.differ_from),
            simplicity=request.simplicity,
        )
        silence = [[SILENT] * len(span)] * window.voices
        replaced = self._rows(request.differ_from, range(window.bar), gamut) or ()
        for _ in range(_TRIES):
            course = advance(memory and memory.course, occasion, random)
            joined = past is not None and not course.opening
            draft = phrasing.realise(course, past if past and joined else silence, replaced)
            if draft:
                return self._phrase(draft, course, gamut, joined)
        return None

    def _rows(self, voices: Voices, span: range, gamut: Gamut) -> list[Row] | None:
        """None unless the music has this set-up's voices, and fits its grid."""
        count = self._window.voices
        if len(voices) < count or any(voices[count:]):
            return None
        rows = [to_row(voice, span, self._window.tick, gamut) for voice in voices[:count]]
        return None if None in rows else [row for row in rows if row]

    def _phrase(self, draft: Draft, course: Course, gamut: Gamut, joined: bool) -> Phrase:
        tick, section = self._window.tick, course.plan.section
        voices = []
        for row in draft.rows:
            first = len(row) - draft.now
            while row[first].pitch and not row[first].struck:
                first -= 1
            edges = [index * tick for index in range(draft.now - len(row) + first, draft.now + 1)]
            voices.append(to_notes(row[first:], edges, gamut))
        return Phrase(
            tuple(voices),
            section.bars,
            Memory(gamut.final, course),
            joined=joined,
            continues=course.resumed,
            ends_piece=section.last,
            marks=tuple(sorted(self._marks(draft, course, gamut), key=lambda mark: mark.start)),
            details={
                "texture": section.texture,
                "cadence": gamut.spelling(gamut.natural(section.degree)),
            },
        )

    def _marks(self, draft: Draft, course: Course, gamut: Gamut) -> Iterator[Mark]:
        tick, bar = self._window.tick, self._window.bar
        entries = list(course.plan.entries)
        if course.following:
            entries += course.following.after(-course.plan.section.bars, bar).entries
        for entry in entries:
            stated = notes_stated(entry, draft.rows[entry.voice], draft.now)
            if 0 <= entry.start < draft.now and stated >= min(HEAD, len(entry.theme.steps)):
                length = sum(entry.theme.lengths[:stated]) * tick
                yield Mark("subject", entry.start * tick, length, entry.voice)
        for voice, time in draft.suspensions:
            yield Mark("suspension", time * tick, PULSE * tick, voice)
        for time, tone in draft.cadences:
            yield Mark("cadence", time * tick, Fraction(0), None, gamut.spelling(Pitch(0, tone)))
