"""Makes a score legal by changing as few notes as possible."""

from dataclasses import replace
from typing import Any

from anton_live.engine.requests import ComposeRequest
from anton_live.errors import NoSolutionError
from anton_live.music.score import Score
from anton_live.rulebooks.anton.check import check
from anton_live.rulebooks.anton.conflict import explain
from anton_live.rulebooks.anton.passages import Column, Passage, passages
from anton_live.rulebooks.anton.program import NOTE, WAS, parts, search_text
from anton_live.rulebooks.anton.rewrite import after, rewritten, solved_columns
from anton_live.rulebooks.anton.search import Piece, Search
from anton_live.rulebooks.anton.tasks import Place, Task

_FEWEST = ("--opt-strategy=usc,oll,disjoint", "--opt-usc-shrink=min")
_CONFLICTS = 500


def repair(score: Score, job: ComposeRequest) -> Score:
    """Phrases are repaired in order, each after the one before as that has become."""
    if not score.blanks and check(score, job.setup).legal:
        return score
    solved: list[Column] = []
    for passage in passages(score, job.setup):
        passage = after(passage, solved)
        solved += solved_columns(passage, _repaired(passage, score, job.locked))
    return rewritten(score, solved)


def _repaired(passage: Passage, score: Score, locked: frozenset[int]) -> Piece:
    task = Task.of(passage)
    written = {place: note for place, note in task.given.items() if place[1] >= 1}
    if len(written) == task.length * task.setup.voices:
        as_it_is = task.search(whole=False, tasteful=False).decide([]).answer
        if as_it_is:
            return as_it_is
    written = {place: note for place, note in written.items() if place[0] - 1 not in locked}
    free = replace(task, given={p: note for p, note in task.given.items() if p not in written})
    program = (
        search_text(task.setup, task.registers(whole=True))
        + parts("repair")
        + free.facts()
        + WAS.facts((*place, note) for place, note in written.items())
    )
    search = Search(task.setup, program, _FEWEST)
    search.table(NOTE)
    pieces: list[Piece] = []
    control = search.control
    with control.solve(on_model=lambda m: pieces.append(search.read(m)), async_=True) as solving:
        while not solving.wait(0.1):  # Waking up lets Ctrl-C through.
            pass
    if not pieces:
        reason = explain(free, passage, score).text
        raise NoSolutionError(f"no change of pitches makes this legal; {reason}")
    return _nearest(search, pieces[-1], written)


def _nearest(search: Search, best: Piece, written: dict[Place, int]) -> Piece:
    """Changes the same notes, each by as little as it can."""
    configuration: Any = search.control.configuration
    configuration.solve.opt_mode, configuration.solve.models = "ignore", "1"
    table = search.table(NOTE)
    changed = [(v, t) for (v, t), note in written.items() if best.lines[v - 1][t - 1] != note]
    fixed = [table[*place, note] for place, note in written.items() if place not in changed]
    for voice, time in changed:
        old = written[voice, time]
        reach = abs(best.lines[voice - 1][time - 1] - old)
        for note in (old + way * size for size in range(1, reach) for way in (1, -1)):
            literal = table.get((voice, time, note))
            if literal and (piece := search.attempt([*fixed, literal], 0, _CONFLICTS).answer):
                best = piece
                break
        fixed.append(table[voice, time, best.lines[voice - 1][time - 1]])
    return best
