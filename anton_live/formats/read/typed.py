"""A typed piece: a voice a line, settings such as `mode: dorian`, and a rhythm in brackets."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from math import log

from anton_live.errors import InputError
from anton_live.formats.read.draft import Draft, Hints, plain_length, usual_meter
from anton_live.formats.read.typed_lines import TypedLine, TypedText, located
from anton_live.formats.read.typed_notes import (
    FIRST_OCTAVE_CENTRE,
    HIGHEST_DEGREE,
    TypedBar,
    Word,
    length_of,
    parse_bars,
    place,
    split_voices,
    timed,
)
from anton_live.formats.read.typed_systems import Staff, voices_of
from anton_live.formats.read.typed_under import UNDER, signs_under
from anton_live.music import tree as trees
from anton_live.music.meter import Meter
from anton_live.music.pitch import pitch_name
from anton_live.music.signs import Part, Sign, SignKind

_DIVISIONS = frozenset(Fraction(1, parts) for parts in (2, 3, 4, 6, 9))
_MOST_TREE_BARS = 256
_SUNG = range(36, 97)
_WIDEST_LEAP = 19


def read_typed(text: str, hints: Hints) -> list[Draft]:
    draft = Draft()
    typed = TypedText(draft.remark)
    typed.read(text)
    settings = typed.settings
    for name in ("mode", "key", "tempo", "rules", "composer"):
        setattr(draft, name, settings.get(name))
    draft.title = settings.get("title", typed.heading)
    if typed.heading and "title" not in settings:
        draft.remark("taking the words above the notes as the title")
    rules, tree, pickup = hints.rules or draft.rules, settings.get("tree"), settings.get("pickup")
    draft.meter = meter = hints.meter or settings.get("meter") or usual_meter(rules)
    if pickup and pickup >= meter.bar:
        raise InputError(f"a pickup must be shorter than a bar of {meter}")
    staves = _staves(typed, text, draft)
    if tree is not None and not staves:
        blanks = TypedBar([Word("?") for _ in trees.leaves(tree)])
        staves = [Staff(TypedLine(1, "", None, 0), [blanks])]
    if not staves:
        return [draft]
    lengths = None if tree is None else _tree_lengths(tree, meter, settings.get("bars"), draft)
    if "bars" in settings and tree is None:
        draft.remark("passing over `bars`, which only says how many bars a rhythm tree fills")
    if lengths and any(word.length for s in staves for bar in s.bars for word in bar.words):
        draft.remark("the tree replaces the lengths of the notes")
    voices = voices_of(staves, draft.remark)
    for number, voice in enumerate(voices):
        try:
            voices[number] = _timed(voice, plain_length(rules, meter), meter, pickup, lengths)
        except InputError as error:
            raise InputError(f"voice {number + 1}: {error}") from None
    _add_voices(voices, meter, pickup, draft)
    return [draft]


def _staves(typed: TypedText, text: str, draft: Draft) -> list[Staff]:
    texts = [line.text for line in typed.lines]
    split, naming = split_voices(texts, typed.settings.get("names"), draft.remark)
    staves: list[Staff] = []
    near = FIRST_OCTAVE_CENTRE
    lasts: dict[str | None, int] = {}
    for before, line, words in zip([None, *typed.lines], typed.lines, split, strict=False):
        # Where no octave is given, a voice begins on or below the one above it, or goes on.
        if before and line.block != before.block and len(staves) > 1:
            near = lasts.get(None, near) if staves[-2].line.block == before.block else near
        try:
            bars = parse_bars(words, naming, lasts.get(line.label or "", near))
            notes = [word for bar in bars for word in bar.words if word.kind == "note"]
            if not typed.layout:
                _check_pitches(notes, line.text, draft)
        except InputError as error:
            raise located(error, line.number, text) from None
        if any(not bar.words for bar in bars):
            draft.remark("reading an empty bar as a rest")
        if notes and line.label:
            lasts[line.label] = notes[-1].pitch
        if notes and (not before or line.block != before.block):
            lasts[None] = notes[-1].pitch
        near = notes[0].pitch - 6 if notes else FIRST_OCTAVE_CENTRE
        staves += [Staff(line, bars)] * bool(bars)
    return staves


def _check_pitches(notes: Sequence[Word], text: str, draft: Draft) -> None:
    """Other notations use the same letters and digits for other things."""
    small = [word.pitch for word in notes if not word.spelling and word.pitch <= HIGHEST_DEGREE]
    if small and len(small) == len(notes):
        raise InputError(
            "these look like scale degrees, but a number is a MIDI note, with 60 for middle C; "
            "give names such as D4"
        )
    if small and any(word.spelling for word in notes):
        raise InputError(f"{small[0]} stands alone; write an octave as in D4 and a length as D4:2")
    outside = next((word.pitch for word in notes if word.pitch not in _SUNG), None)
    leaps = any(abs(a.pitch - b.pitch) > _WIDEST_LEAP for a, b in pairwise(notes))
    named = any(word.spelling for word in notes)
    hint = "; a digit is the octave, with C4 for middle C, and a length follows a colon" * named
    if outside is not None and not any("outside any voice" in s for s in draft.assumed):
        draft.remark(f"{pitch_name(outside)} lies outside any voice{hint}")
    elif outside is None and leaps and named and text.islower():
        draft.remark(f"the notes leap further than a voice can{hint}")
    if any(word.octave_guessed for word in notes):
        draft.remark("putting each note that has no octave nearest to the note before")


def _timed(
    voice: list[Staff],
    plain: Fraction,
    meter: Meter,
    pickup: Fraction | None,
    lengths: list[Fraction] | None,
) -> list[Staff]:
    """The end of a system is a bar line, if the voice has any."""
    if any(len(staff.bars) > 1 for staff in voice):
        bars = timed([bar for staff in voice for bar in staff.bars], plain, meter.bar, pickup)
    else:
        bars = timed([bar for staff in voice for bar in staff.bars], plain, None)
    if lengths:
        words = iter(_in_rhythm([word for bar in bars for word in bar.words], lengths))
        bars = [bar._replace(words=[next(words) for _ in bar.words]) for bar in bars]
    remaining = iter(bars)
    return [staff._replace(bars=[next(remaining) for _ in staff.bars]) for staff in voice]


def _add_voices(
    voices: list[list[Staff]], meter: Meter, pickup: Fraction | None, draft: Draft
) -> None:
    """Voices whose first bars are short end those bars together."""
    firsts = [
        min(meter.bar, length_of(voice[0].bars[0].words))
        if len(voice[0].bars) > 1 and "tree" not in draft.details
        else None
        for voice in voices
    ]
    draft.pickup = pickup or max(first or meter.bar for first in firsts)
    ends = []
    for number, (voice, first) in enumerate(zip(voices, firsts, strict=True)):
        start = draft.pickup - (first or draft.pickup)
        try:
            words = [word for staff in voice for bar in staff.bars for word in bar.words]
            notes, blanks = place(words, number, start)
            ends.append(_add_signs(voice, number, start, draft))
        except InputError as error:
            raise InputError(f"voice {number + 1}: {error}") from None
        draft.voices, draft.blanks = (*draft.voices, notes), (*draft.blanks, *blanks)
    labels = [voice[0].line.label for voice in voices]
    draft.parts = tuple(Part(label if label and not label.isdigit() else None) for label in labels)
    _check_ends(voices, ends, draft)


def _add_signs(voice: list[Staff], number: int, time: Fraction, draft: Draft) -> list[Fraction]:
    """Returns the time at which each of the voice's staves ends."""
    ends = []
    for staff in voice:
        sung = []
        for bar in staff.bars:
            draft.signs += [Sign(SignKind.REPEAT_START, time)] * bar.opens_repeat
            for word in bar.words:
                assert word.length
                if word.fermata:
                    draft.signs.append(Sign(SignKind.FERMATA, time, word.length, number))
                if word.kind != "rest":
                    sung.append((time, word.length))
                time += word.length
            draft.signs += [Sign(SignKind.REPEAT_END, time)] * bar.closes_repeat
        draft.signs += _under(staff.line, sung, number)
        ends.append(time)
    return ends


def _under(line: TypedLine, sung: list[tuple[Fraction, Fraction]], voice: int) -> Iterator[Sign]:
    verses: Counter[SignKind] = Counter()
    for label, text in line.under:
        verses[UNDER[label]] += 1
        yield from signs_under(label, text, sung, voice, verses[UNDER[label]])


def _check_ends(voices: list[list[Staff]], ends: list[list[Fraction]], draft: Draft) -> None:
    for system, times in enumerate(list(zip(*ends, strict=True))[:-1]):
        if min(times) < max(times):
            line = voices[times.index(min(times))][system].line
            raise InputError(f"line {line.number} is shorter than its system; fill it with rests")
    lasts = [times[-1] for times in ends]
    longest = max(sum(len(bar.words) for staff in v for bar in staff.bars) for v in voices)
    labelled = all(voice[0].line.label for voice in voices)
    hint = "" if labelled else "; each line is a voice, unless the line before ends with \\"
    if min(lasts) < max(lasts):
        short, long = (lasts.index(pick(lasts)) + 1 for pick in (min, max))
        draft.remark(f"voice {short} ends before voice {long}{hint}")
    elif hint and (len(voices) > max(4, longest) or len(voices) > 2 > longest):
        draft.remark(f"reading {len(voices)} voices; the notes of one voice go on one line")


def _in_rhythm(words: list[Word], lengths: list[Fraction]) -> list[Word]:
    if len(words) != len(lengths):
        raise InputError(f"there are {len(words)} notes, but the tree has {len(lengths)}")
    return [word._replace(length=length) for word, length in zip(words, lengths, strict=True)]


def _tree_lengths(tree: trees.Tree, meter: Meter, bars: int | None, draft: Draft) -> list[Fraction]:
    leaves = list(trees.leaves(tree))
    if bars is None:
        bars = min(range(1, _MOST_TREE_BARS + 1), key=_tree_misfit(leaves, meter))
        draft.remark(f"assuming that the tree fills {bars} × {meter} (`bars: N` overrides)")
    draft.details["tree"] = trees.brackets(tree)
    return [leaf.length * bars * meter.bar for leaf in leaves]


def _tree_misfit(leaves: list[trees.Leaf], meter: Meter) -> Callable[[int], tuple[float, ...]]:
    """Bars and beats should be levels of the tree, with the last and longest notes on the beat."""
    shares = {leaf.length for leaf in leaves}

    def misfit(bars: int) -> tuple[float, ...]:
        beats = {share * bars * meter.upper for share in shares}
        fitting = all(
            n in _DIVISIONS or (n.denominator == 1 and meter.upper % n == 0) for n in beats
        )
        hurried = leaves[-1].length * bars * meter.upper < 1
        return not fitting, hurried, abs(log(max(beats)))

    return misfit
