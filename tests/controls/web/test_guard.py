import asyncio
import io
import os
import stat
from pathlib import Path

import aiohttp
import pytest
import segno
from hypothesis import given
from hypothesis import strategies as st

from anton_live.controls.web import limits
from tests.support.web import hall, next_of

pytestmark = pytest.mark.usefixtures("dice")
ELSEWHERE = {"host": "127.0.0.2"}


async def stream_status(stage, path="/api/stream", **options):
    try:
        async with stage.session.ws_connect(path, **options) as stream:
            await next_of(stream, "hello")
    except aiohttp.WSServerHandshakeError as error:
        return error.status
    return 101


async def connect(stage):
    host, port = stage.origin.removeprefix("http://").split(":")
    return await asyncio.open_connection(host, port)


async def test_foreign_hosts_and_origins_are_refused_everywhere():
    async with hall() as stage:
        assert stage.link.startswith("http://127.0.0.1:") and "token" not in stage.link
        for headers in (
            {"Origin": "http://evil.example"},
            {"Origin": "null"},
            {"Origin": "http://127.0.0.1:1"},
            {"Origin": f"{stage.origin}.evil.example"},
            {"Host": "evil.example"},
            {"Host": "localhost.evil.example"},
            {"Host": "evil.example@localhost"},
            {"Host": "evil.example", "Origin": "http://evil.example"},
        ):
            for method, path in (("GET", "/"), ("GET", "/api/state"), ("POST", "/api/pause")):
                assert (await stage.ask(method, path, headers=headers))[0] == 403, headers
            assert await stream_status(stage, headers=headers) == 403
        embedded = {"Sec-Fetch-Site": "cross-site"}
        assert (await stage.ask("GET", "/api/recent.mid", headers=embedded))[0] == 403
        assert stage.performance.state["playing"]
        for headers in (
            {"Origin": stage.origin},
            {"Host": "localhost:9", "Origin": "http://localhost:9"},
            {"Host": "[::1]:9"},
        ):
            assert await stream_status(stage, headers=headers) == 101


async def test_any_other_address_needs_the_token():
    async with hall(ELSEWHERE) as stage:
        token = stage.link.partition("?token=")[2]
        for query in ("", "?token=", f"?token={token[:-1]}", "?token=é"):
            for path in ("/", "/api/state", "/page/main.js", "/api/recent.mid"):
                assert (await stage.ask("GET", path + query))[0] == 401
            for path in ("/api/pause", "/page/desk/check"):
                assert (await stage.ask("POST", path + query))[0] == 401
            assert await stream_status(stage, f"/api/stream{query}") == 401
        assert stage.performance.state["playing"]
        bearer = {"Authorization": f"Bearer {token}"}
        assert (await stage.ask("GET", "/api/state", headers=bearer))[0] == 200
        assert await stream_status(stage, f"/api/stream?token={token}") == 101
        assert await stream_status(stage, headers=bearer, origin="http://evil.example") == 403

        drawn = io.StringIO()
        segno.make_qr(stage.link, error="l").terminal(drawn, compact=True, border=2)
        assert any(stage.link in m and drawn.getvalue()[:-1] in m for m in stage.messages)


async def test_the_token_is_kept_privately_until_its_file_goes_bad():
    async def token():
        async with hall(ELSEWHERE) as stage:
            return stage.link.partition("?token=")[2]

    first = await token()
    assert await token() == first
    (path,) = Path(os.environ["XDG_STATE_HOME"]).rglob("*.token.json")
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    path.write_text('{"format": "anton-live-token/1", "token": ""}')
    assert await token() not in (first, "")


async def test_a_further_name_is_let_in_and_needs_the_token(monkeypatch):
    monkeypatch.setenv("ANTON_WEB_TOKEN", token := "t" * 16)
    async with hall({"names": ["stage.lan"]}) as stage:
        proxied = {"Host": "stage.lan", "Origin": "https://stage.lan"}
        assert (await stage.ask("GET", "/api/state", headers=proxied))[0] == 401
        assert (await stage.ask("GET", f"/api/state?token={token}", headers=proxied))[0] == 200


async def test_a_flood_of_commands_is_refused_while_the_state_can_be_read(monkeypatch):
    monkeypatch.setattr(limits, "COMMANDS", limits.Rate(5, 0))
    async with hall() as stage:
        statuses = [(await stage.ask("POST", "/api/play"))[0] for _ in range(7)]
        assert statuses == [200] * 5 + [429] * 2
        assert (await stage.ask("GET", "/api/state"))[0] == 200


async def test_an_upload_that_does_not_say_its_size_is_cut_off():
    async def chunks():
        for _ in range(33):
            yield bytes(2**16)

    async with hall() as stage:
        status, answer = await stage.ask("POST", "/page/desk/check", data=chunks())
        assert (status, "2 MB" in answer["error"]) == (413, True)


async def test_silent_connections_make_room_for_real_ones(monkeypatch):
    monkeypatch.setattr(limits, "CONNECTIONS", 4)
    async with hall() as stage, stage.session.ws_connect("/api/stream") as stream:
        silent = [await connect(stage) for _ in range(12)]
        assert await silent[0][0].read() == b""
        assert (await stage.ask("POST", "/api/pause"))[0] == 200
        await stage.play(1)
        await next_of(stream, "state", lambda message: not message["state"]["playing"])
        for _, writer in silent:
            writer.close()


async def test_nonsense_leaves_no_traceback(capfd, caplog, monkeypatch):
    monkeypatch.delenv("ANTON_DEBUG", raising=False)
    async with hall() as stage:
        for nonsense in (b"\x16\x03\x01 hello\r\n\r\n", b"GET / HTTP/1.0\r\n\r\n"):
            reader, writer = await connect(stage)
            writer.write(nonsense)
            assert (await reader.readline()).split()[1] in (b"400", b"403")
            writer.close()
    assert (capfd.readouterr().err, caplog.records) == ("", [])


@given(st.lists(st.floats(0, 2), max_size=60))
def test_an_allowance_never_gives_more_than_its_rate(waits):
    now, granted = 0.0, 0
    allowance = limits.Allowance(limits.Rate(3, 1), lambda: now)
    for wait in waits:
        now += wait
        spent = [allowance.spend("one") for _ in range(2)]
        assert spent[0] or wait < 1.001
        granted += sum(spent)
    assert granted <= 3 + now + 1e-6
    assert allowance.spend("another")
