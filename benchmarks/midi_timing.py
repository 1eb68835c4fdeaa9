"""MIDI onset error while solving, with the synth and the page running, against idle isobar.

The error is the time from a note's deadline until the port has taken it. JACK then holds the
message until its next period, which no sender can influence, so that is left out for both.
"""

import argparse
import asyncio
import socket
import time
from statistics import median

import aiohttp
import isobar

from anton_live import Performance
from benchmarks.common import spread, table
from tests.support.jack import JackServer

TEMPO = 300


def isobar_errors(seconds: float) -> list[float]:
    times: list[float] = []

    class Stopwatch(isobar.OutputDevice):
        def note_on(self, note=60, velocity=64, channel=0):
            times.append(time.perf_counter())

    timeline = isobar.Timeline(TEMPO, output_device=Stopwatch())
    timeline.stop_when_done = True
    timeline.schedule({"note": isobar.PSequence([60], int(seconds * TEMPO / 60)), "duration": 1})
    timeline.run()
    # isobar has no deadline to read, so it gets the grid that suits it best.
    offsets = [sent - index * 60 / TEMPO for index, sent in enumerate(times)]
    return [abs(offset - median(offsets)) for offset in offsets]


async def _watch_the_page(port: int) -> None:
    async with (
        aiohttp.ClientSession() as session,
        session.ws_connect(f"http://127.0.0.1:{port}/api/stream") as stream,
    ):
        async for _ in stream:
            pass


async def anton_errors(seconds: float) -> tuple[list[float], int]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    performance = Performance(midi_out="virtual", synth="organ", tempo=TEMPO, web={"port": port})
    performance.expect_regeneration()  # So there is a solve in every bar.
    async with performance:
        page = asyncio.create_task(_watch_the_page(port))
        await asyncio.sleep(seconds)
        if page.done():
            page.result()
        page.cancel()
        errors = [abs(error) for error in performance.outputs[0].onset_errors]
    return errors, performance.state["underruns"]


def row(name: str, errors: list[float]) -> list[object]:
    third = len(errors) // 3
    drift = median(errors[-third:]) - median(errors[:third])
    return [name, len(errors), *spread(1000 * error for error in errors), 1000 * drift]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    seconds = 6 if parser.parse_args().quick else 40
    rows = [row("isobar, idle, no port", isobar_errors(seconds / 2))]
    with JackServer():
        errors, underruns = asyncio.run(anton_errors(seconds))
    rows.append(row("anton-live, solving, with synth and page", errors))
    table(["sender", "notes", "median (ms)", "p99 (ms)", "maximum (ms)", "drift (ms)"], rows)
    print(f"\nDrift is the last third's median less the first third's. Underruns: {underruns}.")


if __name__ == "__main__":
    main()
