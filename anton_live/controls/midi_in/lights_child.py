"""The pad lights' process. It puts them out as it leaves."""

from contextlib import closing

from anton_live.devices.keeper import DeviceKeeper
from anton_live.devices.port_finder import output_finder
from anton_live.devices.port_names import CLIENT
from anton_live.process.parent import Parent


def work(parent: Parent) -> None:
    pattern, backend = parent.settings
    with closing(output_finder(pattern, backend, f"{CLIENT}-lights")) as finder:
        keeper = DeviceKeeper(parent, finder)
    port = keeper.device
    lamps: set[tuple[int, int]] = set()
    keeper.announce()
    try:
        while True:
            message = parent.receive()
            if keeper.check():
                parent.send("connected")
            if message and message.kind == "levels":
                lamps.update(message.value)
                for lamp, level in message.value.items():
                    port.send((*lamp, level))
    finally:
        for lamp in lamps:
            port.send((*lamp, 0))
        port.drain()
        port.close()
