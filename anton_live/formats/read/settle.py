"""Turns a reader's draft into a score: the user's word first, then the file's, then a guess."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read.barring import place_bars
from anton_live.formats.read.draft import Draft, Hints, usual_meter
from anton_live.formats.read.sections import section_starts
from anton_live.formats.read.tonality import likely_tonality, outer_basses, place_final
from anton_live.music.bars import Bar
from anton_live.music.meter import Meter
from anton_live.music.modes import final_of
from anton_live.music.pitch import pitch_class, split_name
from anton_live.music.score import (
    SECTION,
    Blank,
    PhraseHead,
    Score,
    Source,
    Voices,
    note_against_note,
    voices_between,
)
from anton_live.music.signs import Part, Sign, SignKind
from anton_live.music.spelling import key_name, key_signature, note_name, signature_final
from anton_live.rulebooks.registry import RULEBOOKS

_SIGNS_THAT_WE_ADD = (SignKind.KEY, SignKind.DOUBLE_BAR, SignKind.FINAL_BAR)


def settle(draft: Draft, hints: Hints) -> Score:
    bars = place_bars(draft, hints.meter or usual_meter(hints.rules or draft.rules))
    if own := _own_score(draft, bars):
        check_size(own)
        return overridden(own, hints)
    score = Score(
        voices=draft.voices,
        mode="major",
        final=60,
        meter=draft.meter or Meter(4, 4),
        tempo=draft.tempo,
        rules=draft.rules,
        seed=draft.seed,
        title=draft.title,
        blanks=draft.blanks,
        tempo_changes=draft.tempo_changes,
        details=draft.details,
        marks=tuple(draft.marks),
        composer=draft.composer,
        parts=draft.parts if any(map(any, draft.parts)) else (),
        stated_bars=bars,
        signs=_tidied(draft.signs, draft.voices),
        source=_source(draft),
    )
    score = _in_meter(score, hints.meter)
    check_size(score)
    rules = hints.rules or draft.rules
    ficta = RULEBOOKS[rules].accidentals if rules else not note_against_note(score)
    starts = section_starts(score)
    if len(starts) > 1:
        return _in_sections(score, starts, draft, hints, ficta)
    mode, final = _tonality(draft, hints, ficta)
    key = _key(draft, hints, mode, final)
    told = hints.key or draft.key
    placed = draft.final == final or (told and split_name(told)[1] is not None)
    name = note_name(final, mode, final, key)
    if not (hints.mode or draft.mode):
        draft.remark(
            f"assuming {key_name(mode, final, key)} {mode} with the final {name} "
            "(--mode and --key override)"
        )
    elif not placed:
        draft.remark(f"assuming the final {name} (--key overrides)")
    return replace(score, mode=mode, final=final, key=key)


def _in_sections(
    score: Score, starts: list[Fraction], draft: Draft, hints: Hints, ficta: bool
) -> Score:
    """Each has a mode and final of its own. What the file says of its key is about the first."""
    heads = []
    for number, (start, end) in enumerate(pairwise([*starts, score.length]), 1):
        voices = tuple(filter(None, voices_between(score.voices, start, end)))
        own = replace(draft, voices=voices)
        if number > 1:
            own = Draft(voices, signature=score.signature_at(start))
        mode, final = _tonality(own, hints, ficta)
        heads.append(PhraseHead(start, mode, final, details={SECTION: number}))
    keys = [f"{key_name(h.mode, h.final)} {h.mode} from bar {score.bar_at(h.start)}" for h in heads]
    draft.remark(
        f"reading {len(heads)} separate pieces: {', '.join(keys[:8])}" + " ..." * (len(keys) > 8)
    )
    mode, final = heads[0].mode, heads[0].final
    key = _key(draft, hints, mode, final)
    return replace(score, mode=mode, final=final, key=key, phrases=tuple(heads))


def _tidied(signs: Iterable[Sign], voices: Voices) -> tuple[Sign, ...]:
    """In order, each once, and without those that say nothing, such as the last bar line."""
    ending = max((voice[-1].start for voice in voices if voice), default=0)
    signs = (sign for sign in signs if sign.kind != SignKind.FINAL_BAR or sign.start <= ending)
    kept: list[Sign] = []
    keys: dict[Fraction, Sign] = {}
    for sign in sorted(dict.fromkeys(signs), key=lambda sign: sign.start):
        if sign.kind == SignKind.KEY:
            last = next(reversed(keys.values()), None)
            if sign.start in keys or (last and last[2:] == sign[2:]):
                continue
            keys[sign.start] = sign
        kept.append(sign)
    return tuple(kept)


def _source(draft: Draft) -> Source | None:
    if not (draft.unread or draft.musicxml):
        return None
    return Source(
        tuple(sorted(draft.unread)), draft.musicxml, tuple(range(len(draft.voices))), draft.meter
    )


def _in_meter(score: Score, meter: Meter | None) -> Score:
    """The file's bar lines stay if the user only names the same bars differently."""
    if meter is None:
        return score
    bars = score.stated_bars
    same = all(other.bar == meter.bar for _, other in score.bars.meters)
    bars = tuple(bar._replace(meter=meter) for bar in bars if same)
    signs = tuple(sign for sign in score.signs if sign.kind != SignKind.TIME_SYMBOL)
    source = score.source and score.source._replace(meter=meter)
    return replace(score, meter=meter, stated_bars=bars, signs=signs, source=source)


def _own_score(draft: Draft, bars: tuple[Bar, ...]) -> Score | None:
    """The score that we wrote to this file, unless it has been changed too much since."""
    header = draft.header
    if header is None or len(header.voices) != len(draft.voices):
        return None
    opening = header.phrases[0] if header.phrases and not header.phrases[0].start else header
    usual = key_signature(opening.mode, opening.final, header.key)
    if draft.signature not in (None, usual, header.signature_at(Fraction(0))):
        return None
    blanks = draft.blanks or _still_open(header.blanks, draft.voices)
    score = replace(header, voices=draft.voices, blanks=blanks, source=_source(draft))
    score = replace(score, meter=draft.meter or header.meter, stated_bars=bars)
    if draft.musicxml:
        score = _with_edits(score, draft)
    length = score.length
    return replace(score, phrases=tuple(head for head in header.phrases if head.start < length))


def _with_edits(score: Score, draft: Draft) -> Score:
    """Words, names and repeats may have been added to our file in an editor."""
    signs = [sign for sign in score.signs if sign.kind in _SIGNS_THAT_WE_ADD]
    signs += (sign for sign in draft.signs if sign.kind not in _SIGNS_THAT_WE_ADD)
    parts = tuple(
        Part(part.name or score.part(voice).name, score.part(voice).clef)
        for voice, part in enumerate(draft.parts)
    )
    return replace(
        score,
        signs=score.signs if set(signs) == set(score.signs) else _tidied(signs, score.voices),
        parts=parts if any(map(any, parts)) else (),
        composer=draft.composer or score.composer,
    )


def _still_open(blanks: tuple[Blank, ...], voices: Voices) -> tuple[Blank, ...]:
    def is_open(blank: Blank) -> bool:
        voice = voices[blank.voice]
        later = bisect_left(voice, blank.start + blank.length, key=lambda note: note.start)
        return later == 0 or voice[later - 1].end <= blank.start

    return tuple(filter(is_open, blanks))


def check_size(score: Score) -> None:
    if not any(score.voices) and not score.blanks:
        raise InputError("there are no notes")
    limits.check_voices(len(score.voices))
    limits.check_notes(sum(map(len, score.voices)) + len(score.blanks))
    limits.check_time(score.length)


def overridden(score: Score, hints: Hints) -> Score:
    """A score that states everything, with the user's word in place of its own."""
    changes: dict[str, object] = {}
    if hints.mode:
        changes["mode"] = hints.mode
    if hints.key:
        changes["final"] = _final(score.voices, score.mode, hints.key, score.final)
        score = replace(score, key=split_name(hints.key)[0])
    if hints.meter:
        changes["meter"] = hints.meter
    heads = tuple(replace(head, **changes) for head in score.phrases)  # type: ignore[arg-type]
    score = _in_meter(score, hints.meter)
    return replace(score, phrases=heads, **changes)  # type: ignore[arg-type]


def _final(voices: Voices, mode: str, key: str, stated: int | None) -> int:
    if split_name(key)[1] is not None:
        return final_of(mode, key)
    if stated is not None and stated % 12 == pitch_class(key):
        return stated
    return place_final(voices, mode, pitch_class(key)) if any(voices) else final_of(mode, key)


def _tonality(draft: Draft, hints: Hints, ficta: bool) -> tuple[str, int]:
    key, mode = hints.key or draft.key, hints.mode or draft.mode
    final = pitch_class(key) if key else None if draft.final is None else draft.final % 12
    if draft.signature is not None and draft.signature_mode:
        signed = pitch_class(signature_final(draft.signature, draft.signature_mode).name)
        agrees = mode in (None, draft.signature_mode) and final in (None, signed)
        if agrees and _believable(draft, signed):
            mode, final = draft.signature_mode, signed
    if mode is None or final is None:
        mode, final = likely_tonality(draft.voices, mode, final, draft.signature, ficta)
    if hints.key or (key and draft.final is None):
        return mode, _final(draft.voices, mode, str(key), draft.final)
    return mode, place_final(draft.voices, mode, final) if draft.final is None else draft.final


def _believable(draft: Draft, final: int) -> bool:
    """Many programs know only major and minor, and call Dorian on D `C major`."""
    if draft.signature_mode not in ("major", "minor") or not any(draft.voices):
        return True
    first, last = (pitch % 12 for pitch in outer_basses(draft.voices))
    if final in (first, last):
        return True
    return first != last and (draft.signature, draft.signature_mode) != (0, "major")


def _key(draft: Draft, hints: Hints, mode: str, final: int) -> str | None:
    """The final's name, where it is not the usual one."""
    told = hints.key or draft.key
    spelled = (n.spelling for voice in draft.voices for n in voice if n.pitch % 12 == final % 12)
    name = split_name(told)[0] if told else next(spelled, None)
    return name if name != key_name(mode, final) else None
