"""Says why the blanks of an exercise cannot be filled: a few notes, and a few rules."""

from collections.abc import Iterable
from dataclasses import replace

from anton_live.engine.findings import Finding
from anton_live.engine.requests import Setup
from anton_live.rulebooks.fux.draft import Draft
from anton_live.rulebooks.fux.reopen import given_onsets, reopened
from anton_live.rulebooks.fux.rules import rule_table
from anton_live.rulebooks.fux.studio import Studio

_CONFLICTS = 2_000
_MOST_LISTED = 6


def already_broken(errors: Iterable[Finding]) -> str:
    lines = [
        f"bar {e.bar}, note {e.note} of voice {e.voice}: {e.rule}: {e.message}" for e in errors
    ]
    return _listed("the given notes already break the rules", lines)


def explain(draft: Draft, setup: Setup) -> str:
    exercise = draft.exercise
    rules = {name: rule for name, rule in rule_table(setup).items() if not rule.advice}
    switches = "".join(f'{{ allowed("{name}") }}.' for name in rules if name not in setup.allow)
    studio = Studio(replace(draft, exercise=reopened(exercise)), setup, taste=False, extra=switches)
    notes = {}
    for onset, note in given_onsets(exercise, studio.draft.grid).items():
        if literal := studio.pitch_literal(onset):
            voice, _, pitch = onset
            number = exercise.score.voices[voice].index(note) + 1
            number += sum(b.voice == voice and b.start < note.start for b in exercise.score.blanks)
            notes[literal] = (
                f"{exercise.gamut.name(pitch)}, note {number} of voice {voice + 1}, "
                f"in bar {exercise.score.bar_at(note.start)}"
            )
    laws = {
        -literal: f"{name.string}: {rules[name.string].explanation}"
        for (name,), literal in studio.control.atoms("allowed", 1)
        if name.string in rules and name.string not in setup.allow
    }
    core = studio.control.solve([*laws, *notes], bool, conflicts=50 * _CONFLICTS).core or ()
    needed = studio.control.conflict(list(laws), [n for n in notes if n in core], _CONFLICTS)
    broken = studio.control.conflict(needed, list(laws), _CONFLICTS)
    heading = f"no counterpoint ({exercise.casting}) fits"
    if not core:
        return f"{heading} the ranges of the voices"
    told = _listed(f"{heading} these notes", [notes[n] for n in notes if n in needed])
    return _listed(
        f"{told}\nunder these rules" if needed else f"{heading} these rules",
        [laws[law] for law in broken],
    )


def _listed(heading: str, lines: list[str]) -> str:
    more = [f"and {len(lines) - _MOST_LISTED} more"] if len(lines) > _MOST_LISTED else []
    return "\n  ".join([f"{heading}:", *lines[:_MOST_LISTED], *more])
