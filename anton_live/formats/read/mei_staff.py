"""The notes of one staff of an MEI score."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from xml.etree.ElementTree import Element

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read.draft import Draft
from anton_live.formats.read.staves import Written, spelling_of
from anton_live.music.meter import Meter
from anton_live.music.pitch import LETTERS
from anton_live.music.score import Note
from anton_live.music.signs import Sign, SignKind
from anton_live.music.spelling import signature_alterations

_ID = "{http://www.w3.org/XML/1998/namespace}id"
_LENGTHS = {"maxima": Fraction(32), "long": Fraction(16), "breve": Fraction(8)}
_LENGTHS |= {str(2**power): Fraction(4, 2**power) for power in range(10)}
_ALTERATIONS = {"n": 0, "s": 1, "f": -1, "ss": 2, "x": 2, "ff": -2, "ns": 1, "nf": -1}
_PREFERRED = ("lem", "corr", "reg", "expan", "add")
_SHORTHANDS = ("mRpt", "mRpt2", "multiRpt", "beatRpt", "halfmRpt")


def children(element: Element) -> Iterator[Element]:
    """Of an editor's alternatives, the preferred one or else the first."""
    if element.tag in ("app", "choice", "subst") and len(element):
        yield next((child for child in element if child.tag in _PREFERRED), element[0])
    elif element.tag not in ("del", "annot"):
        yield from element


def text_of(element: Element | None) -> str | None:
    if element is None:
        return None
    return " ".join(((element.text or "").strip() or " ".join(element.itertext())).split()) or None


def number_of(element: Element, name: str, default: int | None = None) -> int:
    text = element.get(name, "").strip()
    if not text and default is not None:
        return default
    if not re.fullmatch(r"[-+]?[0-9]{1,4}", text):
        raise InputError(f"{name} in <{element.tag}> is {values.shown(text)}, not a number")
    return int(text)


def _ratio(tuplet: Element) -> Fraction:
    notes = max(1, number_of(tuplet, "num", 3))
    usual = 3 if notes in (2, 4) else 1 << notes.bit_length() - 1
    return Fraction(max(1, number_of(tuplet, "numbase", usual)), notes)


class Links:
    """The ties, fermatas and tuplets that stand apart from their notes and point at them."""

    def __init__(self, score: Element) -> None:
        def target(element: Element, name: str) -> str:
            return element.get(name, "").lstrip("#") or "-"

        self.tied_on = {target(tie, "startid") for tie in score.iter("tie")}
        self.tied_back = {target(tie, "endid") for tie in score.iter("tie")}
        self.fermatas = {target(sign, "startid") for sign in score.iter("fermata")}
        self.beats = {
            (bar, staff, sign.get("tstamp", ""))
            for bar in score.iter("measure")
            for sign in bar.findall("fermata")
            for staff in sign.get("staff", "").split()[: limits.VOICES]
        }
        self.tuplets = {
            target(span, "startid"): (_ratio(span), target(span, "endid"))
            for span in score.iter("tupletSpan")
        }


@dataclass
class MeiStaff:
    draft: Draft
    links: Links
    heads: list[Written] = field(default_factory=list)
    name: str | None = None
    clef: str | None = None
    signature: int = 0
    transposition: int = 0
    _number: str = "1"
    _length: str = ""
    """What a note without a `dur` has."""
    _held: dict[tuple[str, int, Fraction], int] = field(default_factory=dict)
    """The alteration of each tied note, by its letter, octave and end."""
    _span: tuple[Fraction, str] | None = None

    def define(self, definition: Element) -> None:
        self._length = definition.get("dur.default", self._length)
        if (signature := self.signature_in(definition)) is not None:
            self.signature = signature
        if definition.tag != "staffDef":
            return
        self._number = definition.get("n", "1")
        self.name = self.name or definition.get("label") or text_of(definition.find("label"))
        self.transposition = number_of(definition, "trans.semi", self.transposition)
        sign = definition.find("clef")
        shape, line, shift, side = (
            definition.get(f"clef.{name}") or ("" if sign is None else sign.get(name, ""))
            for name in ("shape", "line", "dis", "dis.place")
        )
        if re.fullmatch("[GCF][1-5]", shape + line):
            octave = ("+8" if side == "above" else "-8") * (shift == "8")
            self.clef = self.clef or shape + line + octave

    @staticmethod
    def signature_in(definition: Element) -> int | None:
        sign = definition if definition.tag == "keySig" else definition.find("keySig")
        text = definition.get("keysig") or definition.get("key.sig")
        found = re.fullmatch(
            "([0-7])([sf]?)", text or ("" if sign is None else sign.get("sig", ""))
        )
        return int(found[1]) * (-1 if found[2] == "f" else 1) if found else None

    def read(
        self, layers: Iterable[Element], start: Fraction, meter: Meter, bar: Element
    ) -> Fraction:
        """Returns the time at which the bar's contents end."""
        end = start
        struck: list[tuple[Fraction, Fraction, str, Element, Element]] = []
        for number, layer in enumerate(layers, 1):
            time = start
            for element, length in self._events(layer, Fraction(1)):
                name = layer.get("n", str(number))
                struck += ((time, length, name, note, element) for note in element.iter("note"))
                limits.check_time(time := time + length)
            end = max(end, time)
        accidentals: dict[tuple[str, int], int] = {}
        for time, length, name, element, chord in sorted(struck, key=lambda item: item[0]):
            if element.get("pname") is None and element.get("pname.ges") is None:
                self.draft.remark("leaving out the notes that have no pitch")
                continue
            ids = {element.get(_ID), chord.get(_ID)}
            tie = element.get("tie", "") + chord.get("tie", "")
            tied_on = bool(ids & self.links.tied_on) or "i" in tie or "m" in tie
            tied_back = bool(ids & self.links.tied_back) or "t" in tie or "m" in tie
            note = self._note(element, time, length, accidentals, tied_on)
            signs = list(_lyrics(element if chord.find("verse") is None else chord, note))
            beat = f"{float(1 + (time - start) * meter.lower / 4):g}"
            placed = (bar, self._number, beat) in self.links.beats or ids & self.links.fermatas
            if placed or "fermata" in element.attrib or "fermata" in chord.attrib:
                signs.append(Sign(SignKind.FERMATA, time, length))
            self.heads.append(Written(note, name, tied_on, tied_back, tuple(signs)))
        return end

    def _events(self, parent: Element, scale: Fraction) -> Iterator[tuple[Element, Fraction]]:
        for element in children(parent):
            tag = element.tag
            if tag in _SHORTHANDS or ("copyof" in element.attrib and not element.get("dur")):
                raise InputError(f"a <{tag[:20]}> that repeats other notes is not read")
            if tag == "graceGrp" or "grace" in element.attrib:
                self.draft.remark("leaving out the grace notes")
                self.draft.unread.add("grace notes")
            elif tag in ("note", "chord", "rest", "space"):
                own = parent.tag == "tuplet" or scale != 1
                yield element, self._duration(element) * (scale if own else self._spanned(element))
            elif tag == "keySig":
                self.define(element)
            else:
                inner = _ratio(element) if tag == "tuplet" else Fraction(1, 1 + (tag == "fTrem"))
                limits.check_time(Fraction(1, (scale * inner).denominator))
                yield from self._events(element, scale * inner)

    def _spanned(self, element: Element) -> Fraction:
        ids = [inner.get(_ID, "") for inner in element.iter()]
        self._span = next(filter(None, map(self.links.tuplets.get, ids)), self._span)
        ratio = self._span[0] if self._span else Fraction(1)
        if self._span and self._span[1] in ids:
            self._span = None
        return ratio

    def _duration(self, element: Element) -> Fraction:
        timed = next((e for e in (element, *element.iter("note")) if e.get("dur")), element)
        text = timed.get("dur", self._length)
        if not text and element.tag == "space":
            return Fraction(0)
        if text not in _LENGTHS:
            raise InputError(f"dur in <{element.tag}> is {values.shown(text)}, not a length")
        dots = number_of(timed, "dots", len(timed.findall("dot")))
        return _LENGTHS[text] * (2 - Fraction(1, 2 ** max(0, min(dots, 4))))

    def _note(
        self,
        element: Element,
        time: Fraction,
        length: Fraction,
        accidentals: dict[tuple[str, int], int],
        tied_on: bool,
    ) -> Note:
        """Where a file does not say how a note sounds, the signature and the bar do."""
        letter = (element.get("pname") or element.get("pname.ges", "")).upper()
        if letter not in LETTERS:
            raise InputError(f"pname is {values.shown(letter)}, not a letter from A to G")
        octave = number_of(element, "oct.ges" if "oct.ges" in element.attrib else "oct")
        holders = (element, *element.iter("accid"))
        stated = [e.get(name) for name in ("accid.ges", "accid") for e in holders if e.get(name)]
        usual = accidentals.get((letter, octave), signature_alterations(self.signature)[letter])
        alteration = self._held.pop((letter, octave, time), usual)
        if stated:
            if stated[0] not in _ALTERATIONS:
                raise InputError("microtones are not read")
            alteration = _ALTERATIONS[stated[0]]
            if any(e.get("accid") and e.get("func") != "edit" for e in holders):
                accidentals[letter, octave] = alteration
        if tied_on:
            self._held[letter, octave, time + length] = alteration
        pitch = 12 * (octave + 1) + LETTERS[letter] + alteration + self.transposition
        if not 0 <= pitch <= 127:
            raise InputError("a note lies outside MIDI's range")
        spelling = None if self.transposition % 12 else spelling_of(letter, alteration)
        return Note(pitch, time, length, spelling=spelling)


def _lyrics(element: Element, note: Note) -> Iterator[Sign]:
    for count, verse in enumerate(element.findall("verse") or [element], 1):
        syllables = list(verse.iter("syl"))
        if text := " ".join(filter(None, map(text_of, syllables))) or verse.get("syl"):
            last = syllables[-1].attrib if syllables else {}
            goes_on = last.get("con") == "d" or last.get("wordpos") in ("i", "m")
            stated = verse.get("n", "") if verse is not element else ""
            number = int(stated) if re.fullmatch("[1-9][0-9]?", stated) else count
            yield Sign(SignKind.LYRIC, note.start, note.length, None, text + "-" * goes_on, number)
