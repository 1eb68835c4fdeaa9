"""One line of text that carries what MIDI, MusicXML and facts have no place for."""

import json
from dataclasses import replace

from anton_live.errors import InputError
from anton_live.formats.json_score import FORMAT, score_from_json, score_to_json
from anton_live.music.score import Score

_LONGEST = 900_000
"""MIDI libraries refuse an event of a megabyte."""


def header_text(score: Score) -> str:
    """The score without its notes. That of a very long one leaves out labels, then phrases."""
    bare = replace(score, voices=((),) * len(score.voices))
    unlabelled = replace(bare, marks=())
    least = replace(unlabelled, phrases=(), blanks=(), tempo_changes=(), details={})
    least = replace(least, signs=(), stated_bars=())
    for kept in (bare, unlabelled, least):
        text = f"{FORMAT} {json.dumps(score_to_json(kept), separators=(',', ':'))}"
        if len(text) <= _LONGEST:
            break
    return text


def parse_header(text: str) -> Score | None:
    """A score with empty voices, or None if the text is not a header."""
    name, _, body = text.strip().partition(" ")
    if not (name.startswith("anton-live/") and body.startswith("{")):
        return None
    try:
        return score_from_json(json.loads(body))
    except (ValueError, RecursionError) as error:
        raise InputError(f"the anton-live header cannot be read: {error}") from None
