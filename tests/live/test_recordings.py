import asyncio
from datetime import datetime
from pathlib import Path

import pytest

from anton_live import read
from anton_live.errors import SetupError
from anton_live.outputs.recorders import dated
from anton_live.performance import Performance
from tests.support.outputs import disk_full_at


async def record(*paths, **options):
    performance = Performance(**{"bars": 2, **options}, offline=True, record=list(paths))
    performance.subscribe("message", (messages := []).append)
    await performance.run()
    return messages


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("suffix", [".json", ".mid"])
async def test_earlier_recordings_are_numbered_in_their_order(dice, tmp_path, suffix):
    path = tmp_path / f"take{suffix}"
    path.touch()
    said = [await record(path, seed=seed) for seed in (1, 2, 3)]
    assert said[:2] == [[], [f"moved the earlier {path} to {path.with_stem('take-1')}"]]
    seeds = {file.stem: read(file).seed for file in tmp_path.iterdir()}
    assert seeds == {"take-1": 1, "take-2": 2, "take": 3}


async def test_a_recording_can_be_replayed_onto_its_own_name(dice, tmp_path):
    await record(path := tmp_path / "take.json")
    before = path.read_bytes()
    await record(path, replay=path)
    assert contents(tmp_path) == {"take.json": before, "take-1.json": before}


async def test_a_link_stays_and_one_file_under_two_names_is_recorded_once(dice, tmp_path):
    (target := tmp_path / "take.json").write_text("last night")
    (link := tmp_path / "latest.json").symlink_to(target)
    await record(link, target, tmp_path / "take-1.json", seed=5)
    assert (link.is_symlink(), read(link).seed, read(tmp_path / "take-1.json").seed) == (True, 5, 5)
    assert (tmp_path / "take-2.json").read_text() == "last night"


async def test_a_start_that_fails_leaves_every_file_as_it_was(dice, tmp_path):
    (tmp_path / "old.json").write_text("last night")
    with pytest.raises(SetupError, match="there is no folder"):
        await record(tmp_path / "old.json", tmp_path / "new.mid", tmp_path / "no" / "a.mid")
    assert contents(tmp_path) == {"old.json": b"last night"}


async def test_two_performances_that_record_to_one_name_keep_both(dice, tmp_path):
    path = tmp_path / "take.json"
    async with Performance(seed=1, synth="off", record=path):
        await asyncio.sleep(0.1)
        await record(path, seed=2)
    assert {file.stem: read(file).seed for file in tmp_path.iterdir()} == {"take-1": 1, "take": 2}


@pytest.mark.parametrize(
    ("name", "filled"),
    [
        ("a-%Y%m%d-%H%M.wav", "a-20270304-0506.wav"),
        ("{date} at {time}.mid", "2027-03-04 at 05-06-07.mid"),
        ("100% {sure}%20%%d.json", "100% {sure}%20%d.json"),
    ],
)
def test_date_and_time_fields(name, filled):
    assert dated(Path("%d", name), datetime(2027, 3, 4, 5, 6, 7)) == Path("%d", filled)


async def test_a_dated_name_is_announced(dice, tmp_path):
    messages = await record(tmp_path / "take-%Y.json")
    (path,) = tmp_path.glob("take-2???.json")
    assert messages == [f"performing to {path}"]


async def test_a_recording_that_stops_shows_in_the_state(rehearse):
    take = rehearse(bars=60)
    with disk_full_at(30_000):
        await take.run()
    first, last = take.states[0], take.states[-2]
    assert first["outputs"]["recording"] == {
        "working": True,
        "device": "take.json",
        "problem": None,
    }
    assert (last["outputs"]["recording"]["working"], last["silent"]) == (False, False)
    assert last["problem"] == "recording: take.json has stopped: File too large"
