"""The device that Home Assistant discovers, derived from the command table."""

from collections.abc import Iterator
from typing import Any

from anton_live.commands.table import NO_SUBJECT, CommandSpec, CommandTable
from anton_live.controls.mqtt.inbox import POWER_SWITCH
from anton_live.controls.mqtt.topics import topic
from anton_live.music.pitch import usual_name
from anton_live.version import __version__

Component = dict[str, Any]
_PLATFORMS = {"choice": "select"}
_LONGEST_TEXT = 255
"""Home Assistant refuses a longer state."""
_SENSORS: dict[str, Component] = {
    "underruns": {"entity_category": "diagnostic", "state_class": "total_increasing"},
    "seed": {"entity_category": "diagnostic"},
    # These change every few seconds, which would swell Home Assistant's history.
    "bar": {"enabled_by_default": False},
    "phrase": {"enabled_by_default": False},
    "headroom": {"enabled_by_default": False, "entity_category": "diagnostic"},
}


def discovery_topic(prefix: str, name: str) -> str:
    return f"{prefix}/device/anton_{name}/config"


def describe_device(name: str, commands: CommandTable, streams: bool = False) -> dict[str, Any]:
    device = f"anton_{name}"
    entity = device.lower().replace("-", "_")
    return {
        "device": {
            "identifiers": [device],
            "name": "Anton" if name == "anton" else f"Anton {name}",
            "model": "anton-live",
            "sw_version": __version__,
        },
        "origin": {"name": "anton-live", "sw_version": __version__},
        "availability_topic": topic(name, "availability"),
        "components": {
            field: {
                **component,
                "name": field.replace("_", " ").capitalize(),
                "unique_id": f"{device}_{field}",
                "default_entity_id": f"{component['platform']}.{entity}_{field}",
            }
            for field, component in _components(name, commands, streams)
        },
    }


def _components(
    name: str, commands: CommandTable, streams: bool
) -> Iterator[tuple[str, Component]]:
    for spec in (POWER_SWITCH, *commands.values()):
        if spec.kind != "choice" or spec.choices:
            yield spec.name, _control(name, spec)
    clearing = {"command_topic": topic(name, "set", "subject"), "payload_press": NO_SUBJECT}
    yield "clear_subject", {"platform": "button", **clearing}
    status = _reading(name, "'silent' if value_json.silent else value_json.status")
    yield "status", {"platform": "sensor", **status}
    yield "problem", _problem_sensor(name)
    if streams:
        yield from _stream_sensors(name)
    for field, options in _SENSORS.items():
        yield field, {"platform": "sensor", **_reading(name, f"value_json.{field}"), **options}


def _reading(name: str, expression: str) -> Component:
    return {"state_topic": topic(name, "state"), "value_template": f"{{{{ {expression} }}}}"}


def _stream_sensors(name: str) -> Iterator[tuple[str, Component]]:
    addresses = "value_json.streams | map(attribute='address') | list"
    # The sensor is handed to speakers, which cannot play Snapcast's `pipe:` and `tcp:`. Of the
    # schemes, only `http` and `https` sort before "i".
    playable = f"{addresses} | select('lt', 'i') | list"
    address = {
        **_reading(name, f"(({playable}) or ({addresses}))[0][:{_LONGEST_TEXT}]"),
        "json_attributes_topic": topic(name, "state"),
        "json_attributes_template": "{{ {'streams': value_json.streams} | tojson }}",
    }
    yield "stream", {"platform": "sensor", **address}
    listeners = _reading(name, "value_json.listeners")
    yield "listeners", {"platform": "sensor", **listeners, "state_class": "measurement"}


def _problem_sensor(name: str) -> Component:
    attributes = "{'reason': value_json.problem, 'outputs': value_json.outputs} | tojson"
    return {
        "platform": "binary_sensor",
        "device_class": "problem",
        **_reading(name, "'ON' if value_json.problem else 'OFF'"),
        "json_attributes_topic": topic(name, "state"),
        "json_attributes_template": f"{{{{ {attributes} }}}}",
    }


def _control(name: str, spec: CommandSpec) -> Component:
    control: Component = {
        "platform": _PLATFORMS.get(spec.kind, spec.kind),
        "command_topic": topic(name, "set", spec.name),
    }
    value = f"value_json.{spec.name}"
    if spec.name == "subject":
        value = f"{value}.text if {value} else ''"
    # Otherwise the control would jump back until the music takes the new value up.
    value = f"value_json.pending.get('{spec.name}', {value})"
    if spec.name == "key":
        value = f"{_key_spellings()}.get({value}.rstrip('-0123456789'))"
    if spec.kind == "switch":
        control |= _reading(name, f"'ON' if {value} else 'OFF'")
    elif spec.kind == "choice":
        options = list(spec.all_choices)
        # A reload can take away the patch or preset that is heard. None shows as unknown.
        known = f"({value}) if ({value}) in {options} else None"
        control |= {**_reading(name, known), "options": options}
    elif spec.kind == "number":
        limits = {"min": spec.lowest, "max": spec.highest, "step": min(spec.step, 1)}
        control |= {**_reading(name, value), **limits, "mode": "slider"}
    elif spec.kind == "text":
        control |= _reading(name, f"'' if {value} == '{NO_SUBJECT}' else {value}[:{_LONGEST_TEXT}]")
        control["command_template"] = f"{{{{ value.strip() or '{NO_SUBJECT}' }}}}"
    return control


def _key_spellings() -> dict[str, str]:
    """The state spells a key as it was given, but a select knows only its own options."""
    names = (letter + sign for letter in "CDEFGAB" for sign in ("", "#", "##", "b", "bb"))
    return {name: usual_name(name) for name in names}
