"""Writes whole pieces, phrase by phrase, just as the stage does."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count
from random import Random

from anton_live.engine.requests import ComposeRequest, Phrase, PhraseRequest
from anton_live.errors import NoSolutionError
from anton_live.music.score import Mark, Note, PhraseHead, Score, Voices, shifted
from anton_live.rulebooks.palestrina.improviser import Improviser
from anton_live.rulebooks.palestrina.programs import NAME

USUAL_BARS = 64
_REPEATS_BORNE = 30
_PAST_NOTES = 48
_SIMPLICITIES = (0, 0, 0, 1, 1, 2, 2)


def compose(job: ComposeRequest) -> Iterator[Score]:
    improviser, random = Improviser(job.setup), Random(job.seed)
    return _distinct(write(improviser, job, random) for _ in count())


def _distinct(scores: Iterable[Score]) -> Iterator[Score]:
    """Each once. It ends when nothing new has come for a long time."""
    seen: set[int] = set()
    repeats = 0
    for score in scores:
        mark = hash(tuple(tuple(note[:3] for note in voice) for voice in score.voices))
        repeats = repeats + 1 if mark in seen else 0
        if not repeats:
            seen.add(mark)
            yield score
        elif repeats > _REPEATS_BORNE:
            return


def write(improviser: Improviser, job: ComposeRequest, random: Random) -> Score:
    setup, left = job.setup, job.bars or USUAL_BARS
    voices: list[list[Note]] = [[] for _ in range(setup.voices)]
    heads: list[PhraseHead] = []
    marks: list[Mark] = []
    now, phrase = Fraction(0), None
    while left:
        request = PhraseRequest(
            job.final,
            seed=0,
            past=shifted(tuple(tuple(v[-_PAST_NOTES:]) for v in voices), -now) if phrase else (),
            memory=phrase.memory if phrase else None,
            density=job.density,
            bars_left=left,
            subject=job.subject if phrase is None or phrase.ends_piece else (),
        )
        phrase = _answer(improviser, request, random)
        if request.subject and not heads and not any(m.kind == "subject" for m in phrase.marks):
            raise NoSolutionError(f"the subject does not fit into {left} bars; ask for more")
        append(voices, shifted(phrase.voices, now), now)
        heads.append(PhraseHead(now, setup.mode, job.final, phrase.joined, details=phrase.details))
        marks += [mark._replace(start=mark.start + now) for mark in phrase.marks]
        now, left = now + phrase.bars * setup.meter.bar, left - phrase.bars
    return Score(
        tuple(map(tuple, voices)),
        setup.mode,
        job.final,
        setup.meter,
        rules=NAME,
        seed=job.seed,
        phrases=tuple(heads),
        marks=tuple(marks),
    )


def append(voices: list[list[Note]], phrase: Voices, start: Fraction) -> None:
    """A note that began before the phrase replaces its own first part."""
    for voice, notes in zip(voices, phrase, strict=True):
        if notes and notes[0].start < start:
            voice.pop()
        voice += notes


def _answer(improviser: Improviser, request: PhraseRequest, random: Random) -> Phrase:
    for simplicity in _SIMPLICITIES:
        seed = random.getrandbits(32)
        if phrase := improviser.solve(replace(request, seed=seed, simplicity=simplicity)):
            return phrase
    raise NoSolutionError(
        "no phrase fits these rules; try another seed, or fewer rules of your own"
    )
