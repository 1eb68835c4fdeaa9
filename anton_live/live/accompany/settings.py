"""What a user can set for accompanying."""

from dataclasses import dataclass
from pathlib import Path

from anton_live.commands.table import NOBODY

PLAYER_SOUNDS = ("synth", "all", "off")


@dataclass(frozen=True)
class AccompanySettings:
    """Named as the config's keys are."""

    accompany: str = NOBODY
    """The player's voice at the start."""
    player: Path | None = None
    follow_player: bool = False
    click: bool = False
    count_in: int = 2
    """Bars."""
    player_sound: str | None = None

    @property
    def heard_on(self) -> str:
        """A keyboard often has a sound of its own behind the MIDI output, and a file has none."""
        return self.player_sound or ("all" if self.player else "synth")


def voice_of(choice: str, voices: int) -> int | None:
    """From 0. A number beyond the ensemble means its lowest voice."""
    if choice == NOBODY or voices < 2:
        return None
    return min(int({"top": 1, "bass": voices}.get(choice, choice)), voices) - 1
