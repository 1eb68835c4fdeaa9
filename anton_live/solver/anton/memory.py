"""What a phrase leaves for the next request, and the context that a request gives."""

from typing import NamedTuple

from anton_live.solver.anton.notes import FINAL, Lines
from anton_live.solver.anton.plans import Plan
from anton_live.solver.anton.search import Piece
from anton_live.solver.anton.window import MELODY_REACH, SHORTEST_CONTEXT
from anton_live.solver.requests import PhraseRequest, Setup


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


def context_of(request: PhraseRequest, memory: Memory | None, setup: Setup) -> Lines:
    """The past's last notes. Empty unless all voices reach the bar line, note against note."""
    past = [voice for voice in request.past if voice and voice[-1].end == 0]
    if len(past) != setup.voices or past[0] is not request.past[0]:
        return ()
    melody = past[0][-MELODY_REACH:]
    length = max(SHORTEST_CONTEXT, sum(note.end > -setup.meter.bar for note in melody))
    if memory and memory.led_to(request):
        # The rules need only the last bar. Looking further back keeps motifs from recurring at
        # a seam, but would leave a short or held phrase no way to end.
        roomy = sum(memory.plan) > MELODY_REACH and not request.repeat
        if roomy and not request.simplicity:
            length = MELODY_REACH
        length = min(length, sum(memory.plan) + len(memory.context[0] if memory.context else ()))
    tails = [voice[-length:] for voice in past]
    if len({tuple(note.start for note in tail) for tail in tails}) > 1:
        return ()
    return tuple(tuple(note.pitch - request.final + FINAL for note in tail) for tail in tails)
