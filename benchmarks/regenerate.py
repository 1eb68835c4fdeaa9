"""How surely a pad pressed 150 ms before a bar line changes the music at that bar line.

The pad and the listener are JACK clients of their own. A bar counts as changed if the notes that
were heard in it are not those that were planned before the press, and are those planned after it.
It is unclear if they are not those planned after it, as when the machine held a note up.
"""

import argparse
import asyncio
from collections import Counter
from time import monotonic

from anton_live.performance import Performance
from benchmarks.common import spread, table
from tests.support.jack import JackServer

NOTICE = 0.150
TEMPO = 216
"""So fast that the run takes four minutes. It leaves the solver less time than is usual."""
_PAD = 36
_SLACK = 0.002
_EARLIEST_NOTE = 0.02


def planned(timeline, bar):
    start, end = timeline.position_of(bar), timeline.position_of(bar + 1)
    return {
        (voice, note.pitch, round(4 * (note.start - start)))
        for voice, line in enumerate(timeline.voices, 1)
        for note in line
        if start <= note.start < end
    }


def heard(ear, tempo, start, end):
    return {
        (*strike.key, round(4 * (strike.time - start) * tempo / 60))
        for strike in ear.strikes()
        if start <= strike.time + _EARLIEST_NOTE < end
    }


async def press_before(performance, pad, ear, bar):
    """Returns when the press was, when it was answered, and a function that judges it later."""
    playback = performance.playback

    async def until(bar, early):
        while playback.timeline.end_bar <= bar:
            await asyncio.sleep(0.01)
        line = playback.transport.time_of(playback.timeline.position_of(bar))
        await asyncio.sleep(line - early - monotonic())
        return line

    line = await until(bar, NOTICE + _SLACK)
    before, pressed, answers = playback.timeline, monotonic(), []
    pad.send([0x99, _PAD, 100], [0x89, _PAD, 0])

    def changed(timeline):
        if any(planned(timeline, n) != planned(before, n) for n in (bar, bar + 1)):
            answers.append(monotonic() - pressed)

    unsubscribe = performance.subscribe("timeline", changed)
    middle = await until(bar + 1, 0)
    unsubscribe()
    after, lines = playback.timeline, (line, middle, 2 * middle - line)

    def outcome():
        for later, name in enumerate(("at the bar line", "at the next")):
            notes = heard(ear, playback.transport.tempo, *lines[later : later + 2])
            if notes != planned(after, bar + later):
                return "unclear"
            if notes != planned(before, bar + later):
                return name
        return "later"

    return line - pressed, answers[:1], outcome


async def measure(jack, rules, tempo, presses):
    pad, ear, trials = jack.sender("pad"), jack.receiver("ear"), []
    options = {"midi_in": {"port": "pad", "map": "default"}, "midi_out": "ear"}
    performance = Performance(rules=rules, style="quartet", tempo=tempo, seed=1, **options)
    async with performance:
        bar = 3
        for number in range(2 * presses):
            trial = await press_before(performance, pad, ear, bar)
            if trial[0] >= NOTICE:  # Else this program was late itself, and presses once more.
                trials.append(trial)
            if len(trials) == presses:
                break
            bar += 3 if number % 8 == 7 else 2  # So that odd and even bars are both met.
        await asyncio.sleep(300 / tempo)  # The bar after the last press.
    outcomes = Counter(outcome() for _, _, outcome in trials)
    answered = [1000 * seconds for _, answers, _ in trials for seconds in answers]
    return (
        f"{rules} quartet at {tempo:g}",
        len(trials),
        *(outcomes[name] for name in ("at the bar line", "at the next", "later", "unclear")),
        *(spread(answered) if answered else "---"),
        performance.state["underruns"],
        len(ear.hanging()),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="8 presses, not 100")
    parser.add_argument("--rules", default="palestrina")
    parser.add_argument("--tempo", type=float, default=TEMPO)
    arguments = parser.parse_args()
    with JackServer() as jack:
        row = asyncio.run(
            measure(jack, arguments.rules, arguments.tempo, 8 if arguments.quick else 100)
        )
    header = ("music", "presses", "changed at the bar line", "at the next", "later", "unclear")
    timing = ("press to new music: median ms", "99th percentile", "maximum")
    table((*header, *timing, "underruns", "hanging notes"), [row])


if __name__ == "__main__":
    main()
