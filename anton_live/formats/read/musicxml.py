"""MusicXML, by part or by bar. Repeats are read once, as written."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import zip_longest
from xml.etree.ElementTree import Element

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.header import parse_header
from anton_live.formats.read.draft import Draft, Hints
from anton_live.formats.read.staves import Written, add_staves, spelling_of
from anton_live.formats.read.xml_safe import parse_xml, unpack_mxl
from anton_live.music.meter import Meter
from anton_live.music.modes import parse_mode
from anton_live.music.pitch import LETTERS
from anton_live.music.score import Note

_DECIMAL = re.compile(r"[-+]?([0-9]{1,9}(\.[0-9]{0,17})?|\.[0-9]{1,17})")
_HEADER = "identification/miscellaneous/miscellaneous-field[@name='anton-live']"


def read_mxl(data: bytes, hints: Hints) -> list[Draft]:
    return read_musicxml(unpack_mxl(data), hints)


def read_musicxml(data: bytes, _hints: Hints) -> list[Draft]:
    root = parse_xml(data)
    title = root.findtext("work/work-title") or root.findtext("movement-title")
    draft = Draft(title=title.strip() if title else None)
    draft.header = parse_header(root.findtext(_HEADER, ""))
    bars_by_part = _bars_by_part(root)
    limits.check_voices(len(bars_by_part))
    parts = [_Part(draft) for _ in bars_by_part]
    start = first_bar = Fraction(0)
    for number, bars in enumerate(zip_longest(*bars_by_part), 1):
        try:
            ends = [p.read(b, start) for p, b in zip(parts, bars, strict=True) if b is not None]
        except InputError as error:
            raise InputError(f"bar {number}: {error}") from None
        start = max(ends) if max(ends) > start else start + (draft.meter or Meter(4, 4)).bar
        limits.check_time(start)
        first_bar = first_bar or start
    staves = [staff for part in parts for staff in part.sung_staves()]
    add_staves(draft, staves, first_bar if start > first_bar else Fraction(0))
    return [draft]


def _bars_by_part(root: Element) -> list[list[Element]]:
    if root.tag == "score-partwise":
        return [part.findall("measure") for part in root.findall("part")]
    if root.tag != "score-timewise":
        raise InputError(f"this XML is not a MusicXML score: it starts with <{root.tag[:40]}>")
    parts = defaultdict(list)
    for bar in root.findall("measure/part"):
        parts[bar.get("id")].append(bar)
    return list(parts.values())


def _number(element: Element, path: str, default: int | None = None) -> Fraction:
    text = (element.findtext(path) or "").strip()
    if not text and default is not None:
        return Fraction(default)
    if not _DECIMAL.fullmatch(text):
        raise InputError(f"<{path}> holds {values.shown(text)}, not a number")
    return Fraction(int(text)) if text.isdigit() else Fraction(text)


@dataclass
class _Part:
    draft: Draft
    staves: dict[str, list[Written]] = field(default_factory=lambda: defaultdict(list))
    divisions: Fraction = Fraction(1)
    transposition: int = 0

    def sung_staves(self) -> list[list[Written]]:
        return [self.staves[name] for name in sorted(self.staves)] or [[]]

    def read(self, bar: Element, start: Fraction) -> Fraction:
        """Returns the time at which the bar's contents end."""
        time = onset = end = start
        for element in bar:
            if element.tag == "attributes":
                self._attributes(element)
            elif element.tag in ("direction", "sound"):
                self._tempo(element, time)
            elif element.tag == "backup":
                time = max(start, time - self._duration(element))
            elif element.tag == "forward":
                time += self._duration(element)
            elif element.tag == "note" and element.find("grace") is not None:
                self.draft.remark("leaving out the grace notes")
            elif element.tag == "note":
                length = self._duration(element)
                if element.find("chord") is None:
                    onset, time = time, time + length
                self._note(element, onset, length)
            limits.check_time(time)
            end = max(end, time)
        return end

    def _duration(self, element: Element) -> Fraction:
        length = _number(element, "duration") / self.divisions
        if length < 0:
            raise InputError("a <duration> is negative")
        return length

    def _note(self, element: Element, start: Fraction, length: Fraction) -> None:
        written = element.find("pitch")
        if written is None or not length or element.find("cue") is not None:
            return
        letter = (written.findtext("step") or "").strip().upper()
        alteration = _number(written, "alter", 0)
        if letter not in LETTERS:
            raise InputError(f"<step> holds {values.shown(letter)}, not a letter from A to G")
        if alteration.denominator != 1:
            raise InputError("microtones are not read")
        pitch = 12 * (int(_number(written, "octave")) + 1) + LETTERS[letter] + int(alteration)
        pitch += self.transposition
        if not 0 <= pitch <= 127:
            raise InputError("a note lies outside MIDI's range")
        spelling = None if self.transposition % 12 else spelling_of(letter, int(alteration))
        ties = {tie.get("type") for name in ("tie", "tied") for tie in element.iter(name)}
        self.staves[(element.findtext("staff") or "1").strip()].append(
            Written(
                Note(pitch, start, length, spelling=spelling),
                (element.findtext("voice") or "1").strip(),
                tied_on=bool(ties & {"start", "continue"}),
                tied_back=bool(ties & {"stop", "continue"}),
            )
        )

    def _attributes(self, element: Element) -> None:
        if element.find("divisions") is not None:
            self.divisions = _number(element, "divisions")
            if self.divisions <= 0:
                raise InputError("<divisions> must be above 0")
        if (shift := element.find("transpose")) is not None:
            octaves = _number(shift, "octave-change", 0)
            self.transposition = int(_number(shift, "chromatic", 0) + 12 * octaves)
        if element.find("time/beats") is not None:
            beats = re.findall(r"[0-9]{1,3}", element.findtext("time/beats", ""))
            meter = Meter.parse(f"{sum(map(int, beats))}/{element.findtext('time/beat-type')}")
            self.draft.meter = self.draft.meter or meter
            if meter != self.draft.meter and not self.draft.header:
                self.draft.remark(f"counting bars in {self.draft.meter} though the metre changes")
        concert = self.transposition % 12 == 0
        if element.find("key/fifths") is not None and concert and self.draft.signature is None:
            self.draft.signature = max(-7, min(7, int(_number(element, "key/fifths"))))
            try:
                self.draft.signature_mode = parse_mode(element.findtext("key/mode", ""))
            except InputError:
                self.draft.signature_mode = None

    def _tempo(self, element: Element, time: Fraction) -> None:
        for sound in element.iter("sound"):
            if _DECIMAL.fullmatch(tempo := sound.get("tempo", "")):
                self.draft.add_tempo(time, float(tempo))
