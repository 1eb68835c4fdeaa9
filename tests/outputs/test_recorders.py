import json
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from random import Random

import mido
import pytest

from anton_live.errors import InputError, SetupError
from anton_live.formats.header import parse_header
from anton_live.formats.json_score import score_from_json
from anton_live.music.meter import Meter
from anton_live.music.score import Mark, PhraseHead, Score
from anton_live.outputs.recorders import open_recorder
from anton_live.outputs.settings import MidiSettings, SynthSettings
from tests.support.outputs import change, disk_full_at, midi_voices, passage, played

HEADER = Score(((),), "dorian", 62, tempo=60, seed=7, title="“é”\n", details={"performance": {}})


def recorder(path):
    return closing(open_recorder(path, HEADER, MidiSettings("x"), SynthSettings()))


def json_voices(path):
    (line,) = path.read_text().splitlines()
    return [[note[:4] for note in voice] for voice in score_from_json(json.loads(line)).voices]


READERS = {"a.json": json_voices, "a.mid": midi_voices}


def performance(passages):
    """Voices join one by one. Yields each passage with all the notes so far."""
    chance, ends, voices = Random(5), [Fraction(0)] * 4, []
    for number in range(passages):
        voices += [[] for _ in range(min(4, 1 + number // 3) - len(voices))]
        notes, settled = [], 40 * (number + 1)
        for voice, line in enumerate(voices):
            ends[voice] = max(ends[voice], settled - 40)
            while ends[voice] < settled:
                length = Fraction(chance.randint(1, 3), chance.choice([1, 2, 3, 5, 7]))
                notes.append(played(voice, chance.randint(60, 62), ends[voice], length))
                line.append(notes[-1].note[:4])
                ends[voice] += length
        head = PhraseHead(Fraction(settled - 40), "dorian", 62, voices=len(voices))
        fade = change(settled - 1, "volume", chance.random())
        yield passage(notes, settled, phrases=(head,), changes=(fade,)), voices


@pytest.mark.parametrize("name", READERS)
def test_the_file_holds_every_note_after_each_passage_and_shrinks_on_closing(tmp_path, name):
    path = tmp_path / name
    with recorder(path) as recording:
        assert READERS[name](path) == [[]]
        for part, voices in performance(11):
            recording.add(part)
            assert READERS[name](path) == voices
        padded = path.stat().st_size
    assert READERS[name](path) == voices
    assert path.stat().st_size < padded
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("name", READERS)
def test_a_full_disk_leaves_all_the_earlier_passages(tmp_path, name):
    path = tmp_path / name
    with disk_full_at(24_000), recorder(path) as recording:
        with pytest.raises(OSError, match="too large"):
            for part, voices in performance(99):
                recording.add(part)
                kept = [list(voice) for voice in voices]
        assert READERS[name](path) == kept
    assert READERS[name](path) == kept
    assert list(tmp_path.iterdir()) == [path]


def test_the_file_is_copied_ever_more_rarely(tmp_path):
    path, sizes = tmp_path / "a.json", set()
    with recorder(path) as recording:
        for number in range(1500):
            recording.add(passage([played(0, 60, number)], number + 1))
            sizes.add(path.stat().st_size)
    assert len(sizes) < 8


def test_json_keeps_everything_about_the_performance(tmp_path):
    heads = [PhraseHead(Fraction(4 * n), "lydian", 65, joined=n > 0) for n in range(40)]
    mark = Mark("subject", Fraction(0), Fraction(2), 0)
    with recorder(tmp_path / "a.json") as recording:
        notes, changes = [played(0, 60, 0, muted=True)], (change(1, "tempo", 72),)
        recording.add(passage(notes, 0, marks=(mark,), changes=changes, commands=({"a": 1},)))
        for head in heads:
            cuts = (head.start - 4,) if head.start % 12 == 4 else ()
            recording.add(passage([], head.start + 4, phrases=(head,), cuts=cuts))
    assert score_from_json(json.loads((tmp_path / "a.json").read_text())) == replace(
        HEADER,
        voices=((notes[0].note,),),
        phrases=tuple(replace(h, cut=h.start % 12 == 0 and h is not heads[-1]) for h in heads),
        marks=(mark,),
        tempo_changes=((1, 72),),
        details={"performance": {}, "commands": [{"a": 1}]},
    )


def test_midi_has_a_tempo_map_and_leaves_out_muted_notes(tmp_path):
    path, days_later = tmp_path / "a.MID", 200_000
    triple = PhraseHead(Fraction(4), "dorian", 62, meter=Meter(3, 2))
    with recorder(path) as recording:
        notes = played(0, 60, 0, muted=True), played(1, 50, days_later)
        recording.add(passage(notes, 8, phrases=(triple,), changes=(change(6, "tempo", 120),)))
    file = mido.MidiFile(path)
    header, _, *events, _ = file.tracks[0]
    assert parse_header(header.text) == replace(HEADER, voices=((), ()), phrases=(triple,))
    assert file.type == 1
    assert [event.time // file.ticks_per_beat for event in events] == [0, 0, 4, 2]
    assert (events[1].tempo, events[2].numerator, events[3].tempo) == (1_000_000, 3, 500_000)
    assert midi_voices(path) == [[], [(50, days_later, 1, 80)]]
    assert max(message.time for message in file.tracks[2]) < 2**28


@pytest.mark.parametrize("suffix", [".mid", ".json", ".wav", ".mp3", ".flac"])
def test_an_unwritable_path_fails_at_once(tmp_path, suffix):
    with pytest.raises(SetupError, match=r"cannot write .*: No such file"):
        recorder(tmp_path / "missing" / f"a{suffix}")
    (tmp_path / f"a{suffix}").mkdir()
    with pytest.raises(SetupError, match="it is a folder"):
        recorder(tmp_path / f"a{suffix}")


def test_an_unknown_suffix_names_the_known_ones(tmp_path):
    with pytest.raises(InputError, match=r"\.mid, \.json, \.wav, \.mp3 or \.flac"):
        recorder(tmp_path / "a.ogg")


def test_midi_follows_the_patch_and_gives_eight_voices_a_channel_each(tmp_path):
    with recorder(tmp_path / "a.mid") as recording:
        notes = [played(voice, 60, 0) for voice in range(8)]
        recording.add(passage(notes, 8, changes=(change(4, "patch", "lute"),)))
    tracks = mido.MidiFile(tmp_path / "a.mid").tracks[1:]
    programs = [[m for m in track if m.type == "program_change"] for track in tracks]
    assert [[m.channel for m in sent] for sent in programs] == [[n, n] for n in range(8)]
    assert [m.program for m in programs[0]] == [74, 24]
