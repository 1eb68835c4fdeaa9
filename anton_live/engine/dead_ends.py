"""Says why nothing fits: the rules that given notes break, or a few that cannot hold together."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from anton_live.engine.control import WarmControl
from anton_live.engine.findings import OWN_RULE, Finding, Rule, listed
from anton_live.engine.predicates import Predicate
from anton_live.errors import NoSolutionError

WAIVED = Predicate("waived(rule)")
_CONFLICTS = 3_000
_MOST_SHOWN = 6


class GivenNote(NamedTuple):
    """Its voice and number count from 1."""

    voice: int
    number: int
    bar: int
    name: str


class DeadEnd(NamedTuple):
    rules: list[str]
    notes: list[GivenNote]
    text: str


def broken_rules(reason: str, errors: Sequence[Finding]) -> NoSolutionError:
    lines = [
        f"  {e.rule} in bar {e.bar}, voice {e.voice}, note {e.note}: {e.message}" for e in errors
    ]
    if len(lines) > _MOST_SHOWN:
        lines[_MOST_SHOWN:] = [f"  and {len(lines) - _MOST_SHOWN} more"]
    rules = ",".join(dict.fromkeys(error.rule for error in errors))
    way_out = f"Change those notes, or switch the rules off with --allow {rules}"
    return NoSolutionError("\n".join((f"{reason}:", *lines, way_out)))


def already_broken(errors: Sequence[Finding]) -> NoSolutionError:
    reason = "nothing fits, because the given notes break rules whatever is added"
    return broken_rules(reason, errors)


def dead_end(
    control: WarmControl,
    fixed: Sequence[int],
    notes: Mapping[int, GivenNote],
    rules: Mapping[str, Rule],
    otherwise: str,
) -> DeadEnd:
    """The program has `search/explain.lp`, and its given notes hold where their literals do.

    `otherwise` names the task where no note is to blame.
    """
    laws = {-literal: name for (name,), literal in control.table(WAIVED).items()}
    if control.solve([*fixed, *laws, *notes], bool, conflicts=30 * _CONFLICTS).core is None:
        return DeadEnd([], [], f"the search found nothing for {otherwise}; try another seed")
    blamed, broken = min(
        (
            _thinned(control, fixed, [*notes], [*laws]),
            _thinned(control, fixed, [*laws], [*notes])[::-1],
        ),
        key=lambda sets: len(sets[0]) + len(sets[1]),
    )
    ids, culprits = sorted(laws[law] for law in broken), sorted(notes[note] for note in blamed)
    subject = _named(culprits) or otherwise
    if not ids:
        cause = "the voices' ranges and any constraints in your rule file"
        return DeadEnd(ids, culprits, f"{cause} leave no piece with {subject}")
    verdict = "these rules cannot all be kept" if ids[1:] else "this rule cannot be kept"
    lines = [f"nothing fits: with {subject}, {verdict}:"]
    if len(ids) < _MOST_SHOWN:
        lines += [f"  {name}: {rules.get(name, Rule(name, OWN_RULE)).explanation}" for name in ids]
    else:
        lines.append(f"  {', '.join(ids)}")
    ways_out = sorted(
        laws[law]
        for law in broken
        if control.solve([*fixed, *notes, *laws.keys() - {law}], bool, conflicts=_CONFLICTS).answer
    )
    if ways_out:
        lines.append(f"There is a solution if you --allow {listed(ways_out, 'or')}")
    return DeadEnd(ids, culprits, "\n".join(lines))


def _thinned(
    control: WarmControl, fixed: Sequence[int], first: list[int], second: list[int]
) -> tuple[list[int], list[int]]:
    """Keeps as few of the first as conflict with all of the second, and then thins those out."""
    needed = _needed(control, [*fixed, *second], first)
    return needed, _needed(control, [*fixed, *needed], second)


def _needed(control: WarmControl, fixed: Sequence[int], suspects: Sequence[int]) -> list[int]:
    """Shrinks assumptions that cannot all hold to a set that needs each of its members."""
    needed: list[int] = []
    remaining = list(suspects)
    while remaining:
        tried = remaining.pop()
        core = control.solve([*fixed, *needed, *remaining], bool, conflicts=_CONFLICTS).core
        if core is None:
            needed.append(tried)
        else:
            remaining = [literal for literal in remaining if literal in core]
    return needed


def _named(notes: Sequence[GivenNote]) -> str:
    return listed(
        f"{listed(f'{n.name} (note {n.number}, bar {n.bar})' for n in own)} in voice {voice}"
        for voice, own in groupby(notes, key=lambda note: note.voice)
    )
