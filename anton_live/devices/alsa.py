"""The connections of the ALSA sequencer, which RtMidi neither shows nor restores."""

import ctypes
import re
from contextlib import ExitStack, suppress
from pathlib import Path

CLIENTS = Path("/proc/asound/seq/clients")
_LINE = re.compile(r'\s*(?:(Client|Port) +(\d+) : "(.*)"|Connect(?:ing To|ed From): (.*))')
_OPEN_DUPLEX = 3


def ports() -> dict[str, list[str]]:
    """Each port, named as RtMidi lists it, with the addresses that it is connected to."""
    found: dict[str, list[str]] = {}
    client, number = "", ""
    peers: list[str] = []
    with suppress(OSError):
        for match in filter(
            None, map(_LINE.match, CLIENTS.read_text(errors="replace").split("\n"))
        ):
            if match[1] == "Client":
                number, client = match[2], match[3]
            elif match[1] == "Port":
                peers = found[f"{client}:{match[3]} {number}:{match[2]}"] = []
            else:
                peers += re.findall(r"\d+:\d+", match[4])
    return found


class AlsaLinks:
    """`Links` for ports that send, or for ports that receive."""

    def __init__(self, *, sending: bool) -> None:
        self._sending = sending

    def peers(self, own: str) -> list[str]:
        everyone = ports()
        return [name for name in everyone if _address(name) in everyone.get(own, ())]

    def connect(self, own: str, peer: str) -> bool:
        if peer in ports() and peer not in self.peers(own):
            ends = (own, peer) if self._sending else (peer, own)
            subscribe(*map(_address, ends))
        return peer in self.peers(own)


def subscribe(sender: str, receiver: str) -> None:
    """Does what `aconnect` does."""
    sequencer, link = ctypes.c_void_p(), ctypes.c_void_p()
    with suppress(OSError), ExitStack() as stack:
        alsa = ctypes.CDLL("libasound.so.2")
        if alsa.snd_seq_open(ctypes.byref(sequencer), b"default", _OPEN_DUPLEX, 0) < 0:
            return
        stack.callback(alsa.snd_seq_close, sequencer)
        if alsa.snd_seq_port_subscribe_malloc(ctypes.byref(link)) < 0:
            return
        stack.callback(alsa.snd_seq_port_subscribe_free, link)
        alsa.snd_seq_port_subscribe_set_sender(link, bytes(map(int, sender.split(":"))))
        alsa.snd_seq_port_subscribe_set_dest(link, bytes(map(int, receiver.split(":"))))
        alsa.snd_seq_subscribe_port(sequencer, link)


def _address(name: str) -> str:
    return name.rpartition(" ")[2]
