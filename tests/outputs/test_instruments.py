"""The patches beside the sampled instruments, SoundFonts, and MP3 and FLAC files."""

import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import anton_live
from anton_live.config.load import load_config
from anton_live.errors import AntonError
from anton_live.outputs import soundfonts
from anton_live.outputs.events import Schedule, Tone
from anton_live.outputs.patch_names import patch_names
from anton_live.outputs.recording.audio import AudioRecorder
from anton_live.outputs.settings import SynthSettings
from anton_live.outputs.synth import SynthOutput
from tests.support.audio import decibels, fundamental, sharpest_corner, steady_pitches
from tests.support.desktop import RATE, PulseAudio
from tests.support.outputs import (
    chord,
    disk_full_at,
    eventually,
    needs_pyo,
    opened,
    passage,
    played,
)
from tests.support.sound import (
    CADENCES,
    centroid,
    chords,
    decoded,
    loudness,
    power_spectrum,
    rendered,
    sharpest_click,
    tones_of,
)
from tests.support.soundfont import needs_samples, write_soundfont

pytestmark = needs_samples


@pytest.fixture(scope="module")
def cadences(tmp_path_factory):
    tones = tones_of(chords(CADENCES, tempo=90), tuning="just")
    takes = [(name, tones) for name in patch_names()]
    return dict(zip(patch_names(), rendered(tmp_path_factory.mktemp("a"), takes, 6.5), strict=True))


@needs_pyo
def test_no_instrument_clips_or_clicks_and_all_are_within_2_lu(cadences):
    levels = {name: loudness(samples) for name, samples in cadences.items()}
    assert max(levels.values()) - min(levels.values()) < 2, levels
    for name, samples in cadences.items():
        assert np.abs(samples).max() < 0.7, name
        assert sharpest_click(samples) < 0.002, name


@needs_pyo
@pytest.mark.parametrize("pair", ["organ church-organ", "voices choir", "viols strings"])
def test_a_patch_is_as_bright_as_its_samples(cadences, pair):
    patch, sampled = (centroid(cadences[name]) for name in pair.split())
    assert patch == pytest.approx(sampled, rel=0.2)


@needs_pyo
def test_low_notes_keep_their_partials_singers_blur_and_recorders_breathe(tmp_path):
    cases = [
        *((name, 43) for name in ("organ", "voices", "viols")),
        ("voices", 69),
        ("recorders", 69),
    ]
    takes = [(name, [Tone(0, 0, pitch, 80, 0, 1.2)]) for name, pitch in cases]
    spectra = [power_spectrum(s[13000:52000]) for s in rendered(tmp_path, takes, 1.7, reverb=0)]

    def share(take, low, high):
        hertz, power = spectra[take]
        return 10 * np.log10(power[(hertz > low) & (hertz < high)].sum() / power.sum())

    assert min(share(take, 2300, 4000) for take in range(3)) > -27
    assert share(3, 2665, 2720) - share(3, 2615, 2665) > -17  # Beside the sixth harmonic.
    assert -42 < share(4, 950, 1250) < -25  # Between the second and the third.


def test_each_voice_has_its_instrument_and_place_and_eight_are_no_louder(tmp_path):
    font = write_soundfont(tmp_path / "sines.sf2")
    duet = [Tone(0, 0, 60, 80, 0, 0.5, 0), Tone(1, 1, 55, 80, 0, 0.5, 1)]
    octet = [Tone(v, v, 70 - 3 * v, 80, 0, 0.9) for v in range(8)]
    takes = [(font, duet), (font, octet[:4])]
    two, four = rendered(tmp_path, takes, 1.2, reverb=0, programs=(2, 1))
    sides = [fundamental(two[4000:20000, [side]], 44100) for side in (0, 1)]
    assert sides == pytest.approx([72, 55], abs=0.02)
    (eight,) = rendered(tmp_path, [(font, octet)], 1.2, reverb=0, programs=(2, 1))
    assert decibels(eight) == pytest.approx(decibels(four), abs=1)
    assert sharpest_corner(eight) < 0.01


@pytest.mark.needs("ffmpeg")
@pytest.mark.parametrize("suffix", [".mp3", ".flac"])
def test_a_compressed_recording_plays_while_it_grows_and_after_a_full_disk(tmp_path, suffix):
    path, synth = tmp_path / f"a{suffix}", SynthSettings(write_soundfont(tmp_path / "s.sf2"), 0)
    with closing(AudioRecorder(path, synth)) as recorder:
        recorder.add(passage([played(0, 57, 0), played(0, 64, 1)], 2))
        assert steady_pitches(decoded(path), 48000) == [57, 64]
        with disk_full_at(path.stat().st_size + 3000), pytest.raises(OSError, match="too large"):
            recorder.add(passage([played(0, 64, 2, 3)], 5))
    assert steady_pitches(decoded(path), 48000) == [57, 64]


@pytest.mark.needs("ffmpeg")
def test_a_score_is_written_as_flac_with_a_soundfont_and_a_pitch(tmp_path):
    font, score = write_soundfont(tmp_path / "s.sf2"), chords(["A4"])
    anton_live.write(score, tmp_path / "a.flac", instrument=font, pitch=415.3, expression=False)
    samples = decoded(tmp_path / "a.flac")
    assert fundamental(samples[5000:35000], 48000) == pytest.approx(68, abs=0.02)
    assert len(samples) / 48000 == pytest.approx(0.875 + 2.5, abs=0.02)
    with pytest.raises(AntonError, match="are for wav, mp3, flac, not for midi"):
        anton_live.write(score, tmp_path / "a.mid", tuning="just")


@pytest.mark.needs("pulseaudio", "parec")
async def test_without_pyo_the_usual_patch_sounds_from_samples_through_the_desktop(
    tmp_path, monkeypatch
):
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['pyo'] = None")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with PulseAudio() as server, server.record() as heard:
        async with opened(SynthOutput(SynthSettings("recorders"), print)) as output:
            assert output.name == "PulseAudio"
            assert "pyo" not in Path(f"/proc/{output.child.pid}/maps").read_text().replace(
                str(tmp_path), ""
            )
            output.play(Schedule(chord(72)))
            await eventually(lambda: decibels(heard()[-RATE:]) > -33)
            assert steady_pitches(heard(), RATE) == [72]


def damage(data, place, new):
    return data[:place] + new + data[place + len(new) :]


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        (lambda data: b"PK\3\4" + data, "is not a SoundFont; unpack it"),
        (lambda data: b"", "is not a SoundFont"),
        (lambda data: data[:-40], "is damaged: it is cut short; get it again"),
        (lambda data: damage(data, data.index(b"phdr") + 4, b"\xff" * 4), "tables are broken; get"),
        (lambda data: damage(data, data.index(b"ifil") + 8, b"\0\0"), "cannot read it; get it"),
        (lambda data: damage(data, data.index(b"smpl") + 8, bytes(2000)), "make no sound; get it"),
    ],
)
def test_a_damaged_soundfont_gets_one_line_before_anything_is_written(tmp_path, change, advice):
    font = Path(write_soundfont(tmp_path / "s.sf2"))
    font.write_bytes(change(font.read_bytes()))
    with pytest.raises(AntonError, match=rf"^.*s\.sf2 .*{advice}.*$"):
        AudioRecorder(tmp_path / "a.wav", SynthSettings(str(font)))
    assert not (tmp_path / "a.wav").exists()


def test_a_missing_program_soundfont_or_library_gets_one_line(tmp_path, monkeypatch):
    def refusal(suffix=".wav", **synth):
        with pytest.raises(AntonError) as raised:
            AudioRecorder(tmp_path / f"a{suffix}", load_config(None, {"synth": synth}).synth)
        assert "\n" not in str(raised.value)
        return str(raised.value)

    font = write_soundfont(tmp_path / "s.sf2")
    assert "no program 8:20; take a" in (line := refusal(patch=font, programs="1,8:20"))
    assert line.endswith("its own programs: 1, 2")
    assert "No such file or directory; give the path" in refusal(patch="absent.sf2")
    monkeypatch.setitem(sys.modules, "lameenc", None)
    assert refusal(".mp3", patch=font) == "MP3 needs lameenc; `pip install lameenc` adds it"
    for variable in ("XDG_DATA_HOME", "XDG_DATA_DIRS"):
        monkeypatch.setenv(variable, str(tmp_path))
    assert "choir needs a SoundFont; `sudo apt install fluidr3mono" in refusal(patch="choir")
    monkeypatch.setattr("ctypes.util.find_library", lambda name: None)
    soundfonts.find_fluidsynth.cache_clear()
    assert "needs FluidSynth; `sudo apt install libfluidsynth3`" in refusal(patch=font)
