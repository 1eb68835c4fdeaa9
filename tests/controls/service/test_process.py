"""The installed command, with a real solver, as a service manager runs it."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import pytest

from anton_live.controls.service.state_file import default_path
from tests.support.jack import wait_until

STATE = "anton/shop/state"


@pytest.mark.needs("mosquitto")
def test_a_power_cut_a_reload_and_a_stop(broker, tmp_path, monkeypatch):
    broker.require_login("ann", "hunter2")
    listener, log = broker.start().listen(), tmp_path / "log"
    (tmp_path / "shop.toml").write_text(
        'name = "shop"\nrules = "anton"\nstyle = "solo"\ntempo = 100\n'
    )
    monkeypatch.chdir(tmp_path)
    environment = {**os.environ, "ANTON_MQTT_PASSWORD": "hunter2", "NOTIFY_SOCKET": "notify"}
    options = "play --config shop.toml --synth off --record take.json --mqtt"
    command = [sys.executable, "-m", "anton_live", *options.split()]
    command.append(broker.url.replace("//", "//ann@"))

    @contextmanager
    def service():
        with (
            log.open("a") as lines,
            subprocess.Popen(command, env=environment, stdout=lines, stderr=lines) as process,
        ):
            try:
                while b"READY=1" not in manager.recv(999):
                    pass
                wait_until(lambda: listener.online("shop"))
                yield process
            finally:
                process.kill()
        wait_until(lambda: not listener.online("shop"))

    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind("notify")
        manager.settimeout(60)
        with service():
            listener.publish("anton/shop/set/tempo", "77")
            wait_until(default_path("shop").exists)
        listener.heard.clear()
        with service() as process:
            assert listener.latest(STATE)["tempo"] == 77
            process.send_signal(signal.SIGHUP)
            wait_until(lambda: "config reloaded" in listener.texts("anton/shop/log"))
            process.terminate()
            assert process.wait(30) == 0
    assert listener.latest(STATE)["status"] == "ended"
    assert "restored from" in log.read_text()
    assert "hunter2" not in log.read_text() + (tmp_path / "take.json").read_text()
