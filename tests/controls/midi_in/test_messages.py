import pytest
from hypothesis import given
from hypothesis import strategies as st

from anton_live.controls.midi_in.messages import Event, decode, thinned


@pytest.mark.parametrize(
    ("data", "meaning"),
    [
        ("99 24 64", ("note", 10, 36, 100)),
        ("80 24 40", ("note", 1, 36, 0)),
        ("bf 07 00", ("cc", 16, 7, 0)),
        ("c0 00", ("program", 1, 0, 127)),
        ("f2 01 02", ("position", 0, 257, 0)),
        ("f8", ("pulse", 0, 0, 0)),
    ],
)
def test_decodes(data, meaning):
    assert decode(bytes.fromhex(data), 5.0) == (5.0, *meaning)


@pytest.mark.parametrize(
    "data", ["", "24", "90 24", "90 24 80", "f0 01 f7", "fe", "e0 00 40", "f8 00", "f2 00", "ff"]
)
def test_drops_junk(data):
    assert decode(bytes.fromhex(data), 0.0) is None


@given(st.binary(max_size=4))
def test_no_bytes_give_a_value_out_of_range(data):
    event = decode(data, 0.0)
    assert event is None or (event.value <= 127 and event.channel <= 16)


def test_a_burst_keeps_the_press_in_it_and_the_last_value():
    knob = [Event(n, "cc", 1, 7, n % 127 + 1) for n in range(2000)]
    pad = [Event(0, "note", 1, 36, 90), Event(0, "note", 1, 36, 0)]
    assert thinned(knob[:1000] + pad + knob[1000:]) == [*pad, knob[-1]]
    assert thinned(knob[:50]) == knob[:50]
