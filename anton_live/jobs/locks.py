"""The voices that a repair must leave as they are: a cantus firmus, and those of `--lock`."""

import re
from collections.abc import Iterable
from itertools import pairwise

from anton_live import values
from anton_live.errors import InputError
from anton_live.music.score import Score

_CANTUS_NAME = re.compile(r"cantus +firmus|\bc\.? ?f\b", re.I)


def locked_voices(score: Score, names: Iterable[str]) -> set[int]:
    """Each name is a number from 1, `top`, `bass` or a part's name. The voices count from 0."""
    count, locked = len(score.voices), set()
    parts = [(score.part(voice).name or "").casefold() for voice in range(count)]
    for name in names:
        word = name.casefold()
        named = [voice for voice, part in enumerate(parts) if part == word]
        places = {str(voice + 1): voice for voice in range(count)} | {"top": 0}
        if word in places:
            locked.add(places[word])
        elif named or word == "bass":
            locked.update(named or [count - 1])
        else:
            known = dict.fromkeys(part.name for part in score.parts if part.name)
            raise InputError(
                f"--lock: there is no voice {values.shown(name)}; choose from 1 to {count}, "
                + ", ".join(["top", "bass", *known])
            )
    return locked


def evident_cantus(score: Score) -> set[int]:
    """What the score itself shows to be a cantus firmus, whatever the rulebook."""
    voices = range(len(score.voices))
    named = {v for v in voices if _CANTUS_NAME.search(score.part(v).name or "")}
    if len(score.phrases) < 2:  # In a recording the cantus passes from voice to voice.
        named |= {m.voice for m in score.marks if m.kind == "cantus" and m.voice is not None}
    plain = {v for v in voices if _in_whole_bars(score, v)}
    return named or (plain if len(plain) == 1 < len(voices) else set())


def _in_whole_bars(score: Score, voice: int) -> bool:
    notes = score.voices[voice]
    even = all(a.length == notes[0].length and a.end == b.start for a, b in pairwise(notes))
    return even and len(notes) > 3 and notes[0].length >= score.meter.bar
