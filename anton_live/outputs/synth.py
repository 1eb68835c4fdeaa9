"""The synth output."""

from importlib.util import find_spec

from anton_live.errors import SetupError
from anton_live.outputs.events import Notify
from anton_live.outputs.patch_names import find_patch
from anton_live.outputs.scheduled import ScheduledOutput
from anton_live.outputs.settings import SynthSettings


class NoAudioError(SetupError):
    """There is no audio device to play through, or no pyo to play with."""


def require_pyo() -> None:
    if find_spec("pyo") is None:
        raise NoAudioError("the synth needs pyo, which `pip install 'anton-live[synth]'` adds")


class SynthOutput(ScheduledOutput):
    def __init__(self, settings: SynthSettings, notify: Notify, *, wait: bool = False) -> None:
        module = "anton_live.outputs.sound.live"
        super().__init__(module, settings, "synth", notify, wait, NoAudioError)
        self._settings = settings

    async def open(self) -> None:
        find_patch(self._settings.patch)
        require_pyo()
        await super().open()
