import pytest
from hypothesis import given
from hypothesis import strategies as st

from anton_live.commands.table import CommandTable
from anton_live.controls.midi_in.bindings import parse_bindings
from anton_live.controls.midi_in.lights import level
from anton_live.controls.midi_in.mapper import Mapper
from anton_live.controls.midi_in.maps import DEFAULT_MAP
from anton_live.controls.midi_in.messages import Event

COMMANDS = CommandTable(("organ", "lute"), ("calm", "bright"))
STATE = {
    **{"tempo": 120, "volume": 1, "density": 0.5, "key": "D4", "mode": "dorian", "style": "duet"},
    **{"texture": "auto", "patch": "organ", "preset": None, "hold": False, "status": "playing"},
}


class Bench:
    def __init__(self, *entries):
        self.state, self.sent, self.hints = dict(STATE), [], []
        bindings = parse_bindings(entries, COMMANDS)
        self.mapper = Mapper(bindings, COMMANDS, self.state.get, self.submit, self.hints.append)

    def submit(self, command):
        self.sent.append(COMMANDS.parse(*command))
        self.state[command.name] = command.value

    def play(self, kind, number, *values, channel=1):
        """The values of the commands that result."""
        before = len(self.sent)
        for value in values:
            self.mapper.hear(Event(0.0, kind, channel, number, value))
        return [command.value for command in self.sent[before:]]


@pytest.mark.parametrize(
    ("kind", "button", "values", "presses"),
    [
        ("note", "press", (90, 0, 30, 0), 2),
        ("note", "press", (90, 30), 2),
        ("cc", "press", (127, 0, 127, 0), 2),
        ("cc", "press", (127, 127), 2),
        ("cc", "press", (10, 60, 127, 60, 0), 1),
        ("cc", "latch", (127, 0, 127), 3),
    ],
)
def test_each_press_counts_once(kind, button, values, presses):
    bench = Bench({kind: 20, "command": "regenerate", "button": button})
    assert len(bench.play(kind, 20, *values)) == presses


def test_a_momentary_switch_is_let_go_when_its_controller_is_unplugged():
    bench = Bench({"cc": 64, "command": "hold", "button": "momentary"})
    assert bench.play("cc", 64, 40, 127, 0, 127) == [True, False, True]
    bench.mapper.forget()
    assert bench.state["hold"] is False


def test_a_channel_is_kept_to():
    bench = Bench({"note": 1, "channel": 10, "command": "mode", "value": "lydian"})
    assert bench.play("note", 1, 99) == []
    assert bench.play("note", 1, 99, channel=10) == ["lydian"]


@pytest.mark.parametrize(
    ("encoder", "values"),
    [("twos-complement", (1, 3, 126)), ("offset", (65, 67, 62)), ("sign-bit", (1, 3, 66))],
)
def test_encoders_step_from_the_present_value(encoder, values):
    bench = Bench({"cc": 9, "command": "tempo", "encoder": encoder, "range": [60, 126]})
    assert bench.play("cc", 9, *values) == [122, 126, 122]


def test_a_knob_takes_over_only_once_it_passes_the_value():
    bench = Bench({"cc": 9, "command": "tempo", "range": [60, 187]})
    assert bench.play("cc", 9, 0, 20, 40) == []
    assert bench.hints == ["tempo is 120: turn the knob up to take it over"]
    assert bench.play("cc", 9, 70, 10) == [130, 70]
    bench.state["tempo"] = 176  # As a preset would.
    assert bench.play("cc", 9, 11, 100, 115, 100) == [175, 160]


def test_a_knob_for_a_choice_sends_each_value_once():
    bench = Bench({"cc": 9, "command": "style"})
    assert bench.play("cc", 9, *range(127, 66, -1)) == []
    assert bench.play("cc", 9, *range(40, 128)) == ["trio", "quartet", "quintet", "sextet"]


def test_a_value_out_of_reach_is_taken_over_at_the_end_of_the_travel():
    bench = Bench({"cc": 9, "command": "tempo", "range": [100, 40]})
    assert bench.play("cc", 9, 127, 0, 127) == [100, 40]


def test_programs_choose_by_number_unless_they_are_named():
    bench = Bench({"program": "any", "command": "preset"}, {"program": 1, "command": "stop"})
    for program in (0, 1, 2):
        bench.play("program", program, 127)
    assert bench.sent == [("stop", None), ("preset", "bright")]


@given(st.lists(st.tuples(st.sampled_from(DEFAULT_MAP[:-1]), st.integers(0, 127)), min_size=20))
def test_the_default_map_gives_only_valid_commands(touches):
    bench = Bench(*DEFAULT_MAP)
    for entry, value in touches:
        kind = "note" if "note" in entry else "cc"
        bench.play(kind, entry[kind], value)
    assert {command.name for command in bench.sent} <= {entry["command"] for entry, _ in touches}


@pytest.mark.parametrize(
    ("entry", "pending", "shown"),
    [
        ({"note": 1, "command": "play"}, {}, 5),
        ({"note": 1, "command": "pause"}, {}, 1),
        ({"note": 1, "command": "regenerate"}, {"regenerate": None}, 9),
        ({"note": 1, "command": "hold"}, {"hold": True}, 9),
        ({"note": 1, "command": "mode", "value": "dorian"}, {"mode": "lydian"}, 5),
        ({"note": 1, "command": "mode", "value": "lydian"}, {"mode": "lydian"}, 9),
        ({"cc": 1, "command": "density"}, {}, 3),
    ],
)
def test_lights_show_off_on_and_pending(entry, pending, shown):
    (binding,) = parse_bindings([{**entry, "light": [1, 5, 9]}], COMMANDS)
    assert level(binding, COMMANDS, {**STATE, "pending": pending}) == shown
