"""What a phrase leaves for the next request, and the context that a request gives."""

from typing import NamedTuple

from anton_live.engine.requests import PhraseRequest, Setup
from anton_live.rulebooks.anton.notes import FINAL, Lines
from anton_live.rulebooks.anton.plans import Plan
from anton_live.rulebooks.anton.search import Piece
from anton_live.rulebooks.anton.window import MELODY_REACH, SHORTEST_CONTEXT


class Memory(NamedTuple):
    final: int
    context: Lines
    piece: Piece
    """The whole phrase, also where only a new ending for it was asked for."""
    plan: Plan
    recent: tuple[bytes, ...]
    """The latest melodies, oldest first."""

    def led_to(self, request: PhraseRequest) -> bool:
        """Whether the request's past ends with this phrase."""
        ending = self.piece.lines[0][-SHORTEST_CONTEXT:]
        heard = request.past[0][-len(ending) :]
        return ending == tuple(note.pitch - request.final + FINAL for note in heard)


def contexts_of(request: PhraseRequest, memory: Memory | None, setup: Setup) -> list[Lines]:
    """The contexts to try in turn. An empty one is a fresh opening."""
    last_bar = (
        [note for note in request.past[0] if note.end > -setup.meter.bar] if request.past else []
    )
    needed = min(max(SHORTEST_CONTEXT, len(last_bar)), MELODY_REACH)
    if not (request.past and memory and memory.led_to(request)):
        # A past from another mode or rulebook need not suit these rules.
        return list(dict.fromkeys((_last_notes(request, setup, needed), ())))
    since_opening = sum(memory.plan) + len(memory.context[0] if memory.context else ())
    return [_last_notes(request, setup, min(needed, since_opening))]


def _last_notes(request: PhraseRequest, setup: Setup, length: int) -> Lines:
    """The past's last notes. Empty unless all voices reach the bar line, note against note."""
    past = [voice for voice in request.past if voice and voice[-1].end == 0]
    if len(past) != setup.voices or past[0] is not request.past[0]:
        return ()
    tails = [voice[-length:] for voice in past]
    if len({tuple(note.start for note in tail) for tail in tails}) > 1:
        return ()
    return tuple(tuple(note.pitch - request.final + FINAL for note in tail) for tail in tails)
