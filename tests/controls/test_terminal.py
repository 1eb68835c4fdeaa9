"""The display, as frames and in a real terminal that is resized."""

import shlex
import subprocess
import sys

import pytest

from anton_live.controls.screen import draw
from tests.support.controls import rehearsal
from tests.support.jack import wait_until
from tests.support.player import SharedSolvers
from tests.support.stage import allow_octets


async def frame_at(take, seconds, size):
    def look():
        playback = take.performance.playback
        scene = take.performance.state, playback.timeline, float(playback.position), {}
        lines.extend(line.plain for line in draw(*scene, size, True))

    lines = []
    take.clock.at(seconds, look)
    await take.run()
    return lines


@pytest.mark.parametrize("size", [(80, 24), (40, 24), (80, 7)])
async def test_every_pending_change_is_shown_with_its_bar(tmp_path, size):
    take = rehearsal(tmp_path, tempo=60, bars=8)
    subject = " ".join(["D4:3/2", "E4:1/2"] * 6)
    take.send_at(1, "preset", "bright")
    take.send_at(1, "subject", subject)
    take.performance.report("port", "the port is gone")
    lines = await frame_at(take, 3.5, size)
    assert max(map(len, lines)) <= size[0] and len(lines) < size[1]
    words = " ".join(" ".join(lines).split())
    for part in ("at bar 4: preset bright", "mode mixolydian", "tempo 176", subject, "is gone"):
        assert part in words


async def test_each_of_eight_voices_has_a_lane(tmp_path, monkeypatch):
    allow_octets(monkeypatch)
    lines = await frame_at(rehearsal(tmp_path, style="octet", bars=4), 2, (80, 24))
    assert "anton octet" in lines[0]
    assert sum("─" in line for line in lines) == 8


@pytest.mark.needs("tmux")
def test_resizing_leaves_no_debris(tmp_path):
    def tmux(*words):
        command = ["tmux", "-u", "-f", "/dev/null", "-S", str(tmp_path / "s"), *map(str, words)]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    def resized(width, height):
        tmux("resize-window", "-x", width, "-y", height)
        playhead = round(0.3 * width)
        wait_until(
            lambda: any(line.find("▼") == playhead for line in screen().splitlines()),
            20,
            f"{width}x{height}",
        )
        return screen()

    def screen(*options):
        return tmux("capture-pane", "-p", *options)

    play = shlex.join(
        [
            sys.executable,
            "-m",
            "anton_live",
            "play",
            "--rules",
            "anton",
            "--synth",
            "off",
            "--seed",
            "1",
        ]
    )
    tmux("new-session", "-d", "-x", 120, "-y", 30, f"echo earlier; {play}; echo over; read _")
    try:
        for size in ((120, 30), (70, 30), (50, 24), (140, 40), (80, 12), (100, 30)):
            resized(*size)
            whole = screen("-S", "-")
            assert (whole.count("▼"), whole.count("tempo 96"), whole.count("earlier")) == (1, 1, 1)
        # So small that the terminal has to push part of the frame into its scrollback.
        for size in ((200, 12), (30, 12), (120, 40)):
            shown = resized(*size)
            assert (shown.count("▼"), shown.count("tempo 96")) == (1, 1)
        tmux("send-keys", "q")
        wait_until(lambda: "over" in screen(), 60)
        assert "ended in bar" in screen() and "▼" not in screen()
    finally:
        tmux("kill-server")


async def test_a_player_sees_the_line_what_would_be_good_and_what_was_wrong(tmp_path):
    options = {"rules": "palestrina", "accompany": "top", "count_in": 0, "tempo": 120, "bars": 2}
    take = rehearsal(tmp_path, SharedSolvers, **options)
    take.clock.at(0.06, lambda: take.performance.press(65))
    take.clock.at(1.06, lambda: take.performance.press(71))
    lines = await frame_at(take, 2, (100, 24))
    assert "F4" in lines[2] and "B4" in lines[2] and lines[2].endswith("you")
    assert "good next:" in lines[4] and "C5" in lines[4]
    assert lines[5].startswith("altered-interval: F4 to B4 in voice 1")
