import socket
from contextlib import asynccontextmanager

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import build_msg

from anton_live.config.load import load_config
from anton_live.controls.osc.packets import pack, unpack
from anton_live.errors import InputError, SetupError
from tests.support.controls import on_stage, said
from tests.support.outputs import eventually

BUNDLE = b"#bundle\0" + bytes(8)


class Remote(socket.socket):
    def __init__(self):
        super().__init__(type=socket.SOCK_DGRAM)
        self.bind(("127.0.0.1", 0))
        self.setblocking(False)
        self.port, self._latest = self.getsockname()[1], {}

    def say(self, address, *arguments):
        self.send(build_msg(address, list(arguments)).dgram)

    def latest(self, address):
        try:
            while message := OscMessage(self.recv(4096)):
                self._latest[message.address] = message.params[0]
        except BlockingIOError:
            return self._latest.get(address)


@asynccontextmanager
async def connected(**table):
    with Remote() as remote:
        with Remote() as probe:
            port = probe.port
        remote.connect(("127.0.0.1", port))
        async with on_stage(osc={"port": port, **table}) as performance:
            yield performance, remote


async def test_commands_arrive_and_the_sender_hears_the_state():
    async with connected() as (performance, remote):
        remote.say("/anton/volume", 0.3)
        remote.say("/anton/regenerate", 1.0)
        remote.say("/anton/regenerate", 0.0)
        remote.say("/anton/species", 2.0)
        remote.say("/anton/subject", "D4", "F4:2", 64)
        remote.say("/anton/mute")
        await eventually(lambda: remote.latest("/anton/state/mute") == 1)
        assert [str(command) for command in performance.heard] == [
            *("volume 0.3", "regenerate", "species 2", "subject D4 F4:2 64", "mute on")
        ]
        assert remote.latest("/anton/state/rules") == "anton"


async def test_a_display_hears_the_state_without_asking():
    with Remote() as display:
        async with on_stage(osc={"send": display.port}) as performance:
            performance.send("tempo", 77)
            await eventually(lambda: display.latest("/anton/state/tempo") == 77)
            assert display.latest("/anton/state/pending") == "{}"
        await eventually(lambda: display.latest("/anton/state/status") == "ended")


async def test_bad_input_is_answered_and_changes_nothing():
    async with connected() as (performance, remote):
        for junk in (b"", b"\xff" * 9, b"/anton/tempo\0\0\0\0,f\0\0", BUNDLE + b"\xff\xff\xff\xfc"):
            remote.send(junk)
        remote.say("/anton/state/tempo", 50)
        remote.say("/anton/tempo", float("nan"))
        remote.say("/anton/patch", "/tmp/mine.py")
        await eventually(lambda: "choose from" in (remote.latest("/anton/error") or ""))
        remote.say("/anton/state/tempo")
        assert await eventually(lambda: remote.latest("/anton/state/tempo")) == 96
        assert performance.heard == []
        assert said(performance, "OSC: tempo")


async def test_a_port_in_use_is_named():
    with Remote() as other, pytest.raises(SetupError, match=f"127.0.0.1:{other.port}: .*in use"):
        async with on_stage(osc=other.port):
            pass


def test_listens_on_loopback_unless_asked():
    def listen(osc):
        return load_config(None, {"osc": osc}).sections["osc"].listen

    assert listen("9000") == ("127.0.0.1", 9000)
    assert listen("[::1]:9000") == listen({"port": 9000, "host": "::1"}) == ("::1", 9000)
    with pytest.raises(InputError, match=r"osc\.port: .*1 to 65535"):
        listen("70000")


def test_bundles_are_taken_apart_in_order():
    parts = [pack("/anton/tempo", 90), pack("/anton/seed", 2**31)]
    packet = BUNDLE + b"".join(len(part).to_bytes(4) + part for part in parts)
    assert list(unpack(packet)) == [("/anton/tempo", [90]), ("/anton/seed", [2**31])]


@given(st.sampled_from([b"", BUNDLE, b"/a\0\0,s\0\0", b"/a\0\0,hd\0"]), st.binary(max_size=24))
def test_any_packet_is_read_or_dropped(head, tail):
    assert all(isinstance(address, str) for address, _ in unpack(head + tail))


async def test_a_choice_takes_a_number_and_spare_arguments_are_ignored():
    messages = [
        (("mode", 2.0), "mode dorian"),
        (("key", 7, 1.0), "key G"),
        (("style", "Trio", 1), "style trio"),
        (("tempo", 120.0, 1.0), "tempo 120"),
        (("volume", 0.5, b"a blob"), "volume 0.5"),
        (("mute", 1, "touch"), "mute on"),
        (("panic", 0.0, 0.0), None),
        (("species", 3.0), "species 3"),
        (("preset", 0), "preset calm"),
    ]
    async with connected() as (performance, remote):
        for (name, *arguments), _ in messages:
            remote.say(f"/anton/{name}", *arguments)
        expected = [command for _, command in messages if command]
        await eventually(lambda: remote.latest("/anton/error") or performance.wanted("preset"))
        assert [str(command) for command in performance.heard][: len(expected)] == expected


def test_an_impulse_and_a_symbol_are_read():
    assert list(unpack(b"/a\0\0,I\0\0")) == [("/a", [None])]
    assert list(unpack(b"/a\0\0,S\0\0fux\0")) == [("/a", ["fux"])]
