"""The `fux` rulebook's entry in the registry."""

from itertools import pairwise

from anton_live import values
from anton_live.engine.options import NOTES, Option
from anton_live.engine.rulebook import Claim, RulebookInfo
from anton_live.music.score import Score, Voice

SPECIES = Option(
    "species",
    values.integer(1, 5),
    "the species",
    "1-5",
    command="The species",
    choices=tuple("12345"),
)
CANTUS = Option(
    "cantus",
    values.integer(1, 8),
    "the cantus firmus's voice, from 1 at the top",
    "VOICE",
    fit=min,
)


def _is_cantus(voice: Voice, score: Score) -> bool:
    """Even notes from start to end, and no voice slower."""
    if len(voice) < 3 or voice[0].start > 0 or voice[-1].end < score.length:
        return False
    length = voice[0].length
    even = all(a.length == length and a.end == b.start for a, b in pairwise(voice))
    slowest = all(len(other) >= len(voice) for other in score.voices)
    return even and (length >= score.meter.bar or slowest)


def _claim(score: Score) -> Claim | None:
    has_cantus = any(_is_cantus(voice, score) for voice in score.voices)
    return Claim(2, "for music with a cantus firmus") if has_cantus else None


INFO = RulebookInfo(
    "fux",
    "species 1 to 5 against a cantus firmus",
    "anton_live.rulebooks.fux.book",
    tempo=144,
    options=(NOTES, SPECIES, CANTUS),
    plain_length=lambda meter: meter.bar,
    claim=_claim,
    late_entries=True,
    adds_above=True,
    given_voice=CANTUS,
)
