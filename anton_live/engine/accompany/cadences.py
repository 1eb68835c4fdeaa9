"""Hears when the player's line is making for a cadence, and gives the choir its parts in it."""

from collections.abc import Callable, Sequence

from anton_live.music.gamut import Gamut, Pitch
from anton_live.music.pulse import PULSE, STRONG, WEAK, Place
from anton_live.taste.outlook import Role, Span
from anton_live.taste.scene import Singer, Sung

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
            return Span(arrival, goal, roles={player: Role("cantus", goal.step)})
    if here.weight == STRONG and note.step % 7 == 1 and move == -1:
        goal = gamut.natural(note.step - 1)
        return Span(arrival, goal, roles={player: Role("tenor", goal.step)})
    if here.weight == STRONG and note.step % 7 == 4 and part == "bass" and note.tone != _B:
        goal = gamut.natural(note.step + (3 if move < 0 else -4))
        return Span(arrival, goal, roles={player: Role("bass", goal.step)})
    return None


def still_on(span: Span, line: Sequence[Sung], tick: int, player: int) -> bool:
    """Whether the player has kept to it: by holding the note, and then by arriving."""
    if not line or line[-1].end <= tick or tick > span.arrival:
        return False
    if tick == span.arrival:
        return line[-1].start == tick and line[-1].tone == span.goal.tone
    return line[-1].start < tick or line[-1].step == line[-2].step


def cast(span: Span, singers: Sequence[Singer], steps: Sequence[float]) -> Span:
    """Each close that is left goes to the voice which is now nearest to it."""
    roles, lowest = dict(span.roles), len(singers) - 1

    def way(name: str, voice: int) -> tuple[float, int, int]:
        here = steps[voice] + {"cantus": 0.5, "tenor": -1, "bass": 0}[name]
        step = span.goal.step + 7 * round((here - span.goal.step) / 7)
        return abs(step - here), voice, step

    for name in ("bass", "cantus", "tenor"):
        voices = [v for v in range(len(singers)) if v not in roles]
        if name == "bass":
            voices = [v for v in voices if v == lowest > 1 and _has_fifth(span.goal)]
        if voices and all(role.name != name for role in roles.values()):
            _, voice, step = min(way(name, voice) for voice in voices)
            roles[voice] = Role(name, step)
    return span._replace(roles=roles)


def _has_fifth(goal: Pitch) -> bool:
    """The chord on the fifth of E would be diminished."""
    return goal.tone + 1 != _B
