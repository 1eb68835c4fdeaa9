"""The stage page: MIDI timing with and without 20 clients, and memory over an hour of music.

Timing is measured in one performance, in turns with and without the clients. They run in another
process. One never reads. The others fetch each engraving at one of four widths, and one of them
also keeps the desk and the download busy. An hour of duets is fed to Chromium faster than real
time, with "Listen here" on, and memory is read after a garbage collection.
"""

import argparse
import asyncio
import re
import socket
import sys
from collections.abc import Iterator
from contextlib import suppress

import aiohttp
import psutil

from anton_live import Performance
from benchmarks.common import spread, table
from tests.support.browser import Browser
from tests.support.jack import JackServer
from tests.support.web import HANDSHAKE, HeldClock

CLIENTS = 20
WIDTHS = (1100, 1200, 2400, 3000)
CANTUS = "D4 F4 E4 D4 G4 F4 A4 G4 F4 E4 D4"
SPEED = 240
STRIDE_SECONDS = 10
MEGABYTE = 2**20


async def watch(session: aiohttp.ClientSession, width: int) -> None:
    seen = set()
    async with session.ws_connect("/api/stream") as stream:
        print("joined", flush=True)
        async for message in stream:
            for phrase in message.json().get("phrases", ()):
                if phrase["id"] not in seen:
                    seen.add(phrase["id"])
                    await fetch(session.get(f"/page/engraving/{phrase['id']}?width={width}"))
    raise RuntimeError("a client that was reading has been dropped")


async def work(session: aiohttp.ClientSession) -> None:
    while True:
        await fetch(session.post("/page/desk/harmonize?rules=fux&above=1", data=CANTUS))
        await fetch(session.get("/api/recent.musicxml"))
        await asyncio.sleep(2)


async def fetch(request) -> None:
    async with request as response:
        await response.read()


async def audience(port: int) -> None:
    with socket.socket() as stalled:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stalled.connect(("127.0.0.1", port))
        stalled.sendall(HANDSHAKE)
        print("joined", flush=True)
        origin = f"http://127.0.0.1:{port}"
        async with aiohttp.ClientSession(origin, raise_for_status=True) as session:
            watchers = (watch(session, WIDTHS[n % len(WIDTHS)]) for n in range(CLIENTS - 1))
            await asyncio.gather(work(session), *watchers)


def with_page(**options) -> tuple[Performance, list[str]]:
    performance, said = Performance(web={"port": 0}, seed=1, **options), []
    performance.subscribe("message", said.append)
    return performance, said


def port_in(said: list[str]) -> str:
    return re.search(r"http://127.0.0.1:(\d+)", "\n".join(said))[1]


async def timing(seconds: float, turns: int) -> list[list[object]]:
    performance, said = with_page(midi_out="virtual", synth="off", tempo=300)
    performance.expect_regeneration()  # A client would switch this on, so both sides have it.
    errors: dict[int, list[float]] = {0: [], CLIENTS: []}
    underruns = dict.fromkeys(errors, 0)

    async def measure(clients: int) -> None:
        onsets, before = performance.outputs[0].onset_errors, performance.state
        onsets.clear()
        await asyncio.sleep(seconds)
        errors[clients] += (1000 * abs(error) for error in onsets)
        underruns[clients] += performance.state["underruns"] - before["underruns"]

    async with performance:
        await asyncio.sleep(seconds / 3)
        for _ in range(turns):
            await measure(0)
            command = (sys.executable, "-m", __spec__.name, "--audience", port_in(said))
            clients = await asyncio.create_subprocess_exec(*command, stdout=asyncio.subprocess.PIPE)
            try:
                for _ in range(CLIENTS):
                    await clients.stdout.readline()
                await measure(CLIENTS)
                if clients.returncode is not None:
                    raise RuntimeError("the clients failed")
            finally:
                with suppress(ProcessLookupError):
                    clients.kill()
                await clients.wait()
            await asyncio.sleep(1)
    return [[count, len(own), *spread(own), underruns[count]] for count, own in errors.items()]


class HurriedClock(HeldClock):
    async def wait(self, deadline, wake, caught_up) -> None:
        await asyncio.sleep(max(0, min(deadline, self.limit) - self.now()) / SPEED)
        await super().wait(deadline, wake, caught_up)


def open_page(page: Browser, port: str) -> None:
    # With no graphics card, painting would take most of the time.
    page.resize(800, 450)
    still = {"name": "prefers-reduced-motion", "value": "reduce"}
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [still]})
    page.get(f"http://127.0.0.1:{port}/")
    page.execute_cdp_cmd("Performance.enable", {})
    page.find("#listen").click()
    page.execute_script(
        "window.lines = 0;"
        "new MutationObserver((all) => all.forEach((one) => (lines += one.addedNodes.length)))"
        ".observe(document.querySelector('#score'), { childList: true })"
    )


def catch_up(page: Browser, bar: int) -> None:
    """So that no phrase goes by without being shown."""
    page.wait_for("#bar", str(bar))
    page.wait_for("#score .cursor")


def renderers(page: Browser) -> Iterator[psutil.Process]:
    for child in psutil.Process(page.service.process.pid).children(recursive=True):
        with suppress(psutil.Error):
            if "--type=renderer" in " ".join(child.cmdline()):
                yield child


def weigh(page: Browser) -> list[object]:
    page.execute_cdp_cmd("HeapProfiler.collectGarbage", {})
    listed = page.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
    metrics = {metric["name"]: metric["value"] for metric in listed}
    return [
        page.execute_script("return lines"),
        metrics["JSHeapUsedSize"] / MEGABYTE,
        int(metrics["Nodes"]),
        int(metrics["AudioHandlers"]),
        max(renderer.memory_info().rss for renderer in renderers(page)) / MEGABYTE,
        psutil.Process().memory_info().rss / MEGABYTE,
    ]


async def memory(minutes: int, page: Browser) -> list[list[object]]:
    clock, rows = HurriedClock(), []
    performance, said = with_page(clock=clock, synth="off", rules="anton", style="duet")
    performance.expect_regeneration = lambda: None  # A solve in every bar would take too long.
    async with performance:
        await asyncio.to_thread(open_page, page, port_in(said))
        for minute in range(minutes // 6, minutes + 1, minutes // 6):
            performance.send("regenerate")
            while clock.now() < 60 * minute:
                await clock.run(STRIDE_SECONDS, performance)
                await asyncio.to_thread(catch_up, page, performance.state["bar"])
            rows.append([minute, *await asyncio.to_thread(weigh, page)])
        clock.limit += STRIDE_SECONDS
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--audience", type=int, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.audience:
        return asyncio.run(audience(arguments.audience))

    with JackServer():
        rows = asyncio.run(timing(5, 1) if arguments.quick else timing(10, 2))
    table(["clients", "notes", "median (ms)", "p99 (ms)", "maximum (ms)", "underruns"], rows)
    with Browser() as page:
        rows = asyncio.run(memory(6 if arguments.quick else 60, page))
    sizes = ["script heap (MB)", "DOM nodes", "audio nodes", "renderer (MB)", "server (MB)"]
    table(["minutes of music", "lines shown", *sizes], rows)


if __name__ == "__main__":
    main()
