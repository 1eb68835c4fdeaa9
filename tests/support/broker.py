"""A real mosquitto on a free loopback port, and a client that shares no code with the product."""

import getpass
import json
import signal
import socket
import subprocess
import threading
from typing import NamedTuple

from paho.mqtt.client import CallbackAPIVersion, Client

from tests.support.jack import wait_until

HOST = "127.0.0.1"


def make_certificate(folder, name):
    """A self-signed one for the loopback address. Returns it and its key."""
    certificate, key = folder / f"{name}.crt", folder / f"{name}.key"
    options = (
        f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 "
        f"-subj /CN={name} -addext subjectAltName=IP:{HOST}"
    )
    command = ["openssl", *options.split(), "-out", certificate, "-keyout", key]
    subprocess.run(command, check=True, capture_output=True)
    return certificate, key


class Heard(NamedTuple):
    topic: str
    text: str
    retained: bool


class Listener:
    """Hears every topic."""

    def __init__(self, broker):
        self.heard = []
        subscribed = threading.Event()
        self._client = client = Client(CallbackAPIVersion.VERSION2)
        client.on_connect = lambda *_: client.subscribe("#")
        client.on_subscribe = lambda *_: subscribed.set()
        client.on_message = lambda _client, _data, message: self.heard.append(
            Heard(message.topic, message.payload.decode(errors="replace"), bool(message.retain))
        )
        client.connect(HOST, broker.open_port)
        client.loop_start()
        assert subscribed.wait(20), "the broker did not answer"

    def publish(self, topic, payload="", retain=False, qos=1):
        sent = self._client.publish(topic, payload, qos, retain)
        if qos:
            sent.wait_for_publish(20)

    def texts(self, topic):
        return [heard.text for heard in list(self.heard) if heard.topic == topic]

    def objects(self, topic):
        return [json.loads(text) for text in self.texts(topic)]

    def latest(self, topic):
        return json.loads(texts[-1]) if (texts := self.texts(topic)) else {}

    def online(self, name):
        return self.texts(f"anton/{name}/availability")[-1:] == ["online"]

    def close(self):
        self._client.disconnect()
        self._client.loop_stop()


class Broker:
    """`port` is for the product and may be guarded. `open_port` is for listeners, and never is."""

    def __init__(self, folder):
        self.folder, self.process = folder, None
        with socket.create_server((HOST, 0)) as one, socket.create_server((HOST, 0)) as other:
            self.port, self.open_port = one.getsockname()[1], other.getsockname()[1]
        self.url = f"mqtt://{HOST}:{self.port}"
        self._guards = ["allow_anonymous true"]
        self._listeners = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process:
            self.kill()

    def require_login(self, user, password):
        path = self.folder / "passwords"
        subprocess.run(["mosquitto_passwd", "-b", "-c", path, user, password], check=True)
        self._guards[0] = f"allow_anonymous false\npassword_file {path}"

    def require_tls(self, client_certificate=None):
        """Returns the certificate to trust."""
        certificate, key = make_certificate(self.folder, "broker")
        self._guards += [f"certfile {certificate}", f"keyfile {key}"]
        if client_certificate:
            self._guards += [f"cafile {client_certificate}", "require_certificate true"]
        self.url = f"mqtts://{HOST}:{self.port}"
        return certificate

    def start(self):
        config = self.folder / "mosquitto.conf"
        lines = [
            "per_listener_settings true",
            f"user {getpass.getuser()}",
            "set_tcp_nodelay true",
            f"listener {self.port} {HOST}",
            *self._guards,
            f"listener {self.open_port} {HOST}",
            "allow_anonymous true",
        ]
        config.write_text("\n".join(lines) + "\n")
        self.process = subprocess.Popen(["mosquitto", "-c", config], stderr=subprocess.DEVNULL)
        wait_until(lambda: self.process.poll() is not None or self._answers(), what="mosquitto")
        assert self.process.poll() is None, "mosquitto did not start"
        return self

    def _answers(self):
        with socket.socket() as probe:
            return probe.connect_ex((HOST, self.open_port)) == 0

    def kill(self):
        """Its listeners go with it."""
        self.thaw()
        while self._listeners:
            self._listeners.pop().close()
        self.process.kill()
        self.process.wait()

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)

    def burst(self, topic, payloads):
        """Publishes short messages at QoS 1, without waiting for the broker between them."""

        def packet(kind, body):
            return bytes([kind, len(body)]) + body

        name = len(topic).to_bytes(2) + topic.encode()
        packets = [packet(0x10, b"\0\4MQTT\4\2\0\0\0\0")]
        packets += [
            packet(0x32, name + n.to_bytes(2) + p.encode()) for n, p in enumerate(payloads, 1)
        ]
        with socket.create_connection((HOST, self.open_port), 20) as line:
            line.sendall(b"".join(packets))
            with line.makefile("rb") as answers:
                answers.read(4 * len(packets))

    def listen(self):
        self._listeners.append(Listener(self))
        return self._listeners[-1]
