"""Fixed scores, and measurements of their sound, for tests and benchmarks."""

import subprocess
from contextlib import closing
from fractions import Fraction
from math import log2

import numpy as np

from anton_live.music.pitch import parse_pitch, split_name
from anton_live.music.score import Note, Score
from anton_live.outputs.events import Change, Passage, PlayedNote
from anton_live.outputs.interpretation_options import parse_interpretation
from anton_live.outputs.recording.audio import AudioRecorder
from anton_live.outputs.recording.blocks import RATE
from anton_live.outputs.render import performed
from anton_live.outputs.settings import SynthSettings
from tests.support.audio import read_wav

SINE_PATCH = "from pyo import Sine\nRELEASE = 0.05\ndef voice(key): return Sine(key.frequency)\n"
COMMA_PUMP = ("E5 G4 C4 C3", "E5 A4 C4 A2", "F5 A4 D4 D3", "D5 B4 D4 G2")
"""If its common notes were held pure, it would sink by a comma each time round."""
PURE_RATIOS = {0: 1, 3: 6 / 5, 4: 5 / 4, 5: 4 / 3, 7: 3 / 2, 8: 8 / 5, 9: 5 / 3}
CADENCES = (
    *("D5 A4 F4 D3", "C5 A4 E4 A2", "Bb4 F4 D4 Bb2", "A4 F4 C4 F3"),
    *("G4 E4 C4 C3", "Bb4 G4 D4 G2", "C#5 E4 A3 A2", "D5 F#4 A3 D3"),
)


def chords(texts, *, tied=False, spelt=True, tempo=60, mode="major", final=60, **fields):
    """A quarter note for each. With `tied`, a repeated note is held."""
    voices = []
    for names in zip(*(text.split() for text in texts), strict=True):
        voices.append(line := [])
        for beat, name in enumerate(names):
            pitch, spelling = parse_pitch(name), split_name(name)[0] if spelt else None
            if tied and line and line[-1].pitch == pitch:
                line[-1] = line[-1]._replace(length=line[-1].length + 1)
            else:
                line.append(Note(pitch, Fraction(beat), Fraction(1), 80, spelling))
    return Score(tuple(map(tuple, voices)), mode, final, tempo=tempo, **fields)


def tones_of(score, expression=False, **tuning):
    manner = parse_interpretation({"expression": expression, **tuning})
    return [played.tone for played in performed(score, manner).notes]


def cents_at(tone, time):
    """Above MIDI's note 0."""
    moved = [move.cents for move in tone.moves if move.time <= time]
    return 100 * tone.pitch + (moved[-1] if moved else tone.cents)


def later(tone, seconds, number):
    moves = tuple(move._replace(time=move.time + seconds) for move in tone.moves)
    return tone._replace(id=number, start=tone.start + seconds, end=tone.end + seconds, moves=moves)


def rendered(folder, takes, seconds, **settings):
    """The sound of each (patch, tones), so many seconds long, all from one process."""
    notes, changes = [], []
    for number, (patch, tones) in enumerate(takes):
        changes.append(Change(Fraction(0), number * seconds, "patch", patch))
        for tone in tones:
            notes.append(PlayedNote(None, later(tone, number * seconds, len(notes))))
    synth = SynthSettings(takes[0][0], **settings)
    with closing(AudioRecorder(folder / "takes.wav", synth)) as recorder:
        recorder.add(
            Passage(tuple(notes), Fraction(0), len(takes) * seconds + 0.1, changes=tuple(changes))
        )
    samples, size = read_wav(folder / "takes.wav")[0], round(seconds * RATE)
    return [samples[n * size : (n + 1) * size] for n in range(len(takes))]


def cents_heard(samples, near, start, end, rate=RATE):
    """The spectrum's peak within half a semitone of so many cents above MIDI's note 0."""
    mono = samples[round(start * rate) : round(end * rate)].mean(axis=1)
    size = 2**18
    levels = np.log(np.abs(np.fft.rfft(mono * np.blackman(len(mono)), size)) + 1e-12)
    low, high = (round(440 * 2 ** ((near + c - 6900) / 1200) * size / rate) for c in (-50, 50))
    peak = low + int(levels[low:high].argmax())
    before, at, after = levels[peak - 1 : peak + 2]
    hertz = (peak + (before - after) / (2 * (before - 2 * at + after))) * rate / size
    return 6900 + 1200 * log2(hertz / 440)


def impurity(cents):
    """How far the worst consonance among these pitches is from pure."""
    spans = [high - low for high in cents for low in cents if high > low]
    return max(
        abs(span - 1200 * (octaves + log2(PURE_RATIOS[semitones])))
        for span in spans
        for octaves, semitones in [divmod(round(span / 100), 12)]
        if semitones in PURE_RATIOS
    )


def power_spectrum(samples, rate=RATE):
    mono = samples.mean(axis=1)
    frames = mono[: len(mono) // 4096 * 4096].reshape(-1, 4096) * np.hanning(4096)
    return np.fft.rfftfreq(4096, 1 / rate), (np.abs(np.fft.rfft(frames)) ** 2).mean(axis=0)


def centroid(samples):
    hertz, power = power_spectrum(samples)
    return float((hertz * power).sum() / power.sum())


def loudness(samples):
    from pyloudnorm import Meter

    return float(Meter(RATE).integrated_loudness(samples))


def sharpest_click(samples):
    """The highest peak above 16 kHz, where a step of size s gives about s / 12."""
    mono = samples.mean(axis=1)
    spectrum = np.fft.rfft(mono) * np.clip(
        (np.fft.rfftfreq(len(mono), 1 / RATE) - 16e3) / 2e3, 0, 1
    )
    return float(np.abs(np.fft.irfft(spectrum))[500:-500].max())


def decoded(source, *options, data=None):
    """By ffmpeg, at 48 kHz."""
    command = ["ffmpeg", "-v", "error", "-i", source, *options, "-ar", "48000", "-f", "s16le", "-"]
    done = subprocess.run(command, input=data or b"", capture_output=True, timeout=60, check=True)
    return np.frombuffer(done.stdout, "<i2").reshape(-1, 2) / 32768
