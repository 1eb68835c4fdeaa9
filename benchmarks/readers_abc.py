"""500 of music21's ABC tunes, drawn evenly from its collections, for `benchmarks.readers`.

A difference is explained by rewriting the tune without the form that music21 misreads. The
rewrite must leave our reading as it was, and make music21's the same.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby, zip_longest
from pathlib import Path
from random import Random

from music21 import common, converter

from anton_live.formats.read import Reading, read_data
from anton_live.textfile import decode
from benchmarks.readers import UNEXPLAINED, Case, Contents, is_undivided, ours, theirs

_FIELD = re.compile(r"[A-Za-z]:|%")


def _in_music(pattern: str, replacement: str) -> Callable[[str], str]:
    def rewrite(tune: str) -> str:
        lines = tune.split("\n")
        return "\n".join(x if _FIELD.match(x) else re.sub(pattern, replacement, x) for x in lines)

    return rewrite


def _voice_after_voice(tune: str) -> str:
    lines = tune.split("\n")
    voiced = sorted((line for line in lines if line.startswith("[V:")), key=lambda line: line[:5])
    if not voiced:
        return tune
    kept = [line for line in lines if line and not line.startswith(("[V:", "V:"))]
    for name, group in groupby(voiced, key=lambda line: line[3]):
        kept += [f"V:{name}", *(line[5:] for line in group)]
    return "\n".join(kept)


_VERSION = "%abc-2.1\n"
"""Only under this line does music21 carry accidentals through the bar."""
REWRITES: dict[str, Callable[[str], str]] = {
    "music21 loses a dotted rhythm or a tie beside a slur": _in_music(r"\((?![0-9])|\)", ""),
    "music21 loses a note or a dotted rhythm beside an ornament or fermata": _in_music(
        r'("[^"]*")|![^!\s|]*!|[~.H-WYh-w](?!:)', r"\1"
    ),
    "music21 gives a grace note a dot or a tie": _in_music(r"\{[^}]*\}", ""),
    "music21 stumbles at quoted words": _in_music(r'"[^"]*"', ""),
    "music21 misreads a tie or dotted rhythm in an odd place": _in_music(
        r" +(?=-)|-(?=[<>])|(?<=[<>])-", ""
    ),
    "music21 does not know the clef treble8": lambda tune: tune.replace("treble8", "-8va"),
    "music21 misreads a chord that is cut by a line end": partial(
        re.sub, r"(\[[\w/]*)\n(?=[\w/]*\])", r"\1"
    ),
    "music21 gives a chord of unequal notes the last one's length": _in_music(
        r"\[\.?([_^=]?[A-Ga-g])([0-9/]*)([_^=]?[A-Ga-g])[0-9/]*\]", r"[\1\2\3\2]"
    ),
    "music21 drops the invisible rest x": _in_music("x", "z"),
    "music21 drops the note before ::": _in_music("::", " :| |: "),
    "music21 misreads the length 3//": _in_music("3//", "3/4"),
    "music21 takes =20, left by e-mail, for a natural": _in_music("=20", ""),
    "music21 does not read [V:1] within a line": _voice_after_voice,
    "music21 carries accidentals on where there are no bar lines": lambda tune: (
        tune.removeprefix(_VERSION) if "nobarlines" in tune else tune
    ),
    "music21 carries an accidental past a full bar that ends a line unbarred": _in_music(
        r"(?<=[\w,'])\s*$", " |"
    ),
}

_UNDEFINED = _in_music(r"[<>](?=[^][|]*\])|[<>](?= *\|)", "")
"""Dotted rhythm inside a chord or before a bar line, which the standard does not have."""
_INSPECTED = {
    "miscFolk/americanfifeopus.abc#108": "music21 strikes a chord again where it divides an "
    "overfull bar, and forgets an accidental inside a chord (found by reading the tune)"
}


def cases(quick: bool) -> Iterator[Case]:
    for name, tune in tunes(40 if quick else 500):
        yield Case(name, partial(_named_causes, name, _VERSION + tune))


def tunes(count: int) -> list[tuple[str, str]]:
    collections: dict[str, list[tuple[str, str]]] = {}
    for path in sorted(Path(common.getCorpusFilePath()).glob("*/*.abc")):
        for tune in re.split(r"(?m)^(?=X:)", decode(path.read_bytes()))[1:]:
            name = f"{path.parent.name}/{path.name}#{tune[2:].split()[0]}"
            collections.setdefault(path.parent.name, []).append((name, tune))
    for found in collections.values():
        Random(0).shuffle(found)
    return [tune for row in zip_longest(*collections.values()) for tune in row if tune][:count]


def _reading(tune: str) -> Reading:
    return read_data(tune.encode(), "tune")[0]


def _music21(tune: str) -> Contents:
    return theirs(converter.parseData(tune, format="abc"))


def _named_causes(name: str, tune: str) -> list[str]:
    return [_INSPECTED.get(name, c) if c == UNEXPLAINED else c for c in _causes(tune)]


def _causes(tune: str) -> list[str]:
    reading = _reading(tune)
    found, other = ours(reading.score), _music21(tune)
    causes = [] if found.meters == other.meters else [_meter_cause(tune, reading)]
    for cause, rewrite in REWRITES.items():
        if found.notes == other.notes:
            return causes
        if (plainer := rewrite(tune)) != tune and ours(_reading(plainer).score) == found:
            tune, before, other = plainer, other, _music21(plainer)
            causes += [cause] * (other.notes != before.notes)
    if is_undivided(reading.score, found.notes, other.notes):
        return [*causes, "we read one note of a rare chord in a tune, and say so"]
    if found.notes != other.notes and _UNDEFINED(tune) != tune:
        return [*causes, "the tune has a > where ABC allows none", *_causes(_UNDEFINED(tune))]
    return causes if found.notes == other.notes else [UNEXPLAINED]


def _meter_cause(tune: str, reading: Reading) -> str:
    fields = re.findall(r"(?m)(?:^|\[)M: *(C\|?|[0-9]+/[0-9]+)", tune)
    stated = [{"C": "4/4", "C|": "2/2"}.get(meter, meter) for meter, _ in groupby(fields)]
    if ours(reading.score).meters == stated:
        return "we keep to the M: fields; music21 gives odd bars signatures, or misses a change"
    if any(sentence.startswith("counting in") for sentence in reading.assumed):
        return "most bars do not hold what M: says, so we count what they hold, and say so"
    return UNEXPLAINED if stated else "there is no M:, and each reader has its own default"
