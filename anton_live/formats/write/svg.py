"""Engraves a whole score as one SVG image on white, with Verovio."""

import re
import threading
from dataclasses import replace
from importlib.resources import files
from typing import Any
from xml.etree.ElementTree import Element, tostring

from anton_live.errors import InputError, SetupError
from anton_live.formats.write.musicxml import score_element
from anton_live.formats.write.musicxml_notes import FIGURE_SIGNS, add
from anton_live.formats.write.options import Options
from anton_live.music.score import Mark, Score
from anton_live.music.signs import SignKind

_ONE_AT_A_TIME = threading.Lock()
"""Verovio keeps some of its state for the whole process."""
_MOST_BARS = 2_000
_SIZE = re.compile(r'<svg width="(\d+)px" height="(\d+)px"')
_PAGE = {
    "pageWidth": 2600,
    "pageHeight": 60000,
    "adjustPageHeight": True,
    "scale": 45,
    "spacingNonLinear": 0.52,
    "spacingLinear": 0.28,
    "spacingSystem": 12,
    "smuflTextFont": "none",
    "footer": "none",
    "xmlIdSeed": 1,
}
_TITLED = {"header": "auto"}
_UNTITLED = {"header": "none", "adjustPageWidth": True}


def to_svg(score: Score, options: Options) -> str:
    if score.bars.count(score.length) > _MOST_BARS:
        raise InputError(
            f"an SVG image holds at most {_MOST_BARS:,} bars; use MusicXML or LilyPond"
        )
    root = engravable(score, options)
    music = tostring(root, encoding="unicode")
    with _ONE_AT_A_TIME:
        toolkit = new_toolkit()
        toolkit.setOptions(_PAGE | (_TITLED if score.title or score.composer else _UNTITLED))
        if not toolkit.loadData(music):
            raise InputError("this score cannot be engraved")
        pages = [toolkit.renderToSVG(n + 1) for n in range(toolkit.getPageCount())]
    return _stacked(pages)


def engravable(score: Score, options: Options) -> Element:
    """MusicXML for Verovio, which prints no numerals, and sets signs in text in a web font."""
    labels = (Mark("chord", s.start, text=s.text) for s in score.signs_of(SignKind.NUMERAL))
    signs = tuple(sign for sign in score.signs if sign.kind != SignKind.NUMERAL)
    root = score_element(replace(score, marks=(*labels, *score.marks), signs=signs), options)
    for mark in list(root.iter("metronome")):
        text = f"♩ = {mark.findtext('per-minute')}"
        mark.clear()
        mark.tag, mark.text = "words", text
    letters = {name: sign for sign, name in FIGURE_SIGNS.items()}
    for figure in root.findall(".//figure[prefix]"):
        text = letters[figure.findtext("prefix", "")] + figure.findtext("figure-number", "")
        figure.clear()
        add(figure, "figure-number", text)
    return root


def new_toolkit() -> Any:
    try:
        import verovio
    except ImportError as error:
        raise SetupError(f"SVG needs the verovio package, which did not load: {error}") from None
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit(False)
    # The default path to the fonts is known only to the thread that imported Verovio.
    toolkit.setResourcePath(str(files("verovio") / "data"))
    return toolkit


def _stacked(pages: list[str]) -> str:
    """Verovio's tallest page holds some hundreds of bars, so a very long piece takes several."""
    width, height, placed = 0, 0, []
    for page in pages:
        page_width, page_height = map(int, _SIZE.findall(page)[0])
        placed.append(page.replace("<svg ", f'<svg y="{height}" ', 1))
        width, height = max(width, page_width), height + page_height
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
        f' viewBox="0 0 {width} {height}">\n'
        f'<rect width="{width}" height="{height}" fill="white"/>\n{"".join(placed)}</svg>\n'
    )
