"""ALSA and CoreMIDI, which need hardware or a Mac, through a stand-in for RtMidi."""

import os
import signal
from pathlib import Path

import pytest

from anton_live.outputs.events import Schedule
from anton_live.outputs.midi import MidiOutput
from anton_live.outputs.settings import MidiSettings
from tests.support.outputs import chord, eventually, opened, run_of

BOTH = pytest.mark.parametrize("synth", ["alsa", "coremidi"], indirect=True)
ENDLESS = [60] * 400


class Synth:
    def __init__(self, system, folder):
        self.system, self.connection, self._log = system, folder / "connected", folder / "heard"
        self._log.touch()

    def heard(self):
        return self._log.read_text().split()


@pytest.fixture
def synth(request, tmp_path, monkeypatch):
    stand_ins = Path(__file__).parents[1] / "support" / "stand_ins"
    monkeypatch.setenv("PYTHONPATH", str(stand_ins))
    monkeypatch.setenv("STAND_IN_FOLDER", str(tmp_path))
    monkeypatch.setenv("STAND_IN_SYSTEM", request.param)
    return Synth(request.param, tmp_path)


@BOTH
async def test_a_synth_that_connects_late_finds_our_name_and_gets_its_settings(synth, tmp_path):
    settings = MidiSettings("virtual", channels=(1,), programs=(20,))
    async with opened(MidiOutput(settings, print)) as output:
        assert (tmp_path / "port").read_text() == output.name == "anton-live:out"
        output.play(Schedule(run_of(ENDLESS, 0.05), volume=0.5))
        await eventually(lambda: output.onset_errors)
        synth.connection.touch()
        await eventually(lambda: {"c013", "b00740"} <= set(synth.heard()))


@BOTH
async def test_a_note_of_a_lost_process_is_released_once_the_synth_is_connected_again(synth):
    lines = []
    async with opened(MidiOutput(MidiSettings("virtual"), lines.append)) as output:
        synth.connection.touch()
        output.play(Schedule(chord(60)))
        await eventually(lambda: "903c50" in synth.heard())
        if synth.system == "alsa":
            await eventually(lambda: output.child.memory.get("links"))
        os.kill(output.child.pid, signal.SIGKILL)
        await eventually(lambda: len(lines) == 2)
        if synth.system == "coremidi":  # There only the listener can make the connection.
            assert "803c00" not in synth.heard()
            synth.connection.touch()
        await eventually(lambda: "803c00" in synth.heard())


@pytest.mark.parametrize("synth", ["alsa"], indirect=True)
async def test_a_device_that_is_replugged_between_two_looks_is_connected_again(synth):
    lines = []
    async with opened(MidiOutput(MidiSettings("fluid"), lines.append)) as output:
        output.play(Schedule(run_of(ENDLESS, 0.05)))
        synth.connection.unlink()  # It is listed as before.
        await eventually(lambda: len(lines) == 2)
        before = synth.heard().count("903c50")
        await eventually(lambda: synth.heard().count("903c50") > before)
    assert "is disconnected" in lines[0] and "is back" in lines[1]
