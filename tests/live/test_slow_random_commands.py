"""Random commands, on a computer whose solves take from 2% to 300% of the playing time."""

from fractions import Fraction
from functools import partial
from itertools import pairwise
from random import Random
from typing import NamedTuple

import pytest

from anton_live.live.changes import PATIENCE_BARS
from anton_live.live.intent import SETTINGS
from anton_live.music.ensemble import STYLES
from anton_live.music.pitch import PITCH_CLASS_NAMES
from tests.support.slow_stage import SlowRehearsal
from tests.support.stage import pitches

COMMANDS = [
    ("mode", ["major", "dorian", "lydian"]),
    ("key", ["C", "D", "F", "G"]),
    ("style", ["solo", "duet", "trio"]),
    ("density", [0, 0.5, 1]),
    ("subject", ["D4 A4 G4 F4", "none"]),
    ("species", ["1", "3"]),
    ("preset", ["evening"]),
    ("hold", [True, False, False]),
    *[("now", [None])] * 3,
    *[("regenerate", [None])] * 2,
    ("stop", [None]),
    ("pause", [None]),
]
LOADS = [0.02, 0.05, 0.1, 0.2, 0.4, 0.7, 1, 1.5, 2, 3]
PRESSING_BARS = 40
MOST_BARS = PATIENCE_BARS + 16
"""As the manual states it. A stop needs no solver, so it has a bound of its own."""
MOST_BARS_TO_STOP = 12


class Press(NamedTuple):
    name: str
    value: object
    bar: int
    state: int
    """The number of the first state after it."""
    message: int


async def perform(folder, seed):
    """Half of the computers also change their speed on the way."""
    random = Random(seed)
    load, presets = LOADS[seed % len(LOADS)], {"evening": {"mode": "lydian", "volume": 0.5}}
    cues = random.choice([[], [], ["20:mode mixolydian"], ["14:density 0.9", "30:key A"]])
    take = SlowRehearsal(folder, load, 0.3, seed=seed, presets=presets, cues=cues)
    performance, presses = take.performance, []
    if random.random() < 0.5:
        take.at_bar(random.randrange(5, 40), partial(setattr, take, "load", random.choice(LOADS)))
    if random.random() < 0.5:
        performance.expect_regeneration()

    def note(command):
        presses.append(
            Press(*command, performance.state["bar"], len(take.states), len(take.messages))
        )

    def play_again(state):
        if state["status"] in ("paused", "stopped"):
            take.clock.at(
                take.clock.now() + random.uniform(1, 20), partial(performance.send, "play")
            )

    def send_soon(name, value):
        take.clock.at(
            take.clock.now() + random.uniform(0, 4), partial(performance.send, name, value)
        )

    def end_when_all_is_heard(bar):
        if bar > PRESSING_BARS + (MOST_BARS if performance.state["pending"] else 4):
            performance.end()

    performance.subscribe("command", note)
    performance.subscribe("state", play_again)
    performance.subscribe("bar", end_when_all_is_heard)
    for _ in range(random.choice([4, 12, 30])):
        name, values = random.choice(COMMANDS)
        take.at_bar(
            random.randrange(2, PRESSING_BARS), partial(send_soon, name, random.choice(values))
        )
    return take, presses, await take.run()


def assert_heard_or_refused(take, press, later, has_cues):
    """`later` holds the presses after it, of which one with the same name replaces it."""
    name = press.name
    replaced = next((p.state for p in later if p.name in (name, name == "stop" and "play")), None)
    states = take.states[press.state : replaced]
    over = next((n for n, state in enumerate(states) if name not in state["pending"]), None)
    waiting = states[:over]
    promises = [state["arrives"][name] for state in waiting]
    promised = [bar for bar in promises if bar]
    assert promises[len(promises) - len(promised) :] == promised == sorted(promised, reverse=True)
    assert all(state["bar"] <= (state["arrives"][name] or state["bar"]) for state in waiting)
    most = MOST_BARS_TO_STOP if name == "stop" else MOST_BARS
    assert all(state["bar"] <= press.bar + most for state in waiting)
    if over is None:
        assert replaced is not None
    elif name in SETTINGS and states[over][name] != press.value and not has_cues:
        said = take.messages[press.message :]
        assert not promised
        assert any(f"{name} {press.value}" in message.partition(": ")[0] for message in said)


def assert_the_state_is_true(take, score):
    heads = score["phrases"]
    for state in take.states:
        if state["status"] == "playing" and (start := 4 * (state["bar"] - 1)) < end_of(score):
            head = next(head for head in reversed(heads) if Fraction(head["start"]) <= start)
            sounding = head["mode"], PITCH_CLASS_NAMES[head["final"] % 12], head["voices"]
            shown = state["mode"], state["key"], STYLES[state["style"]]
            assert shown == sounding or waits_at_the_bar_line(take, state)


def waits_at_the_bar_line(take, state):
    """In a gap, or just after a stop, the coming bar may still get other music."""
    same_bar = [each for each in take.states if each["bar"] == state["bar"]]
    before = take.states[take.states.index(same_bar[0]) - 1]
    return same_bar[-1]["underruns"] > before["underruns"] or any(
        each["status"] == "stopped" for each in same_bar
    )


def end_of(score):
    return Fraction(score["voices"][0][-1]["start"])


@pytest.mark.parametrize("seed", [*range(10), 63, 98, 175, 186, 205, 285])
async def test_every_command_is_heard_as_promised_or_refused(tmp_path, seed):
    take, presses, score = await perform(tmp_path, seed)
    has_cues = bool(take.performance.config.cues)
    for number, press in enumerate(presses):
        if press.name not in ("play", "pause", "volume"):
            assert_heard_or_refused(take, press, presses[number + 1 :], has_cues)
    assert take.states[-1]["pending"] == {}
    assert_the_state_is_true(take, score)
    assert [tone.pitch for tone in take.ear.tones if tone.voice == 0] == pitches(score)
    if not any(press.name in ("stop", "pause") for press in presses):
        assert len(take.gaps()) <= take.states[-1]["underruns"]
    if not any(press.name == "hold" for press in presses):
        starts = [Fraction(head["start"]) for head in score["phrases"]]
        openings = [pitches(score, a, a + 4) for a in starts]
        assert all(a != b or len(a) < 4 for a, b in pairwise(openings))
