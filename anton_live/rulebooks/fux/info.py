"""The `fux` rulebook's entry in the registry."""

from itertools import pairwise

from anton_live import values
from anton_live.engine.options import NOTES, Option
from anton_live.engine.rulebook import Claim, RulebookInfo
from anton_live.music.score import Score, Voice, note_against_note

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
    finished = (other for other in score.voices if other and other[-1].end > voice[-1].start)
    slowest = all(len(other) >= len(voice) for other in finished)
    return even and (length >= score.meter.bar or slowest)


def _is_first_species(voice: Voice, score: Score) -> bool:
    """A cantus in whole bars, or one that leaves its final and comes down to it by step."""
    if voice[0].length >= score.meter.bar:
        return True
    first, before, last = voice[0].pitch, voice[-2].pitch, voice[-1].pitch
    closes = (first - last) % 12 == 0 and before - last in (1, 2)
    return closes and len(score.voices) > 1 and not score.blanks and "tree" not in score.details


def _claim(score: Score) -> Claim | None:
    canti = [voice for voice in score.voices if _is_cantus(voice, score)]
    if note_against_note(score) and any(_is_first_species(voice, score) for voice in canti):
        return Claim(4, "for first species" if score.voices[1:] else "for a cantus firmus")
    if not canti:
        return None
    # Typed notes are all of one length, so a line of them alone shows nothing of a style.
    reason = "for music with a cantus firmus"
    return Claim(2, reason, if_legal=3.5) if score.voices[1:] else Claim(1.5, reason)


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
