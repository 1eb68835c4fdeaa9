"""Real Icecast and Snapcast servers on loopback, and plain clients."""

import json
import os
import socket
import struct
import subprocess
from contextlib import suppress

import numpy as np

from tests.support.jack import wait_until

HOST = "127.0.0.1"
PASSWORD = "s3cret:é/@"


def free_port():
    with socket.create_server((HOST, 0)) as probe:
        return probe.getsockname()[1]


def ask(port, request="GET /stream.mp3 HTTP/1.1", *headers, window=None):
    """The connection as a file, and the reply's head."""
    with socket.socket() as connection:
        if window:
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, window)
        connection.settimeout(20)
        connection.connect((HOST, port))
        connection.sendall("\r\n".join((request, *headers, "", "")).encode())
        reply = connection.makefile("rb")
    return reply, b"".join(iter(lambda: reply.readline().rstrip(b"\r\n") + b"\n", b"\n")).decode()


def first_title(port, path="/stream.mp3"):
    reply, head = ask(port, f"GET {path} HTTP/1.0", "Icy-MetaData: 1")
    with reply:
        reply.read(int(head.partition("icy-metaint:")[2].split()[0]))
        return reply.read(16 * reply.read(1)[0]).rstrip(b"\0")


class _Server:
    def __init__(self, folder):
        self.folder, self.port, self.process = folder, free_port(), None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        environment = os.environ | {"HOME": str(self.folder)}
        self.process = subprocess.Popen(self._command(), env=environment, **quiet)
        wait_until(self._answers, what=type(self).__name__)

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def _answers(self):
        with suppress(OSError), socket.create_connection((HOST, self.port), 1):
            return True


class Icecast(_Server):
    def _command(self):
        owner = "<changeowner><user>nobody</user><group>nogroup</group></changeowner>"
        (config := self.folder / "icecast.xml").write_text(
            f"""<icecast><hostname>{HOST}</hostname>
            <limits><burst-size>16000</burst-size></limits>
            <authentication><source-password>{PASSWORD}</source-password></authentication>
            <listen-socket><port>{self.port}</port><bind-address>{HOST}</bind-address></listen-socket>
            <paths><logdir>/dev</logdir><webroot>/usr/share/icecast2/web</webroot>
            <adminroot>/usr/share/icecast2/admin</adminroot></paths>
            <logging><accesslog>-</accesslog><errorlog>-</errorlog></logging>
            <security>{owner * (os.geteuid() == 0)}</security></icecast>""",
            "utf-8",
        )
        return ["icecast2", "-c", config]


class Snapserver(_Server):
    def __init__(self, folder, kind):
        super().__init__(folder)
        pipe, port = folder / "snapfifo", free_port()
        self.target = f"pipe:{pipe}" if kind == "pipe" else f"tcp://{HOST}:{port}"
        self._source = f"pipe://{pipe}" if kind == "pipe" else self.target

    def _command(self):
        (config := self.folder / "snapserver.conf").write_text(
            f"[server]\ndatadir = {self.folder}\n[http]\nenabled = false\n[tcp]\nenabled = false\n"
            f"[stream]\nbind_to_address = {HOST}\nport = {self.port}\ncodec = pcm\n"
            f"source = {self._source}?name=anton\n"
        )
        return ["snapserver", "-c", config]

    def listen(self, seconds):
        """As a Snapcast client does: a greeting, and then chunks of sound."""
        header, hello_kind, chunk_kind = struct.Struct("<3H4iI"), 5, 2
        hello = json.dumps(
            dict.fromkeys(("ID", "MAC", "HostName", "Version", "ClientName", "OS", "Arch"), "test")
            | {"SnapStreamProtocolVersion": 2}
        ).encode()
        body, sound = struct.pack("<I", len(hello)) + hello, b""
        with socket.create_connection((HOST, self.port), 20) as link, link.makefile("rb") as reply:
            link.sendall(header.pack(hello_kind, 1, 0, 0, 0, 0, 0, len(body)) + body)
            while len(sound) < seconds * 4 * 48000:
                kind, *_, size = header.unpack(reply.read(header.size))
                message = reply.read(size)
                sound += message[12:] if kind == chunk_kind else b""
        return np.frombuffer(sound, "<i2").reshape(-1, 2) / 32768
