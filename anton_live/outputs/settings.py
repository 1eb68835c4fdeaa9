"""What a user can set for each output."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath

_CHANNELS = tuple(channel for channel in range(1, 17) if channel != 10)
"""Channel 10 is for drums."""
_GREETED_BY_DEFAULT = 4


def _downwards(*programs: int) -> tuple[int, ...]:
    """The last instrument takes all the lower voices."""
    return programs + programs[-1:] * (len(_CHANNELS) - len(programs))


PATCH_PROGRAMS = {
    "organ": (20,),
    "voices": (53,),
    "lute": (25,),
    "recorders": (75,),
    "viols": _downwards(41, 42, 43),
}
"""The nearest General MIDI sounds to the shipped patches."""


@dataclass(frozen=True)
class MidiSettings:
    port: str
    """A pattern for the port's name, or `virtual` for a new port named `anton-live:out`."""
    channels: tuple[int, ...] = _CHANNELS
    """From 1 to 16, for the voices from the top down. A short list repeats."""
    programs: tuple[int, ...] = _downwards(75, 69, 70, 71)
    """From 1 to 128: recorder, oboe, English horn and bassoons. With none, none is ever sent."""
    latency: float = 0.0
    """Seconds by which this output is sent early."""
    backend: str | None = None
    """`alsa`, `jack`, `coremidi` or `winmm`. None takes whichever has the port."""
    patch_programs: Mapping[str, tuple[int, ...]] = field(default_factory=dict, hash=False)
    """The programs that the `patch` command sends, by the name of the patch."""

    @property
    def greeted_voices(self) -> int:
        """Those whose channels are set up at once. Any other is left alone until it has a note."""
        return _GREETED_BY_DEFAULT if self.channels == _CHANNELS else len(self.channels)

    def channel(self, voice: int) -> int:
        """From 0, as it is sent."""
        return self.channels[voice % len(self.channels)] - 1

    def program(self, voice: int, patch: str | None = None) -> int | None:
        """From 0, as it is sent. Voices that share a channel take the program of the highest.

        `patch` is the name or path that the latest `patch` command chose.
        """
        if not self.programs:
            return None
        known = {**PATCH_PROGRAMS, **self.patch_programs}
        programs = known.get(PurePath(patch or "").stem) or self.programs
        return programs[self.channels.index(self.channel(voice) + 1) % len(programs)] - 1


@dataclass(frozen=True)
class SynthSettings:
    patch: str = "organ"
    """The name of a shipped patch, or the path of a patch file."""
    reverb: float = 0.3
    """From 0, dry, to 1, the room alone."""
    latency: float = 0.0
    """Seconds by which this output is sent early."""
    device: str | None = None
    """A pattern for the name of a PortAudio device. None takes the sound server, or the default."""
    backend: str | None = None
    """`jack` or `portaudio`. None takes JACK if a server runs and no device is named."""


SYNTH_BACKENDS = ("jack", "portaudio")
