"""Each flag of a replay is either applied or named."""

import json
from fractions import Fraction

import pytest

from anton_live.cli.main import main
from tests.support.stage import Rehearsal, pitches
from tests.test_stored_formats import STORED

LATE = STORED / "recording-1-late.json"
"""Twenty bars of 4/4 under `anton`, at 200 and from bar 4 at 150."""


def replayed(folder, path, *flags):
    again = folder / "again.json"
    assert main(["play", "--replay", str(path), "--offline", "--record", str(again), *flags]) == 0
    return json.loads(again.read_text())


@pytest.mark.parametrize(
    ("name", "bars", "end"), [("late", 3, 12), ("late", 4, 16), ("rulebooks", 7, 21)]
)
def test_bars_end_it_early_with_the_stored_notes(tmp_path, name, bars, end):
    stored = json.loads((path := STORED / f"recording-1-{name}.json").read_text())
    again = replayed(tmp_path, path, "--bars", str(bars))
    assert pitches(again) == pitches(stored, 0, end)
    assert all(Fraction(phrase["start"]) < end for phrase in again["phrases"])
    assert again["commands"][-1]["position"] == str(end)


def test_more_bars_than_were_recorded_add_nothing(tmp_path):
    stored = json.loads(LATE.read_text())
    assert replayed(tmp_path, LATE, "--bars", "99")["voices"] == stored["voices"]


def test_a_tempo_scales_all_the_stored_tempi(tmp_path):
    again = replayed(tmp_path, LATE, "--tempo", "100")
    assert (again["tempo"], again["tempo_changes"]) == (100, [{"start": "12", "tempo": 75}])
    assert again["voices"] == json.loads(LATE.read_text())["voices"]


async def test_a_volume_replaces_the_one_that_the_recording_began_with(dice, tmp_path):
    first = Rehearsal(tmp_path, rules="anton", bars=2, volume=0.8)
    await first.run()
    path = first.path.rename(tmp_path / "first.json")
    for flags, heard in (({}, 0.8), ({"volume": 0.2}, 0.2)):
        take = Rehearsal(tmp_path, replay=path, **flags)
        await take.run()
        assert take.states[-1]["volume"] == heard


async def test_a_seed_decides_what_is_composed_after_leaving_the_recording(dice, tmp_path):
    endings = []
    for seed in (1, 2, 1):
        take = Rehearsal(tmp_path, replay=LATE, seed=seed)
        take.send_at(6.5, "regenerate")
        endings.append(pitches(await take.run(), 20))
    assert endings[0] == endings[2] != endings[1]


async def test_flags_that_cannot_apply_are_named_unless_the_recording_agrees(dice, tmp_path):
    agreeing = {"rules": "anton", "mode": "major", "key": "C", "meter": "4/4"}
    others = {"style": "trio", "cues": ["2:mute on"], "click": True, "service": {"state": True}}
    take = Rehearsal(tmp_path, replay=LATE, **agreeing, **others)
    assert (await take.run())["voices"] == json.loads(LATE.read_text())["voices"]
    assert take.messages == [
        "a replay plays what was recorded, so it does not apply --style, --cue, --click, --state"
    ]


def test_the_music_of_a_config_leaves_a_replay_alone(tmp_path, capfd):
    (config := tmp_path / "hall.toml").write_text('bars = 2\ntempo = 60\nmode = "lydian"')
    again, stored = replayed(tmp_path, LATE, "--config", str(config)), json.loads(LATE.read_text())
    assert (again["voices"], again["tempo"]) == (stored["voices"], stored["tempo"])
    assert "does not apply" not in capfd.readouterr().err
