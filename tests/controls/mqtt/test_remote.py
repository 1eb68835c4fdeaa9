import asyncio
import json

import pytest

from anton_live.cli.main import main
from anton_live.performance import Performance
from tests.support.daemon import Daemon, until

pytestmark = pytest.mark.needs("mosquitto")


@pytest.fixture
def anton(broker, capsys):
    async def run(*words):
        status = await asyncio.to_thread(main, [*words, "--mqtt", broker.url])
        return status, "".join(capsys.readouterr())

    return run


@pytest.fixture
async def shop(broker):
    listener = broker.start().listen()
    async with Daemon(mqtt=broker.url, presets={"Dusk": {"tempo": 60}}) as daemon:
        await until(lambda: listener.online("shop"))
        yield daemon


async def test_send_returns_once_status_shows_the_change(shop, anton):
    assert await anton("send", "preset", "dusk") == (0, "")
    assert await anton("send", "subject", "D4", "E4", "F4", "--name", "shop") == (0, "")
    assert shop.commands == ["preset Dusk", "tempo 60", "subject D4 E4 F4"]
    status, text = await anton("status", "--name", "shop")
    assert status == 0
    assert text.startswith("name       shop\nstatus     playing\n")
    assert "tempo      60\n" in text


async def test_send_passes_on_the_daemons_refusal(shop, anton):
    status, text = await anton("send", "patch", "kazoo", "--name", "shop")
    assert status == 2
    assert "shop: patch: 'kazoo' is not allowed; choose from lute" in text


async def test_several_daemons(shop, anton, broker):
    listener = broker.listen()
    async with Daemon(mqtt=broker.url, name="hall") as hall:
        await until(lambda: listener.online("hall"))
        status, text = await anton("send", "pause")
        assert (status, text) == (2, "anton: choose a daemon with --name: hall, shop, or all\n")
        assert await anton("send", "pause", "--name", "all") == (0, "")
        assert hall.commands == shop.commands == ["pause"]
        _, text = await anton("status", "--name", "all", "--format", "json")
        states = [json.loads(line) for line in text.splitlines()]
        assert [(s["name"], s["playing"]) for s in states] == [("hall", False), ("shop", False)]
    assert await anton("status", "--name", "hall") == (2, "anton: the daemon hall is offline\n")


async def test_the_config_gives_name_and_login(broker, anton, tmp_path):
    broker.require_login("ann", "right")
    (tmp_path / "secret").write_text("right\n")
    (config := tmp_path / "hall.toml").write_text(
        f'name = "hall"\n[mqtt]\nurl = "{broker.url}"\nusername = "ann"\npassword_file = "secret"'
    )
    listener = broker.start().listen()
    async with Daemon(config) as hall:
        await until(lambda: listener.online("hall"))
        assert await anton("send", "mute", "--config", str(config)) == (0, "")
        assert hall.state["mute"]
        status, text = await anton("send", "mute")
        assert (status, "check the user name and password" in text) == (2, True)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["send", "tempo", "9000"], "not a number from 20 to 400"),
        (["send", "louder"], "not a command"),
        (["status", "--name", "a/#"], "not a daemon's name"),
        (["status"], "Connection refused"),
    ],
)
async def test_errors_without_a_broker(anton, words, cause):
    status, text = await anton(*words)
    assert (status, cause in text) == (2, True)


async def test_status_says_that_a_daemon_without_its_audio_device_is_silent(broker, anton):
    listener, synth = broker.start().listen(), {"device": "no such card"}
    async with Performance(name="shop", mqtt=broker.url, synth=synth) as daemon:
        await until(lambda: listener.latest("anton/shop/state").get("playing"))
        _, text = await anton("status", "--name", "shop")
    assert "status     silent\n" in text
    assert "outputs    synth is not working\n" in text
    assert f"problem    synth: {daemon.state['outputs']['synth']['problem']}\n" in text
