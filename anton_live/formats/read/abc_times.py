"""Gives the items of an ABC tune their times, and hands them to the draft."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from statistics import median_low

from anton_live.formats import limits
from anton_live.formats.read.abc_voice import AbcVoice, BarLine, Chord, Item, LineBreak, Tempo
from anton_live.formats.read.draft import Draft, WrittenBar
from anton_live.formats.read.staves import Written, add_staves
from anton_live.music.meter import Meter
from anton_live.music.score import Note
from anton_live.music.signs import Part, Sign, SignKind

_AFTER_THEIR_NOTE = (SignKind.LINE_END, SignKind.FINE, SignKind.DA_CAPO, SignKind.DAL_SEGNO)
_MOST_BARS_UNBARRED = 4


@dataclass
class _Timed:
    heads: list[Written] = field(default_factory=list)
    others: list[tuple[Fraction, Item]] = field(default_factory=list)
    end: Fraction = Fraction(0)

    @property
    def bar_lines(self) -> list[Fraction]:
        lines = {time for time, item in self.others if isinstance(item, BarLine) and item.text}
        return sorted({Fraction(0), *lines, self.end})


def fill_draft(draft: Draft, voices: Sequence[AbcVoice]) -> None:
    timed = [_timed(voice) for voice in voices]
    for voice, own in zip(voices, timed, strict=True):
        if _is_raised_bass(voice, own):
            draft.remark("reading the bass clef's notes two octaves lower (`octave=0` overrides)")
            own.heads = [
                h._replace(note=h.note._replace(pitch=h.note.pitch - 24)) for h in own.heads
            ]
        keys = {t: s for t, s in own.others if isinstance(s, Sign) and s.kind == SignKind.KEY}
        for time, key in keys.items() if voice.staff.shift % 12 == 0 else ():
            draft.add_key(time, key.number, key.text or None)
    others = sorted((pair for own in timed for pair in own.others), key=lambda pair: pair[0])
    for time, meter in {t: item for t, item in others if isinstance(item, Meter)}.items():
        draft.add_meter(time, meter)
    for time, item in others:
        if isinstance(item, Tempo):
            draft.add_tempo(time, item.quarters)
        elif isinstance(item, Sign) and item.kind != SignKind.KEY:
            draft.signs.append(item._replace(start=time))
    longest = max(timed, key=lambda own: own.end)
    _add_bars(draft, longest, timed)
    for own in timed:
        draft.signs += _bar_signs(own)
    add_staves(draft, [own.heads for own in timed], parts=[_part(voice) for voice in voices])
    draft.signs += _line_ends(draft, timed[0])


def _is_raised_bass(voice: AbcVoice, timed: _Timed) -> bool:
    """Older programs put `d` on the middle line of the bass clef."""
    unshifted = voice.staff.clef == "F4" and voice.staff.shifts == {"clef": 0}
    pitches = [head.note.pitch for head in timed.heads] or [0]
    return unshifted and min(pitches) >= 60 and median_low(pitches) >= 69


def _part(voice: AbcVoice) -> Part:
    return Part(voice.staff.name, voice.staff.clef)


def _timed(voice: AbcVoice) -> _Timed:
    timed = _Timed()
    time = bar_start = Fraction(0)
    layer = 1
    waiting: list[Sign] = []
    for item in voice.items:
        if isinstance(item, Sign) and item.kind in _AFTER_THEIR_NOTE:
            waiting.append(item)
            continue
        if isinstance(item, Chord):
            timed.heads += _heads(item, time, str(layer))
            if item.fermata and not item.heads:
                waiting.append(Sign(SignKind.LINE_END, time))
            limits.check_time(time := time + item.length)
            timed.end = max(timed.end, time)
        elif isinstance(item, BarLine) and item.text == "&":
            time, layer = bar_start, layer + 1
            limits.check_voices(layer)
        else:
            if isinstance(item, BarLine) and item.text:
                time, bar_start, layer = timed.end, timed.end, 1
            timed.others.append((time, item))
        if waiting:
            timed.others += ((time, sign) for sign in waiting)
            waiting.clear()
    return timed


def _heads(chord: Chord, time: Fraction, layer: str) -> Iterator[Written]:
    signs = [Sign(SignKind.LYRIC, time, chord.length, None, text, n) for n, text in chord.lyrics]
    if chord.fermata:
        signs.append(Sign(SignKind.FERMATA, time, chord.length))
    for head in chord.heads:
        note = Note(head.pitch, time, chord.length, spelling=head.spelling)
        yield Written(note, layer, head.tied, False, tuple(signs))


def _add_bars(draft: Draft, longest: _Timed, timed: Sequence[_Timed]) -> None:
    """A few bar lines between the sections of unbarred music are no bars."""
    lines = longest.bar_lines
    bars = [WrittenBar(start, end - start) for start, end in pairwise(lines)]
    usual = (draft.meter or Meter(4, 4)).bar
    if len(bars) > 1 and median_low(bar.length for bar in bars) <= _MOST_BARS_UNBARRED * usual:
        draft.bars = bars
    known = set(lines)
    for number, own in enumerate(timed, 1):
        astray = next((n for n, line in enumerate(own.bar_lines[:-1]) if line not in known), None)
        if draft.bars and (astray or own.end != longest.end):
            where = f"from its bar line {astray} on" if astray else "at the end"
            draft.remark(f"voice {number} does not line up with the others {where}")


def _bar_signs(timed: _Timed) -> Iterator[Sign]:
    """An ending lasts until the next sign. The last lasts no longer than the one before it."""
    ending: tuple[Fraction, str] | None = None
    longest: Fraction | None = None
    lines = [(time, item) for time, item in timed.others if isinstance(item, BarLine)]
    for time, (text, passes) in [*lines, (timed.end, BarLine("", "end"))]:
        closes, opens = text.startswith(":"), text.endswith(":")
        heavy = text in ("||", "|]", "[|", "||]")
        if ending and time > ending[0] and (closes or opens or heavy or passes):
            length = time - ending[0]
            length = min(length, longest) if longest and not closes else length
            yield Sign(SignKind.ENDING, ending[0], length, text=ending[1])
            ending, longest = None, length if closes else None
        if passes:
            ending = time, _passes(passes)
        if closes and time:
            yield Sign(SignKind.REPEAT_END, time)
        if opens and time < timed.end:
            yield Sign(SignKind.REPEAT_START, time)
        if heavy and time:
            last = time == timed.end and text != "||"
            yield Sign(SignKind.FINAL_BAR if last else SignKind.DOUBLE_BAR, time)


def _passes(text: str) -> str:
    """`1-3` gives `1, 2, 3`."""
    spans = [(span[0], span[-1]) for span in text.split(",") if span[0].isdigit()]
    return ", ".join(str(n) for low, high in spans for n in range(int(low), int(high) + 1))


def _line_ends(draft: Draft, top: _Timed) -> list[Sign]:
    """The lines of a song are its phrases, unless it marks them, or they only fill the page."""
    breaks = [(time, item) for time, item in top.others if isinstance(item, LineBreak)]
    times = {time for time, item in breaks if item.explicit} or {time for time, _ in breaks}
    ends = {note.end for note in draft.voices[0]} | {note.start for note in draft.voices[0]}
    times = {time for time in times & ends if 0 < time < top.end}
    kinds = (SignKind.FERMATA, SignKind.LINE_END)
    marked = any(s.kind in kinds and s.start + s.length < top.end for s in draft.signs)
    upbeat = draft.bars and draft.meter and draft.bars[0].length < draft.meter.bar
    if marked or (upbeat and times <= {bar.start for bar in draft.bars}):
        return []
    return [Sign(SignKind.LINE_END, time) for time in times]
