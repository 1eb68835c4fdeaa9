from contextlib import closing
from math import log2
from pathlib import Path

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from anton_live.config.load import load_config
from anton_live.errors import InputError
from anton_live.outputs.events import Schedule
from anton_live.outputs.interpretation_options import parse_interpretation
from anton_live.outputs.midi_sender import MidiSender
from anton_live.outputs.recording.midi_file import MidiRecorder
from anton_live.outputs.render import performed
from anton_live.outputs.scala import read_scale
from anton_live.outputs.settings import MidiSettings
from tests.support.outputs import needs_pyo
from tests.support.sound import (
    CADENCES,
    COMMA_PUMP,
    SINE_PATCH,
    cents_at,
    cents_heard,
    chords,
    impurity,
    later,
    rendered,
    tones_of,
)
from tests.support.soundfont import needs_samples, write_soundfont

NAMES = ("C4", "C#4", "D4", "Eb4", "E4", "F4", "F#4", "G4", "G#4", "A4", "Bb4", "B4")
WERCKMEISTER = (
    "! w.scl\nWerckmeister III\n 12\n!\n256/243\n192.18\n32/27\n390.225 a third\n4/3\n"
    "1024 / 729\n696.09\n128/81\n888.27\n16/9\n1092.18\n2\n"
)
DEFINITIONS = {
    "equal": range(0, 1200, 100),
    "meantone": (0, 76.0, 193.2, 310.3, 386.3, 503.4, 579.5, 696.6, 772.6, 889.7, 1006.8, 1082.9),
    "pythagorean": (0, 113.7, 203.9, 294.1, 407.8, 498, 611.7, 702, 815.6, 905.9, 996.1, 1109.8),
    "w.scl": (0, 90.2, 192.2, 294.1, 390.2, 498, 588.3, 696.1, 792.2, 888.3, 996.1, 1092.2),
}
"""Cents above C, as tables of temperaments give them."""
SYNTHS = [pytest.param("pyo", marks=needs_pyo), pytest.param("fluid", marks=needs_samples)]


def pure_tone(synth, folder):
    """The SoundFont is out of tune, as real ones are."""
    (folder / "sine.py").write_text(SINE_PATCH)
    return str(folder / "sine.py") if synth == "pyo" else write_soundfont(folder / "sines.sf2", 17)


@pytest.mark.parametrize("synth", SYNTHS)
def test_each_fixed_tuning_sounds_within_a_cent_of_its_definition(tmp_path, monkeypatch, synth):
    monkeypatch.chdir(tmp_path)
    Path("w.scl").write_text(WERCKMEISTER)
    cases, patch = (
        [*zip(DEFINITIONS, (466, 440, 440, 415), strict=True)],
        pure_tone(synth, tmp_path),
    )
    scale = chords(NAMES, spelt=False, tempo=200)
    takes = [(patch, tones_of(scale, tuning=name, pitch=hertz)) for name, hertz in cases]
    for (name, hertz), samples in zip(cases, rendered(tmp_path, takes, 4, reverb=0), strict=True):
        a4, table = 6900 + 1200 * log2(hertz / 440), DEFINITIONS[name]
        wanted = [a4 + cents - table[9] for cents in table]
        heard = [
            cents_heard(samples, c, 0.3 * n + 0.08, 0.3 * n + 0.27) for n, c in enumerate(wanted)
        ]
        assert heard == pytest.approx(wanted, abs=0.65), name


@pytest.fixture(scope="module")
def an_hour():
    return tones_of(chords(COMMA_PUMP * 450, tied=True, tempo=30), tuning="just")


def test_just_has_not_moved_in_an_hour_of_a_comma_pump(an_hour):
    first_notes = [tone for tone in an_hour if tone.start % 8 == 0]
    assert max(tone.end for tone in an_hour) > 3599
    assert len({(tone.voice, tone.cents) for tone in first_notes}) == 4
    assert max(abs(move.cents - tone.cents) for tone in an_hour for move in tone.moves) < 6
    assert max(abs(tone.cents) for tone in an_hour) < 17  # F lies farthest from A.


@pytest.mark.parametrize("synth", SYNTHS)
def test_just_chords_sound_pure_at_the_start_and_the_same_after_an_hour(tmp_path, an_hour, synth):
    patch, ends = pure_tone(synth, tmp_path), []
    parts = [[later(t, -at, 0) for t in an_hour if at <= t.start < at + 8] for at in (0, 3592)]
    for samples in rendered(
        tmp_path, [(patch, part) for part in parts], 8.5, reverb=0, programs=(1,)
    ):
        ends.append(heard := [])
        for start in range(0, 8, 2):
            wanted = [cents_at(t, start + 1) for t in parts[0] if t.start < start + 1 < t.end]
            heard += [cents_heard(samples, cents, start + 0.4, start + 1.6) for cents in wanted]
            assert heard[-4:] == pytest.approx(wanted, abs=0.55)
            assert impurity(heard[-4:]) < (0.05 if synth == "pyo" else 1)
    assert ends[0] == pytest.approx(ends[1], abs=0.05)


@given(st.lists(st.tuples(st.integers(0, 11), st.sampled_from((3, 4))), min_size=1, max_size=6))
def test_any_triad_is_pure_in_just_even_if_nobody_spelt_it(triads):
    texts = [" ".join(NAMES[(root + n) % 12] for n in (7, third, 0)) for root, third in triads]
    tones = tones_of(chords(texts, spelt=False), tuning="just")
    for beat in range(len(triads)):
        assert impurity([cents_at(t, beat) for t in tones if t.start == beat]) < 0.02


def test_spelling_and_the_key_leave_no_wolf():
    sharp, flat = tones_of(chords(["G#4", "Ab4"]), tuning="meantone")
    assert flat.cents - sharp.cents == pytest.approx(41.06, abs=0.01)
    high, low = tones_of(chords(["Eb4 Ab3"], spelt=False, final=56), tuning="meantone")
    assert cents_at(high, 0) - cents_at(low, 0) == pytest.approx(696.58, abs=0.01)


def test_a_scale_of_another_size_gives_each_note_its_nearest_degree(tmp_path):
    steps = "".join(f"{1200 * n / 31:.5f}\n" for n in range(1, 32))
    (tmp_path / "31.scl").write_text(f"\n31\n{steps}")
    tones = tones_of(chords(["A4", "C#5", "Db5", "E3"]), tuning=tmp_path / "31.scl")
    degrees = [(cents_at(tone, 0) - 6900) * 31 / 1200 for tone in tones]
    assert degrees == pytest.approx([0, 10, 11, -44], abs=0.001)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("", "give the number of notes"),
        ("name\nmany\n", "give the number of notes"),
        ("name\n3\n3/2\n2/1\n", "announces 3 notes but has 2; add the rest"),
        ("name\n2\n701,9\n2/1\n", "line 3: '701,9' is not a pitch; write cents"),
        ("name\n2\n3/0\n2/1\n", "line 3: '3/0' is not a pitch"),
        ("name\n2\n3/2\n2/\n", "line 4: '2/' is not a pitch"),
        ("name\n2\n-3/2\n2\n", "line 3: '-3/2' is not a pitch"),
        ("name\n2\n3/2\n1200\n", "end the scale with the interval at which it repeats"),
        ("\0\1\2\0\0", "not a text file"),
    ],
)
def test_a_damaged_scala_file_gets_one_line(tmp_path, text, advice):
    (tmp_path / "a.scl").write_text(text)
    with pytest.raises(InputError, match=rf"^.*a\.scl.*{advice}.*$"):
        read_scale(tmp_path / "a.scl")


def test_a_config_finds_its_scale_and_names_what_is_allowed(tmp_path):
    (tmp_path / "w.scl").write_bytes(WERCKMEISTER.replace("\n", "\r\n").encode("utf-16"))
    (tmp_path / "a.toml").write_text('tuning = "w.scl"\n[expression]\nswells = false')
    manner = load_config(
        tmp_path / "a.toml", {"pitch": 415, "expression": {"slowing": 0}}
    ).interpretation
    assert (len(manner.tuning.scale), manner.tuning.pitch) == (12, 415)
    assert list(vars(manner.expression).values()) == [True, False, False, True]
    with pytest.raises(InputError, match="--tuning: there is no tuning 'mean'; choose equal, mean"):
        load_config(None, {"tuning": "mean"})


class Instrument:
    """Follows pitch bend and its range as a General MIDI synth does."""

    def __init__(self):
        self.controls, self.bends, self.keys = {}, {}, {}

    def hear(self, message):
        if message.type == "control_change":
            self.controls[message.channel, message.control] = message.value
        elif message.type == "pitchwheel":
            self.bends[message.channel] = message.pitch
        elif message.type == "note_on":
            self.keys[message.channel] = message.note

    def cents(self, channel):
        span = 100 * self.controls.get((channel, 6), 2)
        return 100 * self.keys[channel] + span * self.bends.get(channel, 0) / 8192

    @property
    def untouched(self):
        spans = {value for (_, control), value in self.controls.items() if control == 6}
        return set(self.bends.values()) == {0} and spans == {2}


@pytest.mark.parametrize("pitch", [440, 392])
def test_midi_bends_to_the_same_pitches_and_resets_them(pitch):
    tones = tones_of(
        chords(CADENCES, tied=True, mode="dorian", final=62), tuning="just", pitch=pitch
    )
    synth = Instrument()
    sender = MidiSender(
        MidiSettings("x", bends=True), lambda m: synth.hear(mido.Message.from_bytes(m))
    )
    for beat in range(len(CADENCES)):
        sender.follow(Schedule(tuple(tones)), beat)
        sender.advance(beat, lambda tone: None)
        wanted = [cents_at(tone, beat) for tone in tones if tone.start <= beat < tone.end]
        assert [synth.cents(channel) for channel in range(4)] == pytest.approx(wanted, abs=0.1)
    synth.bends.clear()
    sender.introduce()
    assert [synth.cents(channel) for channel in range(4)] == pytest.approx(wanted, abs=0.1)
    sender.restore()
    assert synth.untouched


def test_a_midi_recording_has_the_bends_and_ends_in_tune(tmp_path):
    score, synth, heard = chords(COMMA_PUMP, tied=True), Instrument(), []
    with closing(MidiRecorder(tmp_path / "a.mid", score, MidiSettings("x"))) as recorder:
        recorder.add(performed(score, parse_interpretation({"tuning": "just"})))
    for message in mido.MidiFile(tmp_path / "a.mid"):
        if message.time:
            heard.append(impurity([synth.cents(channel) for channel in range(4)]))
        synth.hear(message)
    assert len(heard) == 4 and max(heard) < 0.1 and synth.untouched
