"""The Ableton Link process. It alone loads aalink, which is native code under the GPL."""

import asyncio
from time import monotonic

from anton_live.controls.sync.helm import Beat
from anton_live.controls.sync.link import Report
from anton_live.outputs.parent import Parent, serve

_REPORT_SECONDS = 0.05
_SHARPEST_READING = 0.0005


async def _join(parent: Parent) -> None:
    from aalink import Link

    (tempo, start_stop), memory = parent.greeting
    link = Link(memory.get("tempo", tempo))
    link.start_stop_sync_enabled = start_stop
    link.enabled = True
    parent.send("ready", "Ableton Link")
    orders = 0
    while True:
        while message := parent.receive(0):
            orders, settings = message.value
            for name, value in settings.items():
                setattr(link, name, value)
        before, quarters, after = monotonic(), link.beat, monotonic()
        if after - before < _SHARPEST_READING:
            beat = Beat(quarters, (before + after) / 2, link.tempo)
            parent.send("report", Report(beat, link.num_peers, link.playing, orders))
        if link.tempo != tempo:
            parent.send("remember", {"tempo": (tempo := link.tempo)})
        await asyncio.sleep(_REPORT_SECONDS)


if __name__ == "__main__":
    serve(lambda parent: asyncio.run(_join(parent)))
