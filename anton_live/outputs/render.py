"""Renders a whole score through the synth, played as it would be on stage."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import closing
from fractions import Fraction
from itertools import count, zip_longest
from pathlib import Path
from shutil import copyfileobj
from tempfile import TemporaryDirectory

from anton_live.errors import InputError
from anton_live.music.score import PhraseHead, Score
from anton_live.outputs import expression
from anton_live.outputs.events import Passage, PlayedNote, Tone
from anton_live.outputs.recording.wav import MOST_BLOCKS, TAIL, WavRecorder
from anton_live.outputs.recording.wav_blocks import BLOCK, RATE
from anton_live.outputs.settings import SynthSettings
from anton_live.textfile import replacing

_USUAL_TEMPO = 96.0


def render_wav(score: Score, path: Path, patch: str | None = None) -> None:
    seconds = _tempo_map(score)
    length = seconds(score.length)
    if length + TAIL >= MOST_BLOCKS * BLOCK / RATE:
        raise InputError(f"the score lasts {length / 3600:.1f} hours; a WAV file holds 6¾")
    passage = Passage(tuple(_played(score, seconds)), score.length, length)
    settings = SynthSettings(patch) if patch else SynthSettings()
    with replacing(path) as draft:
        if draft != path:
            _record(passage, draft, settings)
            return
        # A pipe or device cannot be rewound for the header.
        with TemporaryDirectory() as folder, path.open("wb") as target:
            _record(passage, whole := Path(folder, "whole.wav"), settings)
            with whole.open("rb") as source:
                copyfileobj(source, target)


def _record(passage: Passage, path: Path, settings: SynthSettings) -> None:
    with closing(WavRecorder(path, settings)) as recorder:
        recorder.add(passage)


def _tempo_map(score: Score) -> Callable[[Fraction], float]:
    starts, tempi, times = [Fraction(0)], [score.tempo or _USUAL_TEMPO], [0.0]

    def seconds(position: Fraction) -> float:
        index = bisect_right(starts, position) - 1
        return times[index] + 60 * float(position - starts[index]) / tempi[index]

    for start, tempo in score.tempo_changes:
        times.append(seconds(start))
        starts.append(start)
        tempi.append(tempo)
    return seconds


def _played(score: Score, seconds: Callable[[Fraction], float]) -> Iterator[PlayedNote]:
    heads = [PhraseHead(Fraction(0), score.mode, score.final), *score.phrases]
    bounds = [*(head.start for head in heads), score.length]
    ids = count()
    for voice, notes in enumerate(score.voices):
        for note, following in zip_longest(notes, notes[1:]):
            index = bisect_right(bounds, note.start, hi=len(heads)) - 1
            head, end = heads[index], bounds[index + 1]
            velocity = note.velocity or expression.velocity(
                note, voice, head.start, head.meter or score.meter, head.start, end - head.start
            )
            length = expression.sounding_length(note, following, note.end == end)
            pan = expression.pan(voice, head.voices or len(score.voices))
            times = seconds(note.start), seconds(note.start + length)
            yield PlayedNote(note, Tone(next(ids), voice, note.pitch, velocity, *times, pan))
