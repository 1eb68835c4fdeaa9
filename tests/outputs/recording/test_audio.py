"""The audio recorder, and through it the synth's engine and the shipped patches."""

import os
import re
import signal
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from anton_live.errors import InputError
from anton_live.outputs.patch_names import shipped_patches
from anton_live.outputs.recording import audio_files
from anton_live.outputs.recording.audio import AudioRecorder
from anton_live.outputs.recording.blocks import BLOCK, RATE
from anton_live.outputs.settings import SynthSettings
from tests.support.audio import decibels, fundamental, read_wav, sharpest_corner
from tests.support.outputs import change, disk_full_at, needs_pyo, passage, played

pytestmark = needs_pyo
SINE = "from pyo import *\ndef voice(key): return Sine(key.frequency, mul=LEVEL)\nLEVEL = 1\n"


def patch_file(folder, source, name="mine.py"):
    (folder / name).write_text(source)
    return str(folder / name)


def render(folder, patch, *passages, reverb=0.0):
    with closing(AudioRecorder(folder / "a.wav", SynthSettings(patch, reverb))) as recorder:
        for part in passages:
            recorder.add(part)
    return read_wav(folder / "a.wav")[0]


def between(samples, start, end):
    return samples[round(start * RATE) : round(end * RATE)]


def test_onsets_are_exact_to_the_sample_and_placed_in_stereo(tmp_path):
    # The gate is made loud, so that its first sample gets past the envelope.
    source = "ATTACK = 0.001\nRELEASE = 0.01\ndef voice(key): return key.gate * 1000\n"
    starts = [0, *(9 * BLOCK * n + offset for n, offset in enumerate([0, 1, 77, BLOCK - 1] * 9, 1))]
    notes = [played(0, 60, Fraction(s, RATE), Fraction(1, 500), pan=0) for s in starts]
    samples = render(
        tmp_path, patch_file(tmp_path, source), passage(notes[:9], "9/10"), passage(notes[9:], 4)
    )
    sounding = np.concatenate([[False], samples[:, 0] > 0])
    assert list(np.flatnonzero(sounding[1:] & ~sounding[:-1])) == starts
    assert not samples[:, 1].any()


def test_nothing_clicks_when_notes_volume_and_patch_change(tmp_path):
    first, second = patch_file(tmp_path, SINE), patch_file(tmp_path, SINE + "LEVEL = 0.5", "b.py")
    notes = [
        played(v, 40 + 5 * v + n % 3, Fraction(n, 5), "1/5") for v in (0, 1) for n in range(20)
    ]
    changes = change("1.1", "volume", 0), change("1.5", "volume", 1), change("2.1", "patch", second)
    samples = render(tmp_path, first, passage(notes, 4, changes=changes), reverb=0.3)
    assert sharpest_corner(samples) < 0.0005
    assert not between(samples, 1.2, 1.48).any()
    quieter = decibels(between(samples, 0.4, 1)) - decibels(between(samples, 3.4, 4))
    assert quieter == pytest.approx(6, abs=1)
    assert -70 < decibels(between(samples, 4.5, 4.7)) < -30  # The room rings on.


def test_even_a_far_too_loud_patch_stays_below_full_scale(tmp_path):
    notes = [played(voice, 50 + voice, 0, velocity=127) for voice in range(4)]
    samples = render(tmp_path, patch_file(tmp_path, SINE + "LEVEL = 9"), passage(notes, 1))
    assert 0.9 < np.abs(samples).max() < 0.96


def test_each_shipped_patch_is_in_tune_clean_and_as_loud_as_the_others(tmp_path):
    names, pitches, notes = shipped_patches(), (43, 62, 81), []
    assert {"organ", "voices", "viols", "lute"} <= set(names)
    for start in range(0, 6 * len(names), 6):
        notes += [played(0, pitch, start + n, "1/2") for n, pitch in enumerate(pitches)]
        notes += [played(v, p, start + 3, 2) for v, p in enumerate((72, 67, 64, 48))]
    changes = tuple(change(6 * n, "patch", name) for n, name in enumerate(names))
    whole = render(tmp_path, "organ", passage(notes, 6 * len(names), changes=changes))
    levels = []
    for number, name in enumerate(names):
        samples = between(whole, 6 * number, 6 * number + 6)
        heard = [fundamental(between(samples, n + 0.1, n + 0.5), RATE) for n in range(3)]
        assert heard == pytest.approx(pitches, abs=0.08), name
        assert np.abs(samples).max() < 0.7, name
        corners = [sharpest_corner(between(samples, t, t + 0.1)) for t in np.arange(3, 5.8, 0.1)]
        assert max(corners[5:]) < 1.6 * np.median(corners[5:10]) + 0.0005, name
        levels.append(decibels(between(samples, 3, 3.8)))
    assert max(levels) - min(levels) < 3


def test_it_is_valid_after_each_passage_and_outlives_its_renderer(tmp_path):
    with closing(AudioRecorder(tmp_path / "a.wav", SynthSettings(reverb=0))) as recorder:
        recorder.add(passage([played(0, 60, 0, "1/2"), played(1, 40, 1, muted=True)], 1))
        assert len(read_wav(tmp_path / "a.wav")[0]) == RATE // BLOCK * BLOCK
        os.kill(recorder._renderer.pid, signal.SIGKILL)
        recorder.add(passage([played(0, 67, 1)], 2))
    samples = between(read_wav(tmp_path / "a.wav")[0], 1.2, 1.8)
    assert fundamental(samples, RATE) == pytest.approx(67, abs=0.05)


@pytest.mark.parametrize(
    ("disk", "blocks", "reason"),
    [(2**30, 100, "at most 4 GB"), (64 * 2048 + 999, 999, "too large")],
)
def test_the_format_s_limit_or_a_full_disk_ends_it_cleanly(
    tmp_path, monkeypatch, disk, blocks, reason
):
    monkeypatch.setattr(audio_files, "MOST_WAV_BYTES", 2048 * blocks)
    recorder = AudioRecorder(tmp_path / "a.wav", SynthSettings())
    with closing(recorder), disk_full_at(disk), pytest.raises(OSError, match=reason):
        recorder.add(passage([played(0, 60, 0, 5)], 5))
    samples, _ = read_wav(tmp_path / "a.wav")
    assert len(samples) == min(blocks, disk // 2048) * BLOCK
    assert (tmp_path / "a.wav").stat().st_size == 44 + 4 * len(samples)


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("\ndef voice(key:\n", "mine.py, line 2, is broken: SyntaxError"),
        ("print('hello')\ndef voice(key):\n  return key.pitch", "line 3, .* no attribute 'pitch'"),
        ("def voice(key): pass", "must return a pyo signal, not NoneType"),
        (SINE + "RELEASE = 60", "RELEASE must be from 0.01 to 2 seconds"),
    ],
)
def test_a_broken_patch_is_explained_before_anything_is_written(tmp_path, source, reason):
    with pytest.raises(InputError, match=reason):
        AudioRecorder(tmp_path / "a.wav", SynthSettings(patch_file(tmp_path, source)))
    assert not (tmp_path / "a.wav").exists()


def test_the_manual_s_patch_plays_in_tune(tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "patches.md").read_text()
    patch = patch_file(tmp_path, re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1])
    samples = render(tmp_path, patch, passage([played(0, 57, 0)], 1))
    assert fundamental(between(samples, 0.1, 0.9), RATE) == pytest.approx(57, abs=0.05)
