import asyncio
import os
import signal
import sys

import pytest

from anton_live.errors import InputError
from anton_live.outputs.events import Schedule
from anton_live.outputs.settings import SynthSettings
from anton_live.outputs.synth import NoAudioError, SynthOutput
from tests.support.audio import decibels, first_sound, fundamental, read_wav, sharpest_corner
from tests.support.outputs import chord, eventually, needs_pyo, opened

pytestmark = needs_pyo


async def test_a_missing_device_is_one_line():
    with pytest.raises(NoAudioError, match=r"^no audio device matches 'no such card'; there.*$"):
        await SynthOutput(SynthSettings(device="no such card"), print).open()


async def test_without_pyo_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyo", None)
    monkeypatch.setattr("anton_live.outputs.soundfonts.system_soundfonts", list)
    with pytest.raises(NoAudioError, match="pip install"):
        await SynthOutput(SynthSettings(), print, wait=True).open()


@pytest.mark.needs("jackd")
async def test_a_broken_patch_is_an_error_even_when_waiting(jack, tmp_path):
    (tmp_path / "mine.py").write_text("1 / 0")
    with pytest.raises(InputError, match=r"mine.py, line 1, is broken: ZeroDivisionError"):
        await SynthOutput(SynthSettings(str(tmp_path / "mine.py")), print, wait=True).open()


@pytest.mark.needs("jackd")
async def test_it_waits_for_a_server_returns_after_a_fault_and_obeys_panic(jack, tmp_path):
    jack.stop()
    lines, settings = [], SynthSettings(reverb=0.8, backend="jack")
    async with opened(SynthOutput(settings, lines.append, wait=True)) as output:
        jack.start()
        await eventually(lambda: output.name)
        jack.connect("anton-synth:output_2", "system:playback_1")
        await eventually(lambda: len(output.child.memory["links"]) == 3)
        os.kill(output.child.pid, signal.SIGKILL)
        await eventually(lambda: len(lines) == 4)
        links = jack.ports("-c", "playback_1")
        assert sorted(links[1:]) == ["anton-synth:output_1", "anton-synth:output_2"]

        recorder = jack.record(tmp_path / "a.wav", 2)
        output.play(Schedule(patch="no such patch"))
        output.play(Schedule(chord(57), patch="organ"))
        await asyncio.sleep(0.7)
        output.panic()
        await eventually(lambda: recorder.poll() is not None)
    samples, rate = read_wav(tmp_path / "a.wav")
    samples = samples[first_sound(samples) :]
    assert fundamental(samples[: rate // 3], rate) == pytest.approx(57, abs=0.1)
    assert sharpest_corner(samples[rate // 5 :]) < 0.002
    assert decibels(samples[: rate // 3]) > -40
    assert not samples[-rate // 2 :].any()
    assert [line.partition(":")[0] for line in lines] == [
        *["waiting for the synth", "synth is back"] * 2,
        "the synth keeps its sound",
    ]
