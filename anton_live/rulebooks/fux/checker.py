"""Lists the rules that a score breaks, exercise by exercise."""

from collections.abc import Sequence

from anton_live.engine.findings import Finding, Report
from anton_live.engine.florid.verdict import Breach, breaches, finding, report
from anton_live.engine.requests import Setup
from anton_live.music.score import Score
from anton_live.rulebooks.fux.exercise import Exercise, exercises
from anton_live.rulebooks.fux.rules import NAME, rule_program, rule_table

_MOST_CASTINGS_TOLD = 5


def check(score: Score, setup: Setup) -> Report:
    found = list(exercises(score, setup))
    findings = [item for exercise in found for item in findings_in(exercise, setup)]
    return report(NAME, findings, rule_table(setup), setup.allow, _assumed(found))


def breaches_in(exercise: Exercise, setup: Setup) -> list[Breach]:
    passage = exercise.passage
    grid = passage.grid(exercise.measure.pulse)
    facts = [*passage.facts(grid), *exercise.layout_facts(grid), *exercise.casting_facts()]
    found = breaches(rule_program(setup), facts, grid)
    return [b for b in found if b.position >= exercise.start and b.rule not in setup.allow]


def findings_in(exercise: Exercise, setup: Setup) -> list[Finding]:
    """Advice is left out where the same notes have an error, which says more."""
    rules, passage = rule_table(setup), exercise.passage
    found = breaches_in(exercise, setup)
    advised = {rule.id for rule in rules.values() if rule.advice}
    wrong = {(b.position, b.voices) for b in found if b.rule not in advised}
    return [
        _off_the_cantus(finding(breach, passage, rules), exercise.casting.cantus + 1)
        for breach in found
        if breach.rule not in advised or (breach.position, breach.voices) not in wrong
    ]


def _off_the_cantus(item: Finding, cantus: int) -> Finding:
    """The cantus is given, so a fault between two voices is the counterpoint's."""
    others = [place for place in item.involved if place[0] != cantus]
    if item.voice != cantus or not others:
        return item
    return Finding(item.rule, *others[0], item.bar, item.message, item.involved)


def _assumed(found: Sequence[Exercise]) -> tuple[str, ...]:
    castings = dict.fromkeys(str(exercise.casting) for exercise in found)
    return tuple(castings)[:_MOST_CASTINGS_TOLD]
