"""The parsers that `benchmarks.fuzzing` feeds, and sound files that use all that they read."""

import io
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from mido import MidiFile

from anton_live.commands.cues import parse_cue
from anton_live.commands.table import CommandTable
from anton_live.config.load import load_config
from anton_live.controls.midi_in.maps import read_map
from anton_live.formats.read import read_data
from anton_live.formats.read.typed_notes import parse_theme
from anton_live.formats.write import render
from anton_live.music.score import Score
from anton_live.resources import shipped
from tests.support.pieces import DUET_TREE, LEGAL_DUET, by_hand, facts, midi, score_of, timed

_DATA = Path(__file__).parents[1] / "tests" / "data"
_TYPED = """Evening hymn
key: D minor; meter: 3/4; tempo: 90; pickup: 1
S: A4 |: Bb4:2~ Bb4:1/3 A4:1/3 G4:1/3 | C #5^ :| % a comment
lyrics: Ky- ri- _ e
B: r |: G3 ? | A3:h. :|
figures: 6 6/4-5/3 #
numerals: iv6 i64-V V7/V

S: D5 | *:3
B: D4 | 50
"""
_ABC = """L:1/8
X:1
T:Gr\\"o&szlig;e
C:Anon.
M:3/4
Q:1/4=80
%%score (S B)
V:S name="Soprano"
V:B clef=bass octave=-1
K:Edor ^g
[V:S] B2 |: "Am"e2>^d2 (3{g}efg | He4- e2 & G6 |1 [GB]4 !fine!F2 :|2 [M:2/4]G4 |] Z2 |$
w: Ky- ri- e e-lei_ * | son
V:B
E2 |: E4 B,2 | (E4 x2) |1 E3/2 z/ z2 =B,2 :|2 [K:G]E4 |] Z2 |

X:2
M:C|
K:F
CDEF\\
GABc|
"""
_KERN = """!!!OTL: Ave
**kern\t**kern\t**text
*I"Bass\t*I"Alto\t*
*clefF4\t*clefC3\t*
*k[b-]\t*k[b-]\t*
*d:dor\t*d:dor\t*
*M3/4\t*M3/4\t*
*met(O)\t*met(O)\t*
*MM90\t*MM90\t*
*>[A,A,B]\t*>[A,A,B]\t*>[A,A,B]
*>A\t*>A\t*>A
4r\t4a\tA-
=1!|:\t=1!|:\t=1!|:
*\t*^\t*
2.G\t[2b-\t2.d 2.f\t-ve
.\t8qg\t.\t.
.\t4b-]\t.\t.
*\t*v\t*v\t*
=2:|!\t=2:|!\t=2:|!
*>B\t*>B\t*>B
*M2/1\t*M2/1\t*
0D;\t3%2cc#\t.
.\t3%4dd;\t.
==\t==\t==
*-\t*-\t*-
"""

_TUNE = "X:1\nK:C\n"
_TRACK = "MThd\0\0\0\6\0\0\0\1\0\x60MTrk\xff\xff\xff\xff\0\x90<@"
_END = "\0\xff/\0"
_PART = "<score-partwise><part><measure>{}", "</measure></part></score-partwise>"
_NOTE = "<note><pitch><step>C</step><octave>4</octave></pitch><duration>1</duration></note>"
_LAYER = (
    '<mei><music><body><score><measure><staff><layer><note pname="c" oct="4" dur="4"/>',
    "</layer></staff></measure></score></body></music></mei>",
)
_COSTLY = {
    "x.txt": [
        *(("D4 ", text, "") for text in ("a ", "a|", "a^ ", " ", "|", "C # ", "\\\n", ":", "~")),
        *(("", text, "\nD4") for text in ("abc\n", "a", "a ;", "(X", "S: a\n\n", "title:", "\n")),
        ("S:\n", "a b c d\n", ""),
        ("a\n", "words: a\n", ""),
        ("a\nfigures: ", "6-", "6"),
        ("| 60 62\n| +2\n", "1 | 60\n", ""),
    ],
    "x.abc": [
        *((_TUNE, text, "") for text in ("HC", "C|", "[CEG]", "C-", "C\n", "C&", "(3C", "C>")),
        *((_TUNE + "C", text, "") for text in ('"', "[", "{", "!", "+C", ",", "|1", "[K:G]", ":")),
        *((_TUNE + "CC\n", text, "") for text in ("w:a\n", "w:|\n", "+:a\n", "V:1\n", "M:3/4\n")),
        (_TUNE + "C" * 9000 + "\n", "w:a||\n", ""),
        ("X:1\n" + "M:3/4\n" * 3000 + "K:C\n", "[V:1]C[V:2]C", ""),
        ("", "X:1\nK:C\nC\n", ""),
        ("X:1\nK:", "a ", "\nC"),
        (_TUNE, "C|:[M:3/4]D:|[M:2/4]", ""),
    ],
    "x.mid": [
        (_TRACK, "\1<\0\1<@", _END),
        (_TRACK, "\1<@", _END),
        (_TRACK, "\x35<\0\7>@\x41>\0\3<@", _END),
        (_TRACK, "\x60\xff\5\1a\0<\0\0<@", _END),
        (_TRACK, "\x60\xffX\2\3\2\x60\xffX\2\5\3\0<\0\0<@", _END),
        (_TRACK[:14], "MTrk\xff\xff\xff\xff" + _END, ""),
        (_TRACK[:14], "JUNK\0\0\0\0", ""),
    ],
    "x.xml": [
        (_PART[0].format(""), _NOTE, _PART[1]),
        (_PART[0].format(_NOTE), "</measure><measure>", _PART[1]),
        (_PART[0].format(_NOTE), "<a>", _PART[1]),
        ("", "<!--", ""),
    ],
    "x.mei": [
        (_LAYER[0], '<note pname="c" oct="4" dur="4" tie="m"/>', _LAYER[1]),
        (
            _LAYER[0],
            '</layer></staff></measure><measure><staff><layer><multiRest num="999"/>',
            _LAYER[1],
        ),
    ],
    "x.krn": [
        ("**kern\n", text, "") for text in ("4c\n", "4c\n=\n", "4c_\n", "4c ", "4c;\n=:|!\n")
    ],
    "x.json": [("", '{"a":', ""), ("[", "{},", "{}]"), ('{"format":"', "a", '"}')],
    "x.lp": [("mode(major).", text, "") for text in ("rest(1,1).", "%*", "a(", " ", "part(1..4).")],
}


class Parser(NamedTuple):
    samples: Callable[[], list[bytes]]
    parse: Callable[[bytes], list[Score]]
    rate: int = 80
    """The CPU seconds allowed for each MB. The terse formats fit a note into a byte or two."""
    costly: Sequence[tuple[str, str, str]] = ()
    """Files made to be slow: a start, a stretch to repeat, and an end."""


def _read(name: str, data: bytes) -> list[Score]:
    return [reading.score for reading in read_data(data, name)]


def _theme(data: bytes) -> list[Score]:
    return [Score((parse_theme(data.decode(errors="replace")),), "major", 60)]


def _cue(data: bytes) -> list[Score]:
    parse_cue(data.decode(errors="replace"), CommandTable(["organ"], ["vespers"]))
    return []


def _toml(read: Callable[[Path], object], data: bytes) -> list[Score]:
    with TemporaryDirectory() as folder:
        (path := Path(folder, "x.toml")).write_bytes(data)
        read(path)
    return []


def _configs() -> list[bytes]:
    paths = sorted(shipped("configs").glob("*.toml"))
    return [re.sub(rb"(?m)^#.*\n", b"", path.read_bytes()) for path in paths]


def _files(pattern: str, *without: str) -> list[bytes]:
    paths = sorted(_DATA.glob(f"*/{pattern}"))
    return [path.read_bytes() for path in paths if path.stem not in without]


def _written(format: str) -> list[bytes]:
    scores = (score_of(_TYPED), read_data(_ABC.encode(), "x")[0].score)
    return [render(score, format) for score in scores]


def _foreign_musicxml() -> list[bytes]:
    header = re.compile(rb"(?s)<miscellaneous>.*</miscellaneous>")
    return [header.sub(b"", data) for data in _written("musicxml")]


def _mei() -> list[bytes]:
    from anton_live.formats.write.svg import new_toolkit

    toolkit, found = new_toolkit(), []
    toolkit.setOptions({"xmlIdSeed": 1, "removeIds": True, "outputIndent": 1})
    for data in _foreign_musicxml():
        toolkit.loadData(data.decode())
        found.append(re.sub(r'isodate="[^"]*"', "", toolkit.getMEI()).encode())
    return found


def _midi() -> list[bytes]:
    duet = timed(score_of(LEGAL_DUET))
    played = [midi(by_hand(duet, 0, pace=pace), kind=0, one_channel=True) for pace in (1, 1.23)]
    foreign = MidiFile(file=io.BytesIO(_written("midi")[1]), charset="utf-8")
    foreign.tracks[0][:] = [event for event in foreign.tracks[0] if event.type != "text"]
    foreign.save(file=(saved := io.BytesIO()))
    return [*_files("*.mid", "recording-1"), *_written("midi"), *played, saved.getvalue()]


def _typed() -> list[bytes]:
    duet = f"{LEGAL_DUET}\n{DUET_TREE}"
    texts = [_TYPED, _TYPED, duet, "Alto:\nc'' h' \\\nfis'\nBass:\nC - G, - re"]
    layout = render(score_of(duet), "human")
    return [*(text.encode() for text in texts), layout, "title: Гимн\nD4 F4".encode("cp1251")]


def _of(name: str, samples: Callable[[], list[bytes]]) -> Parser:
    rate = 80 if name in ("x.txt", "x.abc", "x.mid", "x.krn") else 15
    return Parser(samples, partial(_read, name), rate, _COSTLY.get(name, ()))


PARSERS = {
    "typed": _of("x.txt", _typed),
    "theme": Parser(lambda: [b"r D4:h. A4:1/3~ A4 | g 62 Fis - B b3 H"], _theme),
    "abc": _of("x.abc", lambda: [_ABC.encode()]),
    "midi": _of("x.mid", _midi),
    "musicxml": _of(
        "x.xml", lambda: _written("musicxml") + _foreign_musicxml() + _files("*.musicxml")
    ),
    "mxl": _of("x.mxl", lambda: _written("mxl")),
    "mei": _of("x.mei", _mei),
    "kern": _of("x.krn", lambda: [_KERN.encode()]),
    "json": _of("x.json", lambda: _written("json") + _files("recording-1.json")),
    "facts": _of(
        "x.lp",
        lambda: [facts("dorian", [25, 28, 27, 25]).encode(), render(score_of(LEGAL_DUET), "facts")],
    ),
    "cue": Parser(lambda: [b"9:tempo 90.5", b"17: key F#3", b"25:subject D4:2 A4 G4"], _cue),
    "config": Parser(_configs, partial(_toml, load_config), 15),
    "map": Parser(
        lambda: _files("map-1.toml"),
        partial(_toml, partial(read_map, commands=CommandTable(["organ"], ["vespers"]))),
        15,
    ),
}
