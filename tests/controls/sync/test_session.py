import asyncio
import json
import subprocess
import sys
from importlib.util import find_spec
from time import monotonic

import pytest

from anton_live.errors import InputError, SetupError
from tests.support.controls import keep_sending, on_stage, said
from tests.support.outputs import eventually


@pytest.mark.needs("jackd")
async def test_sends_its_clock_from_start_to_stop(jack):
    ear = jack.receiver()
    async with on_stage(midi_out="ear", sync={"send_clock": True}, tempo=400) as performance:
        await eventually(lambda: len(ear.strikes()) > 4)
        assert performance.state["playing"]
    await eventually(lambda: not ear.hanging() and b"\xfc" in [m.data for m in ear.messages])
    clock = [message.data.hex() for message in ear.messages if message.data[0] >= 0xF0]
    assert (clock[:2], set(clock[2:-1]), clock[-1]) == (["f20000", "fa"], {"f8"}, "fc")


@pytest.mark.needs("jackd")
@pytest.mark.parametrize(
    "options",
    [{"sync": {"follow_clock": "daw"}}, {"sync": {"follow_clock": True}, "midi_in": "virtual"}],
)
async def test_follows_start_tempo_stop_and_continue(jack, options):
    daw, ear = jack.sender("daw"), jack.receiver()
    async with on_stage(midi_out="ear", tempo=40, **options) as performance:
        if "midi_in" in options:
            # Beside an output, this name is the input's alias.
            await asyncio.to_thread(subprocess.run, ["jack_connect", "daw:out", "anton-live:in"])
            await keep_sending(daw, [0xB0, 7, 100], lambda: performance.state["volume"] < 1)
        assert said(performance, "waiting for the MIDI clock")
        assert (performance.state["status"], ear.strikes()) == ("paused", [])
        daw.send([0xFA])
        start = monotonic()
        for pulse in range(2400):
            await asyncio.sleep(start + pulse / 80 - monotonic())
            daw.send([0xF8])
            if len(ear.strikes()) > 4 and 190 < performance.state["tempo"] < 210:
                break
        assert 190 < performance.state["tempo"] < 210
        daw.send([0xFC])
        await eventually(lambda: not performance.state["playing"] and not ear.hanging())
        daw.send([0xFB], [0xF8])
        await eventually(lambda: performance.state["playing"])


@pytest.mark.parametrize(
    ("sync", "cause"),
    [
        ({"send_clock": True}, "--midi-out"),
        ({"follow_clock": True}, "needs a port"),
        ({"follow_clock": "daw", "link": True}, "not both"),
    ],
)
async def test_names_what_is_missing(sync, cause):
    with pytest.raises(InputError, match=cause):
        async with on_stage(sync=sync):
            pass


async def test_link_without_its_extra_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr("anton_live.controls.sync.link.find_spec", lambda _name: None)
    with pytest.raises(SetupError, match=r"anton-live\[link\]"):
        async with on_stage(sync={"link": True}):
            pass


if find_spec("aalink"):  # An optional extra, which the `dev` extra leaves out for its licence.

    @pytest.mark.needs("unshare", "ip")
    def test_shares_tempo_phase_and_start_with_a_link_peer():
        # Link multicasts, so both peers get a network that has nothing but loopback.
        inside = ["sh", "-c", 'ip link set lo up && exec "$0" -m tests.support.link_peer']
        command = ["unshare", "-rn", *inside, sys.executable]
        seen = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
        assert seen == {"followed": 132, "led": 90, "in phase": True, "status": "paused"}
