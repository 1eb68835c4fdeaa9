"""The HTTP server and the pipe on their own, fed with bytes that can be told apart."""

import asyncio
import os
import re
import socket
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import pytest

from anton_live.config.load import load_config
from anton_live.errors import InputError
from anton_live.outputs.streams import http_server
from anton_live.outputs.streams.settings import StreamSettings, parse_stream
from anton_live.outputs.streams.snapcast import SnapcastPipe
from tests.support.outputs import eventually
from tests.support.stream_servers import HOST, ask, free_port

FRAME = 576


@asynccontextmanager
async def running(kind, target, **options):
    settings = StreamSettings(**parse_stream({"to": target, **options}, "", Path()))
    outlet = kind(settings.to[0], settings, "hall")
    task = asyncio.create_task(outlet.run())
    try:
        yield outlet
    finally:
        task.cancel()
        await asyncio.wait([task])


def frames(count):
    return b"".join(n.to_bytes(4, "big").ljust(FRAME, b".") for n in range(count))


async def asked(server, *request, **options):
    return await asyncio.to_thread(ask, server.target.port, *request, **options)


@pytest.mark.parametrize(
    ("request_line", "status"),
    [
        ("HEAD /stream.mp3?x=1 HTTP/1.1", 200),
        ("GET / HTTP/1.1", 404),
        ("GET /api/state HTTP/1.1", 404),
        ("GET /../stream.mp3 HTTP/1.0", 404),
        ("POST /stream.mp3 HTTP/1.1", 405),
        ("hello", 400),
        pytest.param("GET /" + "a" * 9000, 431, id="long"),
    ],
)
async def test_the_port_serves_nothing_but_sound(request_line, status):
    async with running(http_server.HttpServer, free_port()) as server:
        assert server.socket.getsockname()[0] == HOST
        server.send(frames(10))
        reply, head = await asked(server, request_line)
        with reply:
            assert head.startswith(f"HTTP/1.1 {status} ")
            assert await asyncio.to_thread(reply.read) in (b"", b"The sound is at /stream.mp3\n")
        assert "Transfer-Encoding" not in head and server.status.listeners == 0


@pytest.mark.parametrize(("agent", "burst"), [("VLC", 72_000), ("Chrome CrKey/1.5", 2**19)])
async def test_a_newcomer_gets_a_burst_from_the_start_of_a_frame(agent, burst):
    async with running(http_server.HttpServer, free_port()) as server:
        data = frames(2000)
        for start in range(0, len(data), 5000):
            server.send(data[start : start + 5000])
        reply, head = await asked(server, "GET /stream.mp3 HTTP/1.1", f"User-Agent: {agent}")
        size = -(-burst // FRAME) * FRAME
        with reply:
            assert await asyncio.to_thread(reply.read, size) == data[-size:]
        assert "Accept-Ranges: none" in head and "Length" not in head and "metaint" not in head


async def test_a_title_is_sent_when_it_changes_and_stays_text():
    async with running(http_server.HttpServer, free_port()) as server:
        reply, _ = await asked(server, "GET /stream.mp3 HTTP/1.0", "icy-metadata:1")
        with reply:
            titles = []
            for title in ("One", "One", "é';StreamUrl='x\r\n"):
                server.title = title
                server.send(b"a" * 9000)
                server.send(b"a" * 7000)
                assert await asyncio.to_thread(reply.read, 16000) == b"a" * 16000
                titles.append(reply.read(16 * reply.read(1)[0]).rstrip(b"\0").decode())
    assert titles == ["StreamTitle='One';", "", "StreamTitle='é',StreamUrl='x';"]


async def test_listeners_are_limited_and_a_stalled_one_is_dropped_alone():
    async with running(http_server.HttpServer, free_port(), listeners=2) as server:
        (stalled, _), (steady, _) = await asked(server, window=4096), await asked(server)
        refused, head = await asked(server)
        with stalled, steady, refused:
            assert (head.split()[1], server.status.listeners) == ("503", 2)
            for _ in range(20):
                server.send(second := frames(42))
                assert await asyncio.to_thread(steady.read, len(second)) == second
            assert server.status.listeners == 1
            late, head = await asked(server)
            late.close()
            assert head.split()[1] == "200"


async def test_connections_that_ask_nothing_make_way(monkeypatch):
    monkeypatch.setattr(http_server, "_MOST_STRANGERS", 2)
    async with running(http_server.HttpServer, free_port()) as server:
        idle = [await asyncio.open_connection(HOST, server.target.port) for _ in range(3)]
        with suppress(ConnectionError):
            assert await idle[0][0].read() == b""
        reply, head = await asked(server)
        reply.close()
        for _, writer in idle:
            writer.close()
        assert head.split()[1] == "200"


async def test_a_full_pipe_loses_whole_samples_and_a_file_is_never_written(tmp_path):
    (path := tmp_path / "fifo").write_text("mine")
    async with running(SnapcastPipe, f"pipe:{path}") as pipe:
        await eventually(lambda: "not a pipe" in pipe.status.problem)
        pipe.send(b"abcd")
        assert path.read_text() == "mine"
        path.unlink()
        os.mkfifo(path)
        with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb", buffering=0) as reader:
            await eventually(lambda: reader.read(2**20) is None and not pipe.status.problem)
            pipe.send(b"abcd" * 100_001)
            taken = reader.read(2**20).lstrip(b"\0")
        assert taken and taken == b"abcd" * (len(taken) // 4)


@pytest.mark.parametrize(
    ("given", "address"),
    [
        (8000, "http://127.0.0.1:8000/stream.mp3"),
        ("[::1]:9", "http://[::1]:9/stream.mp3"),
        ("icecast://me:pw@radio.example/a b.mp3", "http://radio.example:8000/a%20b.mp3"),
        ("icecasts://radio.example", "https://radio.example:443/stream.mp3"),
        ("tcp://hub.example", "tcp://hub.example:4953"),
        ("pipe:///run/snapfifo", "pipe:/run/snapfifo"),
    ],
)
def test_targets(given, address):
    (target,) = load_config(None, {"stream": given}).stream.to
    assert target.address == address


@pytest.mark.parametrize(
    "given",
    [
        *("", "0", 70000, True, "pipe:", "localhost", "udp://a:1", "tcp://u:hush@a:1"),
        *("icecast://u:hush@a:x/", "icecast://u:hu/sh@a/m", "icecast:/u:hush@a", ["a b:1"]),
        {"to": 1, "password": "hush"},
    ],
)
def test_a_wrong_target_is_explained_without_its_password(given):
    with pytest.raises(InputError, match=r"^--stream.*(must be|give password_file)") as raised:
        load_config(None, {"stream": given})
    assert "hush" not in str(raised.value)


def test_flags_lie_over_the_table_and_no_password_shows(tmp_path):
    (path := tmp_path / "a.toml").write_text('[stream]\nto = ["pipe:snap"]\nbitrate = 128')
    assert load_config(path).stream.to[0].path == str(tmp_path / "snap")
    config = load_config(path, {"stream": ["icecast://u:hu%2Fsh@a/m"]})
    assert (config.stream.bitrate, config.stream.password(config.stream.to[0])) == (128, "hu/sh")
    assert "hu/sh" not in repr(config) and "hu%2Fsh" not in repr(config)
    assert not load_config(path, {"stream": ["off"]}).stream.to


@pytest.mark.parametrize("given", ["0.0.0.0:8000", "[::]:8000"])
def test_a_stream_for_the_whole_network_hands_out_a_numeric_address(given):
    (target,) = load_config(None, {"stream": given}).stream.to
    assert re.fullmatch(r"http://(?!0)[0-9.]+:8000/stream.mp3", target.address)


async def test_the_address_follows_a_network_that_comes_up_later(monkeypatch):
    interfaces = ["127.0.0.1"]
    monkeypatch.setattr("anton_live.network._interface_addresses", lambda: interfaces)
    monkeypatch.setattr("anton_live.outputs.streams.http_server._ADDRESS_SECONDS", 0.01)
    # The test itself listens on loopback only.
    monkeypatch.setattr(
        "anton_live.outputs.streams.http_server.listen",
        lambda _target: socket.create_server(("127.0.0.1", 0)),
    )
    settings = load_config(None, {"stream": "0.0.0.0:8000"}).stream
    server = http_server.HttpServer(settings.to[0], settings, "anton")
    serving = asyncio.create_task(server.run())
    assert server.status.address == "http://127.0.0.1:8000/stream.mp3"
    interfaces.append("192.0.2.7")
    await eventually(lambda: server.status.address == "http://192.0.2.7:8000/stream.mp3")
    serving.cancel()
    await asyncio.wait([serving])
