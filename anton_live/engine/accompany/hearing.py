"""A moment as the choir hears it: the player's line in steps, and what the choir remembers."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from anton_live.engine.accompany import cadences, guide
from anton_live.engine.accompany.forecast import Line
from anton_live.engine.accompany.moments import STRIDE, Manner, Moment, Played
from anton_live.engine.accompany.window import Standing
from anton_live.engine.grid.guide import Statement
from anton_live.engine.grid.view import Lines, View
from anton_live.music.ensemble import Ensemble
from anton_live.music.gamut import Gamut, Pitch
from anton_live.music.pulse import PULSE, Place
from anton_live.taste.outlook import Span
from anton_live.taste.scene import Singer, Sung, singers_around

REMEMBERED = 12 * PULSE
_FOLLOWING = 0.6
"""How far the choir's registers move with the player's."""


class Memory(NamedTuple):
    tick: int
    """The tick that the standing has reached."""
    standing: Standing
    way_on: Lines
    """The choir's lines, with how they go on from there until another answer is sung."""
    shares: tuple[float, ...]
    """How much of the time each voice has lately sung."""
    statements: tuple[Statement, ...] = ()
    """Those whose heads are still being sung."""
    cadence: Span | None = None
    """The latest that the player has begun."""
    allowance: float = 0.0
    """The risk that has been saved up for suspensions and cadences."""
    quiet: bool = False
    """Whether it is proved that all may go on as they are for another stride."""
    intended: tuple[Statement, ...] = ()
    """The notes that voices mean to strike halfway to the next pulse."""

    @classmethod
    def of_silence(cls, voices: int) -> Memory:
        lines = ((),) * voices
        return cls(0, Standing(lines), lines, (1.0,) * voices)

    def brought_to(self, tick: int, player: int, line: Line) -> Memory:
        """Returns the memory of a choir that has taken its way on up to this tick."""
        if tick == self.tick:
            return self
        lines = [up_to(notes, tick) for notes in self.way_on]
        lines[player] = up_to(line, tick)
        since = tick - REMEMBERED
        unheeded = {fault for fault in self.standing.unheeded if fault[1] >= since}
        unheeded.update(product(range(len(lines)), range(max(self.tick, since), tick, STRIDE)))
        standing = Standing(tuple(lines), frozenset(unheeded))
        return self._replace(tick=tick, standing=standing, statements=(), intended=(), quiet=False)


def up_to(line: Line, tick: int) -> Line:
    """Returns the notes that are worth remembering at this tick, cut off there."""
    recent = (note for note in line if note.start < tick and note.end > tick - REMEMBERED)
    return tuple(note._replace(end=min(note.end, tick)) for note in recent)


def in_steps(line: Sequence[Played], gamut: Gamut, offered: Sequence[Pitch]) -> Line:
    """A note beyond the window's range is heard some octaves nearer."""
    lowest, highest, notes = offered[0].step, offered[-1].step, []
    for start, end, key in line:
        step, tone = gamut.pitch(key)
        step += 7 * (max(0, -((step - lowest) // 7)) - max(0, -((highest - step) // 7)))
        notes.append(Sung(start, end, step, tone))
    return tuple(notes)


def singers_with(
    line: Line, player: int, gamut: Gamut, ensemble: Ensemble, ranges: Sequence[range]
) -> tuple[Singer, ...]:
    centres = [gamut.height(voice.middle) for voice in ensemble]
    usual = centres[player]
    own = round((usual + sum(note.step for note in line)) / (len(line) + 1))
    moved = [
        min(max(centre + _FOLLOWING * (own - usual), steps[0] + 3), steps[-1] - 3)
        for centre, steps in zip(centres, ranges, strict=True)
    ]
    moved[player] = own
    return singers_around(moved)


class Hearing(NamedTuple):
    moment: Moment
    memory: Memory
    player: int
    line: Line
    gamut: Gamut
    ranges: tuple[range, ...]
    singers: tuple[Singer, ...]
    place: Callable[[int], Place]

    def cadence(self) -> Span | None:
        """The one that is under way: the piece's last, or one that the player has begun."""
        tick, end, player, last = (
            self.moment.tick,
            self.moment.end,
            self.player,
            self.memory.cadence,
        )
        if end is not None and end - tick <= 8 * PULSE:
            arrival = end - self.place(end - 1).ticks - 1
            if last and last.kind == "last" and last.arrival == arrival:
                return last
            return Span(arrival, self.gamut.natural(0), "last", suspended=True)
        if self.moment.manner is Manner.WAITING and self.line[-1].step % 7 == 0:
            arrived = last and last.kind == "last" and last.arrival >= self.line[-1].start
            return last if arrived else Span(tick + tick % PULSE, self.gamut.natural(0), "last")
        if last and last.kind != "last" and cadences.still_on(last, self.line, tick, player):
            return last
        part = self.singers[player].part
        return cadences.begun(self.line, tick, player, part, self.gamut, self.place)

    def theme(self, subject: Line) -> Line:
        """What is worth imitating, unless a voice is at it already."""
        if self.memory.statements:
            return ()
        return guide.singable(subject) or guide.motif(self.line, self.moment.tick + STRIDE)

    def already_sounded(self, view: View) -> Iterator[list[int]]:
        """A note that has been struck is never taken back, and one that has ended stays ended."""
        now, stretch = view.fresh.start, view.stretch
        for voice, sound in enumerate(self.moment.sounded):
            if sound and sound.struck:
                pitch = self.gamut.pitch(sound.pitch, spelling=sound.spelling)
                yield [view.pitch(voice, now, *pitch), stretch.struck[voice][now]]
            elif not sound and voice != self.player:
                yield [-stretch.sounding[voice][now]]
