"""Files that each version of a stored format wrote. They are never regenerated, only added to."""

import json
from pathlib import Path

from anton_live import Performance, read
from anton_live.config.load import load_config
from anton_live.controls.midi_in.maps import read_map
from anton_live.controls.service.state_file import read_state

STORED = Path(__file__).with_name("data") / "stored"


def test_recordings_of_version_1():
    score, midi = read(STORED / "recording-1.json"), read(STORED / "recording-1.mid")
    assert (score.mode, score.final, score.rules, score.seed) == ("dorian", 62, "anton", 7)
    assert [len(voice) for voice in score.voices] == [21, 21]
    assert score.tempo_changes[-1] == (4, 120)
    assert [[note[:3] for note in voice] for voice in midi.voices] == [
        [note[:3] for note in voice] for voice in score.voices
    ]


async def test_a_performance_of_version_1_replays(tmp_path):
    again = tmp_path / "again.json"
    await Performance(replay=STORED / "recording-1.json", offline=True, record=again).run()
    assert read(again).length == 24
    assert json.loads(again.read_text())["performance"]["cues"] == ["2:tempo 120"]


def test_a_config_of_version_1():
    config = load_config(STORED / "config-1.toml")
    assert (config.music.mode, config.patch, config.midi_out.port) == (
        "phrygian",
        "viols",
        "virtual",
    )
    assert [cue.bar for cue in config.cues] == [17, 49, 49, 49, 81]


def test_a_controller_map_of_version_1():
    entries = [entry for entry, _ in read_map(STORED / "map-1.toml", load_config().commands)]
    assert [entry["command"] for entry in entries] == ["regenerate", "tempo"]


def test_saved_state_of_version_1():
    saved = read_state(STORED / "state-1.json")
    assert saved.settings == {"mode": "lydian", "volume": 0.4, "playing": True}
