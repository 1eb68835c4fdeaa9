"""The score format `anton-live/1`, in both directions. docs/score-format.md describes it."""

import re
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats.json_fields import (
    Json,
    at_place,
    each,
    needed,
    optional,
    parse_flag,
    parse_list,
    parse_meter,
    parse_text,
    parse_time,
    present,
)
from anton_live.formats.json_written import with_written, written_to_json
from anton_live.music.meter import Meter
from anton_live.music.modes import parse_mode
from anton_live.music.pitch import pitch_class, split_name
from anton_live.music.score import Blank, Mark, Note, PhraseHead, Score, Voice
from anton_live.rulebooks.registry import RULEBOOKS

FORMAT = "anton-live/1"
MOST_VOICES = 16

_SCORE_FIELDS = frozenset(
    {"format", "title", "rules", "mode", "final", "key", "meter", "tempo", "seed"}
    | {"voices", "phrases", "marks", "tempo_changes"}
)
_PHRASE_FIELDS = frozenset({"start", "mode", "final", "joined", "rules", "voices", "meter", "cut"})
_pitch = values.integer(0, 127)
_velocity = values.integer(1, 127)
_tempo = values.number(4, 2000)
_rules = values.one_of(RULEBOOKS)


def score_to_json(score: Score) -> Json:
    changes = [{"start": str(start), "tempo": tempo} for start, tempo in score.tempo_changes]
    return present(
        format=FORMAT,
        title=score.title,
        rules=score.rules,
        mode=score.mode,
        final=score.final,
        key=score.key,
        meter=str(score.meter),
        tempo=score.tempo,
        seed=score.seed,
        voices=[_voice_to_json(score, index) for index in range(len(score.voices))],
        phrases=[phrase_to_json(head) for head in score.phrases],
        marks=[mark_to_json(mark) for mark in score.marks] or None,
        tempo_changes=changes or None,
        written=written_to_json(score),
    ) | _others(score.details, _SCORE_FIELDS)


def note_to_json(note: Note) -> Json:
    return present(
        pitch=note.pitch,
        start=str(note.start),
        length=str(note.length),
        velocity=note.velocity,
        spelling=note.spelling,
    )


def phrase_to_json(head: PhraseHead) -> Json:
    return present(
        start=str(head.start),
        mode=head.mode,
        final=head.final,
        joined=head.joined,
        rules=head.rules,
        voices=head.voices,
        meter=head.meter and str(head.meter),
        cut=head.cut or None,
    ) | _others(head.details, _PHRASE_FIELDS)


def mark_to_json(mark: Mark) -> Json:
    return present(
        kind=mark.kind,
        start=str(mark.start),
        length=str(mark.length),
        voice=None if mark.voice is None else mark.voice + 1,
        text=mark.text or None,
    )


def _voice_to_json(score: Score, index: int) -> list[Json]:
    timed = [(note.start, note_to_json(note)) for note in score.voices[index]]
    for blank in score.blanks:
        if blank.voice == index:
            item: Json = {"pitch": None, "start": str(blank.start), "length": str(blank.length)}
            timed.append((blank.start, item if blank.one_note else item | {"one_note": False}))
    return [item for _, item in sorted(timed, key=lambda pair: pair[0])]


def _others(fields: Mapping[str, Any], known: frozenset[str]) -> Json:
    return {name: value for name, value in fields.items() if name not in known}


def score_from_json(data: Any) -> Score:
    """Takes parsed JSON. An error names the place, such as `voice 2: note 5: pitch`."""
    needed(data, "format", _format)
    lines = needed(data, "voices", parse_list)
    if not 1 <= len(lines) <= MOST_VOICES:
        raise InputError(f"voices: a score has 1 to {MOST_VOICES} voices, not {len(lines)}")
    parts = [at_place(f"voice {n + 1}", _voice, line, n) for n, line in enumerate(lines)]
    phrases = each(data, "phrases", "phrase", lambda item: _phrase(item, data, len(lines)))
    score = Score(
        voices=tuple(voice for voice, _ in parts),
        mode=needed(data, "mode", _mode),
        final=needed(data, "final", _pitch),
        meter=optional(data, "meter", parse_meter) or Meter(4, 4),
        tempo=optional(data, "tempo", _tempo),
        rules=optional(data, "rules", _rules),
        seed=optional(data, "seed", values.integer(0, 2**63 - 1)),
        key=optional(data, "key", _name),
        title=optional(data, "title", parse_text),
        phrases=tuple(sorted(phrases, key=lambda head: head.start)),
        marks=tuple(each(data, "marks", "mark", lambda item: _mark(item, len(lines)))),
        blanks=tuple(blank for _, blanks in parts for blank in blanks),
        tempo_changes=tuple(sorted(each(data, "tempo_changes", "tempo change", _tempo_change))),
        details=_others(data, _SCORE_FIELDS),
    )
    return at_place("written", with_written, score)


def _voice(line: Any, index: int) -> tuple[Voice, list[Blank]]:
    items = [
        at_place(f"note {n}", _note, item, index) for n, item in enumerate(parse_list(line), 1)
    ]
    items.sort(key=lambda item: item.start)
    for before, after in pairwise(items):
        if before.start + before.length > after.start:
            raise InputError(f"the notes that start at {before.start} and {after.start} overlap")
    notes = tuple(item for item in items if isinstance(item, Note))
    return notes, [item for item in items if isinstance(item, Blank)]


def _note(item: Any, voice: int) -> Note | Blank:
    start, length = needed(item, "start", parse_time), needed(item, "length", parse_time)
    if not length:
        raise InputError("length: a note must last longer than 0")
    if "pitch" in item and item["pitch"] is None:
        return Blank(voice, start, length, optional(item, "one_note", parse_flag) is not False)
    pitch, spelling = needed(item, "pitch", _pitch), optional(item, "spelling", _name)
    if spelling and pitch_class(spelling) != pitch % 12:
        spelling = None  # The pitch has been edited, and it is the pitch that counts.
    return Note(pitch, start, length, optional(item, "velocity", _velocity), spelling)


def _phrase(item: Any, score: Json, voices: int) -> PhraseHead:
    return PhraseHead(
        start=needed(item, "start", parse_time),
        mode=needed(item if "mode" in item else score, "mode", _mode),
        final=needed(item if "final" in item else score, "final", _pitch),
        joined=bool(optional(item, "joined", parse_flag)),
        rules=optional(item, "rules", _rules),
        voices=optional(item, "voices", values.integer(1, voices)),
        meter=optional(item, "meter", parse_meter),
        cut=bool(optional(item, "cut", parse_flag)),
        details=_others(item, _PHRASE_FIELDS),
    )


def _mark(item: Any, voices: int) -> Mark:
    voice = optional(item, "voice", values.integer(1, voices))
    return Mark(
        kind=needed(item, "kind", parse_text),
        start=needed(item, "start", parse_time),
        length=optional(item, "length", parse_time) or Fraction(0),
        voice=None if voice is None else voice - 1,
        text=optional(item, "text", parse_text) or "",
    )


def _tempo_change(item: Any) -> tuple[Fraction, float]:
    return needed(item, "start", parse_time), needed(item, "tempo", _tempo)


def _format(value: Any) -> str:
    if value == FORMAT:
        return FORMAT
    if isinstance(value, str) and re.fullmatch(r"anton-live/([2-9]|[1-9][0-9]{1,5})", value):
        raise InputError(f"{value} needs a newer anton-live; this one reads {FORMAT}")
    raise InputError(f"{values.shown(value)} is not {FORMAT}")


def _mode(value: Any) -> str:
    return parse_mode(values.text(value))


def _name(value: Any) -> str:
    return split_name(values.text(value))[0]
