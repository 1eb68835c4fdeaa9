import asyncio
import json
import socket

import aiohttp
import pytest

from anton_live.controls.web import limits
from anton_live.controls.web import stream as streams
from anton_live.controls.web.feed import Mailbox
from tests.support.web import HANDSHAKE, hall, next_of

pytestmark = pytest.mark.usefixtures("dice")


def notes_of(music):
    return {
        (phrase["origin"] + start, pitch)
        for phrase in music["phrases"]
        for voice in phrase["voices"]
        for pitch, start, _ in voice
    }


async def test_a_listener_gets_all_it_needs_and_then_the_changes():
    async with hall() as stage:
        await stage.play(1.2)
        async with stage.session.ws_connect("/api/stream") as stream:
            hello, state, sound, music = [await stream.receive_json() for _ in range(4)]
            assert hello["format"] == "anton-live-stream/1"
            assert state == {"type": "state", "state": stage.performance.state}
            assert [phrase["bar"] for phrase in music["phrases"]][:2] == [1, 5]
            tones = {
                (round(sound["position"] + 2 * (start - sound["passed"]), 2), pitch)
                for _, pitch, _, start, _, _ in sound["tones"]
            }
            assert len(tones) >= 14 and tones <= notes_of(music)

            await stage.ask("POST", "/api/regenerate")
            await stage.play(0.1)
            other = await next_of(stream, "music", lambda later: later != music)
            assert 4 <= min(notes_of(other) - notes_of(music))[0] < 8

            await stage.ask("POST", "/api/mute", json={"value": True})
            await stage.play(12)
            assert (await next_of(stream, "phrase"))["phrase"]["number"] == 2
            await stage.play(1)
            await next_of(stream, "sound", lambda later: later["tones"] == [])


async def test_the_stream_takes_no_commands_and_has_a_limit(monkeypatch):
    monkeypatch.setattr(limits, "STREAMS", 1)
    async with hall() as stage, stage.session.ws_connect("/api/stream") as stream:
        with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
            await stage.session.ws_connect("/api/stream")
        await stream.send_str("pause")
        async for _ in stream:
            pass
        assert stream.close_code == aiohttp.WSCloseCode.POLICY_VIOLATION


async def test_a_stalled_listener_is_dropped_and_holds_up_nobody(monkeypatch):
    monkeypatch.setattr(streams, "STALL_SECONDS", 0.3)
    monkeypatch.setattr(limits, "STREAMS", 2)
    async with hall() as stage, stage.session.ws_connect("/api/stream") as stream:
        with socket.socket() as stalled:
            stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            stalled.connect(("127.0.0.1", int(stage.origin.rpartition(":")[2])))
            stalled.sendall(HANDSHAKE)
            assert b"101" in await asyncio.to_thread(stalled.recv, 20)
            async with asyncio.timeout(60):
                while (await stage.ask("GET", "/api/stream"))[0] == 503:
                    stage.performance.notify("x" * 50_000)
                    await next_of(stream, "message")
                    await stage.play(0.1)
                    await asyncio.sleep(0.01)
        stage.performance.notify("still here")
        assert (await next_of(stream, "message"))["text"] == "still here"
        assert stage.performance.state["underruns"] == 0


async def test_a_mailbox_keeps_only_the_latest():
    mailbox = Mailbox()
    for number in range(1000):
        mailbox.replace("state", json.dumps(number))
        mailbox.add(f"event {number}")
    texts = await mailbox.take()
    assert (texts[0], texts[-1], len(texts)) == ("999", "event 999", 17)
