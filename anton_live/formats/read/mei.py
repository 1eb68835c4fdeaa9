"""MEI in common notation. Each movement is a piece.

Verovio reads MEI, but its conversion to Humdrum loses notes, and that to MIDI their spelling.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from xml.etree.ElementTree import Element

from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read.draft import Draft, Hints, WrittenBar
from anton_live.formats.read.mei_staff import Links, MeiStaff, children, number_of, text_of
from anton_live.formats.read.staves import add_staves
from anton_live.formats.read.xml_safe import parse_xml
from anton_live.music.meter import Meter
from anton_live.music.modes import MODES
from anton_live.music.signs import Part, Sign, SignKind

_BAR_LINES = {
    "rptstart": (SignKind.REPEAT_START,),
    "rptend": (SignKind.REPEAT_END,),
    "rptboth": (SignKind.REPEAT_END, SignKind.REPEAT_START),
    "dbl": (SignKind.DOUBLE_BAR,),
    "end": (SignKind.FINAL_BAR,),
}
_UNREAD = {"slur": "slurs", "dynam": "dynamics", "dir": "words", "harm": "chord symbols"}
_MOST_MOVEMENTS = 1000
_DEEPEST = 100


def read_mei(data: bytes, _hints: Hints) -> list[Draft]:
    root = parse_xml(data)
    _check_depth(root)
    scores = [score for music in root.iter("music") for score in music.iterfind("body//score")]
    if not scores:
        raise InputError("this MEI file has no <score>; separate <parts> are not read")
    if len(scores) > _MOST_MOVEMENTS or any(s.find(".//score") is not None for s in scores):
        raise InputError(f"an MEI file holds up to {_MOST_MOVEMENTS:,} scores, side by side")
    if root.find(".//measure") is None:
        raise InputError("MEI without bars, such as mensural notation or neumes, is not read")
    paths = (".//titleStmt/composer", ".//titleStmt//*[@role='composer']", ".//work/composer")
    composer = next(filter(None, (text_of(root.find(path)) for path in paths)), None)
    title = text_of(root.find(".//titleStmt/title"))
    drafts = [_Movement(Draft(title=title, composer=composer), Links(s)).read(s) for s in scores]
    return [draft for draft in drafts if any(draft.voices)] or drafts[:1]


def _check_depth(root: Element) -> None:
    level = [root]
    for _ in range(_DEEPEST):
        level = [child for element in level for child in element]
    if level:
        raise InputError("the XML is nested too deeply")


@dataclass
class _Movement:
    draft: Draft
    links: Links
    staves: dict[str, MeiStaff] = field(default_factory=dict)
    time: Fraction = Fraction(0)
    meter: Meter = field(default_factory=lambda: Meter(4, 4))

    def read(self, score: Element) -> Draft:
        self._section(score)
        staves = list(self.staves.values())
        parts = [Part(staff.name, staff.clef) for staff in staves]
        add_staves(self.draft, [staff.heads for staff in staves], parts=parts)
        self.draft.unread |= {_UNREAD[e.tag] for e in score.iter() if e.tag in _UNREAD}
        return self.draft

    def _section(self, section: Element) -> None:
        for element in children(section):
            start = self.time
            if element.tag in ("scoreDef", "staffDef"):
                self._define(element)
            elif element.tag == "measure":
                try:
                    self._bar(element)
                except InputError as error:
                    name = element.get("n", str(len(self.draft.bars) + 1))[:9]
                    raise InputError(f"bar {name}: {error}") from None
            else:
                self._section(element)
            if element.tag == "ending" and self.time > start:
                passes = re.findall("[0-9]{1,2}", element.get("n") or element.get("label") or "")
                ending = Sign(SignKind.ENDING, start, self.time - start, text=", ".join(passes[:9]))
                self.draft.signs.append(ending)

    def _staff(self, name: str) -> MeiStaff:
        if name not in self.staves:
            limits.check_voices(len(self.staves) + 1)
            self.staves[name] = MeiStaff(self.draft, self.links)
        return self.staves[name]

    def _define(self, element: Element) -> None:
        """What a `scoreDef` says holds for all staves, unless a staff's own says otherwise."""
        own = [(self._staff(e.get("n", "1")), e) for e in element.iter("staffDef")]
        if element.tag == "scoreDef":
            own[:0] = ((staff, element) for staff in self.staves.values())
        for staff, definition in own:
            staff.define(definition)
        for staff, definition in own:
            mode = _stated(definition, "keySig", "key", "mode")
            if staff.signature_in(definition) is not None and staff.transposition % 12 == 0:
                self.draft.add_key(self.time, staff.signature, mode if mode in MODES else None)
            if meter := _meter(definition):
                self.meter = meter
                self.draft.add_meter(self.time, meter)
        self._tempo(element)

    def _tempo(self, element: Element) -> None:
        if re.fullmatch(r"[0-9]{1,4}(\.[0-9]{1,9})?", tempo := element.get("midi.bpm", "")):
            self.draft.add_tempo(self.time, float(tempo))

    def _bar(self, bar: Element) -> None:
        start = end = self.time
        count = 1
        for number, element in enumerate(_all(bar, "staff"), 1):
            staff = self._staff(element.get("n", str(number)))
            end = max(end, staff.read(_all(element, "layer"), start, self.meter, bar))
        for rest in bar.iter("multiRest"):
            count = max(count, number_of(rest, "num", 1))
        for tempo in bar.iter("tempo"):
            self._tempo(tempo)
        limits.check_bars(len(self.draft.bars) + count)
        length = end - start or self.meter.bar
        self.draft.bars.append(WrittenBar(start, length, bar.get("n")))
        self.draft.bars += (WrittenBar(start + n * length, length) for n in range(1, count))
        limits.check_time(end := start + count * length)
        for side, time in (("left", start), ("right", end)):
            self.draft.signs += (Sign(kind, time) for kind in _BAR_LINES.get(bar.get(side, ""), ()))
        self.time = end


def _all(parent: Element, tag: str) -> Iterator[Element]:
    """The children of a kind, also inside an editor's markup."""
    for element in children(parent):
        yield from [element] if element.tag == tag else _all(element, tag)


def _stated(definition: Element, tag: str, prefix: str, name: str) -> str | None:
    """MEI has both `meter.count` and `<meterSig count>`."""
    child = definition.find(tag)
    return definition.get(f"{prefix}.{name}") or (None if child is None else child.get(name))


def _meter(definition: Element) -> Meter | None:
    count, unit, sign = (
        _stated(definition, "meterSig", "meter", n) for n in ("count", "unit", "sym")
    )
    if count and unit:
        return Meter.parse(f"{sum(map(int, re.findall('[0-9]{1,3}', count)))}/{unit}")
    return {"common": Meter(4, 4), "cut": Meter(2, 2)}.get(sign or "")
