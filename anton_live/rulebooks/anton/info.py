"""The `anton` rulebook's entry in the registry."""

from fractions import Fraction

from anton_live import values
from anton_live.engine.options import NOTES, Option
from anton_live.engine.rulebook import Claim, RulebookInfo
from anton_live.music.score import Score, note_against_note

RHYTHM = Option("rhythm", values.switch, "Farey rhythm", command="Farey rhythm")


def _claim(score: Score) -> Claim | None:
    """Few pieces keep all of these rules by chance, so one that does was written under them."""
    if not note_against_note(score):
        return None
    even = len({note.length for voice in score.voices for note in voice[:-1]}) <= 1
    typical = even or len(score.voices) == 1 or bool(score.blanks) or "tree" in score.details
    return Claim(3 if typical else 0.5, "for note-against-note music", if_legal=10)


INFO = RulebookInfo(
    "anton",
    "note against note, with optional Farey rhythm",
    "anton_live.rulebooks.anton.book",
    mode="major",
    tempo=96,
    meters=("4/4", "2/2", "3/4", "3/8", "6/8", "9/8", "12/8"),
    most_checked=4,
    options=(NOTES, RHYTHM),
    plain_length=lambda _meter: Fraction(1),
    claim=_claim,
    accidentals=False,
    note_against_note=True,
)
