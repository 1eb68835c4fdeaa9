"""A simulated player: a line with timing errors, played along with an offline performance."""

import asyncio
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cache
from math import log
from typing import NamedTuple
from unittest.mock import patch

import mido

from anton_live.formats.read import read, read_data
from anton_live.live.clock import OfflineClock
from anton_live.music.score import Score
from anton_live.music.spelling import key_name
from anton_live.performance import Performance
from anton_live.rulebooks.registry import open_rulebook
from tests.support.stage import Dice, Ear

TEMPO, TICKS = 152, 960


class Timing(NamedTuple):
    beat: Callable[[float], float]
    """Where the player feels a position to be, in quarter notes at the opening tempo."""
    error: Callable[[], float]


def steady(seconds=0.0, random=None):
    """The errors are normal, with this standard deviation."""
    return Timing(float, lambda: random.gauss(0, seconds) * TEMPO / 60 if seconds else 0.0)


def drifting(change, length, seconds=0.0, random=None):
    """The tempo changes evenly by this share over so many quarter notes."""
    slope = change / float(length)
    return Timing(lambda at: log(1 + slope * float(at)) / slope, steady(seconds, random).error)


def write_take(path, notes, timing):
    """Each key is let go a little before the next is due, with an error of its own."""
    events = []
    for note in notes:
        down = max(0.0, timing.beat(note.start) + timing.error())
        up = max(down + 0.05, timing.beat(note.end) - 0.06 + timing.error())
        events += [(down, note.pitch, note.velocity or 80), (up, note.pitch, 0)]
    # One key cannot go down again before it has come up.
    for n in range(1, len(events) - 1, 2):
        if events[n][1] == events[n + 1][1]:
            events[n] = (min(events[n][0], events[n + 1][0] - 0.02), *events[n][1:])
    track, last = mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(TEMPO))]), 0
    for time, pitch, velocity in sorted(events):
        tick = round(time * TICKS)
        track.append(mido.Message("note_on", note=pitch, velocity=velocity, time=tick - last))
        last = tick
    mido.MidiFile(ticks_per_beat=TICKS, tracks=[track]).save(path)


@dataclass
class Take:
    score: Score
    tones: list
    start: float
    timing: Timing

    def onset_errors(self):
        """For each of the choir's notes: its position, and the seconds after the player's beat."""
        player = self.score.details["player"] - 1
        for voice, notes in enumerate(self.score.voices):
            heard = [tone for tone in self.tones if tone.voice == voice]
            for note, tone in zip(notes if voice != player else (), heard, strict=False):
                assert note.pitch == tone.pitch
                yield (
                    note.start,
                    tone.start - self.start - self.timing.beat(note.start) * 60 / TEMPO,
                )


class _Borrowed:
    """A pool that outlives the performance."""

    def __init__(self, pool):
        self.ask, self.warm, self.solve = pool.ask, pool.warm, pool.solve

    async def close(self):
        pass


def borrowing(pool):
    lent = patch("anton_live.performance.SolverPool", lambda *_: _Borrowed(pool))
    return lent if pool else nullcontext()


async def played_along(line, folder, timing=None, pool=None, **options):
    timing, clock, record = timing or steady(), OfflineClock(), folder / "along.json"
    write_take(folder / "line.mid", line.voices[0], timing)
    record.unlink(missing_ok=True)
    key, ear = key_name(line.mode, line.final, line.key), Ear(clock)
    given = {"mode": line.mode, "key": key, "meter": str(line.meter), "tempo": TEMPO, "seed": 1}
    given |= {"player": folder / "line.mid", "record": [record], "count_in": 0, **options}
    with borrowing(pool):
        performance = Performance(offline=True, clock=clock, outputs=[ear], **given)
    start = performance.playback.lead
    await performance.run()
    return Take(read(record), ear.tones, start, timing)


@cache
def _accompanist(seating):
    return open_rulebook(seating.setup.rules).accompanist(seating)


class SharedSolvers(Dice):
    """Real accompanists that all tests share, in this process. Other phrases are random notes."""

    async def ask(self, seating, question):
        await asyncio.sleep(0)
        return getattr(_accompanist(seating), question[0])(*question[1:])


def typed(text, mode="dorian", key="D", meter="2/2"):
    return read_data(f"mode: {mode}\nkey: {key}\nmeter: {meter}\n{text}\n".encode(), "line")[
        0
    ].score
