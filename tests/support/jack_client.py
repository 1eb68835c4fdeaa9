"""A JACK MIDI port as a program: messages are lines of hexadecimal on standard input or output."""

import os
import sys
import time
from queue import SimpleQueue
from threading import Thread

from anton_live.devices import bindings
from anton_live.devices.jack import one_at_a_time


def report(heard):
    while True:
        print(*heard.get(), flush=True)


def main(name, direction):
    with one_at_a_time():
        port = bindings.open_client(direction, "jack", name)
    heard = SimpleQueue()
    if direction == "in":
        bindings.listen(port, lambda data: heard.put((time.monotonic(), bytes(data).hex())))
        port.ignore_types(sysex=False, timing=False, active_sense=False)
    port.open_virtual_port(direction)
    print("ready", flush=True)
    Thread(target=report, args=(heard,), daemon=True).start()
    for line in sys.stdin:
        port.send_message(bytes.fromhex(line))
    port.close_port()
    port.delete()
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
