import json
from random import Random

import pytest

from anton_live.errors import InputError
from anton_live.performance import Performance
from tests.live.test_random_commands import COMMANDS


@pytest.mark.parametrize("seed", range(4))
async def test_a_replay_gives_the_same_score_whatever_was_pressed(rehearse, tmp_path, seed):
    random = Random(seed)
    take = rehearse(bars=None, seed=seed, cues=["9:style trio", "14:regenerate", "20:tempo 200"])
    for _ in range(40):
        name, values = random.choice([*COMMANDS, ("rules", ["anton", "fux"])])
        take.send_at(random.uniform(0, 80), name, random.choice(values))
    take.send_at(81, "play")
    take.clock.at(90, take.performance.end)
    score = await take.run()

    await Performance(replay=take.path, offline=True, record=tmp_path / "again.json").run()
    replayed = json.loads((tmp_path / "again.json").read_text())
    for field in ("voices", "phrases", "tempo_changes"):
        assert replayed[field] == score[field]
    assert take.states[-1]["underruns"] == 0
    written = {
        (voice, note["pitch"]) for voice, line in enumerate(score["voices"]) for note in line
    }
    assert {(tone.voice, tone.pitch) for tone in take.ear.tones} <= written


def test_a_score_that_is_no_recording_is_refused(tmp_path):
    path = tmp_path / "piece.json"
    voices = [[{"pitch": 60, "start": "0", "length": "1"}]]
    path.write_text(
        json.dumps({"format": "anton-live/1", "mode": "major", "final": 60, "voices": voices})
    )
    with pytest.raises(InputError, match="not a JSON recording"):
        Performance(replay=path)
