"""Keeps one stride of a solution, and turns it into sounds, marks and a memory."""

from fractions import Fraction
from typing import NamedTuple

from anton_live.engine.accompany.hearing import REMEMBERED, Hearing, Memory
from anton_live.engine.accompany.moments import STRIDE, Answer, Chord, Sound
from anton_live.engine.accompany.plain import FOR_EVER
from anton_live.engine.accompany.window import Standing
from anton_live.engine.grid.expecting import statements_in
from anton_live.engine.grid.guide import Statement
from anton_live.engine.grid.plan import mark_of
from anton_live.engine.grid.stretch import Label, Solution
from anton_live.engine.grid.task import Task
from anton_live.engine.grid.view import Lines, View
from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE
from anton_live.music.score import Mark
from anton_live.taste.outlook import Span
from anton_live.taste.scene import sounding_at

_FORGETTING = STRIDE / (24 * PULSE)
_OWN_LABELS = ("tense", "entangled", "unheeded")


class Draw(NamedTuple):
    """One possible answer."""

    standing: Standing
    labels: tuple[Label, ...] = ()
    """The rulebook's, for this stride."""
    tense: int = 0
    """How many voices are dissonant."""
    quiet: bool = False
    entangled: frozenset[int] = frozenset()
    """The pulses, up to this stride, on which the choir is dissonant within itself."""

    daring: bool = False
    """Whether the choir strikes a dissonance."""
    statements: tuple[Statement, ...] = ()
    """Those that begin with this stride."""
    intended: tuple[Statement, ...] = ()

    @property
    def suspends(self) -> bool:
        return any(label.kind == "suspension" for label in self.labels)


def drawn_from(solution: Solution, view: View, heard: Hearing, task: Task, judged: int) -> Draw:
    now, ticks, lines = view.now, view.ticks, []
    timed = [
        [note._replace(start=ticks[note.start], end=ticks[note.end]) for note in notes]
        for notes in solution.notes
    ]
    for voice, (old, new) in enumerate(zip(view.sung, timed, strict=True)):
        # The solve may have heard the player's earlier notes in another way than the last did.
        since = ticks[judged] if voice == heard.player else now
        notes = [n._replace(end=min(n.end, since)) for n in old if now - REMEMBERED < n.end]
        notes = [note for note in notes if note.start < since]
        for note in (n for n in new if n.end > since and n.start <= now):
            if note.start < since and notes and notes[-1][1:] == (since, *note[2:]):
                note = note._replace(start=notes.pop().start)
            elif note.start < since:
                note = note._replace(start=since - STRIDE)
                notes = [n._replace(end=min(n.end, note.start)) for n in notes if n[0] < note[0]]
            notes.append(note._replace(end=min(note.end, now + STRIDE)))
        lines.append(tuple(notes))
    labels = [label._replace(time=ticks[label.time]) for label in solution.labels]
    unheeded = {(each.voice, each.time) for each in labels if each.kind == "unheeded"}
    present = [label for label in labels if label.time == now]
    return Draw(
        Standing(tuple(lines), frozenset(fault for fault in unheeded if fault[1] <= now)),
        tuple(label for label in present if label.kind not in _OWN_LABELS),
        tense := sum(label.kind == "tense" for label in present),
        not tense and all(now + STRIDE not in note[:2] for notes in timed for note in notes),
        frozenset(each.time for each in labels if each.kind == "entangled" and each.time <= now),
        any(
            each.kind == "tense"
            and each.voice != heard.player
            and lines[each.voice][-1].start == now
            for each in present
        ),
        tuple(statements_in(task, tuple(lines), now, now + STRIDE)),
        tuple(
            Statement(voice, (note._replace(end=note.start),), 0)
            for voice, notes in enumerate(timed)
            for note in notes
            if note.start == now + STRIDE and not now % PULSE and voice != heard.player
        ),
    )


def chord_at(heard: Hearing, lines: Lines, tick: int) -> Chord:
    """Returns what the choir does in the stride that begins at this tick."""
    gamut, notes = heard.gamut, (sounding_at(line, tick) for line in lines)
    return tuple(
        Sound(gamut.midi(pitch := Pitch(*note[2:])), gamut.spelling(pitch), note.start == tick)
        if note and voice != heard.player
        else None
        for voice, note in enumerate(notes)
    )


def answer_along(heard: Hearing, memory: Memory, marks: tuple[Mark, ...] = ()) -> Answer:
    """Returns the answer that sings the memory's way on, from the moment's tick."""
    now, lines = heard.moment.tick, memory.way_on
    changes = (tick for line in lines for note in line for tick in note[:2] if tick != FOR_EVER)
    later = range(now + STRIDE, max(changes, default=now) + STRIDE, STRIDE)
    way_on = tuple(chord_at(heard, lines, tick) for tick in later)
    return Answer(chord_at(heard, lines, now), marks, memory, way_on)


def answer_of(
    heard: Hearing,
    draw: Draw,
    way_on: Lines,
    span: Span | None,
    allowance: float,
    tick_length: Fraction,
) -> Answer:
    now, gamut, lines, memory = heard.moment.tick, heard.gamut, draw.standing.lines, heard.memory
    notes = [sounding_at(line, now) for line in lines]
    marks = [
        mark_of(label, now * tick_length, PULSE * tick_length, gamut)
        for label in draw.labels
        if label.voice != heard.player
    ]
    begun, under_way = (*memory.statements, *draw.statements), []
    for statement in begun:
        count = statement.sung_in(lines[statement.voice])
        if count >= statement.head:
            start = statement.notes[0].start
            length = (now + PULSE - start) * tick_length
            marks.append(Mark("subject", start * tick_length, length, statement.voice))
        elif statement.notes[count].start > now:
            under_way.append(statement)
    shares = tuple(
        share + _FORGETTING * (bool(note) - share)
        for share, note in zip(memory.shares, notes, strict=True)
    )
    kept = Memory(
        now + STRIDE,
        draw.standing,
        way_on,
        shares,
        tuple(under_way),
        span,
        allowance,
        draw.quiet,
        draw.intended,
    )
    return answer_along(heard, kept, tuple(marks))
