"""The offline jobs: compose, complete and harmonize."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count
from random import Random

from anton_live.engine.florid.gamut import Gamut
from anton_live.engine.options import NOTES
from anton_live.engine.requests import ComposeRequest, Phrase, PhraseRequest
from anton_live.errors import InputError, NoSolutionError
from anton_live.music.score import Blank, Mark, Note, PhraseHead, Score, shifted
from anton_live.rulebooks.fux import plan
from anton_live.rulebooks.fux.casting import Casting, Measure
from anton_live.rulebooks.fux.checker import check
from anton_live.rulebooks.fux.compass import choir
from anton_live.rulebooks.fux.diagnosis import already_broken
from anton_live.rulebooks.fux.exercise import Exercise, exercises
from anton_live.rulebooks.fux.filler import fillings
from anton_live.rulebooks.fux.improviser import Improviser
from anton_live.rulebooks.fux.info import SPECIES
from anton_live.rulebooks.fux.reopen import compasses_of
from anton_live.rulebooks.fux.rules import NAME
from anton_live.rulebooks.fux.studio import Studio
from anton_live.rulebooks.fux.wishes import Wish

_LONGEST_EXERCISE = 16
_SIMPLICITIES = (0, 0, 1, 1, 2, 2)
_MOST_BAD_SEAMS = 20


def compose(job: ComposeRequest) -> Iterator[Score]:
    """One exercise, or a chain of them where there are more bars than one should have."""
    setup, random = job.setup, Random(job.seed)
    usual = plan.bars_for(job.subject, job.final, random.choice(plan.USUAL_BARS))
    bars = job.bars or NOTES.of(setup) or usual
    if bars > (NOTES.of(setup) or max(_LONGEST_EXERCISE, usual)) and not job.exhaustive:
        improviser = Improviser(setup)
        return (_chain(improviser, job, bars, random) for _ in count())
    gamut, compasses = Gamut(setup.mode, job.final), choir(setup.voices, job.final)
    species = SPECIES.of(setup) or plan.species_for(job.density, random)
    exercise = plan.empty_exercise(setup, gamut, species, bars)
    subject = job.subject[: plan.subject_room(job.subject, job.final, bars)]

    def theme(studio: Studio) -> list[Wish]:
        steps = gamut.steps(*compasses[exercise.casting.cantus])
        return plan.subject_wishes(studio, gamut, subject, 1, steps)

    return (replace(s, seed=job.seed) for s in fillings(exercise, compasses, job, theme))


def _chain(improviser: Improviser, job: ComposeRequest, bars: int, random: Random) -> Score:
    setup = job.setup
    voices: list[list[Note]] = [[] for _ in range(setup.voices)]
    heads: list[PhraseHead] = []
    marks: list[Mark] = []
    request = PhraseRequest(job.final, 0, density=job.density, subject=job.subject)
    done = 0
    while done < bars:
        phrase = _insist(improviser, replace(request, bars_left=bars - done), random)
        start = done * setup.meter.bar
        for line, notes in zip(voices, shifted(phrase.voices, start), strict=True):
            line += notes
        heads.append(
            PhraseHead(start, setup.mode, job.final, phrase.joined, details=phrase.details)
        )
        marks += [mark._replace(start=mark.start + start) for mark in phrase.marks]
        past = tuple(notes[-1:] for notes in phrase.voices)
        request = replace(request, past=shifted(past, -phrase.bars * setup.meter.bar), subject=())
        done += phrase.bars
    score = Score(tuple(map(tuple, voices)), setup.mode, job.final, setup.meter, rules=NAME)
    return replace(score, seed=job.seed, phrases=tuple(heads), marks=tuple(marks))


def _insist(improviser: Improviser, request: PhraseRequest, random: Random) -> Phrase:
    for past in (request.past, ()):
        for simplicity in _SIMPLICITIES:
            seed = random.getrandbits(30)
            if phrase := improviser.solve(
                replace(request, past=past, simplicity=simplicity, seed=seed)
            ):
                return phrase
    raise NoSolutionError("no exercise was found under these rules and options")


def complete(score: Score, job: ComposeRequest) -> Iterator[Score]:
    setup = job.setup
    if errors := check(score, setup).errors:
        raise NoSolutionError(already_broken(errors))
    found = list(exercises(score, setup))
    unfinished = [exercise for exercise in found if exercise.passage.blanks]
    if not unfinished:
        yield score
        return
    bad_seams = 0
    for draft in fillings(unfinished[0], compasses_of(unfinished[0]), job):
        for later in unfinished[1:]:
            draft = next(fillings(replace(later, score=draft), compasses_of(later), job))
        # A filled note may lead badly into the exercise after it.
        if len(found) == 1 or not (errors := check(draft, setup).errors):
            bad_seams = 0
            yield replace(draft, seed=job.seed)
        elif (bad_seams := bad_seams + 1) > _MOST_BAD_SEAMS:
            raise NoSolutionError(already_broken(errors))


def harmonize(score: Score, job: ComposeRequest, above: int, below: int) -> Iterator[Score]:
    """A single line becomes the cantus, a note to a bar. Several stay as they are written."""
    given = len(score.voices)
    if given == 1:
        score = _in_whole_bars(score)
    if not score.length:
        raise InputError("there are no notes to harmonize")
    added = [*range(above), *range(above + given, above + given + below)]
    blanks = [blank._replace(voice=blank.voice + above) for blank in score.blanks]
    blanks += [Blank(voice, Fraction(0), score.length, one_note=False) for voice in added]
    voices = (*[()] * above, *score.voices, *[()] * below)
    details = {k: v for k, v in score.details.items() if k not in ("species", "cantus", "tree")}
    score = replace(
        score, voices=voices, blanks=tuple(blanks), phrases=(), marks=(), details=details
    )
    setup = job.setup.with_options(cantus=above + 1) if given == 1 else job.setup
    if given > 1:
        return complete(score, replace(job, setup=setup))
    if errors := check(score, setup).errors:
        raise NoSolutionError(already_broken(errors))
    gamut, measure = Gamut(score.mode, score.final, score.key), Measure.of_bar(score.meter.bar)
    casting = Casting.of(len(voices), above, SPECIES.of(setup) or 1)
    exercise = Exercise(score, gamut, measure, casting, Fraction(0), score.length)
    return (replace(s, seed=job.seed) for s in fillings(exercise, compasses_of(exercise), job))


def _in_whole_bars(score: Score) -> Score:
    bar = score.meter.bar
    items: list[Note | Blank] = [*score.voices[0], *score.blanks]
    items.sort(key=lambda item: item.start)
    spaced = [item._replace(start=index * bar, length=bar) for index, item in enumerate(items)]
    notes = tuple(item for item in spaced if isinstance(item, Note))
    blanks = tuple(item._replace(one_note=True) for item in spaced if isinstance(item, Blank))
    return replace(score, voices=(notes,), blanks=blanks, tempo_changes=())
