"""What a user can set for each output."""

from dataclasses import dataclass

VIRTUAL = "virtual"


@dataclass(frozen=True)
class MidiSettings:
    port: str
    """A pattern for the port's name, or `virtual` for a new port named `anton-live:out`."""
    channels: tuple[int, ...] = (1, 2, 3, 4)
    """From 1 to 16, for the voices from the top down. A short list repeats."""
    programs: tuple[int, ...] = (75, 69, 70, 71)
    """From 1 to 128: recorder, oboe, English horn and bassoon. With none, none is sent."""
    latency: float = 0.0
    """Seconds by which this output is sent early."""
    backend: str | None = None
    """`alsa`, `jack`, `coremidi` or `winmm`. None takes whichever has the port."""

    def channel(self, voice: int) -> int:
        """From 0, as it is sent."""
        return self.channels[voice % len(self.channels)] - 1

    def program(self, voice: int) -> int | None:
        """From 0, as it is sent. Voices that share a channel take the program of the highest."""
        first = self.channels.index(self.channel(voice) + 1)
        return self.programs[first % len(self.programs)] - 1 if self.programs else None


@dataclass(frozen=True)
class SynthSettings:
    patch: str = "organ"
    """The name of a shipped patch, or the path of a patch file."""
    reverb: float = 0.3
    """From 0, dry, to 1, the room alone."""
    latency: float = 0.0
    """Seconds by which this output is sent early."""
    device: str | None = None
    """A pattern for the name of a PortAudio device. None takes the default."""
    backend: str | None = None
    """`jack` or `portaudio`. None takes JACK if a server runs and no device is named."""


MIDI_BACKENDS = ("alsa", "jack", "coremidi", "winmm")
SYNTH_BACKENDS = ("jack", "portaudio")
