import json
from random import Random

import pytest

from anton_live import check, read
from anton_live.errors import InputError
from anton_live.performance import Performance
from tests.live.test_random_commands import COMMANDS
from tests.support.pieces import timed
from tests.support.stage import Rehearsal, pitches
from tests.test_stored_formats import STORED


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


def edited(tmp_path, edit, name="steered"):
    score = json.loads((STORED / f"recording-1-{name}.json").read_text())
    edit(score)
    (path := tmp_path / "edited.json").write_text(json.dumps(score))
    return path, score


async def test_on_stage_it_sounds_the_stored_notes_and_shows_their_settings(dice, tmp_path):
    path, score = edited(
        tmp_path, lambda score: score["voices"][0][3].update(pitch=99), "rulebooks"
    )
    take = Rehearsal(tmp_path, replay=path)
    await take.run()
    for voice, line in enumerate(score["voices"]):
        heard = [(tone.pitch, tone.velocity) for tone in take.ear.tones if tone.voice == voice]
        assert heard == [(note["pitch"], note["velocity"]) for note in line]
    shown = [(s["rules"], s["style"], s["key"], s["rhythm"]) for s in take.states]
    assert list(dict.fromkeys(shown)) == [
        ("anton", "duet", "C", False),
        ("fux", "trio", "C", False),
        ("anton", "trio", "Eb", True),
    ]
    assert (dice.requests, take.messages, take.states[-1]["underruns"]) == ([], [], 0)


async def test_a_command_leads_away_from_the_recording_and_says_so(dice, tmp_path):
    path, score = edited(tmp_path, lambda _score: None, "late")
    take = Rehearsal(tmp_path, replay=path)
    take.send_at(1, "volume", 0.5)
    take.send_at(6.5, "regenerate")
    again = await take.run()
    assert take.messages == ["the replay leaves the recording at bar 6, and composes"]
    assert pitches(again, 0, 20) == pitches(score, 0, 20)
    assert pitches(again, 20, 24) != pitches(score, 20, 24)
    assert take.states[-1]["bar"] == 20


async def test_the_real_solver_can_take_over_in_the_middle_of_a_stored_phrase(tmp_path):
    path, score = edited(tmp_path, lambda _score: None)
    take = Rehearsal(tmp_path, replay=path, offline=True)
    take.send_at(31, "regenerate")
    again = await take.run()
    assert take.messages == ["the replay leaves the recording at bar 24, and composes"]
    assert pitches(again, 0, 92) == pitches(score, 0, 92)
    assert pitches(again, 92) != pitches(score, 92)
    assert check(take.path).legal


async def test_what_this_version_does_not_know_is_left_out_and_named(dice, tmp_path):
    def edit(score):
        score["performance"]["choices"]["swing"] = 3
        score["performance"]["cues"].append("2:patch mine")
        score["commands"].insert(0, {"bar": 2, "position": "4", "command": "wobble"})

    path, score = edited(tmp_path, edit)
    take = Rehearsal(tmp_path, replay=path)
    assert (await take.run())["voices"] == score["voices"]
    assert take.messages == ["unknown here, and left out: 'swing 3', '2:patch mine', 'wobble'"]


async def test_a_recording_that_was_killed_replays_as_far_as_it_goes(dice, tmp_path):
    path, score = edited(tmp_path, lambda score: score["commands"].pop())
    assert (await Rehearsal(tmp_path, replay=path).run())["voices"] == score["voices"]


async def test_eight_voices_replay_to_json_and_midi(dice, tmp_path):
    def edit(score):
        lines = score["voices"] * 4
        score["voices"] = [
            [{**note, "pitch": note["pitch"] - 2 * voice} for note in line]
            for voice, line in enumerate(lines)
        ]
        for head in score["phrases"]:
            head["voices"] = 8

    path, score = edited(tmp_path, edit, "late")
    copies = [tmp_path / "again.json", tmp_path / "again.mid"]
    await Performance(replay=path, offline=True, record=copies).run()
    assert all(timed(read(copy)) == timed(read(path)) for copy in copies)
    assert len(read(path).voices) == len(score["voices"]) == 8


async def test_saved_settings_and_the_schedule_leave_a_replay_alone(dice, tmp_path):
    daemon = {"service": {"state": True}, "schedule": [{"at": "00:00", "preset": "calm"}]}
    await Rehearsal(tmp_path, bars=1, **daemon).run()
    path, score = edited(tmp_path, lambda _score: None, "late")
    assert (await Rehearsal(tmp_path, replay=path, **daemon).run())["voices"] == score["voices"]


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda score: score["phrases"][1].update(start="13"), "13 does not start on a bar line"),
        (lambda score: score["performance"].update(choices="abc"), "is damaged"),
        (lambda score: score["commands"].append(7), "is damaged"),
        (lambda score: score["performance"].update(version=2), "a later release"),
    ],
)
def test_a_damaged_recording_is_refused_with_the_cause(tmp_path, edit, cause):
    with pytest.raises(InputError, match=cause):
        Performance(replay=edited(tmp_path, edit)[0])
