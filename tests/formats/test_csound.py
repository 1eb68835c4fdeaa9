import subprocess
import wave
from dataclasses import replace
from fractions import Fraction

import numpy
import pytest

from anton_live.formats.write import write
from anton_live.formats.write.csound import INSTRUMENTS
from tests.support.notated import AWKWARD_TITLE, piece

RATE = 44100
pytestmark = pytest.mark.needs("csound")


def performed(score, instrument, folder):
    write(score, folder / "a.csd", instrument=instrument)
    command = ["csound", "a.csd", "-o", "a.wav"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    assert "0 errors in performance" in result.stderr and "warning" not in result.stderr.lower()
    with wave.open(str(folder / "a.wav")) as file:
        samples = numpy.frombuffer(file.readframes(file.getnframes()), "<i2")
    return samples.reshape(-1, 2) / 32768


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_notes_sound_in_tune_and_on_time(instrument, tmp_path):
    score = piece("A2 E4:2 C#5", tempo=60, tempo_changes=((Fraction(1), 120),), title=AWKWARD_TITLE)
    sound = performed(score, instrument, tmp_path).mean(axis=1)
    for second, note in enumerate(score.voices[0]):
        window = sound[int((second + 0.3) * RATE) : int((second + 0.9) * RATE)]
        spectrum = abs(numpy.fft.rfft(window * numpy.hanning(len(window)), 4 * RATE))
        lowest = numpy.argmax(spectrum > spectrum.max() / 3)
        hertz = (lowest + spectrum[lowest : lowest + 40].argmax()) / 4
        assert 69 + 12 * numpy.log2(hertz / 440) == pytest.approx(note.pitch, abs=0.15)
    assert abs(sound[:5]).max() < 0.01 and abs(sound[-200:]).max() < 0.001


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_a_loud_quartet_in_unison_does_not_clip(instrument, tmp_path):
    score = piece(*["F5:2 F5 C3 D4"] * 4, tempo=240)
    loud = tuple(tuple(note._replace(velocity=127) for note in voice) for voice in score.voices)
    assert 0.2 < abs(performed(replace(score, voices=loud), instrument, tmp_path)).max() < 0.95
