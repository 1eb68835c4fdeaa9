"""The stream as real players and servers get it, also after each has been killed."""

import asyncio
import json
import os
import signal
import socket
from contextlib import asynccontextmanager
from pathlib import Path

import pytest

from anton_live.errors import InputError, SetupError
from anton_live.outputs.events import Schedule
from anton_live.outputs.settings import SynthSettings
from anton_live.outputs.streams.output import StreamOutput
from anton_live.outputs.streams.settings import PASSWORD_VARIABLE, StreamSettings, parse_stream
from anton_live.performance import Performance
from tests.support.audio import decibels, sharpest_corner, steady_pitches
from tests.support.browser import Browser
from tests.support.daemon import dice  # noqa: F401
from tests.support.outputs import eventually, opened, run_of
from tests.support.sound import decoded
from tests.support.soundfont import needs_samples, write_soundfont
from tests.support.stream_servers import (
    HOST,
    PASSWORD,
    Icecast,
    Snapserver,
    ask,
    first_title,
    free_port,
)

pytestmark = needs_samples
TUNE = (57, 64, 61)
TITLE = "Quartet in D; it's <&>"
LISTEN = """
const [seconds, done] = arguments, heard = [];
const audio = new Audio(`/stream.mp3?${Math.random()}`), context = new AudioContext();
const analyser = new AnalyserNode(context, {fftSize: 8192, smoothingTimeConstant: 0});
context.createMediaElementSource(audio).connect(analyser).connect(context.destination);
audio.play().then(() => {
  const levels = new Float32Array(analyser.frequencyBinCount);
  const timer = setInterval(() => {
    analyser.getFloatFrequencyData(levels);
    const top = Math.max(...levels), hertz = levels.indexOf(top) * context.sampleRate / 8192;
    if (top > -60) heard.push(Math.round(69 + 12 * Math.log2(hertz / 440)));
    if (audio.currentTime > seconds) clearInterval(timer), audio.pause(), done(heard);
  }, 40);
}, error => done(String(error)));
"""


def stream_to(targets, folder, lines, **options):
    settings = StreamSettings(**parse_stream({"to": targets, **options}, "", Path()))
    synth = SynthSettings(write_soundfont(folder / "sines.sf2"), reverb=0)
    return StreamOutput(settings, synth, "hall", lines.append)


@asynccontextmanager
async def playing(*arguments, **options):
    async with opened(stream_to(*arguments, **options)) as output:
        output.play(Schedule(run_of(TUNE * 200, 0.4), title=TITLE))
        yield output


def assert_tune(pitches):
    assert len(pitches) >= 3
    start = TUNE.index(pitches[0])
    assert pitches == list((TUNE * 9)[start : start + len(pitches)])


async def ffmpeg_hears(url, seconds=1.8):
    samples = await asyncio.to_thread(decoded, url, "-t", str(seconds))
    assert_tune(steady_pitches(samples, 48000))


@pytest.mark.needs("ffmpeg", "chromium", "chromedriver")
async def test_ffmpeg_and_chromium_hear_the_tune_also_after_the_process_is_killed(tmp_path):
    port, lines = free_port(), []
    async with playing(port, tmp_path, lines) as output:
        with await asyncio.to_thread(
            Browser, "--autoplay-policy=no-user-gesture-required"
        ) as browser:
            browser.get(f"http://{HOST}:{port}/")
            for again in (False, True):
                if again:
                    os.kill(output.child.pid, signal.SIGKILL)
                    await eventually(lambda: any("is back" in line for line in lines))
                heard, _ = await asyncio.gather(
                    asyncio.to_thread(browser.execute_async_script, LISTEN, 2.2),
                    ffmpeg_hears(output.streams[0].address),
                )
                assert {pitch for pitch in heard if heard.count(pitch) > 2} == set(TUNE)
        assert first_title(port) == f"StreamTitle='{TITLE}';".encode()


@pytest.mark.needs("ffmpeg", "icecast2")
async def test_icecast_is_waited_for_and_gets_the_tune_again_after_a_restart(tmp_path):
    (secret := tmp_path / "secret").write_text("wrong\n")
    with Icecast(tmp_path) as server:
        lines, target = [], f"icecast://{HOST}:{server.port}/hall.mp3"
        async with playing(target, tmp_path, lines, password_file=secret) as output:
            await eventually(lambda: output.streams[0].problem == "connection refused")
            server.start()
            await eventually(lambda: "user name or password" in output.streams[0].problem)
            secret.write_text(f"{PASSWORD}\n", "utf-8")
            for again in (False, True):
                if again:
                    server.kill()
                    await eventually(lambda: output.streams[0].problem)
                    server.start()
                await eventually(lambda: not output.streams[0].problem)
                await ffmpeg_hears(output.streams[0].address)
                assert first_title(server.port, "/hall.mp3") == f"StreamTitle='{TITLE}';".encode()
            with ask(server.port, "GET /hall.mp3 HTTP/1.0")[0]:
                await eventually(lambda: output.streams[0].listeners)
    assert lines.count(f"streaming to http://{HOST}:{server.port}/hall.mp3") == 2
    assert not [line for line in lines if "wrong" in line or "s3cret" in line]


@pytest.mark.needs("snapserver")
@pytest.mark.parametrize("kind", ["pipe", "tcp"])
async def test_snapcast_is_waited_for_and_gets_the_tune_again_after_a_restart(tmp_path, kind):
    with Snapserver(tmp_path, kind) as server:
        async with playing(server.target, tmp_path, lines := []) as output:
            for _ in range(2):
                await eventually(lambda: lines and lines[-1].startswith("waiting"))
                server.start()
                await eventually(lambda: not output.streams[0].problem)
                samples = await asyncio.to_thread(server.listen, 2)
                assert_tune(steady_pitches(samples, 48000))
                assert sharpest_corner(samples[-24000:]) < 0.01, "the sound has a break"
                server.kill()


@pytest.mark.needs("ffmpeg")
async def test_a_performance_streams_its_notes_with_no_card_and_a_pause_is_silence(tmp_path):
    port, font = free_port(), write_soundfont(tmp_path / "sines.sf2")
    synth = {"patch": font, "reverb": 0, "card": False}
    options = {"rules": "anton", "style": "solo", "tempo": 150, "cues": ["1:pause", "2:pause"]}
    performance = Performance(stream=port, synth=synth, record=tmp_path / "a.json", **options)
    async with performance:
        reply, _ = await asyncio.to_thread(ask, port)
        with reply:
            silence = await asyncio.to_thread(reply.read, 12000)
            await eventually(lambda: performance.state["listeners"] == 1)
            performance.send("play")
            await eventually(lambda: performance.state["bar"] == 2)
            state = performance.state
            assert first_title(port) == b"StreamTitle='Solo no. 1 in C major';"
            await asyncio.sleep(0.8)
            performance.end()
            data = silence + await asyncio.to_thread(reply.read)
    address = f"http://{HOST}:{port}/stream.mp3"
    assert state["streams"] == [{"address": address, "listeners": 1}]
    assert state["outputs"]["stream"] == {"working": True, "device": address, "problem": None}
    assert (state["problem"], state["silent"]) == (None, False)
    samples = decoded("-", data=data)
    assert decibels(samples[:20000]) < -90 > decibels(samples[-10000:])
    written = [note["pitch"] for note in json.loads((tmp_path / "a.json").read_text())["voices"][0]]
    changes = [b for a, b in zip([None, *written], written, strict=False) if a != b]
    assert steady_pitches(samples, 48000) == changes


async def test_a_machine_with_no_card_streams_without_a_problem(tmp_path, monkeypatch):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "anton-test-never-started")
    monkeypatch.setenv("ALSA_CONFIG_PATH", os.devnull)
    async with Performance(stream=free_port(), rules="anton", unattended=True) as performance:
        assert (list(performance.state["outputs"]), performance.state["problem"]) == (
            ["stream"],
            None,
        )


async def test_a_busy_port_and_a_missing_password_are_one_line(tmp_path, monkeypatch):
    monkeypatch.delenv(PASSWORD_VARIABLE, raising=False)
    with socket.create_server((HOST, 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(
            SetupError, match=rf"^cannot stream on {HOST}:{port}: address already.*$"
        ):
            await stream_to(port, tmp_path, []).open()
        with pytest.raises(
            InputError, match=f"give --stream-password-file, or set {PASSWORD_VARIABLE}"
        ):
            await stream_to(f"icecast://{HOST}:{port}", tmp_path, []).open()
