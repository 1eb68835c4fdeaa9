"""python-rtmidi on ALSA or CoreMIDI, as RtMidi 5's source has them, with one synth to play to.

A message reaches the synth only while it is connected, and a port that is opened anew has no
connections. CoreMIDI lists a port by its own name alone. Files in STAND_IN_FOLDER hold the state:
`connected` is there while the synth is, `heard` is what it got, and `port` names our port.
"""

import os
from pathlib import Path

from anton_live.devices import alsa

FOLDER = Path(os.environ["STAND_IN_FOLDER"])
API = {"coremidi": 1, "alsa": 2}[os.environ["STAND_IN_SYSTEM"]]
SYNTH = "FLUID Synth:Synth input port 129:0"


class RtMidiError(Exception):
    pass


class _Clients:
    """/proc/asound/seq/clients, as Linux's seq_clientmgr.c prints it."""

    own = None

    def read_text(self, errors):
        linked = self.own and (FOLDER / "connected").exists()
        lines = ["Client info", "  cur  clients : 3", "", 'Client   0 : "System" [Kernel]']
        if self.own:
            lines += [
                f'Client 128 : "{self.own[0]}" [User]',
                f'  Port   0 : "{self.own[1]}" (R-e-)',
            ]
            lines += ["    Connecting To: 129:0[r:0]"] if linked else []
        lines += ['Client 129 : "FLUID Synth" [User]', '  Port   0 : "Synth input port" (-We-)']
        return "\n".join(lines + ["    Connected From: 128:0[r:0]"] * bool(linked))


def _subscribe(sender, receiver):
    assert (sender, receiver) == ("128:0", "129:0")
    (FOLDER / "connected").touch()


alsa.CLIENTS, alsa.subscribe = _Clients(), _subscribe


def get_compiled_api():
    return [API]


class MidiOut:
    def __init__(self, api, client):
        self._client = client

    def get_ports(self):
        return [SYNTH]

    def open_virtual_port(self, name):
        (FOLDER / "connected").unlink(missing_ok=True)
        (FOLDER / "port").write_text(name if API == 1 else f"{self._client}:{name}")
        _Clients.own = self._client, name

    def open_port(self, number, name):
        self.open_virtual_port(name)
        (FOLDER / "connected").touch()

    def send_message(self, message):
        if (FOLDER / "connected").exists():
            with (FOLDER / "heard").open("a") as heard:
                heard.write(f"{bytes(message).hex()}\n")

    def close_port(self):
        _Clients.own = None

    def delete(self):
        pass
