import pytest

from anton_live.devices.port_names import match_port

PORTS = ["Midi Through:Port-0 14:0", "Piano 2", "piano", "Launch (MK3):MIDI [1] 24:0"]


@pytest.mark.parametrize(
    ("pattern", "index"),
    [("PIANO", 2), ("ano", 1), ("(mk3)", 3), ("[1]", 3), ("laun*midi", 3), ("harp|through", 0)],
)
def test_the_closest_kind_of_match_wins(pattern, index):
    assert match_port(pattern, PORTS) == PORTS[index]


@pytest.mark.parametrize("pattern", ["organ", "(((", "z*"])
def test_no_match(pattern):
    assert match_port(pattern, PORTS) is None
