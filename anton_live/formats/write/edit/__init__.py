"""Writes a score by editing the MusicXML document that it was read from.

The document is read again, and only what differs from it is touched: colours, changed notes,
added staves and bars, and labels. So everything that a score has no place for survives.
"""

import io
import re
import zipfile
from fractions import Fraction
from xml.etree.ElementTree import register_namespace, tostring

from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read.barring import place_bars
from anton_live.formats.read.musicxml import read_document
from anton_live.formats.read.xml_safe import (
    member,
    parse_xml,
    score_name,
    unpack_mxl,
    unpacking,
    xml_text,
)
from anton_live.formats.write.edit import heading, labels, staves
from anton_live.formats.write.edit.accidentals import mend_accidentals
from anton_live.formats.write.edit.notes import VoiceEditor, remove_colours
from anton_live.formats.write.edit.tree import Edit
from anton_live.formats.write.options import Options
from anton_live.music.score import Score, Voices

register_namespace("xlink", "http://www.w3.org/1999/xlink")
_ROOT = re.compile(r"<!--.*?-->|(<(?:\w+:)?score-(?:part|time)wise\b)", re.S)


def edited(score: Score, options: Options) -> str:
    assert score.source and score.source.musicxml
    data = score.source.musicxml
    data = unpack_mxl(data) if data.startswith(b"PK") else data
    document = read_document(parse_xml(data, comments=True))
    place_bars(document.draft, score.meter)
    edit = Edit(document, score)
    if _rhythms(score.voices) != _rhythms(document.draft.voices):
        staves.add_bars(edit)
    lanes = staves.lanes_of(edit, score.source.voices)
    edit.singers.update(h.origin.element for lane in lanes for tied in lane.heads for h in tied)
    remove_colours(edit)
    for voice, lane in enumerate(lanes):
        VoiceEditor(edit, voice, lane, options.highlight).apply()
    mend_accidentals(edit)
    labels.update(edit, lanes, score.marks if options.labels else ())
    heading.update(edit)
    return _serialised(edit, xml_text(data).lstrip())


def _rhythms(voices: Voices) -> list[list[tuple[Fraction, Fraction]]]:
    return [[note[1:3] for note in voice] for voice in voices]


def _serialised(edit: Edit, original: str) -> str:
    """With the original's prologue and its way of writing empty elements, for a short diff."""
    start = next((found.start() for found in _ROOT.finditer(original) if found[1]), 0)
    prologue = re.sub(
        r"""(<\?xml[^>]*encoding=["'])(?!(?i:utf-8))[-\w]+""", r"\1UTF-8", original[:start]
    )
    prologue = prologue.replace("timewise", "partwise").replace("Timewise", "Partwise")
    body = tostring(edit.document.root, encoding="unicode")
    if original.count(" />") * 2 <= original.count("/>"):
        body = body.replace(" />", "/>")
    return f"{prologue}{body}\n"


def repacked(mxl: bytes, document: str) -> bytes:
    """The archive with another score in it, and its pictures and parts as they were."""
    packed = io.BytesIO()
    with unpacking(), zipfile.ZipFile(io.BytesIO(mxl)) as old, zipfile.ZipFile(packed, "w") as new:
        if sum(entry.file_size for entry in old.infolist()) > 4 * limits.UNPACKED_BYTES:
            raise InputError("the .mxl archive holds too much to be written again; use .musicxml")
        main = score_name(old)
        for name in dict.fromkeys(old.namelist()):
            method = zipfile.ZIP_STORED if name == "mimetype" else zipfile.ZIP_DEFLATED
            new.writestr(
                zipfile.ZipInfo(name), document if name == main else member(old, name), method
            )
    return packed.getvalue()
