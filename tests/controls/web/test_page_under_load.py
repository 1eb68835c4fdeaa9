"""The page in Chromium, while the performance is too busy to answer.

The server runs on the test's own event loop, so it stands still during any call to the browser
that is not made in a thread. The page's timers move only when a test says so.
"""

import asyncio
from contextlib import asynccontextmanager

import pytest
from selenium.webdriver import ActionChains

from anton_live.controls.web.workers import Worker
from tests.controls.web.test_page_keys import moves, touches_of
from tests.support.browser import Browser
from tests.support.outputs import eventually
from tests.support.player import SharedSolvers, borrowing
from tests.support.web import hall

pytestmark = pytest.mark.needs("chromium", "chromedriver")
HELD_TIMERS = """
const timers = new Map(), realTimeout = setTimeout.bind(window);
let now = 0, ids = 0;
const starter = (repeats) => (run, ms) => {
  timers.set(++ids, { run, due: now + ms, every: repeats && ms });
  return ids;
};
[window.setTimeout, window.setInterval] = [starter(false), starter(true)];
window.clearTimeout = window.clearInterval = (id) => timers.delete(id);
AbortSignal.timeout = (ms) => {
  const controller = new AbortController();
  setTimeout(() => controller.abort(new DOMException("timed out", "TimeoutError")), ms);
  return controller.signal;
};
window.said = new Set();
window.pass = async (seconds) => {
  for (const end = now + 1000 * seconds; now < end; now += 500) {
    for (const [id, timer] of [...timers]) {
      if (timer.due > now || !timers.has(id)) continue;
      timer.every ? (timer.due += timer.every) : timers.delete(id);
      timer.run();
    }
    await new Promise((resolve) => realTimeout(resolve));
    for (const node of document.querySelectorAll("#toast, #link")) said.add(node.textContent);
  }
  return [...said].join(" ");
};
"""


@pytest.fixture(scope="module")
def browser():
    with Browser() as page:
        source = f"{{ {HELD_TIMERS} }}"
        page.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": source})
        yield page


@asynccontextmanager
async def visit(page, view="roll", **options):
    async with hall(**options) as made:
        made.performance.accompaniment.answers.prepares = False
        made.commands = []
        made.performance.subscribe("command", lambda command: made.commands.append(str(command)))
        await made.play(0.07)
        await asyncio.to_thread(page.get, f"{made.link}#{view}")
        try:
            yield made
            assert not page.faults()
        finally:
            await asyncio.to_thread(page.get, "about:blank")


async def shows(page, selector, text=""):
    await asyncio.to_thread(page.wait_for, selector, text)


def stall(page, seconds):
    """Lets the page's time pass with no answer, and returns all that the page has said."""
    return page.execute_async_script(f"pass({seconds}).then(arguments[0])")


async def test_a_stalled_performance_is_called_slow_and_gets_every_command(dice, browser):
    async with visit(browser) as made:
        await shows(browser, "#setting", "major")
        browser.find("body").send_keys("x++++h")
        said = stall(browser, 20)
        assert "slow to answer" in said
        assert "cannot be reached" not in said and "away" not in said
        await eventually(lambda: "hold on" in made.commands)
        assert made.commands == ["mute on", "tempo 128", "hold on"]


async def test_commands_that_would_come_far_too_late_are_named_and_not_sent(dice, browser):
    async with visit(browser) as made:
        await shows(browser, "#setting", "major")
        browser.find("body").send_keys("xh")
        assert "mute has had no answer in 30 s; not sent: hold" in stall(browser, 32)
        browser.find("body").send_keys("+")
        await eventually(lambda: "tempo 122" in made.commands)
        assert "hold on" not in made.commands


async def test_the_keyboard_loses_no_note_in_a_stall_or_a_flood(browser):
    with borrowing(SharedSolvers()):
        options = {"rules": "palestrina", "style": "duet", "accompany": "top", "count_in": 0}
        async with visit(browser, **options) as made:
            touches = touches_of(made.performance)
            await shows(browser, "#piano [data-pitch]")
            for key in "asd":
                ActionChains(browser, duration=0).key_down(key).key_up(key).perform()
                assert "cannot be reached" not in stall(browser, 5)
            browser.execute_script("""
                for (let n = 0; n < 100; n++) for (const type of ["keydown", "keyup"])
                  document.body.dispatchEvent(
                    new KeyboardEvent(type, { code: "KeyF", key: "f", bubbles: true }));
            """)
            expected = [60, -60, 62, -62, 64, -64, *[65, -65] * 100]
            await eventually(lambda: len(touches) >= len(expected))
            assert moves(touches) == expected


async def test_slow_engravings_leave_a_connection_for_commands(dice, browser, monkeypatch):
    asked, over = [], asyncio.Event()

    async def engrave(_worker, *job):
        asked.append(job)
        await over.wait()
        return b"[]"

    monkeypatch.setattr(Worker, "run", engrave)
    async with visit(browser, "score") as made:
        await eventually(lambda: asked)
        for width in range(600, 1400, 100):  # Each width needs another engraving.
            browser.resize(width, 400)
            browser.execute_async_script("requestAnimationFrame(arguments[0])")
            stall(browser, 1)
        browser.find("body").send_keys("x")
        await eventually(lambda: made.commands == ["mute on"])


async def test_a_full_house_is_not_taken_for_an_absent_performance(dice, browser, monkeypatch):
    monkeypatch.setattr("anton_live.controls.web.limits.STREAMS", 0)
    async with visit(browser):
        await shows(browser, "#link", "there are already 0 listeners")


async def test_every_voice_and_key_of_the_state_has_its_chip(dice, browser):
    async with visit(browser, key="Bbb") as made:
        await shows(browser, "[data-command=key] [aria-pressed=true]", "A")
        assert browser.each("#setting")[0].startswith("B♭♭ ")
        chips = browser.each("[data-command=accompany] button")
        assert chips == ["off", "top", "bass", *"123456"]
        assert all(made.performance.config.commands.parse("accompany", chip) for chip in chips)
