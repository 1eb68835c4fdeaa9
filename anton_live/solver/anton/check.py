"""Lists the rules that a score breaks. In a fragment, those that every filling breaks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from clingo import Symbol, SymbolType

from anton_live.music.score import Score
from anton_live.solver.anton.messages import Breach, finding
from anton_live.solver.anton.notes import Registers, widened
from anton_live.solver.anton.passages import Kind, Passage, passages
from anton_live.solver.anton.program import all_rules, facts, parts, rules_text
from anton_live.solver.anton.tasks import Task, silences
from anton_live.solver.control import WarmControl
from anton_live.solver.findings import Finding, Report
from anton_live.solver.program import allowed_facts
from anton_live.solver.requests import Setup

_CERTAIN = ("--enum-mode=cautious", "--models=0", "--opt-mode=ignore")
_NAMELESS = "own-rules"


def check(score: Score, setup: Setup) -> Report:
    rules = {rule.id: rule for rule in all_rules(setup)}
    found: dict[tuple[object, ...], Finding] = {}
    for passage in passages(score, setup):
        for breach, placed in sorted(_breaches(passage)):
            rule = rules.get(breach.rule)
            explanation = rule.explanation if rule else "A constraint in your rule file is broken."
            each = finding(breach, passage, score, explanation)
            if not placed:
                each = replace(each, message=f"However the blanks are filled: {explanation}")
            found.setdefault((each.rule, breach.voices, each.note), each)
    advice = {rule.id for rule in rules.values() if rule.advice}
    return Report(
        "anton",
        errors=tuple(each for each in found.values() if each.rule not in advice),
        advice=tuple(each for each in found.values() if each.rule in advice),
    )


def _breaches(passage: Passage) -> list[tuple[Breach, bool]]:
    """Each with whether its place is certain too."""
    task = Task.of(passage)
    blanks = set(passage.places(Kind.BLANK))
    if not blanks:
        return _certain(passage, task, _tight(task), "")
    # What survives every filling within the usual registers is a short list of suspects. Only a
    # suspect that depends on a blank needs the far larger program with every note in it.
    suspects = _certain(passage, task, task.registers(whole=False), "")
    if all(placed and _among_given(breach, blanks) for breach, placed in suspects):
        return suspects
    return _certain(passage, task, task.registers(whole=True), "chromatic.")


def _tight(task: Task) -> Registers:
    notes = list(task.given.values())
    return (widened(range(notes[0], notes[0] + 1), notes),) * task.setup.voices


def _among_given(breach: Breach, blanks: set[tuple[int, int]]) -> bool:
    """Whether the notes that it names settle it. Chords and whole phrases need more than those."""
    if breach.rule in ("outside-mode", "opening", "ending", "rest"):
        return all((voice, breach.first) not in blanks for voice in breach.voices)
    about_phrase = breach.first == breach.last
    return not about_phrase and all(not breach.first <= time <= breach.last for _, time in blanks)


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
        + allowed_facts(task.setup.allow)
        + task.facts(silent)
        + facts("silence", rests)
        + extra,
        _CERTAIN,
    )
    models: list[Sequence[Symbol]] = []
    control.solve([], lambda model: models.append(list(model.symbols(shown=True))))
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
