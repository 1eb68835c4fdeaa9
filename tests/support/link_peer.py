"""Plays beside an Ableton Link peer, and prints what they shared. Only for `unshare -n`."""

import asyncio
import json
import socket
from time import monotonic

from tests.support.controls import on_stage, said
from tests.support.outputs import eventually


async def main():
    assert [name for _, name in socket.if_nameindex() if name.startswith(("e", "w"))] == []
    from aalink import Link

    peer, seen = Link(132), {}
    peer.quantum, peer.start_stop_sync_enabled, peer.enabled = 4, True, True
    await asyncio.sleep(0.6)  # The older session's tempo wins.
    async with on_stage(sync={"link": True, "link_start_stop": True}) as performance:
        transport = performance.playback.transport

        def in_phase():
            apart = (transport.position_at(monotonic()) - peer.phase) % 4
            return performance.state["bar"] > 1 and min(apart, 4 - apart) < 0.005

        await eventually(lambda: said(performance, "Link peers: 1"))
        peer.playing = True
        await eventually(in_phase)
        seen["followed"] = performance.state["tempo"]
        performance.send("tempo", 90)
        await eventually(lambda: peer.tempo < 100)
        seen["in phase"] = await eventually(in_phase)
        seen["led"] = round(peer.tempo)
        peer.playing = False
        await eventually(lambda: not performance.state["playing"])
        seen["status"] = performance.state["status"]
    print(json.dumps(seen))


if __name__ == "__main__":
    asyncio.run(main())
