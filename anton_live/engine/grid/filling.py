"""Fills the blanks of a piece, a few bars at a time, or says why they cannot be filled."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from random import Random

from anton_live.engine.added_voices import given_voices
from anton_live.engine.dead_ends import GivenNote, already_broken, dead_end
from anton_live.engine.grid.checking import check
from anton_live.engine.grid.guide import Guide, Statement
from anton_live.engine.grid.mending import cells_to_write
from anton_live.engine.grid.passage import Passage
from anton_live.engine.grid.reopening import offer_facts, reopened
from anton_live.engine.grid.rules import GridRules
from anton_live.engine.grid.search import Search
from anton_live.engine.grid.stretch import Solution, Stretch
from anton_live.engine.grid.task import Offer, Task
from anton_live.engine.grid.view import View
from anton_live.engine.phrases import fingerprint
from anton_live.engine.program import encoding
from anton_live.engine.requests import ComposeRequest
from anton_live.errors import InputError, NoSolutionError
from anton_live.music.pulse import PULSE, Place, places
from anton_live.music.score import Score
from anton_live.taste.scene import Sung

_CONTEXT_BARS, _LOOKAHEAD_BARS = 3, 2
_CLOSING_BARS = 4
"""No fewer are left for the last part, for notes that know of no cadence can rule it out."""
_BACKTRACKS = 2
_EFFORT = 1.5
"""Given notes leave less room than a plan does, and no performance is waiting."""
_MOST_BARS = 2_000
_REPEATS, _BAD_SEAMS = 10, 20
_EVERY, _NOTES_DIFFER = ("--project=project",), "#project pitch/4. #project struck/2."


def complete(rules: GridRules, score: Score, request: ComposeRequest) -> Iterator[Score]:
    if any(blank.length > _MOST_BARS * score.meter.bar for blank in score.blanks):
        raise InputError(f"{rules.name} fills at most {_MOST_BARS:,} bars of a voice at a time")
    score = replace(
        score, rules=score.rules if score.phrases[1:] else rules.name, seed=request.seed
    )
    sung = {voice for voice, notes in enumerate(score.voices) if notes}
    only_remarks = len(sung) == 1 and sung == given_voices(score)
    if not only_remarks and (errors := check(rules, score, request.setup).errors):
        raise already_broken(errors)
    found = rules.passages(score, request.setup)
    gapped = [passage.with_ranges() for passage in found if passage.blanks]
    if not gapped:
        return iter([score])
    fillings = Filler(rules, request).fillings(gapped)
    return (
        _joining(rules, fillings, request) if any(p.start < p.judged for p in found) else fillings
    )


def _joining(rules: GridRules, scores: Iterator[Score], request: ComposeRequest) -> Iterator[Score]:
    """A filled note may lead badly into the passage after it."""
    bad = 0
    for score in scores:
        if not (errors := check(rules, score, request.setup).errors):
            bad = 0
            yield score
        elif (bad := bad + 1) > _BAD_SEAMS:
            raise already_broken(errors)


class Filler:
    def __init__(self, rules: GridRules, request: ComposeRequest) -> None:
        self._rules, self._request, self._random = rules, request, Random(request.seed)
        self._grounded: dict[bool, tuple[Passage, Stretch]] = {}

    def fillings(self, gapped: Sequence[Passage]) -> Iterator[Score]:
        """Tasteful ones while new ones keep coming, and then all the others."""
        seen: set[int] = set()
        repeats = 0
        while not self._request.exhaustive and repeats < _REPEATS:
            try:
                score = gapped[0].score
                for passage in gapped:
                    score = self._passage(
                        passage if score is passage.score else replace(passage, score=score)
                    )
            except NoSolutionError:
                if not seen:
                    raise
                break
            repeats = repeats + 1 if (notes := fingerprint(score)) in seen else 0
            seen.add(notes)
            yield from [score] * (not repeats)
        found = bool(seen)
        for score in self._every(gapped[0].score, gapped):
            found = True
            yield from [score] * (not seen or fingerprint(score) not in seen)
        if not found:
            raise self._explained(gapped[0])

    def _every(self, score: Score, gapped: Sequence[Passage]) -> Iterator[Score]:
        if not gapped:
            yield score
            return
        passage = replace(gapped[0], score=score)
        stretch = self._rules.stretch(
            self._request.setup, passage, [_NOTES_DIFFER], _EVERY, wide=True
        )
        for solution in stretch.control.every([], stretch.read):
            filled = self._rules.finished(stretch.filled(solution), stretch, solution, passage.end)
            yield from self._every(filled, gapped[1:])

    def _passage(self, passage: Passage) -> Score:
        """After a dead end it steps back, and solves the longer stretch at once."""
        if not (bars := self._rules.bars_at_once):
            return self._part(passage, passage.end) or self._fail(passage)
        history, reach, failures = [passage], passage.start, 0
        while (current := history[-1]).blanks:
            first = min(blank.start for blank in current.blanks)
            reach = max(reach, passage.bars.at(first).start + bars * passage.bar)
            if passage.end - reach <= _CLOSING_BARS * passage.bar:
                reach = passage.end
            part = current.excerpt(first, reach + _LOOKAHEAD_BARS * passage.bar, _CONTEXT_BARS)
            ends = [b.start + b.length for b in part.blanks if b.one_note and b.start < reach]
            if max([part.end, *ends]) > part.end:
                part = current.excerpt(first, max(ends) + passage.bar, _CONTEXT_BARS)
            if score := self._part(part, part.end if part.end == passage.end else reach):
                history.append(replace(passage, score=score))
                failures = 0
            elif len(history) > 1 and failures < _BACKTRACKS:
                history.pop()
                failures += 1
            else:
                self._fail(part)
        return current.score

    def _part(self, part: Passage, until: Fraction) -> Score | None:
        """From the usual notes, or else from all."""
        for wide in (False, True):
            known, stretch = self._grounded.get(wide, (None, None))
            if not (stretch and known and known.score is part.score and known.end == part.end):
                # The shortest notes are seldom wanted, and would cost a third of the grounding.
                onsets = tuple(each for each in part.onsets if wide or not each % 2)
                offered = part if onsets == part.onsets else replace(part, onsets=onsets)
                stretch = self._rules.stretch(self._request.setup, offered, wide=wide)
                self._grounded[wide] = part, stretch
            if solution := self._solved(stretch):
                stretch.rule_out(solution)
                return self._rules.finished(
                    stretch.filled(solution, until), stretch, solution, until
                )
        return None

    def _solved(self, stretch: Stretch) -> Solution | None:
        passage, grid, random = stretch.passage, stretch.grid, self._random
        view = View(stretch, passage.gamut, grid.ticks, grid.places, range(len(grid)))
        required, preferences, guide = self._rules.filling(view, self._request, random)
        attempts = self._rules.filling_attempts or self._rules.attempts
        if not guide:
            return stretch.solve(required, preferences, attempts, random.getrandbits(30)).answer
        stretch.look_up()
        return Search(_task(view, guide), _EFFORT, random).solve(
            view, required, preferences, attempts
        )

    def _fail(self, part: Passage) -> Score:
        raise self._explained(part)

    def _explained(self, part: Passage) -> NoSolutionError:
        setup, score = self._request.setup, part.score
        opened, originals = reopened(part, part.judged, part.end)
        extra = encoding("search/explain"), "size(-14..14).", *offer_facts(part, originals)
        stretch = self._rules.stretch(setup, opened, extra, ("--models=1",), wide=True)
        notes = {}
        for voice, note, pitch in originals:
            literal = stretch.pitches[voice][stretch.grid.cells(note.start, note.end)[0]][pitch]
            number = part.number(voice, score.voices[voice].index(note))
            notes[literal] = GivenNote(
                voice + 1, number, score.bar_at(note.start), part.gamut.name(pitch)
            )
        first, last = score.bar_at(part.judged), score.bar_at(stretch.grid.edges[-2])
        told = "".join(f" ({line})" for line in self._rules.assumed([part]))
        rules = self._rules.table(setup)
        return NoSolutionError(
            dead_end(stretch.control, [], notes, rules, f"bars {first} to {last}{told}").text
        )


def _task(view: View, guide: Guide) -> Task:
    """Returns the task of writing a stretch's blanks around its given notes."""
    stretch, ticks, given = view.stretch, view.ticks, given_lines(view.stretch)

    def place(tick: int) -> Place:
        cell = min(max(bisect_right(ticks, tick) - 1, 0), len(view.places) - 1)
        group = places(view.places[cell].group // PULSE)
        return group[(view.places[cell].ticks + tick - ticks[cell]) % len(group)]

    blanks, may_strike = {}, cells_to_write(view)
    for voice, start, length, one_note in stretch.passage.blanks:
        cells = stretch.grid.cells(start, start + length)
        for tick in range(ticks[cells.start], ticks[cells.stop]):
            cell = may_strike.get((tick, voice))
            pitches = frozenset(() if cell is None else stretch.pitches[voice][cell])
            blanks[voice, tick] = Offer(
                pitches, cell != cells.start, bool(pitches) and not one_note
            )
    offered = [sorted({pitch for cell in own for pitch in cell}) for own in stretch.pitches]
    notes = [Statement(voice, own, 0) for voice, own in enumerate(given) if own]
    final_tone = view.gamut.final_tone
    return Task(
        guide, final_tone, place, offered, view.now, ticks[-1], (0, 2), given=notes, blanks=blanks
    )


def given_lines(stretch: Stretch) -> tuple[tuple[Sung, ...], ...]:
    """The stretch's given notes, in its ticks."""
    passage, grid = stretch.passage, stretch.grid
    return tuple(
        tuple(
            Sung(grid.ticks[cells.start], grid.ticks[cells.stop], *pitch)
            for note, pitch in zip(notes, line, strict=True)
            if (cells := grid.cells(note.start, note.end))
        )
        for notes, line in zip(passage.voices, passage.lines, strict=True)
    )
