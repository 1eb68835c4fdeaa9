import json

import pytest

from anton_live.controls.service.state_file import FORMAT, default_path
from anton_live.errors import InputError
from tests.support.daemon import Daemon, until


async def run(*commands, **options):
    """Returns the state as it was before the commands."""
    async with Daemon(**{"service": {"state": True}, **options}) as daemon:
        daemon.found = {**daemon.state, **daemon.state["pending"]}
        for command in commands:
            daemon.send(*command.split())
    return daemon


def saved():
    path = default_path("shop")
    return json.loads(path.read_text())["settings"] if path.exists() else {}


def plant(content):
    (path := default_path("shop")).parent.mkdir(exist_ok=True)
    path.write_bytes(content)
    return path


async def test_settings_come_back_from_the_first_bar(dice):
    await run("preset calm", "tempo 77", "mode lydian", "species 2", "mute on", "hold on", "pause")
    dice.requests.clear()
    daemon = await run()
    expected = {"preset": "calm", "tempo": 77, "mode": "lydian", "patch": "voices", "mute": True}
    assert daemon.found.items() >= {**expected, "hold": False, "status": "paused"}.items()
    assert daemon.playback.timeline.segments[0].intent.setup.mode == "lydian"
    assert (await run(name="hall")).found["playing"]


async def test_a_change_is_on_disk_without_a_clean_exit(broker):
    async with Daemon(mqtt=broker.url) as daemon:
        for tempo in (70, 71):
            daemon.send("tempo", tempo)
            await until(lambda tempo=tempo: saved() == {"tempo": tempo})


async def test_mqtt_alone_or_asking_switches_it_on(broker, tmp_path):
    await run("tempo 70", service={})
    await run("tempo 70", service={"state": False}, mqtt=broker.url)
    await run("tempo 70", service={"state": tmp_path / "new" / "own.json"})
    assert not default_path("shop").exists()
    assert json.loads((tmp_path / "new" / "own.json").read_text())["format"] == FORMAT


async def test_the_latest_change_wins():
    await run("tempo 77", "key E", tempo=100, key="C")
    assert (await run(tempo=100, key="C")).found.items() >= {"tempo": 77, "key": "E"}.items()
    assert (await run(tempo=90)).found.items() >= {"tempo": 90, "key": "E"}.items()


async def test_an_edited_preset_wins_where_it_was_edited():
    await run("preset own", "volume 0.9", presets={"own": {"tempo": 60, "volume": 0.5}})
    daemon = await run(presets={"own": {"tempo": 66, "volume": 0.5}})
    assert (daemon.found["tempo"], daemon.found["volume"]) == (66, 0.9)
    daemon = await run()
    assert daemon.said("not restored: preset: 'own' is not allowed")
    assert (daemon.found["tempo"], daemon.found["preset"]) == (66, None)


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\0" * 99,
        b'{"format": "anton-live-state/1", "sett',
        b"[" * 9999,
        b'{"format": "anton-live-state/2"}',
        b'{"format": "anton-live-state/1", "settings": {"preset": []}}',
    ],
    ids=["empty", "zeros", "cut", "deep", "newer", "shape"],
)
async def test_a_damaged_file_is_set_aside_and_reported(content):
    path = plant(content)
    path.with_name("shop.json.damaged").write_text("an earlier one")
    daemon = await run("tempo 70")
    assert daemon.said("set aside as shop.json.damaged-2")
    assert path.with_name("shop.json.damaged-2").read_bytes() == content
    assert saved() == {"tempo": 70}


async def test_a_file_that_cannot_be_written_is_reported_once(tmp_path):
    (tmp_path / "file").touch()
    daemon = await run("tempo 70", service={"state": tmp_path / "file" / "state.json"})
    assert len(daemon.said("will not survive a restart")) == 1


async def test_settings_that_yield_no_music_are_given_up(dice):
    async def refuse_lydian(setup):
        if setup.mode == "lydian":
            raise InputError("no lydian")

    await run("mode lydian", "tempo 70")
    dice.warm = refuse_lydian
    daemon = await run()
    assert daemon.said("no lydian")
    assert daemon.found.items() >= {"mode": "major", "tempo": 70}.items()
    assert not (await run()).said("lydian")


async def test_a_second_daemon_of_the_name_warns_and_leaves_the_file_to_the_first():
    async with Daemon(service={"state": True}) as first:
        first.send("tempo", 70)
        await until(saved)
        second = await run("tempo 99")
        assert "another daemon of this name is using" in second.found["problem"]
    assert saved() == {"tempo": 70}


async def test_the_warning_ends_when_the_first_daemon_does(monkeypatch):
    monkeypatch.setattr("anton_live.controls.service.state_saver._RETRY_SECONDS", 0)
    state = {"service": {"state": True}, "tempo": 400}
    async with Daemon(**state) as first, Daemon(**state) as second:
        assert second.state["problem"]
        first.end()
        await until(lambda: not second.state["problem"])
