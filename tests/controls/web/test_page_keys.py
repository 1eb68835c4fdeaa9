"""The page's keyboard."""

import asyncio
import time

import pytest
from selenium.webdriver import ActionChains

from anton_live.controls.web.page_keys import PageKeys
from tests.support.browser import Browser, Concert
from tests.support.jack import wait_until
from tests.support.outputs import eventually
from tests.support.player import SharedSolvers, borrowing
from tests.support.web import hall


async def test_keys_are_let_go_when_the_page_falls_silent(monkeypatch):
    monkeypatch.setattr("anton_live.controls.web.page_keys._LEASE_SECONDS", 0.5)
    with borrowing(SharedSolvers()):
        async with hall(rules="palestrina", style="duet", accompany="top", count_in=0) as made:
            made.performance.accompaniment.answers.prepares = False
            await made.play(0.07)
            for wrong in (74, ["x"], [128], list(range(11))):
                assert (await made.ask("POST", "/page/keys", json={"value": wrong}))[0] == 400
            assert (await made.ask("POST", "/page/keys", json={"value": [74]}))[0] == 204
            assert made.performance.state["player"]["pitch"] == 74
            await made.play(1)
            await eventually(lambda: made.performance.state["player"]["pitch"] is None)
            status, data = await made.ask("GET", "/api/recent.musicxml")
            assert status == 200 and b"<octave>5</octave>" in data


@pytest.mark.needs("chromium", "chromedriver")
def test_it_is_played_by_touch_and_from_the_computer_keys():
    options = "--accompany", "top", "--style", "duet", "--count-in", "0"
    with Concert(*options) as concert, Browser() as page:

        def heard():
            script = "fetch('api/state').then(answer => answer.json()).then(arguments[0])"
            return page.execute_async_script(script)

        page.get(concert.link)
        page.wait_for("#piano .good")
        ActionChains(page).click_and_hold(page.find('#piano [data-pitch="69"]')).perform()
        wait_until(lambda: heard()["player"]["pitch"] == 69)
        ActionChains(page).release().key_down("s").perform()
        wait_until(lambda: heard()["player"]["pitch"] == 62)
        ActionChains(page).key_up("s").perform()
        wait_until(lambda: heard()["player"]["pitch"] is None)
        assert not heard()["pending"], "while there is a player, `s` is no `stop`"
        assert not page.faults()


def touches_of(performance):
    """Collects what the accompaniment is given, in its place."""
    touches = []
    performance.accompaniment.touch = touches.append
    return touches


def moves(touches):
    return [touch.pitch if touch.velocity else -touch.pitch for touch in touches]


async def test_each_page_has_its_own_keys_with_their_own_times(dice):
    async with hall() as made, made.session.ws_connect("/page/keys") as first:
        touches = touches_of(made.performance)
        await made.play(3)
        async with made.session.ws_connect("/page/keys") as second:
            for when, down in ((1.0, [60]), (2.0, [62]), (1.5, [62, 64]), (99, [62])):
                await first.send_json({"time": when, "value": down})
            await eventually(lambda: len(touches) == 5)
            await second.send_json({"time": 3, "value": [70]})
        await eventually(lambda: len(touches) == 7)
        assert moves(touches) == [60, -60, 62, 64, -64, 70, -70]
        assert [touch.time for touch in touches[:5]] == [1, 2, 2, 2, made.clock.now()]
        await first.send_str("[not a move")
        assert (await first.receive()).data == 1003
        await eventually(lambda: moves(touches)[7:] == [-62])


async def test_a_stall_of_ours_lets_no_key_go_and_a_late_reminder_strikes_none(dice, monkeypatch):
    monkeypatch.setattr("anton_live.controls.web.page_keys._LEASE_SECONDS", 0.2)
    async with hall() as made:
        touches, keys = touches_of(made.performance), PageKeys(made.performance)
        keys.hold([60])
        time.sleep(0.25)
        for _ in range(3):
            await asyncio.sleep(0)
        assert moves(touches) == [60]
        await eventually(lambda: moves(touches) == [60, -60])
        keys.hold([60])
        keys.hold([])
        assert moves(touches) == [60, -60]
