"""The process behind `anton doctor`: it lists what one backend offers, and may crash doing so."""

from anton_live.errors import SetupError
from anton_live.outputs.parent import Parent, serve


def _midi_ports(backend: str) -> list[str]:
    from anton_live.outputs.midi_port import MidiPort

    lines = []
    for direction in ("out", "in"):
        port = MidiPort(direction, backend, "anton-doctor")
        lines += [f"--midi-{direction} {name!r}" for name in port.choices()]
        port.close()
    return lines


def _audio_devices(backend: str) -> list[str]:
    import pyo

    from anton_live.outputs.jack import JackWatch
    from anton_live.outputs.sound.card import portaudio_devices

    if backend == "jack":
        jack = JackWatch(pyo._pyo)
        lines = [f"{jack.rate} Hz, {jack.period} samples a period", *jack.speakers()]
        jack.close()
        return lines
    default = pyo.pa_get_default_output()
    lines = [
        f"{device.name!r}, {device.rate} Hz" + (" (the default)" * (device.number == default))
        for device in portaudio_devices()
    ]
    if not lines:
        raise SetupError("there is no audio device")
    return lines


def _work(parent: Parent) -> None:
    kind, backend = parent.greeting
    parent.send("found", _midi_ports(backend) if kind == "midi" else _audio_devices(backend))


if __name__ == "__main__":
    serve(_work)
