from contextlib import closing
from fractions import Fraction

import numpy as np

from anton_live.outputs.expression import pan
from anton_live.outputs.recording.audio import AudioRecorder
from anton_live.outputs.settings import SynthSettings
from tests.support.audio import read_wav, sharpest_corner
from tests.support.outputs import needs_pyo, passage, played

SINE = """
from pyo import Sine
ATTACK, RELEASE = 0.05, 0.5
def voice(key): return Sine(key.frequency)
"""


@needs_pyo
def test_eight_quick_voices_neither_cut_each_other_off_nor_reach_the_limiter(tmp_path):
    (patch := tmp_path / "sine.py").write_text(SINE)
    step = Fraction(1, 5)
    notes = [
        played(voice, 76 - 5 * voice + n % 3, n * step, step * 19 / 20, pan=pan(voice, 8))
        for voice in range(8)
        for n in range(10)
    ]
    with closing(
        AudioRecorder(tmp_path / "a.wav", SynthSettings(str(patch), reverb=0))
    ) as recorder:
        recorder.add(passage(notes, 2))
    samples, _ = read_wav(tmp_path / "a.wav")
    assert 0.2 < np.abs(samples).max() < 0.7
    assert sharpest_corner(samples) < 0.002
