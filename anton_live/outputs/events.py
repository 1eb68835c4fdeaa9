"""What outputs and recorders are told. Seconds on stage are those of `process.clock.now`."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

from anton_live.music.score import Mark, Note, PhraseHead


class Move(NamedTuple):
    """From this time on, a sounding tone has this tuning and this share of its own loudness."""

    time: float
    cents: float
    level: float = 1.0


class Tone(NamedTuple):
    """A note in seconds. It always has an end, so none can hang."""

    id: int
    """Stays the same when a tempo change or a new phrase moves its start or end."""
    voice: int
    pitch: int
    velocity: int
    start: float
    end: float
    pan: float = 0.5
    cents: float = 0.0
    """Away from equal temperament at 440 Hz, as it starts."""
    moves: tuple[Move, ...] = ()


class Signal(NamedTuple):
    """A MIDI message that is not a note, such as a clock pulse. Ids only ever grow."""

    id: int
    time: float
    data: bytes


class Schedule(NamedTuple):
    """All that should sound now and for the next few seconds. It replaces the schedule before.

    A sounding tone takes its new end, or stops at once if it is no longer listed. An id is
    struck only once, and a tone that is long overdue is skipped. So an empty schedule is
    silence, and a restarted output needs only the latest one.
    """

    tones: tuple[Tone, ...] = ()
    signals: tuple[Signal, ...] = ()
    volume: float = 1.0
    patch: str | None = None
    patch_chosen: bool = False
    """Whether a command chose the patch. Until then, MIDI keeps to the programs of its config."""
    title: str = ""
    """Of the piece that sounds."""


class Health(NamedTuple):
    """Whether an output is working, and if not why."""

    working: bool
    device: str | None = None
    """The port or device, while it works."""
    problem: str | None = None
    """One line for the user, while it does not."""


class Output(Protocol):
    @property
    def kind(self) -> str:
        """Its key in the state, such as `midi` or `synth`."""

    @property
    def health(self) -> Health:
        """True at any time, also after `open` has failed. Never blocks."""

    async def open(self) -> None:
        """Returns when ready to sound, or raises SetupError."""

    def play(self, schedule: Schedule) -> None:
        """Never blocks and never raises."""

    def panic(self) -> None:
        """Silences everything at once, reverb and stray notes included."""

    async def close(self) -> None: ...


class PlayedNote(NamedTuple):
    note: Note
    """As written, with its velocity."""
    tone: Tone
    """As performed, in seconds from the start of the recording."""
    muted: bool = False
    """A muted note belongs in the score, but not in MIDI or audio."""
    moves: tuple[Move, ...] = ()
    """The tone's, with their times in quarter notes."""


class Change(NamedTuple):
    """From here on, `tempo` or `volume` has this number, or `patch` this name."""

    position: Fraction
    seconds: float
    name: str
    value: float | str


@dataclass(frozen=True)
class Passage:
    """Music that has been played and can no longer change. Each item is handed over once."""

    notes: tuple[PlayedNote, ...]
    """In order within each voice."""
    settled: Fraction
    """No later passage has a note, phrase or change that starts before this position."""
    settled_seconds: float
    phrases: tuple[PhraseHead, ...] = ()
    marks: tuple[Mark, ...] = ()
    changes: tuple[Change, ...] = ()
    commands: tuple[dict[str, Any], ...] = ()
    """JSON objects for the recording's `commands` list."""
    cuts: tuple[Fraction, ...] = field(default=())
    """The starts of phrases, handed over now or before, that turned out to be cut short."""


class Recorder(Protocol):
    """Made with a path and a score without notes, which has the opening settings."""

    def add(self, passage: Passage) -> None:
        """Leaves the file readable up to here. Runs off the event loop, and may raise OSError."""

    def close(self) -> None: ...
