"""A JACK client that shares no code with the product, and tells when its port carries sound."""

import ctypes
import ctypes.util
import os
import subprocess
import sys
import time
from array import array
from threading import Thread

PORT = "probe:in"
_AUDIBLE = 0.003
_NO_START_SERVER = _IS_INPUT = 1


class SoundProbe:
    def __init__(self) -> None:
        self.last_sound = 0.0
        """On `time.monotonic`."""
        self._process = subprocess.Popen(
            [sys.executable, __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            stderr=subprocess.DEVNULL,
        )
        assert self._process.stdout.readline() == "ready\n", f"{PORT} did not open"
        Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with self._process.stdout as lines:
            for line in lines:
                self.last_sound = float(line)

    def close(self) -> None:
        self._process.stdin.close()
        self._process.kill()
        self._process.wait()


def main() -> None:
    jack, pointer = ctypes.CDLL(ctypes.util.find_library("jack")), ctypes.c_void_p
    for function in (jack.jack_client_open, jack.jack_port_register, jack.jack_port_get_buffer):
        function.restype = pointer
    name, port_name = PORT.encode().split(b":")
    client = pointer(jack.jack_client_open(name, _NO_START_SERVER, None))
    assert client, "no JACK server is running"
    kind = b"32 bit float mono audio", ctypes.c_ulong(_IS_INPUT), ctypes.c_ulong(0)
    port, previous = pointer(jack.jack_port_register(client, port_name, *kind)), b""

    @ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_uint32, pointer)
    def process(frames: int, _argument: object) -> int:
        nonlocal previous
        block = ctypes.string_at(jack.jack_port_get_buffer(port, frames), 4 * frames)
        # A frozen source leaves its last block behind, which is not music.
        if block != previous and max(array("f", block)) > _AUDIBLE:
            print(time.monotonic(), flush=True)
        previous = block
        return 0

    jack.jack_set_process_callback(client, process, None)
    jack.jack_activate(client)
    print("ready", flush=True)
    sys.stdin.read()
    os._exit(0)


if __name__ == "__main__":
    main()
