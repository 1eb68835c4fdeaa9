"""Composes a long piece section by section, in linear time and with one small grounding."""

from collections.abc import Iterator
from itertools import chain
from random import Random
from typing import NamedTuple

from anton_live.engine.requests import Setup
from anton_live.rulebooks.anton.notes import Line, Lines
from anton_live.rulebooks.anton.plans import bar_assumptions, bars_for, share_out
from anton_live.rulebooks.anton.program import SUNG_BEFORE, parts
from anton_live.rulebooks.anton.search import Piece
from anton_live.rulebooks.anton.subject import Entry, take_up
from anton_live.rulebooks.anton.tasks import Solution, Task
from anton_live.rulebooks.anton.window import Window, ending_of

_USUAL, _LONGEST = 16, 32
_CONFLICTS = 2000
_TRIES = 4
_SETBACKS = 60


class _Section(NamedTuple):
    piece: Piece
    entries: tuple[Entry, ...]
    ending: Lines
    sung: frozenset[int]
    """The melody's notes, from the start of the piece to the end of this section."""


def in_sections(task: Task, seed: int, theme: Line) -> Iterator[Solution]:
    """Pieces that keep every rule as one phrase. Ends if the sections get nowhere."""
    sizes = _sizes(task)
    if max(notes for notes, _ in sizes) > _LONGEST:
        return
    window = Window(task.setup, max(notes for notes, _ in sizes), parts("sections"))
    chance = Random(seed)
    seen: set[int] = set()
    while sections := _chain(window, sizes, theme, chance):
        pieces = [section.piece for section in sections]
        lines = zip(*(piece.lines for piece in pieces), strict=True)
        whole = Piece(
            tuple(tuple(chain(*line)) for line in lines),
            tuple(chain(*(piece.figures for piece in pieces))),
            tuple(chain(*(piece.chords for piece in pieces))),
        )
        if hash(whole) not in seen:
            seen.add(hash(whole))
            yield whole, sections[0].entries


def notes_a_bar_in_sections(setup: Setup, density: float) -> float:
    """With rhythm this is fewer than in one phrase, since each section ends on a long note."""
    return _USUAL / bars_for(_USUAL, setup, density)


def _sizes(task: Task) -> list[tuple[int, int]]:
    """The notes and bars of each section. Without rhythm, its last note falls on a downbeat."""
    if not task.bars:
        meter = task.setup.meter
        pulses = int(meter.bar / meter.beat)
        step = _USUAL - _USUAL % pulses or _USUAL
        ends = [*range(step + 1, task.length - _USUAL // 2, step), task.length]
        return [(end - start, 0) for start, end in zip([0, *ends], ends, strict=False)]
    count = min(task.bars, max(1, round(task.length / _USUAL)))
    bars = [task.bars * index // count for index in range(count + 1)]
    notes = [task.length * bar // task.bars for bar in bars]
    return [(notes[i + 1] - notes[i], bars[i + 1] - bars[i]) for i in range(count)]


def _chain(
    window: Window, sizes: list[tuple[int, int]], theme: Line, chance: Random
) -> list[_Section]:
    """Where a section cannot be found, takes back the one before, and now and then two."""
    done: list[_Section] = []
    furthest = setbacks = 0
    while len(done) < len(sizes):
        before = done[-1] if done else None
        if section := _next(window, before, *sizes[len(done)], () if done else theme, chance):
            done.append(section)
            if len(done) > furthest:
                furthest, setbacks = len(done), 0
        elif (setbacks := setbacks + 1) > _SETBACKS:
            return []
        else:
            del done[-1 if setbacks % _TRIES else -2 :]
    return done


def _next(
    window: Window, before: _Section | None, notes: int, bars: int, theme: Line, chance: Random
) -> _Section | None:
    context, sung = (before.ending, before.sung) if before else ((), frozenset())
    earlier = [
        literal if note in sung else -literal
        for (note,), literal in window.table(SUNG_BEFORE).items()
    ]
    for attempt in range(_TRIES):
        assumed = window.frame(context, notes) + earlier + window.cadences[: 1 if attempt else 2]
        if bars:
            plan = share_out(notes, bars, window.setup, chance) if attempt < _TRIES - 1 else None
            assumed += bar_assumptions(window, bars, plan)
        seed, span = chance.getrandbits(31), range(1, notes + 1)
        if theme:
            piece, entries = take_up(window, assumed, theme, span, seed, _CONFLICTS) or (None, ())
        else:
            piece, entries = window.attempt(assumed, seed, _CONFLICTS).answer, ()
        if piece:
            ending = ending_of(context, piece.lines)
            return _Section(piece, entries, ending, sung | set(piece.lines[0]))
    return None
