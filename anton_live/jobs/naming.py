"""Calls voices what the user's score calls them."""

import re
from collections.abc import Sequence

from anton_live.formats.write.options import plain_text
from anton_live.music.score import Score

_VOICES = re.compile(r"\b([Vv]oice)(s?) ([0-9]+(?:(?:, | and )[0-9]+\b(?! in))*)")
_NO_NAME = re.compile(r"((voice|part|staff|track) *)?[0-9]*", re.I)


def part_name(score: Score, voice: int) -> str | None:
    """None unless it says more than the voice's number does. The voice counts from 0."""
    name = score.part(voice).name or ""
    alone = sum(part.name == name for part in score.parts) == 1
    return plain_text(name) if alone and not _NO_NAME.fullmatch(name) else None


def voice_label(score: Score, voice: int) -> str:
    """`voice 2`, or `voice 2 (Alto)`. The voice counts from 0."""
    name = part_name(score, voice)
    return f"voice {voice + 1}" + (f" ({name})" if name else "")


def reworded(message: str, whole: Score, voices: Sequence[int]) -> str:
    """A rulebook's sentence about an excerpt with these of the whole's voices."""

    def named(found: re.Match[str]) -> str:
        numbers = [int(number) for number in re.findall("[0-9]+", found[3])]
        if not all(0 < number <= len(voices) for number in numbers):
            return found[0]
        names = [part_name(whole, voices[number - 1]) for number in numbers]
        words = iter(names if all(names) else [voices[number - 1] + 1 for number in numbers])
        listed = re.sub("[0-9]+", lambda _: str(next(words)), found[3])
        return listed if all(names) else f"{found[1]}{found[2]} {listed}"

    return _VOICES.sub(named, message)
