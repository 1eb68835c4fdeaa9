"""What the MIDI and synth outputs share: a supervised child that is kept to the schedule."""

from anton_live.devices.device_process import DeviceProcess
from anton_live.errors import SetupError
from anton_live.outputs.events import Health, Schedule
from anton_live.process.channel import Message
from anton_live.process.supervisor import Notify


class ScheduledOutput:
    """An `Output`."""

    kind: str

    def __init__(
        self,
        module: str,
        settings: object,
        label: str,
        notify: Notify,
        wait: bool,
        unavailable: type[SetupError] = SetupError,
    ) -> None:
        self.child = DeviceProcess(
            module,
            settings,
            label=label,
            notify=notify,
            receive=self._receive,
            wait=wait,
            unavailable=unavailable,
        )
        self._schedule: Schedule | None = None

    @property
    def name(self) -> str | None:
        """The port or device, or None while it is away."""
        return self.child.name

    @property
    def health(self) -> Health:
        return Health(self.name is not None, self.name, self.child.problem)

    async def open(self) -> None:
        await self.child.open()

    def play(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self.child.send("schedule", schedule)

    def panic(self) -> None:
        """Tones resume with the next schedule, apart from those that were already struck."""
        if self._schedule:
            self._schedule = self._schedule._replace(tones=())
        self.child.send("panic")

    async def close(self) -> None:
        await self.child.close()

    def _receive(self, message: Message) -> None:
        if message.kind == "ready" and self._schedule:
            self.child.send("schedule", self._schedule)
