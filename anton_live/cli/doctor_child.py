"""The process behind `anton doctor`: it lists what one backend offers, and may crash doing so."""

from contextlib import closing

from anton_live.devices import jack
from anton_live.errors import SetupError
from anton_live.process.parent import Parent


def _midi_ports(backend: str) -> list[str]:
    from anton_live.devices.midi_port import MidiPort

    lines = []
    for direction in ("out", "in"):
        with closing(MidiPort(direction, backend, "anton-doctor")) as port:
            lines += [f"--midi-{direction} {name!r}" for name in port.choices()]
    lines = lines or ["No ports."]
    return ["The server is PipeWire.", *lines] if port.jack and jack.is_pipewire() else lines


def _audio_devices(backend: str) -> list[str]:
    from anton_live.outputs.sound.portaudio import portaudio_devices

    if backend == "jack":
        with closing(jack.JackClient()) as client:
            server = "PipeWire" if jack.is_pipewire() else "jackd"
            timing = f"{server}, {client.rate} Hz, {client.period} samples a period"
            return [timing, *client.speakers()]
    lines = [f"{device.name!r}, {device.rate} Hz" for device in portaudio_devices()]
    if not lines:
        raise SetupError("there is no audio device")
    return lines


def _synth_route() -> list[str]:
    from anton_live.outputs.sound import routes

    with routes.find_route(None, None) as route:
        return [route.name]


def work(parent: Parent) -> None:
    for kind, backend in parent.requests():
        if kind == "synth":
            parent.send("answer", _synth_route())
        else:
            parent.send("answer", (_midi_ports if kind == "midi" else _audio_devices)(backend))
