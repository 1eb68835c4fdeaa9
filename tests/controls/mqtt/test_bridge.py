import asyncio
import os

import pytest

from anton_live.commands.table import COMMANDS
from tests.support.daemon import Daemon, until

pytestmark = pytest.mark.needs("mosquitto")

STATE = "anton/shop/state"
SETTINGS = {
    "tempo": ("300", 300),
    "key": ("eb", "Eb"),
    "mode": ("Phrygian\n", "phrygian"),
    "style": ("trio", "trio"),
    "rules": ("fux", "fux"),
    "density": ("0.9", 0.9),
    "volume": ("0.25", 0.25),
    "mute": ("ON", True),
    "patch": ("lute", "lute"),
    "texture": ("canon", "canon"),
    "species": ("3", "3"),
    "rhythm": ("true", True),
    "accompany": ("off", "off"),
    "hold": ("on", True),
    "preset": ("calm", "calm"),
}


@pytest.fixture
def listener(broker):
    return broker.start().listen()


@pytest.fixture
async def daemon(broker, listener):
    async with Daemon(mqtt=broker.url, tempo=400, meter="3/4") as performance:
        await until(lambda: listener.online("shop"))
        yield performance


async def shown(listener, **fields):
    def matches():
        state = listener.latest(STATE)
        return {**state, **state.get("pending", {})}.items() >= fields.items()

    await until(matches)


async def test_every_command(daemon, listener):
    for name, (payload, value) in SETTINGS.items():
        listener.publish(f"anton/shop/set/{name}", payload)
        await shown(listener, **{name: value})
    listener.publish("anton/shop/set/now")
    listener.publish("anton/shop/set/tempo", "400")
    for name, status in (("pause", "paused"), ("play", "playing")):
        listener.publish(f"anton/shop/set/{name}", "PRESS")
        await shown(listener, status=status)
    listener.publish("anton/shop/set/panic")
    await until(lambda: daemon.ear.panics == 1)
    listener.publish("anton/shop/set/subject", "D4 A4 G4 F4")
    listener.publish("anton/shop/set/regenerate")
    await until(lambda: {"subject D4 A4 G4 F4", "regenerate"} <= set(daemon.commands))
    listener.publish("anton/shop/set/stop")
    await shown(listener, status="stopped", playing=False)
    acknowledged = {ack["command"] for ack in listener.objects("anton/shop/ack")}
    assert acknowledged == {spec.name for spec in COMMANDS}
    assert not listener.texts("anton/shop/error")


async def test_a_latecomer_gets_state_and_availability_but_no_old_events(daemon, broker, listener):
    phrase = await until(lambda: listener.latest("anton/shop/phrase"))
    assert (phrase["number"], phrase["bar"], phrase["rules"]) == (1, 1, "anton")
    late = broker.listen()
    await until(lambda: late.online("shop") and late.latest(STATE))
    assert late.latest(STATE)["seed"] == daemon.seed
    retained = {heard.topic for heard in late.heard if heard.retained}
    assert retained <= {STATE, "anton/shop/availability", "homeassistant/device/anton_shop/config"}
    assert STATE in retained


async def test_a_clean_exit_says_offline(daemon, listener):
    daemon.end()
    await daemon.wait()
    await until(lambda: not listener.online("shop"))
    assert (listener.latest(STATE)["playing"], listener.latest(STATE)["status"]) == (False, "ended")


async def test_notices_are_passed_on_but_not_the_stage_pages_link(daemon, listener):
    daemon.notify("open /?token=abc")
    daemon.notify("the synth is back")
    await until(lambda: "the synth is back" in listener.texts("anton/shop/log"))
    assert "token" not in repr(listener.heard)


async def test_a_stale_will_is_corrected(daemon, listener):
    listener.publish("anton/shop/availability", "offline", retain=True)
    await until(lambda: listener.texts("anton/shop/availability")[1:] == ["offline", "online"])


async def test_bad_payloads_are_answered_and_change_nothing(daemon, listener):
    cases = [
        ("tempo", "fast", "not a number from 20 to 400"),
        ("tempo", "nan", "not a number"),
        ("tempo", "", "needs a value"),
        ("mode", b"\xff\xfe", "not UTF-8"),
        ("subject", "D4 " * 100_000, "longer than"),
        ("patch", "patches/organ.py", "not allowed"),
        ("preset", "configs/shop.toml", "not allowed"),
        ("playing", "perhaps", "neither on nor off"),
        ("louder", "1", "not a command"),
        ("tempo/now", "100", "not a command"),
    ]
    for name, payload, _ in cases:
        listener.publish(f"anton/shop/set/{name}", payload)
    await until(lambda: len(listener.texts("anton/shop/error")) == len(cases))
    for error, (name, _, words) in zip(listener.objects("anton/shop/error"), cases, strict=True):
        assert (error["command"], words in error["error"]) == (name, True)
        assert len(error["value"]) <= 60
    assert daemon.commands == []


async def test_retained_commands_are_ignored(broker, listener):
    listener.publish("anton/shop/set/pause", "PRESS", retain=True)
    listener.publish("anton/all/set/tempo", "50", retain=True)
    async with Daemon(mqtt=broker.url) as daemon:
        await until(lambda: listener.online("shop"))
        listener.publish("anton/shop/set/mute", "on", retain=True)
        listener.publish("anton/shop/set/pause", "", retain=True)  # This only clears the topic.
        listener.publish("anton/shop/set/volume", "0.5")
        assert await until(lambda: daemon.commands) == ["volume 0.5"]


async def test_daemons_share_a_broker_by_name(daemon, broker, listener):
    async with Daemon(mqtt=broker.url, name="hall") as hall:
        await until(lambda: listener.online("hall"))
        listener.publish("anton/hall/set/tempo", "70")
        listener.publish("anton/all/set/volume", "0.5")
        await until(lambda: "volume 0.5" in hall.commands and daemon.commands)
    assert (hall.commands, daemon.commands) == (["tempo 70", "volume 0.5"], ["volume 0.5"])


async def test_a_flood_collapses_to_its_latest_value(daemon, listener):
    def flood():
        listener.publish("anton/shop/set/volume", "0.5", qos=0)
        for step in range(900):
            listener.publish("anton/shop/set/tempo", str(100 + step % 200), qos=0)
        for payload in ("77", "nonsense"):
            listener.publish("anton/shop/set/tempo", payload, qos=0)
        for _ in range(7):
            listener.publish("anton/shop/set/mute", "toggle", qos=0)
        listener.publish("anton/shop/set/panic")

    await asyncio.to_thread(flood)
    await until(lambda: daemon.ear.panics)
    assert [daemon.state[name] for name in ("tempo", "volume", "mute")] == [77, 0.5, True]
    assert len(daemon.commands) < 450


async def test_a_flood_longer_than_the_brokers_queue_keeps_its_end(daemon, broker, listener):
    listener.close()
    tempos = [*(100 + step % 200 for step in range(1500)), 77]
    broker.burst("anton/shop/set/tempo", map(str, tempos))
    await until(lambda: daemon.commands[-1:] == ["tempo 77"])
    assert daemon.state["tempo"] == 77


async def test_home_assistant_can_use_what_it_discovers(daemon, listener):
    where = "homeassistant/device/anton_shop/config"
    switch = listener.latest(where)["components"]["playing"]
    for payload, playing in (("OFF", False), ("ON", True), ("toggle", False)):
        listener.publish(switch["command_topic"], payload)
        await shown(listener, playing=playing)
    listener.publish("homeassistant/status", "online")
    await until(lambda: len(listener.texts(where)) == 2)


async def test_a_reload_updates_discovery_and_the_connection(broker, listener, tmp_path):
    config = tmp_path / "shop.toml"
    config.write_text(text := f'name = "shop"\n[mqtt]\nurl = "{broker.url}"\n')
    async with Daemon(config) as daemon:
        await until(lambda: listener.online("shop"))
        config.write_text(f"{text}[presets.dusk]\ntempo = 60\n")
        daemon.reload()
        await until(lambda: "dusk" in listener.texts("homeassistant/device/anton_shop/config")[-1])
        config.write_text(f'{text}discovery_prefix = "house"\n')
        daemon.reload()
        await until(lambda: listener.texts("house/device/anton_shop/config"))
        await until(lambda: listener.online("shop"))
        listener.publish("anton/shop/set/tempo", "70")
        assert await until(lambda: daemon.commands) == ["tempo 70"]


async def test_discovery_can_be_switched_off(broker, listener):
    async with Daemon(mqtt={"url": broker.url, "discovery": False}):
        await until(lambda: listener.online("shop"))
    assert all(heard.topic.startswith("anton/shop/") for heard in listener.heard)


@pytest.fixture
def quick_claims(monkeypatch):
    monkeypatch.setattr("anton_live.controls.mqtt.name_claim.ANSWER_SECONDS", 0.3)


async def test_of_two_daemons_with_one_name_both_warn_and_the_first_obeys(daemon, broker, listener):
    async with Daemon(mqtt=broker.url, seed=22) as twin:
        await until(lambda: twin.said("so this one ignores MQTT"))
        await until(lambda: daemon.said(f"another daemon is named shop (process {os.getpid()}"))
        listener.publish("anton/shop/set/tempo", "70")
        listener.publish("anton/all/set/volume", "0.5")
        await shown(listener, tempo=70, volume=0.5)
        assert "is named shop" in listener.latest(STATE)["problem"]
    await shown(listener, problem=None)
    assert (twin.commands, len(listener.texts("anton/shop/ack"))) == ([], 2)
    assert {state["seed"] for state in listener.objects(STATE)} == {daemon.seed}
    assert "offline" not in listener.texts("anton/shop/availability")


async def test_the_second_daemon_takes_the_name_when_the_first_ends(daemon, broker, listener):
    async with Daemon(mqtt=broker.url, seed=22) as twin:
        await until(lambda: twin.said("so this one ignores MQTT"))
        daemon.end()
        await shown(listener, seed=22)
        await until(lambda: listener.online("shop"))
        listener.publish("anton/shop/set/tempo", "70")
        assert await until(lambda: twin.commands) == ["tempo 70"]


async def test_daemons_that_reach_the_broker_together_settle_on_one(broker):
    async with Daemon(mqtt=broker.url) as one, Daemon(mqtt=broker.url) as other:
        listener = broker.start().listen()
        await until(lambda: one.said("is named shop") and other.said("is named shop"))
        await until(lambda: any(daemon.said("so this one ignores") for daemon in (one, other)))
        listener.publish("anton/shop/set/tempo", "70")
        await shown(listener, tempo=70)
    assert one.commands + other.commands == ["tempo 70"]


async def test_what_a_dead_daemon_left_holds_no_name(broker, listener, quick_claims):
    claim = '{"says": "answer", "holds": true, "started": 0, "id": "x", "place": "here"}'
    listener.publish("anton/shop/claim", claim, retain=True)
    listener.publish("anton/shop/availability", "online", retain=True)
    async with Daemon(mqtt=broker.url) as daemon:
        await until(lambda: len(listener.texts("anton/shop/claim")) > 1)
        for junk in ("", "[]", '{"place": 1}'):
            listener.publish("anton/shop/claim", junk)
        listener.publish("anton/shop/set/tempo", "70")
        assert await until(lambda: daemon.commands) == ["tempo 70"]
    assert not daemon.said("is named shop")
