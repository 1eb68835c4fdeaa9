"""The Ableton Link process. It alone loads aalink, which is native code under the GPL."""

import asyncio

from anton_live.controls.sync.beat_follower import Beat
from anton_live.controls.sync.link import LinkReading
from anton_live.process.clock import now
from anton_live.process.parent import Parent

_REPORT_SECONDS = 0.05
_SHARPEST_READING = 0.0005


async def _join(parent: Parent) -> None:
    from aalink import Link

    tempo, start_stop = parent.settings
    link = Link(parent.memory.get("tempo", tempo))
    link.start_stop_sync_enabled = start_stop
    link.enabled = True
    parent.send("ready", "Ableton Link")
    parent.patience, orders = 1.0, 0
    while True:
        while message := parent.receive(0):
            orders, settings = message.value
            for name, value in settings.items():
                setattr(link, name, value)
        before, quarters, after = now(), link.beat, now()
        if after - before < _SHARPEST_READING:
            beat = Beat(quarters, (before + after) / 2, link.tempo)
            parent.send("report", LinkReading(beat, link.num_peers, link.playing, orders))
        parent.remember(tempo=link.tempo)
        await asyncio.sleep(_REPORT_SECONDS)


def work(parent: Parent) -> None:
    asyncio.run(_join(parent))
