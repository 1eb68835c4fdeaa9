"""Lists the rules that a score breaks. In a fragment, those that every filling breaks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from clingo import Symbol, SymbolType

from anton_live.engine.control import WarmControl, shown
from anton_live.engine.dead_ends import GivenNote
from anton_live.engine.findings import Finding, Report, listed
from anton_live.engine.requests import Setup
from anton_live.music.score import Score
from anton_live.rulebooks.anton.conflict import explain
from anton_live.rulebooks.anton.messages import (
    ABOUT_CHORDS,
    ABOUT_EXTREMES,
    Breach,
    finding,
)
from anton_live.rulebooks.anton.notes import Registers
from anton_live.rulebooks.anton.passages import Kind, Passage, passages
from anton_live.rulebooks.anton.program import SILENCE, parts, rule_table, rules_text
from anton_live.rulebooks.anton.tasks import Task, silences

_CERTAIN = ("--enum-mode=cautious", "--models=0", "--opt-mode=ignore")
_NAMELESS = "own-rules"
_ACROSS_VOICES = (*ABOUT_CHORDS, "doubled-third")
_ACROSS_TIME = (*ABOUT_EXTREMES, "second-unison", "fast-extreme")


def check(score: Score, setup: Setup) -> Report:
    rules = rule_table(setup)
    found: dict[tuple[object, ...], Finding] = {}
    dead_ends = []
    for passage in passages(score, setup):
        task = Task.of(passage)
        breaches = _breaches(passage, task)
        for breach, placed in sorted(breaches):
            rule = rules.get(breach.rule)
            explanation = rule.explanation if rule else "A constraint in your rule file is broken."
            each = finding(breach, passage, score, explanation)
            if not placed:
                each = replace(each, message=f"However the blanks are filled: {explanation}")
            found.setdefault((each.rule, breach.voices, each.note), each)
        if not breaches and passage.places(Kind.BLANK) and task.is_impossible():
            dead_ends.append(_dead_end(task, passage, score))
    report = Report.of("anton", found.values(), rules)
    return replace(report, advice=(*report.advice, *dead_ends))


def _dead_end(task: Task, passage: Passage, score: Score) -> Finding:
    """Every filling breaks some rule, but no one rule is to blame."""
    conflict = explain(task, passage, score)
    first = passage.columns[0]
    notes = conflict.notes or [GivenNote(1, first.cells[0].number, score.bar_at(first.start), "")]
    involved = tuple((note.voice, note.number) for note in notes)
    message = (
        "The blanks cannot be filled: every filling breaks "
        f"{listed(conflict.rules, 'or') or 'a constraint in your rule file'}."
    )
    rule = next(iter(conflict.rules), _NAMELESS)
    return Finding(rule, *involved[0], notes[0].bar, message, involved)


def _breaches(passage: Passage, task: Task) -> list[tuple[Breach, bool]]:
    """Each with whether its place is certain too."""
    blanks = passage.places(Kind.BLANK)
    # What survives every filling within the usual registers is a short list of suspects. Only
    # the voices whose blanks bear on a suspect need the far larger program with every note in it.
    usual = task.registers(whole=False)
    suspects = _certain(passage, task, usual, "")
    doubtful = {
        voice
        for voice, time in blanks
        for breach, placed in suspects
        if not placed or task.setup.user_rules or _bears_on(breach, voice, time)
    }
    if not doubtful:
        return suspects
    choices = enumerate(zip(usual, task.registers(whole=True), strict=True), 1)
    registers = tuple(whole if voice in doubtful else near for voice, (near, whole) in choices)
    return _certain(passage, task, registers, "chromatic.")


def _bears_on(breach: Breach, voice: int, time: int) -> bool:
    return (voice in breach.voices or breach.rule in _ACROSS_VOICES) and (
        breach.first <= time <= breach.last or breach.rule in _ACROSS_TIME
    )


def _certain(
    passage: Passage, task: Task, registers: Registers, extra: str
) -> list[tuple[Breach, bool]]:
    silent = silences(passage)
    rests = [(voice, time) for voice, time in silent if _starts_rest(passage, voice, time)]
    rests += [
        (voice, time)
        for time, column in passage.positions()
        for voice, cell in enumerate(column.cells, 1)
        if cell.breaks_off and (voice, time + 1) not in silent
    ]
    control = WarmControl(
        rules_text(task.setup, registers)
        + parts("check")
        + task.facts(silent)
        + SILENCE.facts(rests)
        + extra,
        _CERTAIN,
    )
    models: list[Sequence[Symbol]] = []
    control.solve([], lambda model: models.append(shown(model)))
    if not models:
        return [(Breach(1, (1,), _NAMELESS, 1), True)]
    placed = list(_read(models[-1], passage))
    unplaced = {_text(atom.arguments[0]) for atom in models[-1] if atom.match("somewhere", 1)}
    unplaced -= {breach.rule for breach in placed}
    examples = {breach.rule: breach for breach in sorted(_read(models[0], passage), reverse=True)}
    return [(breach, True) for breach in placed] + [(examples[rule], False) for rule in unplaced]


def _starts_rest(passage: Passage, voice: int, time: int) -> bool:
    return time == 1 or passage.column(time - 1).cells[voice - 1].kind is not Kind.SILENT


def _read(atoms: Sequence[Symbol], passage: Passage) -> Iterator[Breach]:
    for atom in atoms:
        if not atom.match("broken", 4):
            continue
        name, where, first, last = atom.arguments
        members = where.arguments if where.type == SymbolType.Function else [where]
        voices = tuple(min(max(_number(each), 1), passage.setup.voices) for each in members) or (1,)
        rule, start = _text(name), _number(first)
        notes = []
        if rule == "skipped-note":
            notes = [each.arguments[0].number for each in atoms if each.match("skipped", 1)]
        elif rule == "opening":
            openings = (each.arguments for each in atoms if each.match("opens_on", 2))
            notes = [note.number for voice, note in openings if voice.number == voices[0]]
        yield Breach(start, voices, rule, max(start, _number(last)), tuple(sorted(notes)))


def _number(term: Symbol) -> int:
    """A user's rule can put anything in an error."""
    return term.number if term.type == SymbolType.Number else 1


def _text(term: Symbol) -> str:
    return term.string if term.type == SymbolType.String else str(term)
