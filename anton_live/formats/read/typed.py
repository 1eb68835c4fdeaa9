"""A typed piece: a voice a line, settings such as `mode: dorian`, and a rhythm in brackets."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from math import log
from typing import Any

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read.draft import Draft, Hints, plain_length, usual_meter
from anton_live.formats.read.layout import is_layout, typed_lines
from anton_live.formats.read.typed_notes import Word, parse_bars, place, timed
from anton_live.music import tree as trees
from anton_live.music.meter import Meter
from anton_live.music.parsers import MUSIC_PARSERS
from anton_live.rulebooks.registry import RULEBOOKS

_SETTINGS: dict[str, Callable[[str], Any]] = {
    **MUSIC_PARSERS,
    "rules": values.one_of(RULEBOOKS),
    "title": str,
}
_COMMENT = re.compile(r"%.*|(?:^|\s)#.*")
_LABEL = re.compile(r"([A-Za-z][A-Za-z0-9 ]{2,30}?) ?[:=](.*)")
_VOICE_NAME = re.compile(
    r"(voice|part) ?[0-9]*|soprano|alto|tenor|bass|cantus( firmus)?|counterpoint"
)
_VOICE_BREAK = re.compile(r";|(?<![0-9])/|/(?![0-9])")
_DIVISIONS = frozenset(Fraction(1, parts) for parts in (2, 3, 4, 6, 9))
_MOST_TREE_BARS = 256


def read_typed(text: str, hints: Hints) -> list[Draft]:
    settings: dict[str, Any] = {}
    lines: list[tuple[int, list[list[Word]]]] = []
    for number, entry in _entries(text):
        try:
            if bars := _entry(entry, settings, [bars for _, bars in lines[-1:]]):
                lines.append((number, bars))
            limits.check_voices(len(lines))
        except InputError as error:
            raise InputError(f"line {number}: {error}" if "\n" in text else str(error)) from None
    tree, bars_given = settings.pop("tree", None), settings.pop("bars", None)
    draft = Draft(**settings)
    rules = hints.rules or draft.rules
    draft.meter = meter = hints.meter or draft.meter or usual_meter(rules)
    if tree is not None and not lines:
        lines = [(1, [[Word("?") for _ in trees.leaves(tree)]])]
    lengths = None if tree is None else _tree_lengths(tree, meter, bars_given, draft)
    for voice, (_, bars) in enumerate(lines):
        try:
            words = timed(bars, plain_length(rules, meter), meter.bar)
            notes, blanks = place(_in_rhythm(words, lengths) if lengths else words, voice)
        except InputError as error:
            raise InputError(f"voice {voice + 1}: {error}") from None
        draft.voices, draft.blanks = (*draft.voices, notes), (*draft.blanks, *blanks)
        if any(word.octave_guessed for word in words):
            draft.remark("putting each note that has no octave nearest to the note before")
    return [draft]


def _entries(text: str) -> Iterator[tuple[int, str]]:
    lines = text.split("\n")
    for number, line in typed_lines(lines) if is_layout(lines) else enumerate(lines, 1):
        line = _COMMENT.sub("", line).strip()
        titled = line.lower().startswith("title")
        for entry in [line] if titled else _VOICE_BREAK.split(line):
            if entry.strip():
                yield number, entry.strip()


def _entry(
    entry: str, settings: dict[str, Any], above: list[list[list[Word]]]
) -> list[list[Word]] | None:
    """Notes a setting or a tree, or returns a voice's bars."""
    if (label := _LABEL.fullmatch(entry)) and (name := label[1].lower()) in _SETTINGS:
        _settle(settings, name, _SETTINGS[name](label[2].strip()))
        return None
    if label and (_VOICE_NAME.fullmatch(name) or name in ("rhythm", "tree")):
        entry = label[2].strip()
    elif label and name.isalpha() and len(name) > 3 and name != "rest":
        raise InputError(f"{values.shown(name)} is not one of {', '.join(_SETTINGS)}")
    notes, bracket, rhythm = entry.partition("(")
    if bracket:
        _settle(settings, "tree", trees.parse(bracket + rhythm))
    pitches = [w.pitch for bars in above for bar in bars for w in bar if w.kind == "note"]
    # Where no octave is given, a voice begins on or below the one above it.
    return parse_bars(notes, pitches[0] - 6) if pitches else parse_bars(notes)


def _settle(settings: dict[str, Any], name: str, value: Any) -> None:
    if settings.setdefault(name, value) != value:
        raise InputError(f"the {name} is given twice, and differently")


def _in_rhythm(words: list[Word], lengths: list[Fraction]) -> list[Word]:
    if len(words) != len(lengths):
        raise InputError(f"there are {len(words)} notes, but the tree has {len(lengths)}")
    return [replace(word, length=length) for word, length in zip(words, lengths, strict=True)]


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
