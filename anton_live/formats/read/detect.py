"""Tells a file's format from its contents, and from its name only where they leave a doubt."""

import re
from pathlib import Path
from typing import NamedTuple

from anton_live.errors import InputError

_HEAD = 65536
_SUFFIXES = {
    **dict.fromkeys((".mid", ".midi", ".kar", ".smf"), "midi"),
    **dict.fromkeys((".musicxml", ".xml"), "musicxml"),
    **dict.fromkeys((".json", ".jsonl"), "json"),
    **dict.fromkeys((".mscz", ".mscx"), "musescore"),
    ".mxl": "mxl",
    ".krn": "kern",
    ".lp": "facts",
    ".abc": "abc",
    ".mei": "mei",
}
_XML_ROOTS = {"mei": "mei", "meiCorpus": "mei", "music": "mei", "museScore": "musescore"}
_WORDS = re.compile(r"(?im)^[ \t]*(title|composer|lyrics|words|text) *[:=].*")
_FACT = re.compile(r"(?m)^[^%#\n]{0,200}?(?:[a-z]\w\w\( {0,9}[\w\"]|:-)|^ *#(const|script|include)")
_ABC = re.compile(
    r"\A%abc|^[ \t]*X:[ \t]*[0-9]+[ \t]*(%.*)?$|^[ \t]*K:[ \t]*([A-G][#b]?(?![#b0-9])|none|clef)",
    re.MULTILINE,
)


class _Foreign(NamedTuple):
    name: str
    advice: str
    contents: str
    suffixes: str = ""


_READABLE = "use MusicXML, MIDI, ABC, MEI, **kern, JSON or typed notes"
_EXPORT = "export MusicXML from the program"
_SCAN = "scan it to MusicXML with a program such as Audiveris, or type the notes"
_TEXT = "save it as plain text"
_LILYPOND_WORDS = "version|relative|fixed|score|header|new|clef|time|key|language|include|layout"
_FOREIGN = (
    _Foreign("Sibelius", _EXPORT, r"\A\x0fSIBELIUS", ".sib"),
    _Foreign("Finale", _EXPORT, r"\AENIGMA |\APK.*NotationMetadata\.xml", ".mus .musx .etf"),
    _Foreign("Dorico", _EXPORT, r"\APK.*score\.dtn", ".dorico"),
    _Foreign("capella", _EXPORT, r"\Acap[0-9]|\A<.{0,400}capella\.de/CapXML", ".cap .capx"),
    _Foreign("Guitar Pro", _EXPORT, r"\A.FICHIER GUITAR|\ABCF[SZ]", ".gp .gpx .gp3 .gp4 .gp5"),
    _Foreign("NoteWorthy", "export MIDI from the program", r"\A\[NWZ\]|\A!?\[?NoteWorthy", ".nwc"),
    _Foreign("a MIDI 2.0 clip", "save it as a standard MIDI file", r"\ASMF2CLIP"),
    _Foreign("PDF", _SCAN, r"\A%PDF-"),
    _Foreign("a picture", _SCAN, r"\A(\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP)", ".tif .heic"),
    _Foreign("WAV", _READABLE, r"\ARIFF.{1,4}WAVE"),
    _Foreign("audio", _READABLE, r"\A(ID3[\x02-\x04]|OggS|fLaC|FORM.{1,4}AIF)", ".mp3 .m4a"),
    _Foreign("an office document", _TEXT, r"\A(\{\\rtf|\xd0\xcf\x11\xe0)", ".docx .odt .xlsx .ods"),
    _Foreign("a packed file", "unpack it first", r"\A(\x1f\x8b|7z\xbc\xaf|Rar!|BZh[1-9])"),
    _Foreign("a web page", "download the score itself", r"(?i)\A\s*<(!doctype html|html.*<body)"),
    _Foreign("Csound", _READABLE, r"\A.{0,400}<CsoundSynthesizer>"),
    _Foreign("SVG", _READABLE, r"\A\s*(?=<).{0,400}<svg\b"),
    _Foreign("GABC", _READABLE, r"\Aname:[^\n]*;\n.{0,2000}\n%%\n", ".gabc"),
)
_LILYPOND = _Foreign(
    "LilyPond",
    r"add \midi {} to the \score, run lilypond, and give the MIDI file",
    rf"(?m)^[^%\n]{{0,200}}?\\({_LILYPOND_WORDS})\b|\A\{{\s*[a-g](is|es)?[',]*[0-9]*\s",
    ".ly .ily",
)


def detect(data: bytes, name: str) -> str:
    """Raises an error that says what to do with a format that is known but not read."""
    suffix = Path(name).suffix.lower()
    if b"MThd" in (data[:4], data[128:132]) or data[:4] + data[8:12] == b"RIFFRMID":
        return "midi"
    # Enough to tell formats apart in any encoding, even where a character is cut in half.
    raw = data[:_HEAD].replace(b"\0", b"").decode("latin-1")
    head = re.sub(r"\r\n?", "\n", re.sub(r"\A(\xef\xbb\xbf|\xff\xfe|\xfe\xff)+", "", raw))
    for foreign in _FOREIGN:
        if re.match(foreign.contents, head, re.DOTALL):
            raise _refusal(foreign)
    if not head.strip() and len(data) <= _HEAD:
        raise InputError("the file is empty")
    zipped = data.startswith((b"PK\3\4", b"PK\5\6"))
    if zipped and b".mscx" in data[-_HEAD:]:
        return "musescore"
    if not zipped and (found := _text_format(head.lstrip())):
        return found
    for foreign in (*_FOREIGN, _LILYPOND):
        if suffix in foreign.suffixes.split():
            raise _refusal(foreign)
    named = "mxl" if zipped else _SUFFIXES.get(suffix, "typed")
    return "typed" if named == "facts" and not head.lstrip().startswith("%") else named


def _text_format(head: str) -> str | None:
    if head.startswith("<") and not head.startswith("<<"):
        root = re.search(r"<(?:\w+:)?(\w+)", re.sub(r"(?s)<!--.*?(-->|\Z)", "", head))
        return _XML_ROOTS.get(root[1] if root else "", "musicxml")
    if re.match(r'\{\s*["}]|\[\s*[{\]]', head):
        return "json"
    if re.search(r"(?im)^\*\*[a-z]+(\s|$)(?!.*\*\*$)", head):
        return "kern"
    if _ABC.search(head):
        return "abc"
    head = _WORDS.sub("", head)
    if re.search(_LILYPOND.contents, head):
        raise _refusal(_LILYPOND)
    return "facts" if _FACT.search(head.lower()) else None


def _refusal(foreign: _Foreign) -> InputError:
    return InputError(f"{foreign.name} is not read; {foreign.advice}")
