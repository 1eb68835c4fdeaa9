"""What a user can set for each output."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePath

_CHANNELS = tuple(channel for channel in range(1, 17) if channel != 10)
"""Channel 10 is for drums."""
_GREETED_BY_DEFAULT = 4
MPE_MASTER = 1
MPE_MEMBERS = tuple(range(2, 17))
"""The channels of MPE's lower zone. What the master channel is sent applies to all its members."""
MPE_BEND_RANGE = 48
"""In semitones. It is MPE's default, and so is right even on a synth that cannot be told one."""


def _downwards(*programs: int) -> tuple[int, ...]:
    """The last instrument takes all the lower voices."""
    return programs + programs[-1:] * (len(_CHANNELS) - len(programs))


PATCH_PROGRAMS = {
    "organ": (20,),
    "voices": (53,),
    "lute": (25,),
    "recorders": (75,),
    "viols": _downwards(41, 42, 43),
    "brass": _downwards(57, 57, 58),
    "choir": (53,),
    "church-organ": (20,),
    "harpsichord": (7,),
    "strings": (49,),
}
"""The General MIDI sounds of the sampled instruments, and the nearest to the shipped patches."""
WOODWINDS = _downwards(75, 69, 70, 71)
"""Recorder, oboe, English horn and bassoons."""


@dataclass(frozen=True)
class Expression:
    """What the performance adds to the written notes."""

    breaths: bool = True
    swells: bool = True
    slowing: bool = True
    fermatas: bool = True
    """They are held, and so is the last chord of a piece."""


@dataclass(frozen=True)
class MidiSettings:
    port: str
    """A pattern for the port's name, or `virtual` for a new port named `anton-live:out`."""
    channels: tuple[int, ...] = _CHANNELS
    """From 1 to 16, for the voices from the top down. A short list repeats."""
    programs: tuple[int, ...] = WOODWINDS
    """From 1 to 128. With none, none is ever sent."""
    latency: float = 0.0
    """Seconds by which this output is sent early."""
    backend: str | None = None
    """`alsa`, `jack`, `coremidi` or `winmm`. None takes whichever has the port."""
    patch_programs: Mapping[str, tuple[int, ...]] = field(default_factory=dict, hash=False)
    """The programs that the `patch` command sends, by the name of the patch."""
    bends: bool = False
    """Whether the tuning needs pitch bend, which must then be reset at the end."""
    swells: bool = False
    """Whether the expression controller is used, and reset at the end."""
    mpe: bool = False
    """Whether the instrument is set up for MPE. The channels must then be members of its zone."""
    bend_range: int | None = None
    """In semitones. None takes 2, or 12 once a tuning needs more."""

    @property
    def greeted_voices(self) -> int:
        """Those whose channels are set up at once. Any other is left alone until it has a note."""
        by_default = self.mpe or self.channels == _CHANNELS
        return _GREETED_BY_DEFAULT if by_default else len(self.channels)

    def control_channel(self, voice: int) -> int:
        """Gives the channel, from 0, that takes this voice's program and volume."""
        return MPE_MASTER - 1 if self.mpe else self.channel(voice)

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
        place = 0 if self.mpe else self.channels.index(self.channel(voice) + 1)
        return programs[place % len(programs)] - 1


@dataclass(frozen=True)
class SynthSettings:
    patch: str = "organ"
    """The name of a shipped patch or sampled instrument, or the path of a patch or SoundFont."""
    reverb: float = 0.3
    """From 0, dry, to 1, the room alone."""
    latency: float = 0.0
    """Seconds by which this output is sent early."""
    device: str | None = None
    """A pattern for the name of a PortAudio device. None takes the sound server, or the default."""
    backend: str | None = None
    """`jack` or `portaudio`. None takes JACK if a server runs and no device is named."""
    soundfont: Path | None = None
    """The General MIDI set for the sampled instruments. None takes the system's."""
    programs: tuple[int, ...] = ()
    """For the voices, where the patch is a SoundFont: from 1, and 128 more for each bank."""
    card: bool | None = None
    """Whether it plays through a card. With None, a stream makes the card optional."""


SYNTH_BACKENDS = ("jack", "portaudio")
