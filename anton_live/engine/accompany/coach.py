"""Checks the last few bars as `anton check` would, for a rule that the player has just broken."""

from dataclasses import replace
from fractions import Fraction

from anton_live.engine.accompany.hearing import Hearing
from anton_live.engine.findings import Finding
from anton_live.engine.grid.checking import check
from anton_live.engine.grid.rules import GridRules
from anton_live.engine.requests import Setup
from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE
from anton_live.music.score import Note, PhraseHead, Score

_JUDGED, _CONTEXT = 3 * PULSE, 3 * PULSE


def broken_rule(rules: GridRules, setup: Setup, heard: Hearing, tick: Fraction) -> Finding | None:
    """At the player's latest note, or at the one before, which only the latest has shown up."""
    now, gamut, player = heard.moment.tick, heard.gamut, heard.player
    bar = int(setup.meter.bar / tick)
    origin = max(0, now - _JUDGED - _CONTEXT) // bar * bar

    def timed(start: int, end: int) -> tuple[Fraction, Fraction]:
        start = max(start, origin)
        return (start - origin) * tick, (min(end, now) - start) * tick

    voices = [
        tuple(gamut.note(Pitch(*n[2:]), *timed(*n[:2])) for n in notes if n.end > origin)
        for notes in heard.memory.standing.lines
    ]
    played = [note for note in heard.moment.line if note.end > origin and note.start < now]
    voices[player] = tuple(Note(note.pitch, *timed(*note[:2])) for note in played)
    head = PhraseHead(Fraction(0), gamut.mode, gamut.final, cut=True)
    score = Score(tuple(voices), gamut.mode, gamut.final, setup.meter, phrases=(head,))
    latest = {
        (player + 1, number)
        for number, note in [*enumerate(played, 1)][-2:]
        if note.start >= now - _JUDGED
    }
    errors = check(rules, score, setup).errors if latest else ()
    own = [error for error in errors if latest.intersection(error.involved)]
    return replace(own[-1], bar=own[-1].bar + origin // bar) if own else None
