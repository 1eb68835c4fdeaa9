"""Whether the choir stays with a player on a computer that is four times slower, in real time.

Essen folk songs go through `--player` with timing errors of 15 ms, half of them in a quick 3/4.
Each is played to a quartet under each rulebook that accompanies. A note is lost if the recording
lacks it, and moved if it is written over an eighth of a pulse from its place.
"""

import argparse
import asyncio
import tempfile
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import NamedTuple

from anton_live.engine.pool import SolverPool
from anton_live.live.accompany.choir import FALLBACKS
from anton_live.live.clock import StageClock
from anton_live.music.meter import Meter
from anton_live.music.score import Score
from anton_live.rulebooks.registry import RULEBOOKS
from benchmarks import played_lines
from benchmarks.common import table
from benchmarks.slow_machine import slowed
from tests.support import player

TIMING_ERROR = 0.015


class Songs(NamedTuple):
    meter: Meter
    tempo: int
    bars: int


KINDS = (Songs(Meter(3, 4), 126, 12), Songs(Meter(4, 4), 104, 7))
COUNTS = ("notes", "lost", "moved", "not as sounded", "errors of the choir alone")
HEADER = (
    *("rules", "metre", "tempo", "tunes", *COUNTS, "faults with the player in 100 notes"),
    *("longest alone (beats)", "longest without a new note (beats)"),
    *("decisions", *FALLBACKS, "tunes with a problem reported"),
)


def tally(take: player.Take, line: Score, rules: str) -> Counter[str]:
    played, written = line.voices[0], take.score.voices[0]
    pitches = [note.pitch for note in played], [note.pitch for note in written]
    pairs = zip(played, written, strict=False)
    pulse = 2 if rules == "palestrina" and line.meter.upper == 4 else 1
    counts = (
        len(played),
        player.differences(*pitches),
        sum(abs(one.start - other.start) > pulse / 8 for one, other in pairs),
        sum(player.unmatched(take.score, take.tones)),
        len(player.errors_of_the_choir(take.score)),
    )
    return Counter(
        dict(zip(COUNTS, counts, strict=True)),
        faults=sum(len(error.involved) > 1 for error in player.errors_in(take.score)),
        decisions=int(2 * take.score.length / pulse),
        problems=any(state["problem"] for state in take.states),
        **take.states[-1]["fallbacks"],
    )


def longest_without_a_new_note(take: player.Take) -> float:
    """In seconds, between the choir's first note and its last."""
    onsets = sorted(tone.start for tone in take.tones if 0 < tone.voice < len(take.score.voices))
    return max((later - earlier for earlier, later in pairwise(onsets)), default=0.0)


async def takes(rules: str, kind: Songs, lines: Sequence[Score], folder: Path) -> list[player.Take]:
    """The tunes share a solver, so that only the first waits for it to be warm."""
    pool, made = SolverPool(), []
    options = {"rules": rules, "tempo": kind.tempo, "bars": kind.bars, "count_in": 1}
    try:
        for seed, line in enumerate(lines):
            timing = player.steady(TIMING_ERROR, Random(seed), kind.tempo)
            clock = StageClock()
            made.append(
                await player.played_along(line, folder, timing, pool, clock, seed=seed, **options)
            )
    finally:
        await pool.close()
    return made


def row(rules: str, kind: Songs, lines: Sequence[Score], times: int) -> list[object]:
    with tempfile.TemporaryDirectory() as folder, slowed(times):
        made = asyncio.run(takes(rules, kind, lines, Path(folder)))
    total = sum((tally(t, line, rules) for t, line in zip(made, lines, strict=True)), Counter())
    alone = max(player.longest_alone(take.tones, 0, len(take.score.voices)) for take in made)
    unchanged = max(map(longest_without_a_new_note, made))
    return [
        *(rules, kind.meter, kind.tempo, len(lines), *(total[name] for name in COUNTS)),
        100 * total["faults"] / total["notes"],
        *(seconds * kind.tempo / 60 for seconds in (alone, unchanged)),
        *(total[name] for name in ("decisions", *FALLBACKS, "problems")),
    ]


def main() -> None:
    accompanying = [name for name, info in RULEBOOKS.items() if info.accompanies]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--rules", choices=accompanying)
    parser.add_argument("--times", type=int, default=4, help="how many times slower")
    arguments = parser.parse_args()
    count = 1 if arguments.quick else 10
    songs = {k: list(played_lines.songs_as_written(count, k.meter, k.bars)) for k in KINDS}
    rulebooks = [arguments.rules] if arguments.rules else accompanying
    table(HEADER, (row(r, k, songs[k], arguments.times) for r in rulebooks for k in KINDS))


if __name__ == "__main__":
    main()
