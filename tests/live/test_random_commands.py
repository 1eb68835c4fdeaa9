"""Random commands at random times, with the real solvers."""

import json
from random import Random

import pytest

import anton_live
from anton_live.performance import Performance
from tests.support.stage import Rehearsal

# Each other set-up costs a grounding, so only one is in play.
COMMANDS = [
    *[("regenerate", [None])] * 4,
    *[("now", [None])] * 3,
    ("hold", [True, False, False]),
    ("stop", [None]),
    ("pause", [None]),
    *[("play", [None])] * 3,
    ("panic", [None]),
    ("mute", [True, False, False]),
    ("tempo", [100, 160, 240]),
    ("volume", [0.2, 1]),
    ("density", [0, 0.3, 1]),
    ("key", ["D", "F#", "Bb"]),
    ("mode", ["dorian", "mixolydian"]),
    ("subject", ["D4 A4 G4 F4", "D4 E4 F4 G#4 A4", "none"]),
]


@pytest.mark.parametrize(
    ("rules", "style", "seed"),
    [("anton", "duet", 1), ("fux", "duet", 2), ("palestrina", "trio", 3)],
)
async def test_no_rule_breaks_no_note_hangs_and_the_replay_is_identical(
    tmp_path, rules, style, seed
):
    random = Random(seed)
    take = Rehearsal(tmp_path, rules=rules, style=style, mode="dorian", seed=seed, tempo=160)
    for _ in range(20):
        name, values = random.choice(COMMANDS)
        take.send_at(random.uniform(0, 35), name, random.choice(values))
    take.send_at(36, "play")
    take.clock.at(42, take.performance.end)
    score = await take.run()

    assert anton_live.check(take.path).errors == ()
    assert take.states[-1]["underruns"] == 0
    assert take.ear.schedule.tones == ()
    assert max(tone.end for tone in take.ear.tones) <= take.clock.now()

    again = tmp_path / "again.json"
    await Performance(replay=take.path, offline=True, record=again).run()
    replayed = json.loads(again.read_text())
    assert replayed["voices"] == score["voices"]
    assert replayed["phrases"] == score["phrases"]
