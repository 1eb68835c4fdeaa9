"""The streams, as one output."""

from anton_live.outputs.patch_names import find_sound
from anton_live.outputs.scheduled import ScheduledOutput
from anton_live.outputs.settings import SynthSettings
from anton_live.outputs.streams.outlet import CONNECTING, StreamStatus
from anton_live.outputs.streams.settings import StreamSettings
from anton_live.process.channel import Message
from anton_live.process.supervisor import Notify


class StreamOutput(ScheduledOutput):
    kind = "stream"

    def __init__(
        self,
        settings: StreamSettings,
        synth: SynthSettings,
        name: str,
        notify: Notify,
        *,
        wait: bool = False,
    ) -> None:
        module = "anton_live.outputs.streams.broadcast"
        super().__init__(module, (settings, synth, name), "stream", notify, wait)
        self._settings, self._synth, self._notify = settings, synth, notify
        self._statuses = [StreamStatus(target.address) for target in settings.to]
        self._told: dict[str, str | None] = {}

    @property
    def streams(self) -> list[StreamStatus]:
        if self.name is None:
            return [StreamStatus(s.address, None, self.child.problem) for s in self._statuses]
        return self._statuses

    async def open(self) -> None:
        find_sound(self._synth.patch, self._synth)
        for target in self._settings.to:
            if target.kind == "icecast":
                self._settings.password(target)  # No retry would mend a missing one.
        await super().open()

    def _receive(self, message: Message) -> None:
        if message.kind == "streams":
            self._statuses = message.value
            for address, _, problem in self._statuses:
                if problem not in (CONNECTING, self._told.get(address, CONNECTING)):
                    self._told[address] = problem
                    self._notify(
                        f"waiting for {address}: {problem}"
                        if problem
                        else f"streaming to {address}"
                    )
        super()._receive(message)
