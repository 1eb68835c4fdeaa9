"""Humdrum's bar lines, clefs, mensural signs, sections, figures and syllables."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from anton_live.music.meter import Meter
from anton_live.music.signs import Sign, SignKind

_CLEF = re.compile(r"\*clef([CFG])(v{0,2}|\^{0,2})([1-5])")
_OCTAVES = {"": "", "v": "-8", "vv": "-15", "^": "+8", "^^": "+15"}
_MENSURATIONS = {
    "c|": Meter(2, 2),
    "c": Meter(4, 4),
    "C.": Meter(6, 2),
    "O.": Meter(9, 2),
    "C": Meter(4, 2),
    "O": Meter(3, 1),
}
VOICE_NAMES = {
    "*Icant": "Cantus",
    "*Isoprn": "Soprano",
    "*Icalto": "Alto",
    "*Ialto": "Alto",
    "*Itenor": "Tenor",
    "*Ibarit": "Baritone",
    "*Ibass": "Bass",
}
UNREAD = {"slurs": "(", "ornaments": "TtMmWwS$", "articulations": "'`~^"}


def clef(token: str) -> str | None:
    found = _CLEF.fullmatch(token)
    return found[1] + found[3] + _OCTAVES[found[2]] if found else None


def mensural_meter(symbol: str) -> Meter | None:
    """A breve to the bar, for a file that gives the sign alone."""
    if "3" in symbol:
        return Meter(3, 1 if "|" in symbol or "O" in symbol else 2)
    return next((meter for sign, meter in _MENSURATIONS.items() if symbol.startswith(sign)), None)


def on_bar_line(token: str, time: Fraction) -> Iterator[Sign]:
    ends, starts = re.search(r":[|!]", token), re.search(r"[|!]:", token)
    if ends:
        yield Sign(SignKind.REPEAT_END, time)
    if starts:
        yield Sign(SignKind.REPEAT_START, time)
    if not (ends or starts) and (token.startswith("==") or "|!" in token):
        yield Sign(SignKind.FINAL_BAR, time)
    elif not (ends or starts) and "||" in token:
        yield Sign(SignKind.DOUBLE_BAR, time)


def endings(labels: Sequence[tuple[str, Fraction]], end: Fraction) -> Iterator[Sign]:
    """Sections named `A1` and `A2` that follow section `A` are its endings."""
    base = None
    stops = [*(start for _, start in labels[1:]), end]
    for (label, start), stop in zip(labels, stops, strict=False):
        if base and re.fullmatch(f"{re.escape(base)}[1-9]", label) and stop > start:
            yield Sign(SignKind.ENDING, start, stop - start, text=label[-1])
        else:
            base = label


def under_notes(kind: str, token: str, time: Fraction, verse: int) -> Sign | None:
    """A token of a `**text`, `**silbe`, `**fb` or `**harm` spine."""
    if kind in ("**text", "**silbe") and (text := token.lstrip("-").strip("|_")):
        return Sign(SignKind.LYRIC, time, text=text, number=verse)
    if kind in ("**fb", "**fba") and (text := "/".join(filter(None, map(_figure, token.split())))):
        return Sign(SignKind.FIGURE, time, text=text)
    if kind == "**harm" and (text := _numeral(token)):
        return Sign(SignKind.NUMERAL, time, text=text)
    return None


def _figure(word: str) -> str:
    raised = word.count("#") or bool(re.search(r"[0-9][\\/|+]", word))
    signs = "#" * raised + "b" * word.count("-") + "n" * ("n" in word)
    return signs + "".join(re.findall("[0-9]", word))


def _numeral(token: str) -> str:
    """`**harm` writes an inversion as a letter: `V7b` is V65."""
    found = re.match(r"[(~]?([-#]?)([IV]+|[iv]+)([o+]?)[mMDA]?(7?)([a-d]?)(/[-#IViv]+)?", token)
    if not found:
        return ""
    shift, name, quality, seventh, inversion, key = found.groups("")
    figures = ("7", "65", "43", "42") if seventh else ("", "6", "64", "")
    return (shift + name + quality + figures["abcd".index(inversion)] + key).replace("-", "b")
