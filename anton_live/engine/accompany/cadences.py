"""Hears when the player's line is making for a cadence."""

from collections.abc import Callable, Sequence

from anton_live.music.gamut import Gamut
from anton_live.music.pulse import PULSE, STRONG, WEAK, Place
from anton_live.taste.outlook import Role, Span
from anton_live.taste.scene import Sung

_SEMITONE_BELOW, _FIRST_SHARP, _B = 5, 6, 5
"""In tones, which count fifths."""


def begun(
    line: Sequence[Sung],
    tick: int,
    player: int,
    part: str,
    gamut: Gamut,
    place: Callable[[int], Place],
) -> Span | None:
    """If the note that is struck at this tick is the last but one of a usual close."""
    if len(line) < 2 or line[-1].start != tick or line[-2].end != tick:
        return None
    (before, note), here = line[-2:], place(tick)
    move, arrival = note.step - before.step, tick - here.ticks + here.group
    if here.weight == WEAK and arrival == tick + PULSE:
        goal = gamut.natural(note.step + 1)
        syncope = move == -1 and before.start <= tick - 2 * PULSE
        leads = goal.tone == note.tone - _SEMITONE_BELOW or goal.step % 7 == 0
        if leads and (syncope or note.tone >= _FIRST_SHARP):
            return Span(arrival, goal, roles={player: Role("cantus", goal.step)}, suspended=True)
    if here.weight == STRONG and note.step % 7 == 1 and move == -1:
        goal = gamut.natural(note.step - 1)
        return Span(arrival, goal, roles={player: Role("tenor", goal.step)}, suspended=True)
    if here.weight == STRONG and note.step % 7 == 4 and part == "bass" and note.tone != _B:
        goal = gamut.natural(note.step + (3 if move < 0 else -4))
        return Span(arrival, goal, roles={player: Role("bass", goal.step)}, suspended=True)
    return None


def still_on(span: Span, line: Sequence[Sung], tick: int, player: int) -> bool:
    """Whether the player has kept to it: by holding the note, and then by arriving."""
    if not line or line[-1].end <= tick or tick > span.arrival:
        return False
    if tick == span.arrival:
        return line[-1].start == tick and line[-1].tone == span.goal.tone
    return line[-1].start < tick or line[-1].step == line[-2].step
