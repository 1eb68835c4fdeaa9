"""The search from the inside: drafting by a plan, judging, going back, proving and mending."""

from dataclasses import dataclass
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from anton_live.engine.grid.drafting import Drafter
from anton_live.engine.grid.expecting import statements_in
from anton_live.engine.grid.guide import (
    FORBIDDEN,
    FREE,
    RESTS,
    SINGS,
    Canon,
    Guide,
    Leaning,
    Statement,
)
from anton_live.engine.grid.judging import Judge
from anton_live.engine.grid.search import Search
from anton_live.engine.grid.window import Window
from anton_live.engine.requests import UserRules
from anton_live.engine.steering import MANNERS, Preference
from anton_live.music.pulse import PULSE
from anton_live.rulebooks.palestrina.book import BOOK
from anton_live.rulebooks.palestrina.subjects import moved_by
from anton_live.taste.scene import ANY_FORM, sounding_at
from tests.support.drafting import DORIAN, line, numbers, place, settled, task
from tests.support.florid_stage import brief, warmed


def drafted(own, seed=0, effort=1):
    search = Search(own, effort, Random(seed))
    return search.lines(search.draft(own.end))


def test_the_same_seed_and_effort_give_the_same_draft():
    assert drafted(task(4)) == drafted(task(4)) != drafted(task(4), seed=1)
    assert drafted(task(4), effort=0.25) == drafted(task(4), effort=0.25)


@pytest.mark.parametrize("effort", [1, 0.25])
def test_a_draft_goes_on_from_the_past_and_keeps_fixed_notes(effort):
    past, cantus = [line("4:8 5:8"), line("0:16")], line("1:8 2:8 1:8 0:8", start=16)
    upper, lower = drafted(task(now=16, sung=past, given=[Statement(1, cantus, 0)]), effort=effort)
    assert lower == (*past[1], *cantus)
    assert upper[0] == past[0][0] and upper[-1].end == 48
    assert all(one.end == other.start for one, other in pairwise(upper))


def test_the_judge_blames_a_draft_only_for_what_it_could_avoid():
    fifths = "4:8 5:8", "0:8 1:8"
    both = [Statement(voice, line(text), 0) for voice, text in enumerate(fifths)]
    assert Judge(task(given=both[:1])).oddities(settled(*fifths)) > 0
    assert Judge(task(given=both)).oddities(settled(*fifths)) == 0


def test_nearly_all_candidates_are_faultless_after_many_pulses():
    drafter = Drafter(task(4), numbers())
    candidates = drafter.opening(8)
    for tick in range(0, 48, PULSE):
        candidates = drafter.to_next_pulse(candidates, tick)
    assert np.average(candidates.faults, weights=candidates.weights) < 0.01


@dataclass(frozen=True)
class InMinims(Guide):
    def leaning(self, voice, tick):
        return Leaning(strike=FORBIDDEN) if tick % PULSE else Leaning(hold=FORBIDDEN)

    def tones(self, voice, tick):
        return [DORIAN.final_tone] if tick == 16 and voice else None


def test_what_a_guide_forbids_is_not_drafted():
    upper, lower = drafted(task(guide=InMinims, end=32))
    assert {note.end - note.start for note in (*upper, *lower)} == {PULSE}
    assert sounding_at(lower, 16).step % 7 == 0


SUBJECT = tuple(note._replace(tone=ANY_FORM) for note in line("0:8 1:4 2:4 3:8 2:0"))


@dataclass(frozen=True)
class Answering(Guide):
    def presence(self, voice, tick):
        return SINGS if not voice else RESTS if tick < 8 else FREE

    def statements(self, voice, tick):
        return (
            None if not voice else [(0, Statement(1, moved_by(SUBJECT, tick), 4))] * (not tick % 8)
        )


@pytest.mark.parametrize("seed", range(3))
def test_a_voice_enters_with_the_subject(seed):
    own = task(guide=Answering, end=96)
    lines = drafted(own, seed)
    statement = statements_in(own, lines, 0, 96)[0]
    assert statement.notes[0].start == lines[1][0].start >= 8
    assert statement.sung_in(lines[1]) >= 4


@dataclass(frozen=True)
class Following(Guide):
    def presence(self, voice, tick):
        return RESTS if voice and tick < 16 else SINGS


def test_a_follower_sings_what_its_leader_sang():
    canon = Canon(0, 1, delay=16, interval=-4, start=0, end=64)
    leader, follower = drafted(task(guide=Following, guided={"canons": [canon]}, end=64))
    led = [(note.start + 16, note.step - 4) for note in leader if note.start < 48]
    assert [(note.start, note.step) for note in follower] == led


def test_an_avoided_note_is_drafted_no_more():
    first = drafted(task(end=24))
    search = Search(task(end=24), 1, Random(0))
    search.avoid(0, 12, sounding_at(first[0], 12))
    again = search.lines(search.draft(24))
    assert sounding_at(again[0], 12)[2:] != sounding_at(first[0], 12)[2:]


class Solving:
    """A duet's warm window at the start of a piece, and a search for it."""

    def __init__(self, window=None):
        window = window or warmed(brief(style="duet").setup).window
        gamut, _, ranges = window.key(62)
        self.view = window.view(0, 0, gamut, place, ((), ()))
        self.required = window.settled(self.view, ranges)
        self.search = Search(task(end=window.length), 1, Random(0))

    def solve(self, *preferences):
        solution = self.search.solve(
            self.view, self.required, preferences, BOOK.grid_rules.attempts
        )
        ticks = self.view.ticks
        return solution and tuple(
            tuple(note._replace(start=ticks[note.start], end=ticks[note.end]) for note in notes)
            for notes in solution.notes
        )


def test_a_proved_answer_has_the_notes_of_a_draft_and_the_search_goes_on_from_it():
    solving = Solving()
    notes, search = solving.solve(), solving.search
    assert search.settle(24)
    for draft in search.best_drafts(24):
        assert draft == tuple(
            tuple(n._replace(end=min(n.end, 24)) for n in v if n.start < 24) for v in notes
        )


def test_a_preference_that_cannot_be_had_costs_no_draft():
    solving = Solving()
    opening = solving.view.stretch.sounding[0][solving.view.fresh.start]
    assert (
        solving.solve(Preference(MANNERS, [opening]), Preference(MANNERS, [-opening]))[0][0].start
        == 0
    )
    assert solving.search.settle(24)


def test_where_no_draft_fits_a_users_rule_the_solver_finds_the_notes():
    rule = 'error("no-steps", Voice, Time) :- move(Voice, Time, (-1; 1)).'
    setup = brief(style="duet", rule_files=[UserRules("own.lp", rule)]).setup
    solving = Solving(Window(BOOK.grid_rules, setup))
    notes = solving.solve()
    assert not solving.search.settle(24)
    assert all(len(own) > 2 for own in notes)
    assert all(
        abs(a.step - b.step) != 1 for own in notes for a, b in pairwise(own) if a.end == b.start
    )


def test_what_is_required_and_impossible_has_no_solution():
    solving = Solving()
    opening = solving.view.stretch.sounding[0][solving.view.fresh.start]
    solving.required += [opening, -opening]
    assert solving.solve() is None
