"""The search from the inside: drafting by a plan, judging, going back, proving and mending."""

from dataclasses import dataclass
from itertools import pairwise
from random import Random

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
from anton_live.engine.grid.judging import Cell
from anton_live.engine.grid.search import Search
from anton_live.engine.grid.window import Window
from anton_live.engine.requests import UserRules
from anton_live.engine.steering import MANNERS, Preference
from anton_live.music.pulse import PULSE
from anton_live.rulebooks.palestrina.book import BOOK
from anton_live.rulebooks.palestrina.subjects import moved_by
from anton_live.taste.scene import ANY_FORM, sounding_at
from tests.support.drafting import DORIAN, line, place, task
from tests.support.florid_stage import brief, warmed


def drafted(own, seed=0, effort=1):
    return Search(own, effort, Random(seed)).lines(own.end)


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
    fifths = [Statement(voice, line(text), 0) for voice, text in enumerate(("4:8 5:8", "0:8 1:8"))]

    def faults_of_fifths(given_voices):
        drafter, sung = Drafter(task(given=fifths[:given_voices]), Random(0)), task(given=fifths)
        draft, faults = drafter.opening(), 0
        for time in (0, 4, 8):
            tick = drafter.begin(draft, time)
            for voice in (1, 0):
                tick.put(voice, sung.fixed[voice][time])
                faults += drafter.judge.of_voice(draft, tick, voice)
            draft = drafter.completed(draft, tick)
        return faults

    assert faults_of_fifths(given_voices=1) > 0 == faults_of_fifths(given_voices=2)


def test_going_back_mends_the_faults_that_writing_straight_on_leaves():
    straight_on = going_back = 0
    for seed in range(12):
        drafter = Drafter(task(4, end=240), Random(seed))
        draft = drafter.opening()
        while draft.end < 240:
            draft = drafter.next_pulse(draft)
        straight_on += draft.faults
        going_back += Search(task(4, end=240), 1, Random(seed)).draft(240).faults
    assert straight_on > 5 * going_back


def test_a_pulse_that_repeats_what_was_refused_is_given_up():
    drafter = Drafter(task(1, given=[Statement(0, line("4:8"), 0)]), Random(0))
    assert drafter.next_pulse(drafter.opening(), most_faults=0)
    drafter.judge.refuse([Cell(0, 0, drafter.task.fixed[0][0])])
    assert drafter.next_pulse(drafter.opening(), most_faults=0) is None


def test_a_draft_keeps_its_earlier_stages():
    whole = Search(task(4), 1, Random(0)).draft(48)
    part = whole.back_to(20)
    assert (part.end, whole.back_to(0).end) == (20, 0)
    assert part.chords(0, 20) == whole.chords(0, 48)[:20]
    chords = whole.chords(3, 48)
    assert all(whole.code_at(2, time) == chords[time - 3][2] for time in range(3, 48))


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
class AllAnswering(Guide):
    def presence(self, voice, tick):
        return SINGS if not voice else RESTS if tick < 8 else FREE

    def statements(self, voice, tick):
        notes = [n._replace(step=n.step + (0, 0, -5, -7)[voice]) for n in moved_by(SUBJECT, tick)]
        return [(0, Statement(voice, tuple(notes), 4))] * (not tick % 8) if voice else None


@pytest.mark.parametrize("seed", range(6))
def test_two_voices_do_not_begin_the_subject_together(seed):
    own = task(4, guide=AllAnswering, guided={"opening": 0}, end=96)
    starts = [each.notes[0].start for each in statements_in(own, drafted(own, seed), 0, 96)]
    assert len(set(starts)) == len(starts) > 1


def test_a_draft_knows_when_a_voice_was_bound():
    draft = Search(task(guide=Answering, end=96), 1, Random(0)).draft(96)
    stages = [draft.back_to(tick) for tick in range(0, 96, PULSE)]
    before, first = next(pair for pair in pairwise(stages) if pair[1].expectations.bound_until[1])
    assert first.bound_at(1) == draft.back_to(first.end + PULSE).bound_at(1) == before.end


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
    again = search.lines(24)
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
    search.draft(search.task.end)
    assert search.lines(24) == tuple(
        tuple(n._replace(end=min(n.end, 24)) for n in own if n.start < 24) for own in notes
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
    assert sum(map(len, notes)) > 4
    assert all(
        abs(a.step - b.step) != 1 for own in notes for a, b in pairwise(own) if a.end == b.start
    )


def test_what_is_required_and_impossible_has_no_solution():
    solving = Solving()
    opening = solving.view.stretch.sounding[0][solving.view.fresh.start]
    solving.required += [opening, -opening]
    assert solving.solve() is None
