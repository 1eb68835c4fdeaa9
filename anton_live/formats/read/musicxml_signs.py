"""MusicXML's lyrics, fermatas, figures, numerals, bar lines and jumps, as signs."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from xml.etree.ElementTree import Element

from anton_live.music.signs import Sign, SignKind

_ACCIDENTALS = {
    **dict.fromkeys(("sharp", "plus", "slash", "back-slash", "vertical"), "#"),
    **dict.fromkeys(("double-sharp", "sharp-sharp"), "##"),
    "flat": "b",
    "flat-flat": "bb",
    "natural": "n",
}
_NUMERALS = dict(zip("1234567", ("I", "II", "III", "IV", "V", "VI", "VII"), strict=True))
_INVERSIONS = {False: ("", "6", "64"), True: ("7", "65", "43", "42")}
_BAR_STYLES = {"light-light": SignKind.DOUBLE_BAR, "light-heavy": SignKind.FINAL_BAR}
_PLACES = {"segno": SignKind.SEGNO, "coda": SignKind.CODA}
_JUMPS = {
    "tocoda": SignKind.TO_CODA,
    "fine": SignKind.FINE,
    "dacapo": SignKind.DA_CAPO,
    "dalsegno": SignKind.DAL_SEGNO,
}
_JUMP_WORDS = {
    SignKind.FINE: re.compile(r"fine\.?$", re.I),
    SignKind.TO_CODA: re.compile(r"(to|al) coda", re.I),
    SignKind.DA_CAPO: re.compile(r"d\. ?c\.|da capo", re.I),
    SignKind.DAL_SEGNO: re.compile(r"d\. ?s\.|dal segno", re.I),
}
_UNREAD = {
    "slur": "slurs",
    "dynamics": "dynamics",
    "wedge": "dynamics",
    "ornaments": "ornaments",
    "grace": "grace notes",
    "cue": "cue notes",
    "unpitched": "unpitched notes",
    "root": "chord symbols",
    "rehearsal": "rehearsal marks",
    "rights": "the copyright notice",
    **dict.fromkeys(("accent", "staccato", "tenuto", "strong-accent"), "articulations"),
}
_UNTIL_STOPPED = Fraction(-1)
_MOST_VERSES = 99


def on_note(note: Element, start: Fraction, length: Fraction) -> list[Sign]:
    found = []
    for place, lyric in enumerate(note.findall("lyric"), 1):
        text = " ".join(" ".join(part.text or "" for part in lyric.findall("text")).split())
        syllabic = [(part.text or "").strip() for part in lyric.findall("syllabic")]
        digits = re.findall(r"[0-9]{1,2}", lyric.get("number", ""))
        verse = min(int(digits[-1]) or 1 if digits else place, _MOST_VERSES)
        if text:
            text += "-" * (syllabic[-1:] in (["begin"], ["middle"]) and not text.endswith("-"))
            found.append(Sign(SignKind.LYRIC, start, text=text, number=verse))
    for notations in note.findall("notations"):
        if notations.find("fermata") is not None:
            found.append(Sign(SignKind.FERMATA, start, length))
        if any(mark.tag in ("breath-mark", "caesura") for mark in notations.iter()):
            found.append(Sign(SignKind.LINE_END, start + length))
    return found


def figure(element: Element) -> str:
    figures = (
        "".join(_ACCIDENTALS.get(one.findtext(tag, "").strip(), "") for tag in ("prefix", "suffix"))
        + one.findtext("figure-number", "").strip()
        for one in element.findall("figure")
    )
    return "/".join(filter(None, figures))


def figures_under(
    figures: Sequence[tuple[str, Fraction]], start: Fraction, length: Fraction
) -> Iterator[Sign]:
    """Figures with no length of their own share the note equally."""
    for text, own in figures:
        if text:
            yield Sign(SignKind.FIGURE, start, text=text)
        start += own or length / len(figures)


def numeral(harmony: Element) -> str | None:
    """None for a chord symbol."""
    if functions := [(part.text or "").strip() for part in harmony.findall("function")]:
        return "/".join(functions)
    root, kind = harmony.find("numeral/numeral-root"), harmony.find("kind")
    if root is None or kind is None:
        return None
    quality = (kind.text or "").strip()
    name = _NUMERALS.get((root.text or "").strip(), "")
    name = root.get("text") or (name.lower() if re.search("minor|dimin", quality) else name)
    shift = {"-1": "b", "1": "#"}.get(harmony.findtext("numeral/numeral-alter", "").strip(), "")
    if kind.get("text") or not name.isalpha():
        return shift + name + kind.get("text", "")
    sign = {"dimi": "o", "half": "ø", "augm": "+"}.get(quality[:4], "")
    figures = _INVERSIONS[bool(re.search("seventh|dominant|half", quality))]
    inversions = {str(number): text for number, text in enumerate(figures)}
    return shift + name + sign + inversions.get(harmony.findtext("inversion", "0").strip(), "")


def on_bar_lines(measure: Element, start: Fraction, end: Fraction) -> Iterator[Sign]:
    """An ending comes as two signs, which `closed_endings` joins."""
    for child in measure:
        if child.tag == "barline" and child.get("location") != "middle":
            yield from _bar_line(child, start if child.get("location") == "left" else end)
        elif child.tag in ("direction", "sound"):
            yield from _jumps(child, start, end)


def _bar_line(line: Element, time: Fraction) -> Iterator[Sign]:
    if (repeat := line.find("repeat")) is not None:
        forward = repeat.get("direction") == "forward"
        yield Sign(SignKind.REPEAT_START if forward else SignKind.REPEAT_END, time)
    elif kind := _BAR_STYLES.get(line.findtext("bar-style", "").strip()):
        yield Sign(kind, time)
    if (ending := line.find("ending")) is not None:
        passes = ", ".join(re.findall(r"[0-9]{1,2}", ending.get("number", "")))
        opens = ending.get("type") == "start"
        yield Sign(SignKind.ENDING, time, _UNTIL_STOPPED if opens else Fraction(0), text=passes)


def _jumps(direction: Element, start: Fraction, end: Fraction) -> Iterator[Sign]:
    stated = {name for sound in direction.iter("sound") for name in sound.attrib}
    words = "".join(words.text or "" for words in direction.iter("words")).strip()
    jumps = {kind for name, kind in _JUMPS.items() if name in stated}
    jumps |= {kind for kind, pattern in _JUMP_WORDS.items() if pattern.match(words)}
    yield from (Sign(kind, end) for kind in sorted(jumps))
    for name, kind in () if jumps else _PLACES.items():
        if name in stated or direction.find(f"direction-type/{name}") is not None:
            yield Sign(kind, start)


def closed_endings(signs: Sequence[Sign], end: Fraction) -> list[Sign]:
    """An ending that is never stopped lasts to the next repeat sign or ending."""
    edges = [s for s in signs if s.kind in (SignKind.ENDING, SignKind.REPEAT_END)]
    times = sorted({end, *(sign.start for sign in edges)})
    after = dict(pairwise(times))
    endings = [
        sign._replace(length=after[sign.start] - sign.start)
        for sign in edges
        if sign.length == _UNTIL_STOPPED and sign.start in after
    ]
    return [*(sign for sign in signs if sign.kind != SignKind.ENDING), *endings]


def unread_in(root: Element, ours: bool) -> set[str]:
    """In a file of ours the words are labels, which its header has too."""
    unread = {_UNREAD[element.tag] for element in root.iter() if element.tag in _UNREAD}
    texts = ((words.text or "").strip() for words in root.iter("words"))
    if not ours and any(t and not any(p.match(t) for p in _JUMP_WORDS.values()) for t in texts):
        unread.add("written directions")
    return unread
