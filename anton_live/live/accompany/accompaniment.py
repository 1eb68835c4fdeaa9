"""Fills the timeline's open bars as they are played: it hears the keys, and lets the choir answer.

The choir decides every half pulse. It does so as soon as a key for that moment goes down, or else
once it has waited long enough to be sure that none will.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import zip_longest
from math import inf, isfinite
from typing import Any

from anton_live.engine.accompany.moments import STRIDE, Answer, Moment
from anton_live.engine.phrases import derive_seed
from anton_live.engine.pool import Solvers
from anton_live.live.accompany.answers import Answers
from anton_live.live.accompany.keyboard import Key, Keyboard, Touch
from anton_live.live.accompany.line import nearest_tick
from anton_live.live.accompany.piece import Piece
from anton_live.live.accompany.player_file import Feeder, PlayerFile
from anton_live.live.accompany.timing import BeatTracker, Lateness
from anton_live.live.accompany.tones import LiveTones
from anton_live.live.config import Config
from anton_live.live.events import Events
from anton_live.live.playback import Playback
from anton_live.live.timeline import Segment
from anton_live.music.parsers import FASTEST, SLOWEST
from anton_live.music.pulse import PULSE
from anton_live.music.spelling import note_name
from anton_live.outputs.events import Tone

_EARLIEST_ANSWER = 0.07
"""A key that is earlier still may be a quick note before the beat, so its answer waits."""
_STRICT_SPREAD, _WIDEST_SPREAD = 0.2, 1.0
_CHOIR_LEVEL = 0.9
_CLICKS_AHEAD = 3.0


class Accompaniment:
    def __init__(
        self, config: Config, playback: Playback, events: Events, solvers: Solvers, seed: int
    ) -> None:
        self.settings, self._playback, self._events = config.accompanying, playback, events
        self._transport, self._seed = playback.transport, seed
        self.answers = Answers(
            solvers, playback, self._answer_arrived, partial(events.emit, "message")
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
        self.fallbacks: dict[str, int] = {}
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
        return self._piece.position(max(0, self._piece.tick - 2 * PULSE)) if self._piece else None

    def count_in(self) -> float:
        """The seconds that are counted before music which stands still goes on."""
        timeline, halt = self._playback.timeline, self._transport.halt
        if not (timeline.steps and self._counts_in):
            return 0.0
        segment = timeline.segment_at(halt)
        if not segment.open or segment.start != halt or segment.phrase.joined:
            return 0.0
        self._counted = segment
        return float(self.settings.count_in * segment.meter.bar) * 60 / self._transport.tempo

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
        self._advance(now)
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
            self.answers.follow(None)
        if piece := self._piece:
            end = piece.end_in(timeline)
            if end is None or piece.tick < end or transport.time_of(piece.position(end)) > now:
                return
            self._write(piece, end)
            self._piece, self._done = None, piece.position(end)
            if not any(s.open and s.start == self._done for s in timeline.segments):
                self.keyboard.let_go()
            self._tones.hush()
            self.answers.follow(None)
            if end == piece.end:
                self._events.emit("played out", self._done)
        coming = (s for s in timeline.segments if s.open and s.start >= self._done)
        first = next(coming, None) if self._playback.end is None else None
        if first and first.intent.seating and first.start <= transport.position_at(now + 0.3):
            seed, followed = derive_seed(self._seed, first.bar), self.settings.follow_player
            self._piece = Piece(first, first.intent.seating, first.phrase.memory, seed, followed)
            self.answers.follow(self._piece)

    def _hear(self, touch: Touch) -> None:
        piece, keyboard, before = self._piece, self.keyboard, self.keyboard.melody
        chord, correct = keyboard.touch(touch, self.has_bass), None
        if piece is None:
            return
        if (key := keyboard.melody) is None:
            piece.line = piece.line.released(self._ticks(piece, touch.time))
        elif key is not before and chord and piece.line.sounding:
            piece.line = piece.line.revoiced(key.pitch, key.velocity)
            piece.overtaken |= piece.line.notes[-1].start == piece.tick - STRIDE
        elif key is not before:
            correct = self._place(piece, key)
        if not self._advance(self._playback.clock.now()):
            self._events.emit("tones", None)
        if correct:
            self.follow(*correct)
        self.answers.nudge()

    def _place(self, piece: Piece, key: Key) -> tuple[float, Fraction, float] | None:
        """Puts a key into the line. Returns how the beat is to follow it."""
        position, seconds = self._ticks(piece, key.time), self._seconds(piece)
        spread = self._tracker.spread(key.time) / seconds if piece.followed else 0.0
        tick = nearest_tick(position, min(max(spread, _STRICT_SPREAD), _WIDEST_SPREAD))
        if tick < 0 or self._transport.onset_of(self._transport.position_at(key.time)) == inf:
            return None
        tick = max(tick, piece.tick - PULSE)
        piece.line = piece.line.struck(key.pitch, key.velocity, tick, position)
        piece.overtaken |= tick == piece.tick - STRIDE
        error = (position - tick) * seconds
        self._lateness.add(error)
        if not piece.followed:
            return None
        later, slower = self._tracker.correct(key.time, error)
        tempo = min(max(round(self._transport.tempo / slower, 1), SLOWEST), FASTEST)
        return tempo, piece.position(tick), key.time - error + later

    def _seconds(self, piece: Piece) -> float:
        return float(piece.tick_length) * 60 / self._transport.tempo

    def _ticks(self, piece: Piece, time: float) -> float:
        """Unlike the transport's own positions, these go on before the start."""
        known = min(piece.position(piece.tick), self._transport.halt)
        ticks = float((known - piece.first.start) / piece.tick_length)
        since = time - self._transport.time_of(known)
        return ticks + since / self._seconds(piece) if isfinite(since) else -float(PULSE)

    def _next_time(self) -> float:
        if (piece := self._piece) is None:
            opening = (
                s for s in self._playback.timeline.segments if s.open and s.start >= self._done
            )
            return min((self._transport.time_of(s.start) - 0.25 for s in opening), default=inf)
        if (end := piece.end_in(self._playback.timeline)) is not None and piece.tick >= end:
            return self._transport.time_of(piece.position(end))
        time = self._transport.onset_of(piece.position(piece.tick))
        if piece.overtaken:
            return -inf
        if any(note.start >= piece.tick for note in piece.line.notes[-1:]):
            return time - max(_EARLIEST_ANSWER, self._lateness.wait)
        return time + min(self._lateness.wait, 0.6 * self._seconds(piece))

    def _advance(self, now: float) -> bool:
        """Says whether the choir has answered."""
        answered = False
        while (piece := self._piece) and self._next_time() <= now:
            if (end := piece.end_in(self._playback.timeline)) is not None and piece.tick >= end:
                break
            if not piece.tick and not piece.line.notes and (key := self.keyboard.melody):
                piece.line = piece.line.struck(key.pitch, key.velocity, 0, 0.0)
            moment = piece.moment(self._playback.timeline, piece.line)
            if (answer := self.answers.to(moment)) is None:
                break
            self._sing(piece, moment, answer, now)
            answered = True
        return answered

    def _sing(self, piece: Piece, moment: Moment, answer: Answer, now: float) -> None:
        accent = 3 if moment.tick % (2 * PULSE) == 0 else -3 * bool(moment.tick % PULSE)
        velocity = min(max(round(self.keyboard.loudness * _CHOIR_LEVEL) + accent, 8), 127)
        sounds = [
            sound._replace(struck=False) if sound and earlier and earlier.struck else sound
            for sound, earlier in zip_longest(answer.sounds, moment.sounded)
        ]
        self._tones.sing(sounds, velocity, now, piece.first.intent)
        self._events.emit("tones", None)
        piece.take(moment, answer, velocity)
        self.answers.follow(piece)
        self._write(piece)

    def _write(self, piece: Piece, end: int | None = None) -> None:
        self._playback.timeline = self._playback.timeline.with_improvised(piece.written(end))
        self._events.emit("timeline", self._playback.timeline)

    def _answer_arrived(self) -> None:
        if not self._advance(self._playback.clock.now()):
            self._events.emit("tones", None)
