"""The MIDI output."""

from collections import deque

from anton_live.outputs.scheduled import ScheduledOutput
from anton_live.outputs.settings import MidiSettings
from anton_live.process.channel import Message
from anton_live.process.supervisor import Notify


class MidiOutput(ScheduledOutput):
    kind = "midi"

    def __init__(self, settings: MidiSettings, notify: Notify, *, wait: bool = False) -> None:
        super().__init__("anton_live.outputs.midi_child", settings, "MIDI output", notify, wait)
        self.onset_errors: deque[float] = deque(maxlen=10_000)
        """For each of the latest notes, the seconds from its deadline until it had been sent."""

    async def close(self) -> None:
        await super().close()
        if self.child.memory.get("keys"):
            # The child was frozen or dead at the end, so one more must release its notes.
            await self.child.run_once_more()

    def _receive(self, message: Message) -> None:
        if message.kind == "onsets":
            self.onset_errors.extend(message.value)
        super()._receive(message)
