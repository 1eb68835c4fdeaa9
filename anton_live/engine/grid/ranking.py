"""Puts the options of each choice in a drawn order, by the taste and the plan's guide."""

from math import exp
from random import Random
from typing import Any, TypeVar

from anton_live.engine.control import NEVER
from anton_live.engine.grid import atoms
from anton_live.engine.grid.guide import RESTS, SINGS, Guide, Statement
from anton_live.engine.grid.view import View
from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE, WEAK
from anton_live.taste.outlook import LEVELS, Cue
from anton_live.taste.pitch_traits import REACH, PitchQuestion
from anton_live.taste.scene import Scene, Sung
from anton_live.taste.time_traits import (
    EndingQuestion,
    EntryQuestion,
    LengthQuestion,
    usual_lengths,
)
from anton_live.taste.weights import drawn, normalised

Value = TypeVar("Value")
Ranked = list[tuple[float, int, Value]]
"""In the order of a draw: each option's log odds, its literal and its value."""
_URGE = 4.0
_STATEMENTS_TRIED, _ENTRY_SLACK = 6, 4.0


class Ranking:
    def __init__(self, view: View, guide: Guide, random: Random) -> None:
        self._view, self._stretch, self._guide, self._random = view, view.stretch, guide, random

    def entry(
        self, voice: int, cell: int, scene: Scene, cue: Cue, made: tuple[Statement, ...], must: bool
    ) -> tuple[bool, list[Statement]]:
        """Whether the voice enters if no statement fits, and the statements to try.

        It `must` where the solver has ruled a rest out.
        """
        guide, random, tick = self._guide, self._random, scene.tick
        if (presence := guide.presence(voice, tick)) == RESTS:
            return False, []
        if not (must := must or presence == SINGS):
            enters, rests = guide.taste.odds("entry", EntryQuestion(scene, voice, cue))
            enters, _ = normalised([enters + guide.entry_bias(tick), rests])
            if random.random() > exp(enters):
                return False, []
        if (offers := guide.statements(voice, tick, made, random)) is None:
            return True, []
        scene.waiting.append(voice)
        question = self._pitch_question(voice, cell, scene, cue, None)
        scene.waiting.pop()
        firsts: dict[int, float] = {}
        for pitch, odds in zip(question.options, guide.taste.odds("pitch", question), strict=True):
            firsts[pitch.step] = max(odds, firsts.get(pitch.step, odds))
        offers = [
            (own + firsts[s.notes[0].step], s) for own, s in offers if s.notes[0].step in firsts
        ]
        slack = _ENTRY_SLACK * (1 + must)
        offers = [offer for offer in offers if random.random() < exp(offer[0] + slack)]
        ranked = drawn([odds for odds, _ in offers], random.random)[:_STATEMENTS_TRIED]
        rested = tick - scene.voices[voice].since
        waits = presence != SINGS and guide.waits(voice, tick, rested, random)
        return not waits, [offers[index][1] for index in ranked]

    def pitches(
        self, voice: int, cell: int, scene: Scene, cue: Cue, later: list[Sung], forms: list[Pitch]
    ) -> Ranked[Pitch]:
        """`later` are notes that the voice is meant to sing. So is this one, if it has `forms`."""
        near = later and later[0].start - scene.tick <= 4 * PULSE
        aim = (later[0].start, later[0].step) if near else None
        question = (
            PitchQuestion(scene, voice, cue, forms, aim)
            if forms
            else self._pitch_question(voice, cell, scene, cue, aim)
        )
        odds, literals = (
            self._guide.taste.odds("pitch", question),
            self._stretch.pitches[voice][cell],
        )
        if (stepping := self._guide.stepping) and question.moves:
            pairs = zip(odds, question.moves, strict=True)
            odds = normalised([own + stepping * (move in (-1, 1)) for own, move in pairs])
        return self._ranked(odds, [literals[p] for p in question.options], question.options)

    def endings(self, voice: int, scene: Scene, cue: Cue) -> list[tuple[float, bool]]:
        presence = self._guide.presence(voice, scene.tick + 2 * PULSE)
        if presence == SINGS or scene.place.weight < WEAK:
            return [(0, False), (-5 * _URGE, True)]
        ends, goes_on = self._guide.taste.odds("ending", EndingQuestion(scene, voice, cue))
        urge = _URGE * (presence == RESTS) + self._guide.ending_bias(
            scene.voices[voice].since, scene.tick
        )
        odds = normalised([ends + urge, goes_on])
        return [(odds[index], not index) for index in drawn(odds, self._random.random)]

    def lengths(self, voice: int, cell: int, scene: Scene, cue: Cue, ending: bool) -> Ranked[int]:
        view, tick, guide = self._view, scene.tick, self._guide
        lengths = usual_lengths(scene.place.ticks, ending)
        question = LengthQuestion(scene, voice, cue, ending, lengths)
        together = guide.declamation * (cue.together == LEVELS[-1])
        scores = zip(guide.taste.odds("length", question), lengths, question.meetings, strict=True)
        odds = normalised(
            [
                o + guide.length_bias(voice, tick, n) + together * min(met[0], 2)
                for o, n, met in scores
            ]
        )
        table = self._stretch.control.table(atoms.STOPS if ending else atoms.JOINS)
        beyond = view.literal(atoms.RUNS, voice, cell, view.fresh[-1])
        literals = [
            beyond
            if tick + n >= view.ticks[-1]
            else table.get((voice, cell, view.cell(tick + n)), NEVER)
            for n in lengths
        ]
        return self._ranked(odds, literals, lengths)

    def _pitch_question(
        self, voice: int, cell: int, scene: Scene, cue: Cue, aim: tuple[int, int] | None
    ) -> PitchQuestion:
        centre = scene.singers[voice].centre
        near = [p for p in self._stretch.pitches[voice][cell] if abs(p.step - centre) < REACH]
        return PitchQuestion(scene, voice, cue, near, aim)

    def _ranked(self, odds: list[float], literals: list[int], values: Any) -> Ranked[Any]:
        return [(odds[i], literals[i], values[i]) for i in drawn(odds, self._random.random)]
