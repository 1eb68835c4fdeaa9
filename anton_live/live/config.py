"""A checked set-up: a config file with the flags laid over it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from anton_live.choices import Choices
from anton_live.commands.cues import Cue
from anton_live.commands.table import Command, CommandTable
from anton_live.live.accompany.settings import AccompanySettings
from anton_live.outputs.interpretation import Interpretation
from anton_live.outputs.settings import MidiSettings, SynthSettings
from anton_live.outputs.streams.settings import StreamSettings

Table = Mapping[str, Any]


@dataclass(frozen=True)
class Config:
    music: Choices
    commands: CommandTable
    name: str = "anton"
    volume: float = 1.0
    midi_out: MidiSettings | None = None
    synth: SynthSettings = field(default_factory=SynthSettings)
    synth_on: bool | None = None
    """None sounds the synth unless there is a MIDI output, and if there is a device."""
    patches: Mapping[str, str] = field(default_factory=dict)
    """What the synth loads for each name that the `patch` command takes."""
    patch: str = "organ"
    stream: StreamSettings = field(default_factory=StreamSettings)
    interpretation: Interpretation = field(default_factory=Interpretation)
    accompanying: AccompanySettings = field(default_factory=AccompanySettings)
    record: tuple[Path, ...] = ()
    cues: tuple[Cue, ...] = ()
    """With each preset followed by its commands."""
    presets: Mapping[str, tuple[Command, ...]] = field(default_factory=dict)
    unattended: bool | None = None
    """Waits for missing ports and devices, where otherwise they are errors."""
    sections: Table = field(default_factory=dict)
    """The controls' settings, by the name of their table."""
    path: Path | None = None
    overrides: Table = field(default_factory=dict, repr=False)

    @property
    def shares_a_clock(self) -> bool:
        sync = self.sections.get("sync")
        return bool(sync and (sync.send_clock or sync.follow_clock or sync.link))

    @property
    def follows_a_clock(self) -> bool:
        sync = self.sections.get("sync")
        return bool(sync and (sync.follow_clock or sync.link))

    @property
    def waits_for_audio(self) -> bool:
        """A daemon does so unasked, as it may well start before its device."""
        if self.unattended is not None:
            return self.unattended
        return any(name in self.sections for name in ("mqtt", "schedule", "service"))
