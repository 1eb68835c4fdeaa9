"""One accompanied piece: the player's line, the choir's answers, and what is to be asked next."""

from dataclasses import dataclass, field
from fractions import Fraction
from math import floor
from typing import Any

from anton_live.engine.accompany.moments import STRIDE, Answer, Manner, Moment, Played, Seating
from anton_live.live.accompany.line import KEPT, Line
from anton_live.live.improvised import Improvised
from anton_live.live.timeline import Segment, Timeline
from anton_live.music.pulse import PULSE
from anton_live.music.score import Mark, Note, Voice

_CLOSING_BARS = 2
_HELD_AFTER_CADENCE, _HELD_WHEN_FOLLOWED, _HELD_FINAL = 2 * PULSE, 4 * PULSE, 6 * PULSE
_LAST_NOTE = 8 * PULSE
"""When the player who is followed lets go of so long a note, the choir stops too."""


@dataclass
class Piece:
    first: Segment
    seating: Seating
    tick_length: Fraction
    seed: int
    followed: bool
    tick: int = 0
    """The next that the choir has to decide."""
    line: Line = field(default_factory=Line)
    last: tuple[Moment, Answer] | None = None
    overtaken: bool = False
    """Whether a key has come for the tick that was decided last."""
    skips_to: int = 0
    """The beat has jumped over the ticks before this one, so no answer is awaited for them."""
    end: int | None = None
    """Where the choir closes, once a file has run out."""
    _notes: dict[int, Voice] = field(default_factory=dict)
    _before: dict[int, Voice] = field(default_factory=dict)
    _marks: tuple[Mark, ...] = ()

    def position(self, tick: int | Fraction) -> Fraction:
        return self.first.start + tick * self.tick_length

    def end_in(self, timeline: Timeline) -> int | None:
        """As far as the timeline tells."""
        for segment, end in timeline.spans():
            if segment.start > self.first.start and not (segment.open and segment.phrase.joined):
                return self._sooner(segment.start)
            if segment.start >= self.first.start and segment.ends_piece and end == segment.end:
                return self._sooner(end)
        return self.end

    def _sooner(self, position: Fraction) -> int:
        tick = int((position - self.first.start) / self.tick_length)
        return min(tick, self.end or tick)

    def tick_seconds(self, tempo: float) -> float:
        return float(self.tick_length) * 60 / tempo

    def moment(self, timeline: Timeline) -> Moment:
        """Returns the next that is to be answered."""
        if self.overtaken and self.last:
            earlier, answer = self.last
            played = self.line.up_to(earlier.tick)
            return earlier._replace(line=played, sounded=answer.sounds, manner=Manner.SINGING)
        return self.moment_at(timeline, self.tick, self.last and self.last[1].memory)

    def moment_at(self, timeline: Timeline, tick: int, memory: Any) -> Moment:
        """Returns the moment that will come at this tick, unless the player moves before it."""
        intent = timeline.segment_at(self.position(tick)).intent
        moment = Moment(
            intent.final,
            self.seed,
            tick,
            memory=memory,
            density=intent.density,
            end=self.end_in(timeline),
            subject=intent.subject,
        )
        return self.with_line(moment, self.line)

    def with_line(self, moment: Moment, line: Line) -> Moment:
        """Returns the moment as it would be if the player's line were this."""
        played = line.up_to(moment.tick)
        return moment._replace(line=played, manner=self._manner(played, moment.tick))

    def way_on(self) -> Answer:
        """Returns what the choir sings at the next moment if it gets no answer."""
        if self.last is None:
            return Answer((None,) * self.seating.setup.voices, (), None)
        _, answer = self.last
        return answer._replace(marks=()) if self.overtaken else answer.continued()

    def _manner(self, played: tuple[Played, ...], tick: int) -> Manner:
        if not played:
            return Manner.SINGING
        start, end, pitch = played[-1]
        if end <= tick:
            waited = self.last and self.last[0].manner is not Manner.SINGING
            leaves = self.end is not None or (self.followed and end - start >= _LAST_NOTE)
            return Manner.LEAVING if waited and leaves else Manner.SINGING
        patience = [_HELD_WHEN_FOLLOWED] * self.followed
        if pitch % 12 == self.first.intent.final % 12:
            arrived = any(
                m.kind == "cadence" and m.start == self.position(start) for m in self._marks
            )
            patience.append(_HELD_AFTER_CADENCE if arrived else _HELD_FINAL)
        return Manner.WAITING if any(tick - start >= p for p in patience) else Manner.SINGING

    def close_soon(self) -> None:
        """The player will play no more."""
        bar = int(self.first.meter.bar / self.tick_length)
        self.end = self.end or (self.tick // bar + 1 + _CLOSING_BARS) * bar

    def take(self, moment: Moment, answer: Answer, velocity: int) -> None:
        start, length = self.position(moment.tick), STRIDE * self.tick_length
        if not moment.sounded:
            self._before = dict(self._notes)
        for voice, sound in enumerate(answer.sounds):
            notes = self._before.get(voice, ())[-KEPT:]
            if sound and sound.struck:
                heard = [n for n in self._notes.get(voice, ())[-1:] if n.start == start]
                notes += (*heard,) or (Note(sound.pitch, start, length, velocity, sound.spelling),)
            elif sound:
                notes = (*notes[:-1], notes[-1]._replace(length=notes[-1].length + length))
            self._notes[voice] = notes
        marks = (mark._replace(start=mark.start + self.first.start) for mark in answer.marks)
        self._marks = tuple(dict.fromkeys((*self._marks[-KEPT:], *marks)))
        self.last, self.tick, self.overtaken = (moment, answer), moment.tick + STRIDE, False
        if moment.manner is Manner.LEAVING and self.end and not any(answer.sounds):
            self.end = moment.tick

    def written(self, end: int | None = None) -> Improvised:
        """The latest notes. One that still sounds lasts up to the next decision, or to the end."""
        line = []
        for note in self.line.notes:
            until = note.end or max(self.tick, floor(note.start) + 1)
            if (until := until if end is None else min(until, end)) > note.start:
                length = (until - note.start) * self.tick_length
                line.append(Note(note.pitch, self.position(note.start), length, note.velocity))
        voices = {**self._notes, self.seating.player: tuple(line)}
        count = self.seating.setup.voices
        return Improvised(tuple(voices.get(voice, ()) for voice in range(count)), self._marks)
