"""Keeps a stream of pieces free of repeats."""

from collections.abc import Iterable, Iterator

from anton_live.music.score import Score

_REPEATS_BORNE = 30


def distinct(scores: Iterable[Score]) -> Iterator[Score]:
    """Each once. It ends when nothing new has come for a long time."""
    seen: set[int] = set()
    repeats = 0
    for score in scores:
        mark = hash(tuple(tuple(note[:3] for note in voice) for voice in score.voices))
        repeats = repeats + 1 if mark in seen else 0
        if not repeats:
            seen.add(mark)
            yield score
        elif repeats > _REPEATS_BORNE:
            return
