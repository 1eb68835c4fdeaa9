"""Engraves for the page, in a worker: one SVG image for each line of music."""

import json
import re
from dataclasses import replace
from functools import cache
from itertools import pairwise
from math import ceil
from secrets import randbelow
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from anton_live.controls.web.sheets import Sheet
from anton_live.errors import InputError
from anton_live.formats.json_fields import Json
from anton_live.formats.write.musicxml import score_element
from anton_live.formats.write.notation.staves import label_text
from anton_live.formats.write.options import Options
from anton_live.formats.write.svg import engravable, new_toolkit
from anton_live.music.score import Blank, Mark, Score

_SVG = "{http://www.w3.org/2000/svg}"
_NOTE_ID = re.compile(r"v[0-9]+n[0-9]+(t[0-9]+)?")
_MARK_KINDS = ("subject", "suspension", "cadence", "cantus", "chord", "error", "advice")
_CLEF_WIDTH = 170
_MOST_STRETCH = 2.6
_STYLE = {
    "header": "none",
    "footer": "none",
    "scale": 100,
    "pageHeight": 6000,
    "adjustPageHeight": True,
    "pageMarginLeft": 30,
    "pageMarginRight": 12,
    "pageMarginTop": 0,
    "pageMarginBottom": 0,
    "systemMaxPerPage": 1,
    "spacingStaff": 10,
    "spacingBracketGroup": 10,
    "spacingNonLinear": 0.5,
    "spacingLinear": 0.27,
    "staffLineWidth": 0.16,
    "stemWidth": 0.24,
    "mnumInterval": 0,
    "smuflTextFont": "none",
    "svgViewBox": True,
    "svgHtml5": True,
    "svgRemoveXlink": True,
    "svgFormatRaw": True,
}
_shared_toolkit = cache(new_toolkit)


def phrase(sheet: Sheet, width: int) -> bytes:
    """In lines of about equal length. The margins are lines too, and are thrown away."""
    score, first, bars, number, joined, ends_piece = sheet
    bar = score.meter.bar
    # A further bar takes the ties that lead on, and the final bar line that every score gets.
    total = first + bars + 1
    root = score_element(_lasting(score, total), Options())
    for time in root.iter("time") if joined else ():
        time.set("print-object", "no")
    natural = _natural_width(root) * bars / total
    count = min(bars, ceil(natural / (width - _CLEF_WIDTH)))
    edges = [first + round(bars * line / count) for line in range(count + 1)]
    for part in root.iter("part"):
        for index, measure in enumerate(part):
            measure.set("number", str(number + index - first))
            if index and index in edges:
                measure.insert(0, Element("print", {"new-page": "yes"}))
        if ends_piece:
            barline = SubElement(part[first + bars - 1], "barline", location="right")
            SubElement(barline, "bar-style").text = "light-heavy"
    width = min(width, round(_CLEF_WIDTH + _MOST_STRETCH * natural / count))
    toolkit = _load(root, breaks="encoded", pageWidth=width, minLastJustification=0)
    lines = [
        {"start": float(start * bar), "end": float(end * bar), **_line(toolkit, page, score)}
        for page, (start, end) in enumerate(pairwise(edges), 1 + first)
    ]
    return json.dumps(lines).encode()


def piece(score: Score, width: int) -> list[Json]:
    root = engravable(replace(score, title=None, tempo=None, tempo_changes=()), Options())
    toolkit = _load(root, breaks="auto", pageWidth=width, minLastJustification=0.4)
    return [_line(toolkit, page + 1, score) for page in range(toolkit.getPageCount())]


def _lasting(score: Score, bars: int) -> Score:
    end = bars * score.meter.bar
    if score.length > end - score.meter.bar:
        return score
    return replace(score, blanks=(Blank(0, end - score.meter.bar, score.meter.bar),))


def _natural_width(root: Element) -> float:
    drawn = _load(root, breaks="none").renderToSVG(1)
    return max(1.0, float(re.findall(r'viewBox="0 0 ([0-9.]+)', drawn)[0]) - _CLEF_WIDTH)


def _load(root: Element, **options: Any) -> Any:
    toolkit = _shared_toolkit()
    toolkit.resetOptions()
    # The glyphs' ids come from the seed, and many images share one document.
    toolkit.setOptions(_STYLE | options | {"xmlIdSeed": 1 + randbelow(2**30)})
    if not toolkit.loadData(ElementTree.tostring(root, encoding="unicode")):
        raise InputError("this score cannot be engraved")
    return toolkit


def _line(toolkit: Any, page: int, score: Score) -> Json:
    """Leaves colours and fonts to the page, and names each label's kind."""
    root = ElementTree.fromstring(toolkit.renderToSVG(page))
    kinds = {label_text(mark): _kind(mark) for mark in score.marks}
    for element in list(root.iter()):
        element[:] = [child for child in element if not _unwanted(child)]
        element.tag = element.tag.removeprefix(_SVG)
        for name in ("data-class", "color", "font-family", "style"):
            element.attrib.pop(name, None)
        if not _NOTE_ID.fullmatch(element.get("data-id", "")):
            element.attrib.pop("data-id", None)
        if element.get("class") == "dir":
            element.set("class", f"dir {kinds.get(''.join(element.itertext()).strip(), '')}")
    root.set("xmlns", _SVG.strip("{}"))
    _, _, width, height = map(float, root.attrib["viewBox"].split())
    return {"width": width, "height": height, "svg": ElementTree.tostring(root, encoding="unicode")}


def _kind(mark: Mark) -> str:
    return mark.kind if mark.kind in _MARK_KINDS else ""


def _unwanted(element: Element) -> bool:
    decoration = element.tag in (f"{_SVG}style", f"{_SVG}desc")
    return decoration or "placeholder" in element.get("class", "")
