import re

from anton_live.commands.table import COMMANDS
from anton_live.controls.mqtt.discovery import describe_device
from tests.support.daemon import Daemon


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


def test_templates_read_fields_that_the_state_has():
    device, daemon = describe()
    for component in device["components"].values():
        if component["platform"] not in ("button", "text"):
            fields = re.findall(r"value_json\.(\w+)", component["value_template"])
            assert fields
            assert set(fields) <= daemon.state.keys()
