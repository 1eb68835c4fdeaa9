"""ABC files, of one tune or many.

No library reads what is needed: Verovio keeps one voice and drops tuplets and endings.
"""

import re
from collections.abc import Iterator, Sequence

from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read.abc_times import fill_draft
from anton_live.formats.read.abc_tune import Tune, is_prose
from anton_live.formats.read.abc_voice import Chord
from anton_live.formats.read.draft import Draft, Hints

_FIELD = re.compile(r"([A-Za-z+]):(?![|:])(.*)")
_COMMENT = re.compile(r"(?<!\\)%.*")
_WRAPPED_CHORD = re.compile(r"(\[[_^=A-Ga-g,'0-9/]{0,20})\n([_^=A-Ga-g,'0-9/]{0,20}\][0-9/]{0,9})")
"""Mail programs cut long lines anywhere."""
_MOST_TUNES = 10_000
_MOST_SHARED = 20
_MOST_NAMED = 5

Lines = list[tuple[int, str]]


def read_abc(text: str, _hints: Hints, number: int | None = None) -> list[Draft]:
    """Every tune, or the one whose `X:` is the number. A bad tune does not spoil the others."""
    shared, *tunes = _tunes(text)
    if not tunes:
        shared, tunes = [], [shared]
    shared = [line for line in shared if re.match(r"[CILMU]:", line[1])][-_MOST_SHARED:]
    if number is not None:
        tunes = [lines for lines in tunes if _reference(lines) == str(number)][:1]
        if not tunes:
            raise InputError(f"there is no tune with X:{number}")
    silent = (found for lines in tunes for _, line in lines for found in _silent_bars(line))
    limits.check_bars(sum(map(int, silent)))
    drafts, faults = [], []
    for lines in tunes:
        try:
            drafts.append(_draft([*shared, *lines]))
        except InputError as error:
            faults.append(f"X:{_reference(lines)}, {error}" if len(tunes) > 1 else str(error))
    if not drafts:
        raise InputError(faults[0])
    drafts[0].assumed += (f"leaving out the tune {fault}" for fault in faults[:_MOST_NAMED])
    if len(faults) > _MOST_NAMED:
        drafts[0].remark(f"leaving out {len(faults) - _MOST_NAMED} more tunes")
    return drafts


def _silent_bars(line: str) -> list[str]:
    return [] if re.match("[H-Zw]:(?![|:])", line) else re.findall("[ZX]([0-9]{1,3})", line)


def _reference(lines: Lines) -> str:
    first = lines[0][1] if lines else ""
    return first[2:12].strip().lstrip("0") or "0" if first.startswith("X:") else "?"


def _tunes(text: str) -> list[Lines]:
    """What comes before the first tune, and then each tune."""
    tunes: list[Lines] = [[]]
    for number, line in _logical_lines(text):
        if line.startswith("X:"):
            tunes.append([])
        tunes[-1].append((number, line))
    if len(tunes) - 1 > _MOST_TUNES:
        raise InputError(f"there are more tunes than the limit of {_MOST_TUNES:,}")
    return tunes


def _logical_lines(text: str) -> Iterator[tuple[int, str]]:
    """Without comments or typeset text, with directives as fields, and continued fields whole."""
    held: Lines = []
    typeset = False
    text = _WRAPPED_CHORD.sub(r"\1\2\n", text)
    for number, raw in enumerate(text.split("\n"), 1):
        raw = raw.strip()
        if raw.startswith(("%%begin", "%%end")) or (typeset and not raw.startswith("X:")):
            typeset = not raw.startswith("%%end")
            continue
        typeset = False
        line = _COMMENT.sub("", "I:" + raw[2:] if raw.startswith("%%") else raw).strip()
        if raw and not line:
            continue
        lyrics = held and held[0][1][:2] == line[:2] == "w:" and held[-1][1].endswith("\\")
        if not (lyrics or (held and line.startswith("+:"))):
            yield from _joined(held)
            held = []
        held.append((number, line[2:] if held else line))
    yield from _joined(held)


def _joined(held: Lines) -> Lines:
    if len(held) < 2:
        return held
    return [(held[0][0], " ".join(line.removesuffix("\\") for _, line in held))]


def _draft(lines: Sequence[tuple[int, str]]) -> Draft:
    tune, ended = Tune(), False
    keyed = any(line.startswith("K:") for _, line in lines)
    for number, line in lines:
        field = _FIELD.fullmatch(line)
        try:
            if not line:
                ended = any(voice.sung for voice in tune.voices.values())
            elif field and ended and field[1] == "T":
                tune.draft.remark(f"leaving out what follows line {number - 1}, which has no X:")
                break
            elif field and not (field[1] in "ABCDEFGabcdefg" and tune.in_body and _is_music(line)):
                tune.read_field(field[1], field[2].strip())
            elif keyed and not tune.in_body:
                continue
            elif _is_music(line) or not (ended or is_prose(line)):
                # A blank line ends a tune, but pasting leaves them in the middle of many.
                tune.read_music(line)
                ended = False
            elif not ended:
                tune.draft.remark("passing over the lines of words among the notes")
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    places = {name: place for place, name in enumerate(tune.order)}
    names = sorted(tune.voices, key=lambda name: places.get(name, len(places)))
    voices = [tune.voices[name] for name in names]
    voices = [voice for voice in voices if any(isinstance(item, Chord) for item in voice.items)]
    if not any(voice.sung for voice in voices):
        raise InputError("there are no notes")
    fill_draft(tune.draft, voices)
    return tune.draft


def _is_music(line: str) -> bool:
    return "|" in line and not is_prose(line.replace("|", ""))
