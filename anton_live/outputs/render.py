"""Renders a whole score through the synth, played as it would be on stage."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import inf
from pathlib import Path
from shutil import copyfileobj
from tempfile import TemporaryDirectory

from anton_live.errors import InputError
from anton_live.music.score import Mark, Note, PhraseHead, Score
from anton_live.music.signs import SignKind
from anton_live.outputs import rubato
from anton_live.outputs.events import Passage, PlayedNote
from anton_live.outputs.expression import velocity
from anton_live.outputs.interpretation import (
    Interpretation,
    Notation,
    Section,
    in_seconds,
    interpret,
)
from anton_live.outputs.recording.audio import TAIL, AudioRecorder
from anton_live.outputs.recording.audio_files import MOST_WAV_BYTES
from anton_live.outputs.recording.blocks import FRAME_BYTES, RATE
from anton_live.outputs.settings import Expression, SynthSettings
from anton_live.textfile import replacing

_USUAL_TEMPO = 96.0


def render_audio(
    score: Score,
    path: Path,
    synth: SynthSettings | None = None,
    manner: Interpretation | None = None,
    format: str = "wav",
) -> None:
    passage, synth = performed(score, manner or Interpretation()), synth or SynthSettings()
    if (length := passage.settled_seconds) + TAIL >= MOST_WAV_BYTES / FRAME_BYTES / RATE:
        raise InputError(f"the score lasts {length / 3600:.1f} hours; audio may last 6¾")

    def record(target: Path) -> None:
        with closing(AudioRecorder(target, synth, format)) as recorder:
            recorder.add(passage)

    with replacing(path) as draft:
        if draft != path:
            record(draft)
            return
        # A pipe or device cannot be rewound for the header.
        with TemporaryDirectory() as folder, path.open("wb") as target:
            record(whole := Path(folder, "whole"))
            with whole.open("rb") as source:
                copyfileobj(source, target)


def performed(score: Score, manner: Interpretation) -> Passage:
    heads = [PhraseHead(Fraction(0), score.mode, score.final), *score.phrases]
    heads = [replace(head, meter=head.meter or score.meter) for head in heads]
    marks = [*score.marks, *_fermatas(score)]
    music = Notation(
        tuple(tuple(_with_velocities(score, voice, heads)) for voice in range(len(score.voices))),
        [Section(head, score.key) for head in heads],
        marks,
        {*score.line_ends, *(head.start for head in heads if not head.joined)},
    )
    seconds = _tempo_map(score, marks, manner.expression)
    notes = tuple(
        PlayedNote(note, in_seconds(tone, seconds), moves=tone.moves)
        for note, _, tone in interpret(music, manner, 0.0, inf)
    )
    return Passage(notes, score.length, seconds(float(score.length)))


def _fermatas(score: Score) -> list[Mark]:
    """Where several voices have one, the chord is held from the last of them to arrive."""
    signs = sorted(score.signs_of(SignKind.FERMATA), key=lambda sign: sign.start)
    starts = {sign.start + sign.length: sign.start for sign in signs}
    return [Mark("fermata", start, end - start) for end, start in starts.items()]


def _tempo_map(score: Score, marks: list[Mark], expression: Expression) -> Callable[[float], float]:
    lengthenings = list(rubato.fermatas(marks, expression))
    openings = [b.start for a, b in pairwise(score.phrases) if not b.joined and not a.cut]
    for start, end in pairwise([Fraction(0), *openings, score.length]):
        bar = score.bars.at(max(start, end - 1)).meter.bar
        lengthenings += rubato.ending(score.voices, start, end, bar, expression)
    time = rubato.Rubato()
    time.plan(0.0, lengthenings)
    starts, tempi, times = [0.0], [score.tempo or _USUAL_TEMPO], [0.0]

    def seconds(position: float) -> float:
        index = bisect_right(starts, position) - 1
        quarters = time.played(position) - time.played(starts[index])
        return times[index] + 60 * quarters / tempi[index]

    for start, tempo in score.tempo_changes:
        times.append(seconds(float(start)))
        starts.append(float(start))
        tempi.append(tempo)
    return seconds


def _with_velocities(score: Score, voice: int, heads: list[PhraseHead]) -> Iterator[Note]:
    bounds = [*(head.start for head in heads), score.length]
    for note in score.voices[voice]:
        index = bisect_right(bounds, note.start, hi=len(heads)) - 1
        start, end, bar = bounds[index], bounds[index + 1], score.bars.at(note.start)
        shaped = note.velocity or velocity(note, voice, bar.downbeat, bar.meter, start, end - start)
        yield note._replace(velocity=shaped)
