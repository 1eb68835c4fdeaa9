"""The synth output."""

from anton_live.outputs.no_audio import NoAudioError
from anton_live.outputs.patch_names import find_sound
from anton_live.outputs.scheduled import ScheduledOutput
from anton_live.outputs.settings import SynthSettings
from anton_live.process.supervisor import Notify

__all__ = ["NoAudioError", "SynthOutput"]


class SynthOutput(ScheduledOutput):
    kind = "synth"

    def __init__(self, settings: SynthSettings, notify: Notify, *, wait: bool = False) -> None:
        module = "anton_live.outputs.sound.live"
        super().__init__(module, settings, "synth", notify, wait, NoAudioError)
        self._settings = settings

    async def open(self) -> None:
        try:
            find_sound(self._settings.patch, self._settings)
        except NoAudioError as error:
            self.child.problem = str(error)
            raise
        await super().open()
