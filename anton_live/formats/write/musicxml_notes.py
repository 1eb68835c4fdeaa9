"""The MusicXML elements that both a fresh layout and an edited document need."""

import re
from collections.abc import Iterator
from fractions import Fraction
from xml.etree.ElementTree import Element, SubElement

from anton_live.formats.write.notation.staves import Head, Label
from anton_live.formats.write.options import HIGHLIGHT_COLOUR, plain_text
from anton_live.music.score import Score
from anton_live.music.signs import SignKind

_TYPE_NAMES = "long breve whole half quarter eighth 16th 32nd 64th 128th 256th"
_TYPES = {Fraction(16, 2**n): name for n, name in enumerate(_TYPE_NAMES.split())}
ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_OCTAVES = {"-15": -2, "-8": -1, "+8": 1, "+15": 2}
FIGURE_SIGNS = {"#": "sharp", "##": "double-sharp", "b": "flat", "bb": "flat-flat", "n": "natural"}


def add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    child = SubElement(parent, tag, attributes)
    child.text = None if text is None else str(text)
    return child


def name_part(entry: Element, score: Score, voice: int) -> None:
    name = plain_text(score.part(voice).name or "")
    add(
        entry, "part-name", name or f"Voice {voice + 1}", **({} if name else {"print-object": "no"})
    )


def clef_element(clef: str) -> Element:
    element = Element("clef")
    add(element, "sign", clef[0])
    add(element, "line", clef[1])
    if clef[2:] in _OCTAVES:
        add(element, "clef-octave-change", _OCTAVES[clef[2:]])
    return element


def tempo_element(tempo: float, delay: Fraction) -> Element:
    direction = Element("direction", placement="above")
    metronome = add(add(direction, "direction-type"), "metronome")
    add(metronome, "beat-unit", "quarter")
    add(metronome, "per-minute", round(tempo))
    if delay:
        add(direction, "offset", delay, sound="yes")
    add(direction, "sound", tempo=f"{tempo:g}")
    return direction


def label_element(label: Label, divisions: Fraction | int) -> Element:
    direction = Element("direction", placement="above" if label.above else "below")
    words = add(add(direction, "direction-type"), "words", label.text)
    words.set("font-style", "normal" if label.upright else "italic")
    if delay := round(label.delay * divisions):
        add(direction, "offset", delay)
    return direction


def harmony_elements(head: Head, divisions: int) -> Iterator[Element]:
    """Numerals and figures, which come before their note."""
    for sign in head.signs:
        if sign.kind == SignKind.NUMERAL:
            harmony = Element("harmony", placement="below")
            add(harmony, "function", plain_text(sign.text))
            add(harmony, "kind", "other").set("text", "")
            if sign.start:
                add(harmony, "offset", round(sign.start * divisions))
            yield harmony
    figures = {sign.start: sign.text for sign in head.signs if sign.kind == SignKind.FIGURE}
    starts = sorted({Fraction(0), *figures}) if figures else []
    for start, end in zip(starts, [*starts[1:], head.value.length], strict=False):
        element = Element("figured-bass")
        for text in plain_text(figures.get(start, "")).split("/"):
            figure, number = add(element, "figure"), re.sub("[#bn]", "", text)
            if prefix := FIGURE_SIGNS.get(text.replace(number, "")):
                add(figure, "prefix", prefix)
            if number:
                add(figure, "figure-number", number)
        if len(starts) > 1:
            add(element, "duration", round((end - start) * divisions))
        yield element


def add_lyrics(note: Element, head: Head, unfinished: set[int]) -> None:
    """`unfinished` holds the verses whose last syllable did not end its word."""
    for sign in head.signs:
        if sign.kind == SignKind.LYRIC:
            text, lyric = plain_text(sign.text), add(note, "lyric", number=str(sign.number or 1))
            goes_on = text.endswith("-") and text != "-"
            kinds = ("end", "middle") if sign.number in unfinished else ("single", "begin")
            add(lyric, "syllabic", kinds[goes_on])
            add(lyric, "text", text[:-1] if goes_on else text)
            (unfinished.add if goes_on else unfinished.discard)(sign.number)


def note_element(
    head: Head, divisions: Fraction | int, last: bool, layer: str = "1", staff: str | None = None
) -> Element:
    """`last` closes any tuplet that the bar line cuts short."""
    note, value = Element("note"), head.value
    if head.coloured:
        note.set("color", HIGHLIGHT_COLOUR)
    ties = []
    if head.pitch:
        pitch = add(note, "pitch")
        add(pitch, "step", head.pitch.letter)
        # music21 will not join a tie from a written natural to a note with no alteration.
        if head.pitch.alteration or head.tied or head.piece:
            add(pitch, "alter", head.pitch.alteration)
        add(pitch, "octave", head.pitch.octave)
        ties = ["stop"] * bool(head.piece) + ["start"] * head.tied
    else:
        add(note, "rest", **({"measure": "yes"} if head.fills_bar else {}))
    add(note, "duration", value.length * divisions)
    for tie in ties:
        add(note, "tie", type=tie)
    add(note, "voice", layer)
    if not head.fills_bar:
        add(note, "type", _TYPES[value.unit])
    if value.dotted:
        add(note, "dot")
    if head.pitch and head.accidental:
        add(note, "accidental", ACCIDENTALS[head.pitch.alteration])
    if value.tuplet:
        change = add(note, "time-modification")
        add(change, "actual-notes", value.tuplet.actual)
        add(change, "normal-notes", value.tuplet.normal)
    if staff:
        add(note, "staff", staff)
    for level, state in enumerate(head.beams, 1):
        add(note, "beam", state, number=str(level))
    _notations(note, head, ties, last)
    return note


def _notations(note: Element, head: Head, ties: list[str], last: bool) -> None:
    notations = Element("notations")
    for tie in ties:
        add(notations, "tied", type=tie)
    if tuplet := head.value.tuplet:
        if tuplet.start == head.value.start:
            add(notations, "tuplet", type="start")
        if last or tuplet.end == head.value.end:
            add(notations, "tuplet", type="stop")
    kinds = {sign.kind for sign in head.signs}
    if SignKind.FERMATA in kinds:
        add(notations, "fermata")
    if SignKind.LINE_END in kinds:
        add(add(notations, "articulations"), "breath-mark")
    if len(notations):
        note.append(notations)
