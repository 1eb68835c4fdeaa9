"""What is asked of the choir around a live player."""

from collections.abc import Iterator, Sequence

from anton_live.engine.grid.plan import following_advice
from anton_live.engine.grid.view import View
from anton_live.engine.steering import MANNERS, WHIM, Preference
from anton_live.music.pulse import PULSE
from anton_live.rulebooks.chorale.guide import PRESENT, close_on, opening
from anton_live.rulebooks.chorale.tunes import plain_tones
from anton_live.taste.outlook import Span


def around_player(view: View, choir: Sequence[int], cadence: Span | None) -> Iterator[Preference]:
    """The tune is not known beforehand, so the harmony stays in the key, and moves calmly."""
    stretch, control = view.stretch, view.stretch.control
    yield from (Preference(MANNERS, [stretch.sounding[v][c]]) for c in view.fresh for v in choir)
    if cadence and cadence.kind == "last":
        yield close_on(view, cadence.goal.tone, cadence.arrival, view.ticks[view.fresh.stop])
    if not any(view.sung):
        yield opening(view, view.now)
    yield from following_advice(view, choir)
    plain = plain_tones(view.gamut.mode)
    for (cell, tone), literal in control.table(PRESENT).items():
        if cell in view.fresh and tone not in plain:
            yield Preference(WHIM, [-literal])
    for cell in view.fresh:
        pulse, between = divmod(view.ticks[cell], PULSE)
        # Between two pulses the voices take turns to move, the lowest most often.
        turn = choir[-1] if pulse % 2 else choir[pulse // 2 % len(choir)]
        held = (stretch.held[voice][cell] for voice in choir if between and voice != turn)
        yield from (Preference(WHIM, [literal]) for literal in held)
