"""`--player FILE`: a line that is fed in one key at a time, as though it were being played."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from math import inf, isfinite
from pathlib import Path
from typing import NamedTuple

from anton_live.choices import Choices
from anton_live.errors import InputError
from anton_live.live.accompany.keyboard import Touch
from anton_live.live.accompany.settings import voice_of
from anton_live.live.transport import Transport
from anton_live.music.meter import Meter
from anton_live.music.parsers import FASTEST, SLOWEST
from anton_live.music.score import PLAYER, Score
from anton_live.music.spelling import key_name
from anton_live.rulebooks.registry import LIVE_RULES, RULEBOOKS

_PLAIN_VELOCITY, _DRUMS = 80, 9


class PlayerFile(NamedTuple):
    score: Score
    touches: tuple[Touch, ...]
    """Timed in quarter notes."""

    def settled(self, choices: Choices) -> Choices:
        """The file's mode, key, metre and tempo hold where no option says otherwise."""
        score, meters = self.score, RULEBOOKS[choices.rules or LIVE_RULES].meters
        triple = score.meter.upper % 3 == 0
        alike = (m for m in map(Meter.parse, meters) if (m.upper % 3 == 0) == triple)
        meter = min(
            alike,
            key=lambda m: (m != score.meter, m.lower != min(score.meter.lower, 4)),
            default=None,
        )
        own = Choices(meter=meter, tempo=score.tempo and min(max(score.tempo, SLOWEST), FASTEST))
        if choices.mode in (None, score.mode):
            own = replace(own, mode=score.mode, key=key_name(score.mode, score.final, score.key))
        return choices.over(own)


def read_player(path: Path, choice: str) -> PlayerFile:
    """Of several voices, the one that the player has. A MIDI take keeps its own timing."""
    from anton_live.formats.read import read

    score = read(path)
    stated = score.details.get(PLAYER)
    voice = voice_of(choice, len(score.voices)) or 0
    voice = stated - 1 if type(stated) is int and 0 < stated <= len(score.voices) else voice
    touches = list(_take(path)) or [
        Touch(float(time), note.pitch, velocity)
        for notes in score.voices[voice : voice + 1]
        for note in notes
        for time, velocity in ((note.start, note.velocity or _PLAIN_VELOCITY), (note.end, 0))
    ]
    if not touches:
        raise InputError(f"{path} has no notes for the player")
    return PlayerFile(score, tuple(sorted(touches, key=lambda t: (t.time, t.velocity > 0))))


def _take(path: Path) -> Iterator[Touch]:
    """The keys as they were pressed, if this is a MIDI file of one instrument."""
    from anton_live.formats.read.midi_events import parse_midi

    if path.is_file() and (data := path.read_bytes()).startswith(b"MThd"):
        ticks, tracks = parse_midi(data, lambda _remark: None)
        keys = [(n, *key) for n, track in enumerate(tracks) for key in track.keys]
        keys = [key for key in keys if key[2] != _DRUMS]
        if len({(track, channel) for track, _, channel, _, _ in keys}) == 1:
            yield from (
                Touch(tick / ticks, pitch, velocity) for _, tick, _, pitch, velocity in keys
            )


class Feeder:
    """In strict time it keeps to the performance's beat. One that is followed keeps its own."""

    def __init__(self, file: PlayerFile, transport: Transport, followed: bool) -> None:
        self._touches, self._transport = deque(file.touches), transport
        self._own: Transport | None = None
        self._score, self._followed = file.score, followed

    @property
    def done(self) -> bool:
        return not self._touches

    @property
    def next_time(self) -> float:
        if self._followed and self._own is None and isfinite(start := self._transport.onset_of(0)):
            self._own = self._clock_from(start)
        return (
            (self._own or self._transport).time_of(self._touches[0].time) if self._touches else inf
        )

    def due(self, now: float) -> Iterator[Touch]:
        while (time := self.next_time) <= now:
            yield self._touches.popleft()._replace(time=time)

    def _clock_from(self, start: float) -> Transport:
        own, score = Transport(self._transport.tempo), self._score
        scale = own.tempo / (score.tempo or own.tempo)
        for position, tempo in score.tempo_changes:
            own.set_tempo(position, tempo * scale)
        own.halt += round(self._touches[-1].time) + 1
        own.align(0, start)
        return own
