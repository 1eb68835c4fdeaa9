"""What each solve is asked for, the weightiest first."""

from collections.abc import Iterator

from anton_live.engine.accompany.forecast import Forecaster, Line
from anton_live.engine.accompany.hearing import Hearing
from anton_live.engine.accompany.moments import STRIDE, Manner
from anton_live.engine.accompany.outcome import Draw
from anton_live.engine.accompany.window import FAULTLESS, HEEDS, as_played
from anton_live.engine.control import NEVER
from anton_live.engine.grid.atoms import PIECE_ENDS
from anton_live.engine.grid.view import View
from anton_live.engine.predicates import Predicate
from anton_live.engine.steering import ESSENTIAL, MANNERS, WHIM, Preference
from anton_live.music.pulse import PULSE
from anton_live.taste.outlook import Span
from anton_live.taste.scene import Sung

_ALWAYS = ESSENTIAL + 1


def unchanged(heard: Hearing) -> Draw | None:
    """Between pulses, where nobody means to move and the last solve has shown that nobody must."""
    tick, memory, line = heard.moment.tick, heard.memory, heard.line
    if not (memory.quiet and tick % PULSE):
        return None
    if line and (line[-1].start > tick - STRIDE or tick - STRIDE < line[-1].end <= tick):
        return None
    lines = tuple(
        (*notes[:-1], notes[-1]._replace(end=tick + STRIDE))
        if notes and notes[-1].end == tick
        else notes
        for notes in memory.standing.lines
    )
    return Draw(memory.standing._replace(lines=lines))


def foreseen(heard: Hearing, span: Span | None, forecaster: Forecaster) -> Line:
    """The player's line, with how it is expected to go on."""
    line, tick = heard.line, heard.moment.tick
    until = tick + STRIDE + PULSE
    if line and line[-1].end > tick:
        if span and tick < span.arrival and span.kind != "last":
            step = span.roles[heard.player].step
            goal = Sung(span.arrival, span.arrival + PULSE, step, span.goal.tone)
            return (*line[:-1], line[-1]._replace(end=span.arrival), goal)
        if heard.moment.manner is Manner.WAITING:
            return (*line[:-1], line[-1]._replace(end=until))
    return forecaster.likeliest(line, tick + STRIDE, until)


def essentials(
    heard: Hearing, view: View, judged: int, caution: Predicate | None
) -> Iterator[Preference]:
    """A played note is only given up where the choir could not otherwise keep its own rules."""
    moment, player, now = heard.moment, heard.player, view.fresh.start
    choir = [voice for voice in view.voices if voice != player]
    yield from (Preference(_ALWAYS, literals) for literals in heard.already_sounded(view))
    if moment.end is not None:
        yield from (Preference(_ALWAYS, view.resting(v, moment.end, NEVER)) for v in view.voices)
        yield Preference(_ALWAYS, [view.literal(PIECE_ENDS, view.cell(moment.end) - 1)])
    for cell in range(now, judged - 1, -1):
        yield Preference(_ALWAYS, as_played(view, player, heard.line, cell))
    yield Preference(ESSENTIAL, [view.literal(FAULTLESS)])
    for cell in (*range(now, judged - 1, -1), *view.fresh[1:]):
        yield from (Preference(ESSENTIAL, [view.literal(HEEDS, voice, cell)]) for voice in choir)
    stretch = view.stretch
    if moment.manner is Manner.LEAVING:
        yield from (Preference(ESSENTIAL, [-stretch.sounding[voice][now]]) for voice in choir)
    if caution:
        yield Preference(ESSENTIAL, [view.literal(caution, now)])


def expectations(heard: Hearing, view: View, line: Line, span: Span | None) -> Iterator[Preference]:
    now, stretch = view.fresh.start, view.stretch
    for table in (stretch.sounding, stretch.held) if heard.moment.manner is Manner.WAITING else ():
        yield from (Preference(MANNERS, [table[voice][now]]) for voice in view.voices)
    if span and span.kind == "last":
        cells = view.cells(span.arrival + 1, heard.moment.end or NEVER)
        choir = (held for voice, held in enumerate(stretch.held) if voice != heard.player)
        yield from (Preference(MANNERS, [held[cell] for cell in cells]) for held in choir)
    until = max([heard.moment.tick + STRIDE + PULSE, *(note.end for note in line[-1:])])
    cells = view.cells(view.now + STRIDE, until)
    yield Preference(WHIM, [lit for c in cells for lit in as_played(view, heard.player, line, c)])
