"""The process of the synth that plays through a card."""

from anton_live.devices.keeper import DeviceKeeper, RestartError
from anton_live.outputs.no_audio import NoAudioError
from anton_live.outputs.settings import SynthSettings
from anton_live.outputs.sound.card import Card
from anton_live.outputs.sound.loop import SynthLoop
from anton_live.outputs.sound.routes import find_route
from anton_live.process.parent import Parent


def work(parent: Parent) -> None:
    def open_card(backend: str | None) -> Card:
        with find_route(settings.device, backend or settings.backend) as route:
            return Card(route)

    settings: SynthSettings = parent.settings
    try:
        keeper = DeviceKeeper(parent, open_card)
    except RestartError as error:
        raise NoAudioError(str(error)) from None
    loop = SynthLoop(parent, settings, keeper)
    if not parent.memory.get("links"):
        keeper.device.connect_speakers()
    loop.run()
