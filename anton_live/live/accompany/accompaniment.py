"""Fills the timeline's open bars as they are played, with the keys and the choir's answers."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import floor, inf, isfinite
from typing import Any

from anton_live.engine.accompany.moments import STRIDE, Answer, Chord, Moment, Question
from anton_live.engine.phrases import derive_seed
from anton_live.engine.pool import Solvers
from anton_live.live.accompany.answers import Answers
from anton_live.live.accompany.beat import BeatTracker
from anton_live.live.accompany.choir import Choir
from anton_live.live.accompany.keyboard import Key, Keyboard, Touch
from anton_live.live.accompany.line import nearest_tick
from anton_live.live.accompany.piece import Piece
from anton_live.live.accompany.player_file import Feeder, PlayerFile
from anton_live.live.accompany.timing import Lateness
from anton_live.live.accompany.tones import LiveTones
from anton_live.live.config import Config
from anton_live.live.events import Events
from anton_live.live.playback import Playback
from anton_live.live.timeline import Segment
from anton_live.music.pulse import PULSE
from anton_live.music.spelling import note_name
from anton_live.outputs.events import Tone

_LATEST_KEY = 5.0
"""The seconds after which a key may still reach this process, if that has stood still."""
_CHOIR_LEVEL = 0.9
_CLICKS_AHEAD = 3.0


class Accompaniment:
    def __init__(
        self, config: Config, playback: Playback, events: Events, solvers: Solvers, seed: int
    ) -> None:
        self.settings, self._playback, self._events = config.accompanying, playback, events
        self._transport, self._seed = playback.transport, seed
        self.answers = Answers(
            solvers, playback, self._reply_arrived, partial(events.emit, "message")
        )
        self.keyboard, self._tones = Keyboard(), LiveTones(config.interpretation.tuning)
        self.follow: Callable[[float, Fraction, float], None] = lambda *_: None
        """Sets the tempo, and the time at which a position is passed."""
        self.feeder: Feeder | None = None
        self._ends_with_file = False
        self._counts_in = not config.follows_a_clock
        self._lateness, self._tracker = Lateness(self.settings.follow_player), BeatTracker()
        self._piece: Piece | None = None
        self._done = Fraction(0)
        """Where the last piece ended."""
        self._counted: Segment | None = None
        self._choir = Choir(self.answers, playback, events, self._lateness, self._sing)
        self.fallbacks = self._choir.fallbacks
        """How often the choir had to do without its answer, by what it did instead."""

    def play_from(self, file: PlayerFile, ends_with_it: bool) -> None:
        self._ends_with_file = ends_with_it
        self.feeder = Feeder(file, self._transport, self.settings.follow_player)

    @property
    def voice(self) -> int | None:
        """The player's, from 0, while there is a piece to play in."""
        return self._piece.seating.player if self._piece else None

    @property
    def has_bass(self) -> bool:
        return self._piece is not None and self.voice == self._piece.seating.setup.voices - 1

    @property
    def settled(self) -> Fraction | None:
        """The position before which no note will change any more."""
        return self._piece.position(self._first_open_tick(self._piece)) if self._piece else None

    def count_in(self) -> float:
        """The seconds that are counted before music which stands still goes on."""
        timeline, halt = self._playback.timeline, self._transport.halt
        if not (timeline.steps and self._counts_in):
            return 0.0
        segment = timeline.segment_at(halt)
        if not segment.open or segment.start != halt or segment.phrase.joined:
            return 0.0
        self._counted = segment
        return self._playback.seconds_of(self.settings.count_in, segment.meter)

    def touch(self, touch: Touch) -> None:
        """From a control. The outputs hear of it before anything else is done."""
        if self._piece or not touch.velocity:
            self._hear(touch)

    def let_go(self) -> None:
        """After a panic, or when the keyboard has gone."""
        self.keyboard.let_go()
        self._hear(Touch(self._playback.clock.now(), None, 0))

    def hush(self) -> None:
        self._tones.hush()

    def step(self, now: float) -> list[float]:
        """Does what is due, and returns when more will be."""
        self._follow_timeline(now)
        for touch in self.feeder.due(now) if self.feeder else ():
            self.touch(touch)
        self.keyboard.forget_stuck(now)
        if (piece := self._piece) and piece.line.sounding and not self.keyboard.melody:
            self._hear(Touch(now, None, 0))
        if piece and self.feeder and self.feeder.done and self._ends_with_file:
            piece.close_soon()
        self._advance()
        return [self._next_time(), self.feeder.next_time if self.feeder else inf]

    def tones(self, now: float) -> tuple[list[Tone], list[Tone]]:
        """The choir's with any clicks, and the player's."""
        if (piece := self._piece) is None:
            return [], []
        under, keys = piece.first.intent, self.keyboard.sounding.values()
        own = self._tones.player(keys, piece.seating.player, now, under)
        return [*self._tones.choir(now), *self._clicks(piece, now)], own

    def state(self) -> dict[str, Any] | None:
        if (piece := self._piece) is None:
            return None
        under, (good, broken) = piece.first.intent, self.answers.advice or ((), None)
        return {
            "voice": piece.seating.player + 1,
            "pitch": self.keyboard.melody and self.keyboard.melody.pitch,
            "counting_in": not piece.tick,
            "good": [
                {"pitch": p, "name": note_name(p, under.setup.mode, under.final)}
                for p in sorted(good)
            ],
            "broken": broken and {"rule": broken.rule, "message": broken.message},
        }

    def _clicks(self, piece: Piece, now: float) -> list[Tone]:
        transport, first = self._transport, piece.first
        here = float(transport.position_at(now - 0.1))
        since, until = max(here, float(first.start)), float(first.start)
        if here <= first.start and self._counted and self._counted.start == first.start:
            since -= float(self.settings.count_in * first.meter.bar)
        if self.settings.click:
            end = piece.end_in(self._playback.timeline)
            until = here + _CLICKS_AHEAD * transport.tempo / 60
            until = until if end is None else min(until, float(piece.position(end)))
        clicks = self._tones.clicks(first, piece.tick_length * PULSE, transport, since, until)
        return [tone for tone in clicks if now < tone.end < inf]

    def _follow_timeline(self, now: float) -> None:
        timeline, transport = self._playback.timeline, self._transport
        if self._piece and not self._piece.tick and self._piece.first not in timeline.segments:
            self._piece = None  # A command has replaced it before it began.
            self._choir.leave(for_good=False)
            self.answers.follow(None)
        ended = self._piece
        if ended and not (self._choir.is_over(ended) and self._choir.next_time(ended) <= now):
            return
        if ended:
            self._close(ended)
        coming = (s for s in timeline.segments if s.open and s.start >= self._done)
        first = next(coming, None) if self._playback.end is None else None
        if first and first.intent.seating and first.start <= transport.position_at(now + 0.3):
            seed, followed = derive_seed(self._seed, first.bar), self.settings.follow_player
            self._piece = Piece(first, first.intent.seating, first.phrase.memory, seed, followed)
            self._tracker = BeatTracker()
            if ended and (first.start, first.phrase.memory) == (self._done, ended.tick_length):
                ticks = int((self._done - ended.first.start) / ended.tick_length)
                self._piece.line = ended.line.carried_over(ticks)
            self.answers.follow(self._piece)

    def _close(self, piece: Piece) -> None:
        timeline = self._playback.timeline
        end = piece.end_in(timeline)
        assert end is not None
        self._write(piece)
        self._piece, self._done = None, piece.position(end)
        goes_on = any(s.open and s.start == self._done for s in timeline.segments)
        if not goes_on:
            self.keyboard.let_go()
        self._tones.hush()
        self._choir.leave(for_good=not goes_on)
        self.answers.follow(None)
        if end == piece.end:
            self._events.emit("played out", self._done)

    def _hear(self, touch: Touch) -> None:
        piece, keyboard, before = self._piece, self.keyboard, self.keyboard.melody
        chord = keyboard.touch(touch, self.has_bass)
        if piece is None:
            return
        line = piece.line
        if (key := keyboard.melody) is None:
            piece.line = line.released(self._ticks(piece, touch.time))
        elif key is not before and chord and line.sounding:
            piece.line = line.revoiced(key.pitch, key.velocity)
            piece.overtaken |= line.notes[-1].start == piece.tick - STRIDE
        elif key is not before:
            self._place(piece, key)
        if not self._advance():
            self._events.emit("tones", None)
            if piece.line is not line:
                self._write(piece)
        self.answers.reconsider()

    def _place(self, piece: Piece, key: Key) -> None:
        """Puts a key into the line, by the time at which it went down."""
        position = self._ticks(piece, key.time)
        tick = nearest_tick(position)
        if tick < 0 or self._transport.onset_of(self._transport.position_at(key.time)) == inf:
            return
        if piece.followed:
            tick, position = self._follow_key(piece, key.time, position)
        else:
            self._lateness.add((position - tick) * self._seconds(piece))
        tick = max(tick, self._first_open_tick(piece))
        piece.line = piece.line.struck(key.pitch, key.velocity, tick, position)
        piece.overtaken |= tick == piece.tick - STRIDE

    def _follow_key(self, piece: Piece, time: float, position: float) -> tuple[int, float]:
        """Moves the beat to a key. Returns the key's tick, and its position by the new beat."""
        beat = self._tracker.hear(time, position, self._seconds(piece), self._transport.tempo)
        self._lateness.add(beat.error)
        late = (beat.position - beat.tick) * piece.tick_seconds(beat.tempo)
        self.follow(beat.tempo, piece.position(beat.tick), time - late)
        struck = beat.tick + beat.error / piece.tick_seconds(beat.tempo)
        piece.line = piece.line.with_silence_kept(struck - position)
        if struck - position > 1:
            piece.skips_to = beat.tick - beat.tick % STRIDE
        return beat.tick, struck

    def _first_open_tick(self, piece: Piece) -> int:
        """Returns the earliest tick at which a key can still be written."""
        reached = self._transport.position_at(self._playback.clock.now() - _LATEST_KEY)
        by_the_clock = floor((reached - piece.first.start) / piece.tick_length)
        return max(0, min(by_the_clock, piece.tick - 2 * PULSE))

    def _seconds(self, piece: Piece) -> float:
        return piece.tick_seconds(self._transport.tempo)

    def _ticks(self, piece: Piece, time: float) -> float:
        """Unlike the transport's own positions, these go on before the start."""
        known = min(piece.position(piece.tick), self._transport.halt)
        ticks = float((known - piece.first.start) / piece.tick_length)
        since = time - self._transport.time_of(known)
        return ticks + since / self._seconds(piece) if isfinite(since) else -float(PULSE)

    def _next_time(self) -> float:
        if self._piece:
            return self._choir.next_time(self._piece)
        opening = (s for s in self._playback.timeline.segments if s.open and s.start >= self._done)
        return min((self._transport.time_of(s.start) - 0.25 for s in opening), default=inf)

    def _advance(self) -> bool:
        """Says whether the choir has answered."""
        if (piece := self._piece) is None:
            return False
        begins = not piece.tick and self._choir.next_time(piece) <= self._playback.clock.now()
        if begins and not piece.line.notes and (key := self.keyboard.melody):
            piece.line = piece.line.struck(key.pitch, key.velocity, 0, 0.0)
        return self._choir.advance(piece)

    def _sing(self, piece: Piece, moment: Moment, answer: Answer, unheard: Chord) -> None:
        accent = 3 if moment.tick % (2 * PULSE) == 0 else -3 * bool(moment.tick % PULSE)
        velocity = min(max(round(self.keyboard.loudness * _CHOIR_LEVEL) + accent, 8), 127)
        self._tones.sing(unheard, velocity, self._playback.clock.now(), piece.first.intent)
        self._events.emit("tones", None)
        piece.take(moment, answer, velocity)
        self.answers.follow(piece)
        self._write(piece)

    def _write(self, piece: Piece) -> None:
        timeline = self._playback.timeline
        self._playback.timeline = timeline.with_improvised(piece.written(piece.end_in(timeline)))
        self._events.emit("timeline", self._playback.timeline)

    def _reply_arrived(self, question: Question) -> None:
        """New advice is for the state to show, and a reply may change how long the choir waits."""
        if (question[0] == "advice" or self._choir.is_waiting) and not self._advance():
            self._events.emit("tones", None)
