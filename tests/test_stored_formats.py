"""Files that each version of a stored format wrote. They are never regenerated, only added to."""

import json
import tomllib
from itertools import pairwise
from pathlib import Path

import pytest

from anton_live import Performance, check, compose, read, train, write
from anton_live.config.load import load_config
from anton_live.controls.midi_in.maps import read_map
from anton_live.controls.service.state_file import read_state
from tests.support.pieces import timed

STORED = Path(__file__).with_name("data") / "stored"


def test_recordings_of_version_1():
    score, midi = read(STORED / "recording-1.json"), read(STORED / "recording-1.mid")
    assert (score.mode, score.final, score.rules, score.seed) == ("dorian", 62, "anton", 7)
    assert [len(voice) for voice in score.voices] == [21, 21]
    assert score.tempo_changes[-1] == (4, 120)
    assert [[note[:3] for note in voice] for voice in midi.voices] == [
        [note[:3] for note in voice] for voice in score.voices
    ]


@pytest.mark.parametrize("name", ["", "-steered", "-rulebooks", "-paused", "-late"])
async def test_a_performance_of_version_1_replays_note_for_note(tmp_path, name):
    """Release 0.1.0 made them. In the last, a reserve phrase stood in for a late solver."""
    path, again = STORED / f"recording-1{name}.json", tmp_path / "again.json"
    await Performance(replay=path, offline=True, record=[again, tmp_path / "again.mid"]).run()
    stored, replayed = json.loads(path.read_text()), json.loads(again.read_text())
    for score in (stored, replayed):
        score["commands"] = [c for c in score["commands"] if c["command"] not in ("play", "pause")]
        del score["performance"]["release"]
    assert replayed == stored
    assert timed(read(tmp_path / "again.mid"))[0][:9] == timed(read(path))[0][:9]


def test_a_config_of_version_1():
    config = load_config(STORED / "config-1.toml")
    assert (config.music.mode, config.patch, config.midi_out.port) == (
        "phrygian",
        "viols",
        "virtual",
    )
    assert [cue.bar for cue in config.cues] == [17, 49, 49, 49, 81]


def test_every_key_of_a_config_of_version_1():
    path = STORED / "config-1-full.toml"
    config, keys = load_config(path), tomllib.loads(path.read_text()).keys()
    assert config.sections.keys() == {
        "midi_in",
        "sync",
        "osc",
        "web",
        "mqtt",
        "service",
        "schedule",
    }
    others = {"version", "name", "volume", "record", "cues", "unattended", "presets", "rule_files"}
    assert keys - config.music.given.keys() == {*others, "midi_out", "synth", *config.sections}
    assert (config.midi_out.latency, config.synth.device) == (0.025, "USB")
    assert config.record == tuple(STORED / f"take.{suffix}" for suffix in ("mid", "wav", "json"))


def test_a_controller_map_of_version_1():
    entries = [entry for entry, _ in read_map(STORED / "map-1.toml", load_config().commands)]
    assert [entry["command"] for entry in entries] == ["regenerate", "tempo"]


def test_saved_state_of_version_1():
    saved = read_state(STORED / "state-1.json")
    assert saved.settings == {"mode": "lydian", "volume": 0.4, "playing": True}


def test_a_taste_of_version_1_composes_and_can_be_trained_on(tmp_path):
    """It has tables alone, and no network."""
    options = {"rules": "palestrina", "style": "duet", "bars": 24, "seed": 1}
    score = compose(taste=STORED / "taste-1.toml", **options)
    moves = [abs(a.pitch - b.pitch) for voice in score.voices for a, b in pairwise(voice)]
    assert check(score).legal and sum(move in (1, 2) for move in moves) > len(moves) / 2
    write(compose(**options | {"bars": 48}), piece := tmp_path / "piece.json")
    train(piece, taste := tmp_path / "new.toml", taste=STORED / "taste-1.toml", rounds=1, bars=8)
    assert tomllib.loads(taste.read_text())["format"] == "anton-live-taste/1"
    assert compose(taste=taste, **options).voices != score.voices
