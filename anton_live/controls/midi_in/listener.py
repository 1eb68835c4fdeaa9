"""One MIDI input, in a process of its own that is reopened when the port comes back."""

from collections.abc import Callable
from typing import NamedTuple, Self

from anton_live.controls.midi_in.messages import Event
from anton_live.devices.device_process import DeviceProcess
from anton_live.process.channel import Message
from anton_live.process.supervisor import Notify


class Source(NamedTuple):
    pattern: str
    backend: str | None = None
    beside_output: bool = False
    """Whether a MIDI output is open too."""


class Listener:
    """Listens inside `async with`. `hear` is called on the event loop."""

    def __init__(
        self,
        source: Source,
        hear: Callable[[Event], None],
        notify: Notify,
        *,
        label: str = "MIDI input",
        wait: bool = False,
    ) -> None:
        self.grain = 0.0
        """The seconds to which a sender's timing may have been rounded: JACK's period."""
        self.on_open: Callable[[], None] = lambda: None
        self.on_gone: Callable[[], None] = lambda: None
        """Is called when the port is lost, or the device behind it has stopped its sensing."""
        self._hear = hear
        self.child = DeviceProcess(
            "anton_live.controls.midi_in.input_child",
            source,
            label=label,
            notify=notify,
            receive=self._receive,
            wait=wait,
        )
        self.child.on_loss = lambda: self.on_gone()

    async def __aenter__(self) -> Self:
        await self.child.open()
        return self

    async def __aexit__(self, *_failure: object) -> None:
        await self.child.close()

    def _receive(self, message: Message) -> None:
        if message.kind == "events":
            for event in message.value:
                if event.kind == "silence":
                    self.on_gone()
                else:
                    self._hear(event)
        elif message.kind == "grain":
            self.grain = message.value
        elif message.kind == "ready":
            self.on_open()
