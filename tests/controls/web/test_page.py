"""The page in headless Chromium, against the real command. One visit serves for all the steps."""

import re

import pytest

from anton_live.commands.table import COMMANDS
from tests.support.browser import Browser, Concert
from tests.support.jack import wait_until

pytestmark = pytest.mark.needs("chromium", "chromedriver")
MUSIC = ("--rules", "anton", "--style", "duet", "--seed", "1", "--tempo", "360")
FIFTHS = "rules: fux\nA4 C5 B4 A4 B4 C5 C5 B4 D5 C#5 D5\nD4 F4 E4 D4 G4 F4 A4 G4 F4 E4 D4\n"
MARKUP = "<img src=x onerror=alert(1)>"
COUNT_TONES = """
window.struck = 0;
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (time) { window.struck++; start.call(this, time); };
"""
# A tone that is cut short, one that is withdrawn before it is due, and one that is kept.
RENDER = """
const done = arguments[0], rate = 22050;
import("./page/synth.js").then(async ({ Synth }) => {
  const context = new OfflineAudioContext(1, 5 * rate, rate), synth = new Synth(context);
  const kept = [3, 57, 80, 4, 5, 0.5];
  synth.play([[1, 69, 80, 0, 3, 0.5], [2, 72, 80, 3, 4, 0.5], kept], 0);
  context.suspend(1).then(() => { synth.play([kept], 1); context.resume(); });
  const samples = (await context.startRendering()).getChannelData(0);
  const level = (from, frequency) => {
    let real = 0, imaginary = 0;
    samples.slice(from * rate, (from + 0.5) * rate).forEach((sample, n) => {
      real += sample * Math.cos(2 * Math.PI * frequency * n / rate);
      imaginary += sample * Math.sin(2 * Math.PI * frequency * n / rate);
    });
    return 4 * Math.hypot(real, imaginary) / rate;
  };
  done({ first: level(0.3, 440), beside: level(0.3, 466), cut: level(2.4, 440),
         withdrawn: level(3.3, 523.25), kept: level(4.3, 220),
         peak: samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0) });
});
"""


def sees_notes_advance(page):
    seen = set()

    def advanced():
        seen.update(page.each("#score .sounding.voice-0", "node.dataset.id"))
        return len(seen) >= 3

    wait_until(advanced, 60, "three notes")
    page.wait_for("#score .line.current ~ .line")
    page.wait_for("#score .dir.cadence")
    page.wait_for("#headroom", "×")
    built = page.each("[data-command]", "node.dataset.command")
    assert sorted(built) == sorted(spec.name for spec in COMMANDS)


def regenerates(page):
    page.find("body").send_keys(" ")
    page.wait_for("[data-command=pause][aria-pressed=true]")
    before = page.each("#score .line", "node.dataset.phrase")
    assert not page.each("#score .fresh")
    page.find("[data-command=regenerate]").click()
    page.wait_for("#score .note.fresh")
    assert set(before) - set(page.each("#score .line", "node.dataset.phrase"))


def changes_the_mode(page):
    page.find("[data-value=phrygian]").click()
    page.wait_for("[data-value=phrygian].pending")
    page.wait_for("#pending", "At bar")
    assert re.search(r"At bar \d+: .*mode phrygian", page.each("#pending")[0])
    page.find("[data-command=now].useful").click()
    page.wait_for("[data-command=now].pending")
    page.find("[data-command=play]").click()
    page.find("body").send_keys("+++")
    page.wait_for("#tempo", "366")
    page.wait_for("#score .caption", "phrygian")
    page.execute_script(COUNT_TONES)
    page.find("#listen").click()
    wait_until(lambda: page.execute_script("return struck") >= 4, what="tones")
    page.find("#listen").click()


def checks_a_file(page, folder):
    (file := folder / f"{MARKUP}.txt").write_text(FIFTHS)
    page.find("a[href='#desk']").click()
    page.find("#file").send_keys(str(file))
    page.wait_for("#verdict.wrong", "under the fux rules")
    page.wait_for("#findings .error", "fifth")
    assert page.each("#piece .note.error")
    assert page.each("#piece-title") == page.each("#file-name") == [file.name]
    assert not page.each("img")
    page.find("[data-job=fix]").click()
    page.wait_for("#verdict.right", "No errors")
    assert page.each("#piece .note.new")
    page.find("#hear").click()
    page.wait_for("#piece .sounding")
    page.find("#hear").click()
    page.find("[data-save=mid]").click()
    assert wait_until(lambda: list(folder.glob("*-anton.mid")))[0].read_bytes()[:4] == b"MThd"


def shows_the_other_views(page):
    page.find("a[href='#roll']").click()
    page.resize(360, 740)
    pixels = "node.getContext('2d').getImageData(0, 0, node.width, node.height).data"
    wait_until(
        lambda: page.each("#roll", f"{pixels}.some((value, n) => n % 4 > 2 && value > 150)")[0]
    )
    assert page.each("body", "node.scrollWidth") == [360]
    assert min(page.each("#transport button, #controls button", "node.offsetHeight")) >= 44
    for size in ((844, 390), (360, 640)):
        page.resize(*size)
        page.execute_script("document.querySelector('#panel').scrollTo(0, 0)")
        [fold] = page.each("#panel", "node.getBoundingClientRect().bottom")
        for name in ("key", "mode", "preset"):
            edges = page.each(
                f"[data-command={name}] button", "node.getBoundingClientRect().bottom"
            )
            assert max(edges) <= fold <= size[1]
    page.execute_script("location.hash = 'projector'")
    page.wait_for("body.projector #score .sounding")
    assert not any(page.each("button", "node.checkVisibility()"))
    page.find("body").send_keys("f")


def test_a_visit(tmp_path):
    with Concert(*MUSIC, "--web", "127.0.0.2:0") as concert, Browser() as page:
        where = {"behavior": "allow", "downloadPath": str(tmp_path)}
        page.execute_cdp_cmd("Browser.setDownloadBehavior", where)
        page.get(concert.link)
        sees_notes_advance(page)
        assert "token" in concert.link and "token" not in page.current_url
        regenerates(page)
        changes_the_mode(page)
        checks_a_file(page, tmp_path)
        page.wait_for("[data-value=phrygian][aria-pressed=true]:not(.pending)")
        page.wait_for("#setting", "phrygian")
        shows_the_other_views(page)

        sound = page.execute_async_script(RENDER)
        assert min(sound["first"], sound["kept"]) > 0.02 and sound["peak"] < 1
        assert max(sound["beside"], sound["cut"], sound["withdrawn"]) < 0.005

        concert.close()
        page.wait_for("#link", "Trying again")
        with Concert(*MUSIC, "--mode", "lydian", "--web", f"127.0.0.2:{concert.port}"):
            page.wait_for("#score .line.current:has(.sounding) .caption", "")
            page.wait_for("#score .caption", "lydian")
            assert page.each("#link") == [""]
            assert not any("phrygian" in caption for caption in page.each("#score .caption"))
        assert page.faults() == []
        assert concert.process.returncode == 0 and "Traceback" not in "".join(concert.log)
