"""A simulated player: a line with timing errors, played along with an offline performance."""

import asyncio
from bisect import bisect_right
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cache
from math import inf, log
from typing import NamedTuple
from unittest.mock import patch

import mido

from anton_live.engine.requests import Setup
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


def steady(seconds=0.0, random=None, tempo=TEMPO):
    """The errors are normal, with this standard deviation."""
    return Timing(float, lambda: random.gauss(0, seconds) * tempo / 60 if seconds else 0.0)


def hesitating(position, seconds, tempo=TEMPO, error=lambda: 0.0):
    """The note at this position and all later ones come so much later, or earlier if negative."""
    return Timing(lambda at: float(at) + (at >= position) * seconds * tempo / 60, error)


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
    states: list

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


async def played_along(line, folder, timing=None, pool=None, clock=None, **options):
    """Offline, unless it is given a clock."""
    offline, clock = clock is None, clock or OfflineClock()
    timing, record = timing or steady(), folder / "along.json"
    write_take(folder / "line.mid", line.voices[0], timing)
    record.unlink(missing_ok=True)
    key, ear = key_name(line.mode, line.final, line.key), Ear(clock)
    given = {"mode": line.mode, "key": key, "meter": str(line.meter), "tempo": TEMPO, "seed": 1}
    given |= {"player": folder / "line.mid", "record": [record], "count_in": 0, **options}
    with borrowing(pool):
        performance = Performance(offline=offline, clock=clock, outputs=[ear], **given)
    start, states = performance.playback.lead, []
    performance.subscribe("state", states.append)
    await performance.run()
    return Take(read(record), ear.tones, start, timing, states)


@cache
def shared_accompanist(seating):
    return open_rulebook(seating.setup.rules).accompanist(seating)


class SharedSolvers(Dice):
    """Real accompanists that all tests share, in this process. Other phrases are random notes."""

    async def ask(self, seating, question):
        await asyncio.sleep(0)
        return getattr(shared_accompanist(seating), question[0])(*question[1:])


class SlowSolvers(SharedSolvers):
    """Each question takes as long on a `SlowClock` as `seconds(question)` says."""

    def __init__(self, clock, seconds):
        super().__init__()
        self.clock, self.seconds, self.replies = clock, seconds, []

    async def ask(self, seating, question):
        if question[0] == "tick":
            return await super().ask(seating, question)
        await self.clock.work(self.seconds(question))
        self.replies.append((question, await super().ask(seating, question)))
        return self.replies[-1][1]


def errors_of_the_choir(score):
    """What a check finds once the player's notes are taken out of every phrase."""
    starts = [head.start for head in score.phrases]

    def is_played(voice, note):
        return score.phrases[bisect_right(starts, note.start) - 1].details.get("player") == voice

    voices = tuple(
        tuple(note for note in notes if not is_played(voice, note))
        for voice, notes in enumerate(score.voices, 1)
    )
    return errors_in(replace(score, voices=voices))


def errors_in(score):
    setup = Setup(score.rules, len(score.voices), score.mode, score.meter)
    return open_rulebook(score.rules).check(score, setup).errors


def unmatched(score, tones):
    """For each voice, the notes that were recorded and did not sound, or sounded and were not."""
    counts = []
    for voice, notes in enumerate(score.voices):
        heard = [t.pitch for t in tones if t.voice == voice and t.end > t.start]
        counts.append(differences(heard, [note.pitch for note in notes]))
    return counts


def differences(one, other):
    """How many items of two sequences have no partner in the other."""
    blocks = SequenceMatcher(None, one, other, autojunk=False).get_matching_blocks()
    return len(one) + len(other) - 2 * sum(block.size for block in blocks)


def longest_alone(tones, player, voices):
    """The most seconds for which the player sounded while no voice of the choir did."""
    own = [tone for tone in tones if tone.voice == player]
    choir = sorted((t.start, t.end) for t in tones if t.voice != player and t.voice < voices)
    longest, silent_since = 0.0, -inf
    for start, end in (*choir, (inf, inf)):
        overlaps = (min(tone.end, start) - max(tone.start, silent_since) for tone in own)
        longest = max(longest, sum(seconds for seconds in overlaps if seconds > 0))
        silent_since = max(silent_since, end)
    return longest


def typed(text, mode="dorian", key="D", meter="2/2"):
    return read_data(f"mode: {mode}\nkey: {key}\nmeter: {meter}\n{text}\n".encode(), "line")[
        0
    ].score
