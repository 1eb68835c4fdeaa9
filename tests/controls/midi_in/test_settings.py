import re
from pathlib import Path

import pytest

from anton_live.config.load import load_config
from anton_live.controls.midi_in.maps import DEFAULT_MAP, learnt_map_path, write_map
from anton_live.errors import InputError


def settings(**table):
    return load_config(None, {"midi_in": {"port": "pad", **table}}).sections["midi_in"]


def test_own_controls_replace_those_of_the_map_on_the_same_pad():
    bindings = settings(controls=[{"note": 36, "command": "panic"}]).bindings
    assert len(bindings) == len(DEFAULT_MAP)
    assert [b.command for b in bindings if b.number == 36] == ["panic"]


def test_the_learnt_map_is_found_unless_another_is_named():
    learnt_map_path().parent.mkdir()
    write_map(learnt_map_path(), [{"cc": 3, "command": "tempo", "takeover": False}])
    assert [(b.number, b.takeover) for b in settings().bindings] == [(3, False)]
    assert len(settings(map="default").bindings) == len(DEFAULT_MAP)


def test_a_map_from_a_later_release_is_refused(tmp_path):
    (tmp_path / "map.toml").write_text("version = 2\nknobs = []")
    with pytest.raises(InputError, match="version = 1"):
        settings(map=tmp_path / "map.toml")


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (7, "not a table with a command"),
        ({"note": 1, "command": "explode"}, "choose from play"),
        ({"command": "play"}, "exactly one of note, cc and program"),
        ({"note": 128, "command": "play"}, "from 0 to 127"),
        ({"note": 1, "command": "tempo"}, "needs a value or a step"),
        ({"note": 1, "command": "tempo", "value": 999}, "from 20 to 400"),
        ({"cc": 1, "command": "tempo", "range": [60, 60]}, "two different numbers"),
        ({"cc": 1, "command": "mode", "range": [0, 1]}, "range does not apply to a knob for mode"),
        ({"cc": 1, "command": "play", "encoder": "offset"}, "encoder does not apply"),
        ({"cc": 1, "command": "play", "button": "momentary"}, "can be momentary"),
        ({"program": "any", "command": "tempo"}, "needs a command with choices"),
        ({"note": 1, "command": "hold", "light": 5}, "[off, on]"),
    ],
)
def test_a_wrong_entry_is_named(entry, cause):
    with pytest.raises(InputError, match=f"midi_in.controls: entry 1: .*{re.escape(cause)}"):
        settings(controls=[entry])


def test_the_concert_set_up_has_a_set_list_and_a_controller():
    config = load_config("concert")
    assert config.cues[-1].command.name == "stop"
    assert {"regenerate", "hold"} <= {b.command for b in config.sections["midi_in"].bindings}


def test_the_manuals_examples_load_and_its_default_map_is_the_real_one(tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "performing.md").read_text()
    for example in re.findall(r"```toml\n(.*?)```", manual, re.DOTALL):
        (tmp_path / "example.toml").write_text(example)
        assert load_config(tmp_path / "example.toml").path
    for entry in DEFAULT_MAP[:-1]:
        number = entry.get("note", entry.get("cc"))
        assert re.search(rf"\| [^|]*\b{number}\b[^|]* \| [^|]*`{entry['command']}`", manual)


@pytest.mark.parametrize("config", [None, "concert"])
def test_the_shipped_maps_have_a_pad_for_now(config):
    bindings = (
        load_config(config, {"midi_in": "pad"} if config is None else {})
        .sections["midi_in"]
        .bindings
    )
    assert [binding.kind for binding in bindings if binding.command == "now"] == ["note"]
