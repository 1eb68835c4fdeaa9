"""Reads one part of a MusicXML score, and remembers where each note stands in the document."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read import musicxml_signs as signs
from anton_live.formats.read.draft import Draft
from anton_live.formats.read.staves import Written, spelling_of
from anton_live.music.meter import Meter
from anton_live.music.modes import parse_mode
from anton_live.music.pitch import LETTERS
from anton_live.music.score import Note
from anton_live.music.signs import Sign, SignKind

_DECIMAL = re.compile(r"[-+]?([0-9]{1,9}(\.[0-9]{0,17})?|\.[0-9]{1,17})")
_SYMBOLS = {"common": "C", "cut": "C|"}
_OCTAVES = {"-2": "-15", "-1": "-8", "1": "+8", "2": "+15"}
_CLEF_LINES = {"G": "2", "F": "4", "C": "3"}


class Slot(NamedTuple):
    """A note, a rest or a `<forward>`."""

    element: Element
    start: Fraction
    length: Fraction
    staff: str
    layer: str
    measure: Measure
    signature: int
    """The written one, which in a transposing part is not the piece's."""
    transposition: int

    @property
    def end(self) -> Fraction:
        return self.start + self.length


@dataclass(eq=False, repr=False)
class Measure:
    """One part's share of a bar."""

    element: Element
    start: Fraction
    end: Fraction
    sounds_until: Fraction
    slots: list[Slot] = field(default_factory=list)
    position: Fraction = Fraction(0)
    """The time after its last element."""
    divisions: Fraction = Fraction(1)
    signature: int = 0
    transposition: int = 0


def number_in(element: Element, path: str, default: int | None = None) -> Fraction:
    text = (element.findtext(path) or "").strip()
    if not text and default is not None:
        return Fraction(default)
    if not _DECIMAL.fullmatch(text):
        raise InputError(f"<{path}> holds {values.shown(text)}, not a number")
    return Fraction(int(text)) if text.isdigit() else Fraction(text)


@dataclass(eq=False)
class PartReader:
    element: Element
    draft: Draft
    staves: dict[str, list[Written]] = field(default_factory=lambda: defaultdict(list))
    clefs: dict[str, str] = field(default_factory=dict)
    measures: list[Measure] = field(default_factory=list)
    divisions: Fraction = Fraction(1)
    transposition: int = 0
    signature: int = 0
    meter: Meter | None = None
    _figures: list[tuple[str, Fraction]] = field(default_factory=list)
    """Those that wait for their note, each with its length or 0."""

    def sung_staves(self) -> list[str]:
        return sorted(self.staves) or ["1"]

    def read(self, element: Element, start: Fraction) -> Measure:
        self.measures.append(measure := Measure(element, start, start, start))
        time = start
        for child in element:
            if child.tag == "attributes":
                self._attributes(child, time)
            elif child.tag in ("direction", "sound"):
                self._tempo(child, time)
            elif child.tag == "harmony" and (numeral := signs.numeral(child)):
                at = max(start, time + number_in(child, "offset", 0) / self.divisions)
                self.draft.signs.append(Sign(SignKind.NUMERAL, at, text=numeral))
            elif child.tag == "figured-bass":
                length = number_in(child, "duration", 0) / self.divisions
                self._figures.append((signs.figure(child), abs(length)))
            elif child.tag == "backup":
                time = max(start, time - self._duration(child))
            elif child.tag == "note" and child.find("grace") is not None:
                self.draft.remark("leaving out the grace notes")
            elif child.tag in ("note", "forward"):
                time = self._slot(child, time, measure)
            else:
                continue
            limits.check_time(time)
            measure.end = max(measure.end, time)
        measure.position, measure.divisions = time, self.divisions
        measure.signature, measure.transposition = self.signature, self.transposition
        return measure

    def close(self, measure: Measure, end: Fraction) -> None:
        """Reads the bar lines and jumps, now that the bar's length is known."""
        self.draft.signs += signs.on_bar_lines(measure.element, measure.start, end)

    def _slot(self, element: Element, time: Fraction, measure: Measure) -> Fraction:
        """Returns the time after it."""
        length, last = self._duration(element), measure.slots[-1] if measure.slots else None
        staff = (element.findtext("staff") or "1").strip()
        layer = (element.findtext("voice") or "").strip()
        if last and element.find("chord") is not None:
            start, layer = last.start, layer or last.layer
        else:
            other_voice = last and layer and layer != last.layer
            if other_voice and self.meter and time == measure.start + self.meter.bar:
                time = measure.start  # Some programs begin a second voice with no <backup>.
            start, time = time, time + length
        layer = layer or (last.layer if last and element.tag == "forward" else "1")
        slot = Slot(
            element, start, length, staff, layer, measure, self.signature, self.transposition
        )
        measure.slots.append(slot)
        if element.tag == "note":
            self._note(slot)
        return time

    def _duration(self, element: Element) -> Fraction:
        length = number_in(element, "duration") / self.divisions
        if length < 0:
            raise InputError("a <duration> is negative")
        return length

    def _note(self, slot: Slot) -> None:
        element, start, length = slot[:3]
        own = signs.on_note(element, start, length)
        if self._figures:
            own += signs.figures_under(self._figures, start, length)
            self._figures = []
        written = element.find("pitch")
        if written is None or not length or element.find("cue") is not None:
            self.draft.signs += (sign for sign in own if sign.kind != SignKind.LYRIC)
            return
        letter = (written.findtext("step") or "").strip().upper()
        alteration = number_in(written, "alter", 0)
        if letter not in LETTERS:
            raise InputError(f"<step> holds {values.shown(letter)}, not a letter from A to G")
        if alteration.denominator != 1:
            raise InputError("microtones are not read")
        pitch = 12 * (int(number_in(written, "octave")) + 1) + LETTERS[letter] + int(alteration)
        pitch += self.transposition
        if not 0 <= pitch <= 127:
            raise InputError("a note lies outside MIDI's range")
        spelling = None if self.transposition % 12 else spelling_of(letter, int(alteration))
        ties = {tie.get("type") for name in ("tie", "tied") for tie in element.iter(name)}
        slot.measure.sounds_until = max(slot.measure.sounds_until, start + length)
        self.staves[slot.staff].append(
            Written(
                Note(pitch, start, length, spelling=spelling),
                slot.layer,
                tied_on=bool(ties & {"start", "continue"}),
                tied_back=bool(ties & {"stop", "continue"}),
                signs=tuple(own),
                origin=slot,
            )
        )

    def _attributes(self, element: Element, time: Fraction) -> None:
        if element.find("divisions") is not None:
            self.divisions = number_in(element, "divisions")
            if self.divisions <= 0:
                raise InputError("<divisions> must be above 0")
        if (shift := element.find("transpose")) is not None:
            octaves = number_in(shift, "octave-change", 0)
            self.transposition = int(number_in(shift, "chromatic", 0) + 12 * octaves)
        if (signature := element.find("time[beats]")) is not None:
            self.meter = _meter(signature)
            self.draft.add_meter(time, self.meter)
            if symbol := _SYMBOLS.get(signature.get("symbol", "")):
                self.draft.signs.append(Sign(SignKind.TIME_SYMBOL, time, text=symbol))
        if element.find("key/fifths") is not None:
            self.signature = max(-7, min(7, int(number_in(element, "key/fifths"))))
            if self.transposition % 12 == 0:
                self.draft.add_key(time, self.signature, _mode(element.findtext("key/mode", "")))
        for clef in element.iterfind("clef"):
            name = _clef(clef)
            if name and self.clefs.setdefault(clef.get("number", "1"), name) != name:
                self.draft.unread.add("changes of clef")

    def _tempo(self, element: Element, time: Fraction) -> None:
        for sound in element.iter("sound"):
            if _DECIMAL.fullmatch(tempo := sound.get("tempo", "")):
                self.draft.add_tempo(time, float(tempo))


def _meter(signature: Element) -> Meter:
    """`3+2/8` and `2/4 + 3/8` are added up. A lower figure of 0 counts breves."""
    meters = []
    for beats, unit in zip(signature.iter("beats"), signature.iter("beat-type"), strict=False):
        upper = sum(map(int, re.findall(r"[0-9]{1,3}", beats.text or "")))
        breves = (unit.text or "").strip() == "0"
        meters.append(Meter.parse(f"{2 * upper}/1" if breves else f"{upper}/{unit.text}"))
    if not meters:
        raise InputError("a time signature has no <beat-type>")
    lower = max(meter.lower for meter in meters)
    return Meter.parse(f"{sum(meter.upper * lower // meter.lower for meter in meters)}/{lower}")


def _mode(text: str) -> str | None:
    try:
        return parse_mode(text)
    except InputError:
        return None


def _clef(element: Element) -> str | None:
    sign, line, octaves = (
        element.findtext(tag, "").strip() for tag in ("sign", "line", "clef-octave-change")
    )
    if sign not in _CLEF_LINES or line not in ("", *"12345"):
        return None
    return sign + (line or _CLEF_LINES[sign]) + _OCTAVES.get(octaves, "")
