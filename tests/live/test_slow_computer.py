"""A computer that is slow. Its load is the time to solve a bar, as a share of playing it."""

import asyncio
from collections import Counter
from fractions import Fraction
from itertools import count, pairwise

import pytest

from anton_live.live.changes import PATIENCE_BARS
from tests.support.slow_stage import SlowRehearsal
from tests.support.stage import a_few_turns, pitches


def announced(take, name):
    return [bar for state in take.states if (bar := state["arrives"].get(name))]


def openings(score):
    starts = (Fraction(head["start"]) for head in score["phrases"])
    return [tuple(pitches(score, start, start + 8)) for start in starts]


async def test_a_quick_computer_spends_full_effort_and_needs_no_fallback(tmp_path):
    take = SlowRehearsal(tmp_path, 0.02, bars=60)
    take.send_in(5, "mode lydian")
    take.send_in(20, "density 1")
    take.send_in(30, "key G", "now")
    await take.run()
    assert {request.effort for request in take.solved} == {1}
    assert not any(take.states[-1]["fallbacks"].values())
    assert {state["problem"] for state in take.states} == {None}
    assert take.first_bar_with("mode", "lydian") <= 11
    assert take.first_bar_with("density", 1) <= 26
    assert take.first_bar_with("key", "G") == 31


@pytest.mark.parametrize("load", [0.1, 0.2])
@pytest.mark.parametrize("apart", [0, 3, 20])
async def test_four_changes_in_a_row_are_each_heard_within_sixteen_bars(tmp_path, load, apart):
    take = SlowRehearsal(tmp_path, load)
    presses = [("mode phrygian",), ("key G", "now"), ("style trio",), ("rules fux", "now")]
    for number, commands in enumerate(presses):
        take.send_in(4 + number * apart, *commands)
    take.end_in(24 + 3 * apart)
    await take.run()
    for number, (command, *_) in enumerate(presses):
        name, value = command.split()
        assert take.first_bar_with(name, value) <= 4 + number * apart + 16
        assert announced(take, name)[-1] == take.first_bar_with(name, value)
    assert (take.states[-1]["underruns"], take.gaps()) == (0, [])


async def test_a_promised_bar_is_kept_though_the_solver_hangs_right_afterwards(tmp_path):
    take = SlowRehearsal(tmp_path, 0.05)
    take.send_in(4, "mode lydian")

    def hang_once_promised(state):
        if state["arrives"].get("mode"):
            take.load = 1_000

    take.performance.subscribe("state", hang_once_promised)
    take.end_in(14)
    await take.run()
    assert set(announced(take, "mode")) == {take.first_bar_with("mode", "lydian")}


@pytest.mark.parametrize("bar", [3, 11, 26, 40])
async def test_stop_needs_no_solver(tmp_path, bar):
    take = SlowRehearsal(tmp_path, 0.05)
    take.at_bar(bar - 1, lambda: setattr(take, "load", 1_000))
    take.send_in(bar, "mode lydian", "stop")
    take.performance.subscribe(
        "state", lambda s: s["status"] == "stopped" and take.performance.end()
    )
    await take.run()
    assert take.first_bar_with("status", "stopped") <= bar + 8
    assert take.states[-1]["underruns"] == 0


async def test_a_stop_has_its_cadence_if_that_alone_can_be_solved(tmp_path):
    take = SlowRehearsal(tmp_path, 0.3)
    take.send_in(14, "stop")
    take.performance.subscribe(
        "state", lambda s: s["status"] == "stopped" and take.performance.end()
    )
    last = []
    take.performance.subscribe("phrase", last.append)
    await take.run()
    assert last[-1]["ends_piece"]


async def test_less_effort_keeps_the_music_joined_where_full_effort_would_be_late(tmp_path):
    take = SlowRehearsal(tmp_path, 0.6, bars=80)
    score = await take.run()
    assert all(head["joined"] for head in score["phrases"][1:])
    assert take.states[-1]["fallbacks"]["hurried"] and not take.states[-1]["fallbacks"]["reserve"]
    assert not any(request.past for request in take.given_up)
    assert {state["problem"] for state in take.states} == {None}


@pytest.mark.parametrize("load", [1.6, 3])
async def test_a_computer_that_cannot_keep_up_says_so_and_varies_its_reserves(tmp_path, load):
    take = SlowRehearsal(tmp_path, load, bars=120)
    score = await take.run()
    assert (take.states[-1]["underruns"], take.gaps()) == (0, [])
    assert all(one != other for one, other in pairwise(openings(score)))
    assert len(Counter(openings(score))) >= 6
    assert len(take.given_up[:-1]) <= 1  # The last is cut off by the end of the performance.
    assert "cannot keep up with the anton duet" in take.states[-1]["problem"]
    assert "fewer voices, a slower tempo" in take.states[-1]["problem"]
    assert take.messages == [take.states[-1]["problem"]]


async def test_the_problem_is_withdrawn_and_effort_returns_when_the_load_has_passed(tmp_path):
    take = SlowRehearsal(tmp_path, 0.05, bars=170)
    take.at_bar(10, lambda: setattr(take, "load", 3))
    take.at_bar(80, lambda: setattr(take, "load", 0.05))
    score = await take.run()
    assert any(state["problem"] for state in take.states)
    assert take.states[-1]["problem"] is None
    assert take.solved[-1].effort == 1 and score["phrases"][-1]["joined"]


async def test_a_change_that_cannot_be_prepared_is_refused_with_the_reason(tmp_path):
    take = SlowRehearsal(tmp_path, 0.05)
    take.at_bar(3, lambda: setattr(take, "load", 1_000))
    take.send_in(4, "mode lydian")
    take.end_in(PATIENCE_BARS + 8)
    await take.run()
    assert (
        f"mode lydian: this computer could not prepare it in {PATIENCE_BARS} bars" in take.messages
    )
    assert (take.states[-1]["pending"], take.states[-1]["mode"]) == ({}, "major")


async def test_a_regenerate_that_cannot_be_solved_in_time_is_refused(tmp_path):
    take = SlowRehearsal(tmp_path, 3)
    take.send_in(3, "regenerate")
    take.end_in(12)
    await take.run()
    assert "regenerate: this computer cannot solve other music in time" in take.messages


async def test_a_knob_that_never_rests_does_not_starve_itself_or_another_command(tmp_path):
    take = SlowRehearsal(tmp_path, 0.15, bars=40)
    for step in range(600):
        take.send_at(20 + step / 4, "density", step / 600)
    take.send_in(10, "key G")
    await take.run()
    assert take.first_bar_with("key", "G") <= 22
    assert len({state["density"] for state in take.states}) >= 4


async def test_a_cue_whose_music_is_late_is_shown_as_pending_and_arrives(tmp_path):
    take = SlowRehearsal(tmp_path, 1, bars=70, cues=["6:mode lydian"])
    await take.run()
    assert next(s["bar"] for s in take.states if s["pending"] == {"mode": "lydian"}) in (5, 6)
    assert set(announced(take, "mode")) == {take.first_bar_with("mode", "lydian")}
    assert take.states[-1]["underruns"] == 0


async def test_a_cue_is_on_time_where_its_solver_can_be_warmed_beforehand(tmp_path):
    take = SlowRehearsal(tmp_path, 0.5, bars=50, cues=["40:mode lydian"])
    await take.run()
    assert take.first_bar_with("mode", "lydian") == 40


async def test_the_solver_of_the_music_that_sounds_outlives_a_tour_of_others(tmp_path):
    take, started = SlowRehearsal(tmp_path, 0.01, bars=12), Counter()
    take.performance.subscribe("progress", lambda both: started.update([both[0].mode]))
    for step, mode in enumerate(("dorian", "lydian", "minor", "phrygian", "major")):
        take.send_at(9 + step * 0.7, "mode", mode)
    await take.run()
    assert started["major"] == 1 and len(started) == 5


async def test_a_quick_solve_that_is_in_time_is_not_hurried(tmp_path):
    take = SlowRehearsal(tmp_path, 0.01, bars=12, tempo=400, cues=["3:regenerate"])
    await take.run()
    assert {request.effort for request in take.solved} == {1}


@pytest.mark.parametrize("stuck_solve", [2, 4, 5])
async def test_a_search_that_is_stuck_gives_way_to_another_in_time(tmp_path, stuck_solve):
    take, asked = SlowRehearsal(tmp_path, 0.1, bars=50), count(1)
    take.is_stuck = lambda request: next(asked) == stuck_solve
    take.send_in(8, "mode lydian")
    await take.run()
    assert take.first_bar_with("mode", "lydian") <= 18
    assert (take.states[-1]["fallbacks"]["reserve"], take.states[-1]["underruns"]) == (0, 0)


async def test_a_key_does_not_wait_for_the_solver_of_a_setting_that_came_after_it(tmp_path):
    take = SlowRehearsal(tmp_path, 0.5, bars=60)
    for bar, command in ((2, "mode lydian"), (6, "key G"), (9, "style trio")):
        take.send_in(bar, command)
    await take.run()
    arrivals = [take.first_bar_with(*each) for each in (("key", "G"), ("style", "trio"))]
    assert take.first_bar_with("mode", "lydian") == arrivals[0] < arrivals[1]


@pytest.mark.parametrize(("ready", "arrival"), [(14, 16), (16, 17), (17, 17), (20, 20)])
async def test_a_change_that_has_waited_long_does_without_its_cadence(
    rehearse, dice, monkeypatch, ready, arrival
):
    take, warm = rehearse(bars=30), asyncio.Event()
    dice.bars, dice.closing_bars = 30, 4

    async def warm_late(setup):
        if setup.mode == "lydian":
            await warm.wait()

    monkeypatch.setattr(dice, "warm", warm_late)
    monkeypatch.setattr(take.performance.lookahead, "caught_up", a_few_turns)
    take.send_at(5, "mode", "lydian")
    take.clock.at(4 * (ready - 1) - 3, warm.set)
    await take.run()
    assert next(state["bar"] for state in take.states if state["mode"] == "lydian") == arrival
