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
_OWN_NOTES = {
    "lydian": (6, "major"),
    "mixolydian": (10, "major"),
    "dorian": (9, "minor"),
    "phrygian": (1, "minor"),
}
"""The semitones above the final of the note that tells each mode from a key."""
_HIGHEST_BASS = 56


def _has_chord_signs(score: Score) -> bool:
    return bool(score.signs_of(SignKind.FIGURE, SignKind.NUMERAL))


def _claim(score: Score) -> Claim | None:
    if _has_chord_signs(score) and len(score.voices) in (1, 4):
        return Claim(6, "for figures or Roman numerals")
    pauses = {sign.start + sign.length for sign in score.signs_of(SignKind.FERMATA)}
    inner = sum(end < score.length for end in pauses)
    if len(score.voices) == 1:
        return Claim(5, "for a hymn tune") if inner else Claim(1.9, "for a tune")
    tune = score.voices[0]
    if len(score.voices) != 4 or not tune or "tree" in score.details:
        return None
    if inner > 1:
        return Claim(5, "for a hymn")
    sung = [voice for voice in score.voices if voice]
    struck = Counter(note.start for voice in sung for note in voice)
    struck.update(blank.start for blank in score.blanks)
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


def _key_for(score: Score) -> tuple[str, int] | None:
    """A tune is modal only if it has its mode's own note, and minor if its thirds are."""
    stated = [sign.text for sign in score.signs_of(SignKind.KEY)]
    if len(score.voices) > 1 or score.phrases or score.rules:
        return None
    if score.mode == "phrygian" and stated[:1] == ["major"]:
        return "major", score.final - 4
    heard = Counter((note.pitch - score.final) % 12 for note in score.voices[0])
    if score.mode == "major" and heard[3] > 2 * heard[4]:
        return "minor", score.final
    own, tonal = _OWN_NOTES.get(score.mode, (0, None))
    return (tonal, score.final) if tonal and not heard[own] and not stated else None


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
    sets_any_tune=True,
    key_for=_key_for,
    accompanies=True,
)
