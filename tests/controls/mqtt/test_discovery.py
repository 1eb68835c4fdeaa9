import json
import re
from itertools import groupby

import pytest
from jinja2 import Environment, StrictUndefined

from anton_live.commands.table import COMMANDS
from anton_live.controls.mqtt.discovery import describe_device
from anton_live.outputs.events import Health
from anton_live.outputs.streams.outlet import StreamStatus
from tests.support.daemon import Daemon
from tests.support.stage import Rehearsal


def describe():
    daemon = Daemon()
    return describe_device("Front-Room", daemon.config.commands), daemon


def test_every_command_has_a_control_whose_values_it_accepts():
    device, daemon = describe()
    for spec in COMMANDS:
        control = device["components"][spec.name]
        assert control["command_topic"] == f"anton/Front-Room/set/{spec.name}"
        payloads = {
            "button": ["PRESS"],
            "switch": ["ON", "OFF"],
            "number": [control.get("min"), control.get("max")],
            "select": control.get("options"),
            "text": ["D4 E4 F4"],
        }[control["platform"]]
        for payload in payloads:
            assert daemon.config.commands.parse(spec.name, str(payload)).name == spec.name


def test_ids_are_legal_and_unique():
    components = describe()[0]["components"].values()
    ids = [component["unique_id"] for component in components]
    assert len(set(ids)) == len(ids)
    for component in components:
        assert re.fullmatch(r"[\w-]+", component["unique_id"])
        assert re.fullmatch(rf"{component['platform']}\.[a-z0-9_]+", component["default_entity_id"])


def rendered(template, **names):
    """As Home Assistant does it, but a field that is missing is an error."""
    return Environment(undefined=StrictUndefined).from_string(template).render(names)


def shown(state):
    components = describe()[0]["components"]
    return {
        name: rendered(component["value_template"], value_json=json.loads(json.dumps(state)))
        for name, component in components.items()
        if component["platform"] != "button"
    }


def test_every_entity_shows_the_state_or_what_is_pending():
    daemon = Daemon(key="Db3", mode="dorian")
    expected = {"key": "C#", "mode": "dorian", "mute": "OFF", "subject": "", "problem": "OFF"}
    assert shown(daemon.state).items() >= expected.items()
    pending = {"mode": "lydian", "tempo": 77, "preset": "calm"}
    values = shown({**daemon.state, "pending": pending})
    assert [values[name] for name in pending] == ["lydian", "77", "calm"]


async def test_the_subject_is_shown_and_can_be_cleared_in_two_ways(tmp_path):
    components = describe()[0]["components"]
    emptied = rendered(components["subject"]["command_template"], value="")
    take = Rehearsal(tmp_path, rules="anton", tempo=240, bars=40)
    for start, clearing in ((1, emptied), (20, components["clear_subject"]["payload_press"])):
        take.send_at(start, "subject", "D4 A4 G4")
        take.send_at(start + 9, "subject", clearing)
    await take.run()
    changes = [state for state, _ in groupby(take.states, lambda s: (s["subject"], s["pending"]))]
    states = [{**take.states[0], "subject": subject, "pending": wait} for subject, wait in changes]
    texts = [text for text, _ in groupby(shown(state)["subject"] for state in states)]
    assert texts == ["", "D4 A4 G4", "", "D4 A4 G4", ""]
    assert len(shown({**states[0], "pending": {"subject": "D4:1/2 " * 50}})["subject"]) <= 255


async def test_an_output_that_fails_is_a_problem_until_it_is_back(tmp_path):
    take = Rehearsal(tmp_path, rules="anton", tempo=60, bars=2)
    take.ear.kind, take.ear.health = "synth", Health(False, problem="there is no audio device")
    take.clock.at(4, lambda: setattr(take.ear, "health", Health(True, "card")))
    before, after = take.state_at(2), take.state_at(6)
    await take.run()
    assert [(shown(s)["status"], shown(s)["problem"]) for s in (before, after)] == [
        ("silent", "ON"),
        ("playing", "OFF"),
    ]
    template = describe()[0]["components"]["problem"]["json_attributes_template"]
    attributes = json.loads(rendered(template, value_json=before))
    assert attributes["reason"] == "synth: there is no audio device"
    assert after["outputs"]["synth"] == {"working": True, "device": "card", "problem": None}


def test_a_streaming_daemon_shows_its_address_and_listeners():
    class Streams:
        streams = (StreamStatus("http://a:1/stream.mp3", 3, None), StreamStatus("pipe:/b"))

    daemon = Daemon()
    daemon._health.outputs = [Streams()]
    state, components = (
        daemon.state,
        describe_device("a", daemon.config.commands, True)["components"],
    )
    readings = [
        rendered(components[n]["value_template"], value_json=state) for n in ("stream", "listeners")
    ]
    assert readings == ["http://a:1/stream.mp3", "3"]
    attributes = rendered(components["stream"]["json_attributes_template"], value_json=state)
    assert json.loads(attributes)["streams"][1] == {"address": "pipe:/b", "listeners": None}
    assert state["problem"] == "stream-2: pipe:/b: it is connecting"
    assert "stream" not in describe()[0]["components"]


SPELLINGS = {
    "accompany": ["top", "bass", "on", "off", *"123456"],
    "key": ["Db3", "E#", "Cb4", "F##", "Bbb3", "g♭"],
    "mode": ["aeolian", "Ionian"],
}


@pytest.mark.parametrize("name", [spec.name for spec in COMMANDS if spec.kind == "choice"])
def test_a_select_has_an_option_for_whatever_its_command_takes(name):
    device, daemon = describe()
    for value in (*daemon.config.commands[name].choices, *SPELLINGS.get(name, ())):
        daemon.send(name, value)
        assert shown(daemon.state)[name] in device["components"][name]["options"], value


def test_a_preset_that_says_on_or_toggle_shows_the_value_that_it_means():
    daemon = Daemon(presets={"duo": {"accompany": "on", "hold": "toggle"}})
    daemon.send("preset", "duo")
    assert shown(daemon.state).items() >= {"accompany": "top", "hold": "ON"}.items()


def test_a_patch_that_a_reload_has_taken_away_shows_as_unknown():
    assert shown({**describe()[1].state, "patch": "gone"})["patch"] == "None"


def test_a_long_problem_stays_out_of_every_state_and_is_whole_in_the_attribute():
    device, daemon = describe()
    daemon.report("disk", reason := "the disk is full; " * 30)
    assert max(map(len, shown(daemon.state).values())) <= 255
    template = device["components"]["problem"]["json_attributes_template"]
    assert json.loads(rendered(template, value_json=daemon.state))["reason"] == reason


@pytest.mark.parametrize(
    ("addresses", "expected"),
    [(["pipe:/a", "tcp://b:1", "https://c:1/d"], "https://c:1/d"), (["pipe:/a"], "pipe:/a")],
)
def test_the_stream_sensor_prefers_an_address_that_a_speaker_can_play(addresses, expected):
    sensor = describe_device("a", Daemon().config.commands, True)["components"]["stream"]
    state = {"streams": [{"address": address} for address in addresses]}
    assert rendered(sensor["value_template"], value_json=state) == expected
