import asyncio
import os
import signal

import psutil
import pytest

from anton_live.choices import Choices
from anton_live.engine import pool as pool_module
from anton_live.engine.pool import SolverPool
from anton_live.engine.requests import PhraseRequest, UserRules
from anton_live.errors import InputError

SOLO = Choices(style="solo").setup("anton")
QUARTET = Choices(style="quartet").setup("palestrina")


@pytest.fixture
async def pool():
    pool = SolverPool()
    yield pool
    await pool.close()
    assert workers() == []


def workers():
    children = psutil.Process().children()
    return [
        c for c in children if c.status() != "zombie" and "engine.worker" in "".join(c.cmdline())
    ]


async def test_an_answer_does_not_depend_on_what_was_asked_before(pool):
    first = await pool.solve(SOLO, PhraseRequest(60, seed=1))
    others = [await pool.solve(SOLO, PhraseRequest(60, seed=seed)) for seed in range(2, 8)]
    assert first.voices not in [other.voices for other in others]
    assert await pool.solve(SOLO, PhraseRequest(60, seed=1)) == first


@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSTOP])
async def test_a_dead_or_frozen_solver_is_replaced_and_answers_the_same(pool, fault):
    first = await pool.solve(SOLO, PhraseRequest(60, seed=1))
    os.kill(workers()[0].pid, fault)
    assert await pool.solve(SOLO, PhraseRequest(60, seed=1)) == first
    assert (pool.restarts, len(workers())) == (1, 1)


async def test_a_caller_that_gives_up_leaves_no_stale_answer(pool):
    expected = await pool.solve(SOLO, PhraseRequest(60, seed=2))
    abandoned = asyncio.create_task(pool.solve(SOLO, PhraseRequest(60, seed=1)))
    await asyncio.sleep(0)
    abandoned.cancel()
    assert await pool.solve(SOLO, PhraseRequest(60, seed=2)) == expected


async def test_only_a_few_solvers_are_kept_warm(pool, monkeypatch):
    monkeypatch.setattr(pool_module, "KEPT_WARM", 1)
    for mode in ("dorian", "lydian"):
        await pool.warm(Choices(style="solo", mode=mode).setup("anton"))
    assert len(workers()) == 1


async def test_a_broken_rule_file_is_reported_with_its_name_and_line(pool):
    choices = Choices(style="solo", rule_files=(UserRules("own.lp", "a.\nb :- ;."),))
    with pytest.raises(InputError, match=r"own\.lp:2"):
        await pool.warm(choices.setup("anton"))


async def test_a_phrase_that_is_given_up_is_not_solved_to_its_end(pool):
    await pool.warm(QUARTET)
    abandoned = asyncio.create_task(pool.solve(QUARTET, PhraseRequest(62, seed=1)))
    for _ in range(3):
        await asyncio.sleep(0)
    abandoned.cancel()
    assert await pool.solve(QUARTET, PhraseRequest(62, seed=2))
    assert (len(pool.costs), pool.restarts) == (1, 0)


async def test_a_solver_that_warms_for_nobody_gives_way_to_another(pool):
    unwanted = asyncio.create_task(pool.warm(Choices(style="solo", mode="lydian").setup("anton")))
    for _ in range(3):
        await asyncio.sleep(0)
    [first] = workers()
    unwanted.cancel()
    await asyncio.sleep(0)
    await pool.warm(SOLO)
    assert len(workers()) == 1 and first not in workers()


async def test_less_effort_gives_a_shorter_phrase_that_the_seed_still_decides(pool):
    full = await pool.solve(QUARTET, PhraseRequest(62, seed=1))
    hurried = await pool.solve(QUARTET, PhraseRequest(62, seed=1, effort=0.25))
    assert hurried.bars < full.bars
    assert await pool.solve(QUARTET, PhraseRequest(62, seed=1, effort=0.25)) == hurried


async def test_a_new_set_up_takes_the_process_that_was_launched_ahead(pool):
    pool.keeps_idle_process = True
    await pool.solve(SOLO, PhraseRequest(60, seed=1))
    [idle] = pool.idle_processes
    await pool.warm(Choices(style="solo", mode="lydian").setup("anton"))
    assert not pool.idle_processes and len(workers()) == 2
    assert idle.pid in [worker.pid for worker in workers()]
    await pool.solve(SOLO, PhraseRequest(60, seed=2))
    assert len(pool.idle_processes) == 1
