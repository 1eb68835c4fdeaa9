"""The warm solver: a few bars, grounded once, that serve any key and any place in the music."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from anton_live.engine.grid import atoms
from anton_live.engine.grid.rules import GridRules
from anton_live.engine.grid.view import Lines, View
from anton_live.engine.program import encoding
from anton_live.engine.requests import Setup
from anton_live.music.ensemble import Ensemble, choir_of, octave_shift
from anton_live.music.gamut import Gamut, Pitch
from anton_live.music.pulse import PULSE, STRONG, Place
from anton_live.music.score import Voices
from anton_live.taste.scene import Sung, sounding_at


class Window:
    """It slides along a phrase, unless the rulebook solves each passage whole."""

    def __init__(
        self, rules: GridRules, setup: Setup, more: str = "", options: Sequence[str] | None = None
    ) -> None:
        """`more` is added to the program. With its own `options`, it is solved without taste."""
        self.slides = rules.bars_at_once is not None
        self.tick = rules.pulse_of(setup.meter) / PULSE
        extra = encoding("search/window", *(["search/sliding"] if self.slides else [])) + more
        self.stretch = stretch = rules.stretch(
            setup, rules.window(setup), [extra], options, live=True
        )
        passage, grid = stretch.passage, stretch.grid
        self._ticks = [int(edge / self.tick) for edge in grid.edges]
        self.judged = grid.cells(passage.start, passage.judged).stop
        """The first cell in which the rules apply."""
        self.length, self.onsets = self._ticks[-1], passage.onsets
        for predicate in (
            atoms.BARRED,
            atoms.STRONG,
            *[atoms.CLOSED, atoms.PIECE_ENDS] * self.slides,
        ):
            stretch.control.table(predicate)
        if options is None:
            stretch.look_up()
        # The first solve pays for preprocessing, so let it be one that nobody waits for.
        stretch.control.solve([], bool, conflicts=0)

    def key(self, final: int) -> tuple[Gamut, Ensemble, tuple[range, ...]]:
        """The gamut in the octave that suits the grounded steps, the singers, and their steps."""
        passage = self.stretch.passage
        home, choir = passage.gamut, choir_of(passage.count, final)
        moved = (final - home.final + 6) % 12 - 6
        gamut = Gamut(home.mode, home.final + octave_shift(final) + moved)
        pairs = (
            (gamut.steps(*own), home.steps(*grounded))
            for own, grounded in zip(choir, passage.ranges, strict=True)
        )
        return (
            gamut,
            choir,
            tuple(range(max(a.start, b.start), min(a.stop, b.stop)) for a, b in pairs),
        )

    def in_ticks(self, voices: Voices, gamut: Gamut, zero: int) -> Lines | None:
        """None unless the music has this window's voices, and its notes lie on ticks."""
        count, lines = self.stretch.passage.count, []
        if len(voices) < count or any(voices[count:]):
            return None
        for notes in voices[:count]:
            times = [(note.start / self.tick, note.end / self.tick) for note in notes]
            if any(time.denominator > 1 for pair in times for time in pair):
                return None
            pairs = zip(times, gamut.spelt_as(notes).line(notes), strict=True)
            lines.append(
                tuple(Sung(zero + int(a), zero + int(b), *pitch) for (a, b), pitch in pairs)
            )
        return tuple(lines)

    def pitches(self, ranges: Sequence[range]) -> list[list[Pitch]]:
        """Returns, for each voice, the pitches on offer within its range."""
        offered = (own[self.judged] for own in self.stretch.pitches)
        pairs = zip(offered, ranges, strict=True)
        return [sorted(pitch for pitch in own if pitch.step in steps) for own, steps in pairs]

    def in_quarters(self, ticks: int) -> Fraction:
        return ticks * self.tick

    def view(
        self, zero: int, now: int, gamut: Gamut, place: Callable[[int], Place], sung: Lines
    ) -> View:
        """With the window's time 0 at that tick, and all before `now` sung."""
        ticks = [zero + tick for tick in self._ticks]
        fresh = range(ticks.index(now), len(ticks) - 1)
        return View(self.stretch, gamut, ticks, list(map(place, ticks)), fresh, sung)

    def settled(self, view: View, ranges: tuple[range, ...], free: int | None = None) -> list[int]:
        """The literals that say which pulses are strong, what has been sung, and what is in range.

        The first cells show the two notes before the judged ones, however long ago they began,
        so that rules about two moves in a row see across the edge of the window. Nothing is said
        of the `free` voice.
        """
        table = self.stretch.control.table
        strong = table(atoms.STRONG).items()
        literals = [lit if view.places[cell].weight == STRONG else -lit for (cell,), lit in strong]
        barred = table(atoms.BARRED).items()
        literals += [lit for (v, step), lit in barred if step not in ranges[v] and v != free]
        for voice, notes in enumerate(view.sung):
            if voice == free:
                continue
            tick: int | None = view.ticks[self.judged]
            for cell in reversed(range(self.judged)):
                note = None if tick is None else sounding_at(notes, tick - 1)
                tick = note.start if note else None
                literals += view.as_in(voice, cell, note and note._replace(start=view.ticks[cell]))
            for cell in range(self.judged, view.fresh.start):
                literals += view.as_in(voice, cell, sounding_at(notes, view.ticks[cell]))
        return literals
