import asyncio

import pytest

from anton_live.controls.mqtt.client import next_pause
from tests.support.broker import HOST, make_certificate
from tests.support.daemon import Daemon, until

pytestmark = pytest.mark.needs("mosquitto")

SECRET = "p@ss wörd/7"


async def obeys(daemon, listener, tempo=71):
    await until(lambda: listener.online("shop"))
    listener.publish("anton/shop/set/tempo", str(tempo))
    await until(lambda: listener.latest("anton/shop/state")["tempo"] == tempo)
    return daemon.state["tempo"] == tempo


async def test_a_broker_that_starts_late(broker):
    async with Daemon(mqtt=broker.url) as daemon:
        await until(lambda: daemon.ear.schedule and daemon.ear.schedule.tones)
        await until(lambda: daemon.said(f"waiting for the MQTT broker at {HOST}:{broker.port}"))
        assert await obeys(daemon, broker.start().listen())
    assert len(daemon.said("Connection refused")) == 1


async def test_a_broker_that_restarts_is_told_everything_again(broker):
    async with Daemon(mqtt=broker.start().url) as daemon:
        assert await obeys(daemon, broker.listen())
        daemon.send("pause")
        broker.kill()
        listener = broker.start().listen()
        await until(lambda: listener.online("shop"))
        await until(lambda: listener.latest("anton/shop/state").get("status") == "paused")
        await until(lambda: listener.latest("homeassistant/device/anton_shop/config"))
        assert await obeys(daemon, listener, 72)


@pytest.mark.needs("openssl")
async def test_a_frozen_broker_holds_up_neither_the_start_nor_the_end(broker):
    authority = broker.require_tls()
    broker.start().freeze()
    async with Daemon(mqtt={"url": broker.url, "ca_file": authority}) as daemon:
        await until(lambda: daemon.ear.tones)
    assert not daemon.said("broker")  # The first handshake has still not timed out.


@pytest.mark.parametrize("source", ["environment", "file", "url"])
async def test_a_password(broker, tmp_path, monkeypatch, source):
    broker.require_login("ann", SECRET)
    table = {"url": broker.url, "username": "ann"}
    if source == "environment":
        monkeypatch.setenv("ANTON_MQTT_PASSWORD", SECRET)
    elif source == "file":
        table["password_file"] = tmp_path / "secret"
        table["password_file"].write_text(f"{SECRET}\r\n", encoding="utf-8")
    else:
        table = broker.url.replace("//", "//ann:p%40ss%20w%C3%B6rd%2F7@")
    listener = broker.start().listen()
    async with Daemon(mqtt=table) as daemon:
        assert await obeys(daemon, listener)
    assert "p@ss" not in repr((daemon.messages, listener.heard, daemon.config.sections))


async def test_a_wrong_password_is_reported_and_can_be_mended(broker, tmp_path):
    broker.require_login("ann", "right")
    (secret := tmp_path / "secret").write_text("mistaken")
    listener = broker.start().listen()
    async with Daemon(
        mqtt={"url": broker.url, "username": "ann", "password_file": secret}
    ) as daemon:
        await until(lambda: daemon.said("not authorized; check the user name and password"))
        assert daemon.state["playing"]
        assert not listener.heard
        secret.write_text("right")
        assert await obeys(daemon, listener)
    assert not daemon.said("mistaken")


@pytest.mark.needs("openssl")
async def test_tls_with_a_client_certificate(broker, tmp_path):
    certificate, key = make_certificate(tmp_path, "shop")
    files = {"ca_file": broker.require_tls(certificate), "cert_file": certificate, "key_file": key}
    async with Daemon(mqtt={"url": broker.start().url, **files}) as daemon:
        assert await obeys(daemon, broker.listen())


@pytest.mark.needs("openssl")
@pytest.mark.parametrize("fault", ["unknown authority", "other host name"])
async def test_tls_checks_the_broker(broker, fault):
    authority = broker.require_tls()
    table = {"url": broker.start().url}
    if fault == "other host name":
        table = {"url": broker.url.replace(HOST, "localhost"), "ca_file": authority}
    async with Daemon(mqtt=table) as daemon:
        await until(lambda: daemon.said("certificate verify failed"))
        assert daemon.state["playing"]
    assert not daemon.said("connected to")


async def test_a_broker_without_mqtt_5_and_the_will(broker):
    """A relay refuses version 5 as an old broker does, and later cuts the line."""
    lines = []

    async def pour(source, sink):
        while data := await source.read(4096):
            sink.write(data)

    async def relay(reader, writer):
        greeting = await reader.read(4096)
        if b"MQTT\x05" in greeting:
            writer.write(bytes([0x20, 2, 0, 1]))
        else:
            answers, onward = await asyncio.open_connection(HOST, broker.port)
            onward.write(greeting)
            lines.append(onward)
            await asyncio.gather(
                pour(reader, onward), pour(answers, writer), return_exceptions=True
            )
        writer.close()

    listener = broker.start().listen()
    listener.publish("anton/shop/set/pause", "PRESS", retain=True)
    server = await asyncio.start_server(relay, HOST, 0)
    async with Daemon(mqtt=f"{HOST}:{server.sockets[0].getsockname()[1]}") as daemon:
        assert await obeys(daemon, listener)
        assert daemon.commands == ["tempo 71"]
        server.close()
        lines[0].close()
        await until(lambda: not listener.online("shop"))


def test_pauses_double_up_to_a_limit_and_start_again_after_a_steady_connection():
    pauses = [0.0]
    for _ in range(7):
        pauses.append(next_pause(pauses[-1], 0, refused=False))
    assert pauses[1:] == [0.25, 0.5, 1, 2, 4, 5, 5]
    assert next_pause(20, 0, refused=True) == 30
    assert next_pause(5, 60, refused=False) == 0.25
