import asyncio

import pytest

from anton_live.errors import NoSolutionError
from tests.support.stage import a_few_turns, pitches


@pytest.mark.parametrize(
    ("refuses", "rung", "joined"),
    [
        (lambda request, tries: tries == 2, "reseeded", True),
        (lambda request, tries: request.past and not request.simplicity, "simplified", True),
        (lambda request, tries: request.past, "fresh", False),
    ],
)
async def test_a_failed_request_goes_down_the_ladder_and_is_counted(
    rehearse, dice, refuses, rung, joined
):
    dice.refuses = lambda request: refuses(request, len(dice.requests))
    take = rehearse(bars=8)
    score = await take.run()
    assert {name: n for name, n in take.states[-1]["fallbacks"].items() if n} == {rung: 1}
    assert score["phrases"][1]["joined"] is joined


async def test_the_reserve_plays_while_the_solver_hangs(rehearse, dice, monkeypatch):
    take = rehearse(bars=16)

    async def hang(*_request):
        await asyncio.Event().wait()

    def freeze():
        monkeypatch.setattr(dice, "solve", hang)
        monkeypatch.setattr(take.performance.lookahead, "caught_up", a_few_turns)

    take.clock.at(5, freeze)
    score = await take.run()
    assert len(pitches(score)) == 64
    assert (take.states[-1]["fallbacks"]["reserve"], take.states[-1]["underruns"]) == (2, 0)
    assert take.ear.tones[-1].start - take.ear.tones[0].start == pytest.approx(63)


async def test_rules_that_admit_no_music_are_an_error_and_overwrite_nothing(rehearse, dice):
    dice.refuses = lambda request: True
    take = rehearse()
    take.path.write_text("an earlier take")
    with pytest.raises(NoSolutionError, match="no major duet phrase"):
        await take.run()
    assert take.path.read_text() == "an earlier take"


async def test_a_key_that_yields_no_music_gives_way_to_the_one_before(rehearse, dice):
    dice.refuses = lambda request: request.final == 65
    take = rehearse()
    take.send_at(1, "key", "F")
    score = await take.run()
    assert {phrase["final"] for phrase in score["phrases"]} == {60}
    assert take.states[-1]["pending"] == {}
    assert any("no major duet phrase" in message for message in take.messages)


async def test_early_commands_that_yield_no_music_are_dropped(rehearse, dice):
    dice.refuses = lambda request: request.final == 65
    take = rehearse(bars=4)
    take.performance.send("key", "F")
    assert (await take.run())["final"] == 60
    assert take.messages[0].startswith("key F: no major duet phrase")
