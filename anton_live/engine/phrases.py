"""Asks an improviser for phrase after phrase, and for less where it finds none."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from hashlib import blake2b
from itertools import count

from anton_live.engine.requests import ComposeRequest, PhraseRequest
from anton_live.engine.rulebook import Improviser
from anton_live.errors import NoSolutionError
from anton_live.music.score import Mark, Note, PhraseHead, Score, Voices, shifted

_JOINED_RUNGS = (
    ("planned", 0),
    *[("reseeded", 0)] * 3,
    *[("simplified", 1)] * 2,
    *[("simplified", 2)] * 3,
)
_FRESH_SIMPLICITIES = (0, 0, 1, 1, 2, 2, 2, 2)
_PAST_NOTES = 32
_REPEATS_BORNE = 30


def derive_seed(*parts: object) -> int:
    return int.from_bytes(blake2b(repr(parts).encode(), digest_size=4).digest(), "big") >> 1


def rungs(request: PhraseRequest) -> Iterator[tuple[str, PhraseRequest]]:
    """The fallback ladder: each try that may be made for a request, with the name of its rung."""
    tries = [(rung, replace(request, simplicity=simplicity)) for rung, simplicity in _JOINED_RUNGS]
    # Silence need not be legal in mid-phrase, so there the old music goes on instead.
    for simplicity in () if request.elapsed else _FRESH_SIMPLICITIES:
        fresh = replace(request, past=(), simplicity=simplicity)
        tries.append(
            ("fresh", fresh if simplicity < 2 else replace(fresh, repeat=None, subject=()))
        )
    for number, (rung, attempt) in enumerate(tries):
        yield rung, replace(attempt, seed=derive_seed(request.seed, number))


def pieces(improviser: Improviser, request: ComposeRequest, bars: int) -> Iterator[Score]:
    """Different ones, written just as the stage would."""
    seeds = (derive_seed(request.seed, number) for number in count())
    return distinct(_piece(improviser, request, bars, seed) for seed in seeds)


def distinct(scores: Iterable[Score]) -> Iterator[Score]:
    """Each once. It ends when nothing new has come for a long time."""
    seen: set[int] = set()
    repeats = 0
    for score in scores:
        repeats = repeats + 1 if (notes := fingerprint(score)) in seen else 0
        if not repeats:
            seen.add(notes)
            yield score
        elif repeats > _REPEATS_BORNE:
            return


def fingerprint(score: Score) -> int:
    # Hashing a fraction is slow.
    times = ([(n.pitch, float(n.start), float(n.length)) for n in v] for v in score.voices)
    return hash(tuple(map(tuple, times)))


def _piece(improviser: Improviser, job: ComposeRequest, left: int, seed: int) -> Score:
    setup = job.setup
    voices: list[list[Note]] = [[] for _ in range(setup.voices)]
    heads: list[PhraseHead] = []
    marks: list[Mark] = []
    now, phrase = Fraction(0), None
    while left:
        request = PhraseRequest(
            job.final,
            derive_seed(seed, left),
            past=shifted(tuple(tuple(v[-_PAST_NOTES:]) for v in voices), -now) if phrase else (),
            memory=phrase.memory if phrase else None,
            density=job.density,
            bars_left=left,
            subject=job.subject if phrase is None or phrase.ends_piece else (),
        )
        phrase = next(filter(None, (improviser.solve(each) for _, each in rungs(request))), None)
        if phrase is None:
            raise NoSolutionError(
                "no phrase fits these rules; try another seed, or fewer rules of your own"
            )
        if request.subject and not heads and not any(m.kind == "subject" for m in phrase.marks):
            raise NoSolutionError(f"the subject does not fit into {left} bars; ask for more")
        append(voices, shifted(phrase.voices, now), now)
        head = PhraseHead(now, setup.mode, job.final, phrase.joined, meter=phrase.meter)
        heads.append(replace(head, details=phrase.details))
        marks += [mark._replace(start=mark.start + now) for mark in phrase.marks]
        now, left = now + phrase.bars * (phrase.meter or setup.meter).bar, left - phrase.bars
    score = Score(tuple(map(tuple, voices)), setup.mode, job.final, setup.meter, rules=setup.rules)
    return replace(score, seed=job.seed, phrases=tuple(heads), marks=tuple(marks))


def append(voices: list[list[Note]], phrase: Voices, start: Fraction) -> None:
    """A note that began before the phrase replaces its own first part."""
    for voice, notes in zip(voices, phrase, strict=True):
        if notes and notes[0].start < start:
            voice.pop()
        voice += notes
