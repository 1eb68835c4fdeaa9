"""The pad lights' process. It puts them out as it leaves."""

from anton_live.outputs.device import Keeper
from anton_live.outputs.midi_port import PortFinder
from anton_live.outputs.parent import Parent, serve

_CLIENT = "anton-live-lights"


def _work(parent: Parent) -> None:
    (pattern, backend), _memory = parent.greeting
    finder = PortFinder("out", pattern, backend, client=_CLIENT)
    keeper = Keeper(parent, finder)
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
                    port.native.send_message((*lamp, level))
    finally:
        for lamp in lamps:
            port.native.send_message((*lamp, 0))
        port.drain()
        port.close()


if __name__ == "__main__":
    serve(_work)
