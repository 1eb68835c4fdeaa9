import pytest

from anton_live.commands.table import CommandTable
from anton_live.controls.osc.arguments import command_of
from anton_live.errors import InputError

COMMANDS = CommandTable(["organ", "old", "old organ"], ["calm", "0", "bright"])


@pytest.mark.parametrize(
    ("name", "arguments", "value"),
    [
        *(("accompany", [float(voice)], str(voice)) for voice in range(1, 7)),
        ("accompany", [0], "off"),
        ("accompany", [True], "on"),
        ("species", [0.0], "auto"),
        ("preset", [0], "0"),
        ("preset", [2], "bright"),
        ("patch", ["old", "organ", 1.0], "old organ"),
        ("patch", ["old", 1.0], "old"),
        ("key", ["Db", 1.0], "Db"),
    ],
)
def test_a_name_goes_before_a_place_in_the_list(name, arguments, value):
    assert command_of(COMMANDS[name], arguments) == (name, value)


@pytest.mark.parametrize("number", [6, -1, 0.5, float("nan"), float("inf")])
def test_a_number_that_is_no_place_in_the_list_is_refused(number):
    with pytest.raises(InputError, match=r"mode: .*mixolydian, by name or .* from 0 to 5"):
        command_of(COMMANDS["mode"], [number])
