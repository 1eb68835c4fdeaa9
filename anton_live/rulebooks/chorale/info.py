"""The `chorale` rulebook's entry in the registry."""

from collections import Counter
from statistics import fmean

from anton_live.engine.options import TASTE, TUNE
from anton_live.engine.rulebook import Claim, RulebookInfo
from anton_live.music.score import Score
from anton_live.music.signs import SignKind

_HYMNLIKE = 0.7
"""The share of the tune's notes with which all four voices move."""
_DOMINANT_SEVENTHS = [{(root + above) % 12 for above in (0, 4, 10)} for root in range(12)]
_HIGHEST_BASS = 56


def _has_chord_signs(score: Score) -> bool:
    return bool(score.signs_of(SignKind.FIGURE, SignKind.NUMERAL))


def _claim(score: Score) -> Claim | None:
    if _has_chord_signs(score) and len(score.voices) in (1, 4):
        return Claim(6, "for figures or Roman numerals")
    if len(score.voices) == 1:
        return Claim(1.9, "for a tune")
    tune = score.voices[0]
    if len(score.voices) != 4 or not tune or "tree" in score.details:
        return None
    pauses = {sign.start + sign.length for sign in score.signs_of(SignKind.FERMATA)}
    if sum(end < score.length for end in pauses) > 1:
        return Claim(5, "for a hymn")
    sung = [voice for voice in score.voices if voice]
    struck = Counter(item.start for line in (*sung, score.blanks) for item in line)
    if fmean(struck[note.start] >= len(sung) for note in tune) < _HYMNLIKE:
        return None
    chords: dict[object, set[int]] = {note.start: set() for note in tune}
    for note in (note for voice in sung for note in voice if note.start in chords):
        chords[note.start].add(note.pitch % 12)
    if any(seventh <= chord for chord in chords.values() for seventh in _DOMINANT_SEVENTHS):
        return Claim(5, "for four-part harmony")
    tonal = score.mode in ("major", "minor") and tune[0].length < score.meter.bar
    return Claim(3.5 if tonal else 0.9, "for four-part harmony")


def _is_bass(score: Score) -> bool:
    pitches = [note.pitch for note in score.voices[-1]]
    low = bool(pitches) and fmean(pitches) <= _HIGHEST_BASS
    return low or bool(score.signs_of(SignKind.FIGURE))


INFO = RulebookInfo(
    "chorale",
    "four-part tonal harmony, as in Bach's chorales and in hymns",
    "anton_live.rulebooks.chorale.book",
    style="quartet",
    mode="major",
    tempo=76,
    meters=("4/4", "3/4", "2/4", "2/2", "3/2", "4/2", "3/8", "6/8", "6/4", "9/8", "12/8"),
    most_checked=4,
    options=(TASTE, TUNE),
    claim=_claim,
    is_bass=_is_bass,
)
