"""Writes a score as plain text.

Note-against-note music has the layout of the ANTON paper: for each voice a row of MIDI numbers,
one of names and one of moves. Florid music is a grid with bar lines.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby, pairwise
from math import ceil
from textwrap import wrap

from anton_live.errors import InputError
from anton_live.formats.write.notation.bars import BarLayout, Stretch, bars_of, stretches_of
from anton_live.formats.write.notation.columns import Column, columns_of
from anton_live.formats.write.options import Keys, Options, line_of, plain_text
from anton_live.music import tree
from anton_live.music.ensemble import STYLES
from anton_live.music.score import Blank, Mark, Note, Score

_WIDTH, _MARGIN = 96, 9
"""The room for notes, and for the words to their left."""


def to_human(score: Score, options: Options) -> str:
    columns = columns_of(score)
    if (
        columns
        and columns[0].length == score.bars.at(Fraction(0)).start
        and not any(columns[0].cells)
    ):
        columns = columns[1:]  # The silence before a pickup.
    blocks = [_heading(score)]
    blocks += _florid(score, options) if columns is None else _table(score, columns, options)
    blocks += [*_trees(score), list(_key_changes(score))]
    blocks.append(list(_marks(score, columns)) if options.labels else [])
    return "\n\n".join("\n".join(map(str.rstrip, block)) for block in blocks if block) + "\n"


def _heading(score: Score) -> list[str]:
    styles = {voices: style for style, voices in STYLES.items()}
    facts = [
        str(Keys(score).at(Fraction(0))),
        styles.get(len(score.voices), f"{len(score.voices)} voices"),
        " and ".join(dict.fromkeys(str(meter) for _, meter in score.bars.meters)),
        f"tempo {score.tempo:g}" if score.tempo else "",
        f"{score.rules} rules" if score.rules else "",
        "" if score.seed is None else f"seed {score.seed}",
    ]
    return list(
        filter(
            None,
            [
                plain_text(score.title or ""),
                plain_text(score.composer or ""),
                ", ".join(filter(None, facts)),
            ],
        )
    )


def _voice_label(score: Score, voice: int) -> str:
    """A part's name is used if it is short enough, and tells the voice from the others."""
    name = plain_text(score.part(voice).name or "")
    alone = sum(part.name == name for part in score.parts) == 1
    return name if alone and len(name) < _MARGIN else f"Voice {voice + 1}"


def _row(label: str, text: str) -> str:
    return f"{label:<{_MARGIN}}| {text}"


def _table(score: Score, columns: list[Column], options: Options) -> Iterator[list[str]]:
    rows: list[tuple[str, list[str]]] = []
    for voice in range(len(score.voices)):
        numbers, names, moves = _voice_rows(score, voice, columns, options)
        rows += [(_voice_label(score, voice), numbers), ("", names), ("moves", moves)]
    if len({column.length for column in columns}) > 1:
        rows.append(("Length", [str(column.length) for column in columns]))
    sized = (cell for label, cells in rows if label != "moves" for cell in cells)
    width = max(2, max(map(len, sized), default=0))
    count = _WIDTH // (width + 1)
    for first in range(0, len(columns), count):
        block = []
        for label, cells in rows:
            text = " ".join(cell.rjust(width) for cell in cells[first : first + count])
            # A move stands between the two notes that it joins.
            block.append(_row("", "  " + text) if label == "moves" else _row(label, text))
        yield block


def _voice_rows(
    score: Score, voice: int, columns: list[Column], options: Options
) -> tuple[list[str], list[str], list[str]]:
    cells, keys = [column.cells[voice] for column in columns], Keys(score)
    numbers, names, count = [], [], 0
    for cell in cells:
        count += cell is not None
        star = "*" * (cell is not None and (voice + 1, count) in options.highlight)
        if isinstance(cell, Note):
            numbers.append(str(cell.pitch))
            names.append(keys.at(cell.start).spell(cell).name + star)
        else:
            numbers.append("r" if cell is None else "?")
            names.append(star)
    moves = [
        (f"{b.pitch - a.pitch:+}" if a.pitch != b.pitch else "0")
        if isinstance(a, Note) and isinstance(b, Note)
        else ""
        for a, b in pairwise(cells)
    ]
    return numbers, names, moves


def _florid(score: Score, options: Options) -> Iterator[list[str]]:
    bars, keys = bars_of(score), Keys(score)
    lines = [line_of(score, voice) for voice in range(len(score.voices))]

    def cell(voice: int, bar: BarLayout, stretch: Stretch) -> str:
        if stretch.number is None:
            return "r"
        item = lines[voice][stretch.number - 1]
        name = "?" if isinstance(item, Blank) else str(keys.at(item.start).spell(item))
        star = "*" * ((voice + 1, stretch.number) in options.highlight)
        return "~" * (item.start < bar.start) + name + star

    labels = ["Beat", *(_voice_label(score, voice) for voice in range(len(lines)))]
    system: list[list[str]] = []
    across = zip(bars, *(stretches_of(line, bars) for line in lines), strict=True)
    for bar, *voices in across:
        cells = [{s.start: cell(n, bar, s) for s in voice} for n, voice in enumerate(voices)]
        texts = _bar_rows(bar, cells)
        if system and sum(len(other[0]) + 3 for other in (*system, texts)) > _WIDTH:
            yield _system(labels, system)
            system = []
        system.append(texts)
    yield _system(labels, system)


def _bar_rows(bar: BarLayout, voices: list[dict[Fraction, str]]) -> list[str]:
    """The bar's number, its beats, then each voice, all of one width. A dot holds a note on."""
    beat = bar.meter.beat
    counts = range(ceil(bar.lacks / beat), ceil((bar.lacks + bar.length) / beat))
    beats = {beat * n - bar.lacks: str(n + 1) for n in counts}
    columns = []
    for time in sorted({*beats, *(time for voice in voices for time in voice)}):
        column = [beats.get(time, "")]
        for voice in voices:
            resting = voice[max(start for start in voice if start <= time)] == "r"
            column.append(voice.get(time, "" if resting else "."))
        columns.append([text.ljust(max(3, *map(len, column))) for text in column])
    rows = [bar.name, *(" ".join(row) for row in zip(*columns, strict=True))]
    return [row.ljust(max(map(len, rows))) for row in rows]


def _system(labels: list[str], bars: list[list[str]]) -> list[str]:
    rows = zip(["Bar", *labels], zip(*bars, strict=True), strict=True)
    return [_row(label, " | ".join(texts) + " |") for label, texts in rows]


def _trees(score: Score) -> Iterator[list[str]]:
    """The piece's rhythm tree, or else each phrase's."""
    texts = (
        [("Rhythm", score.details["tree"])]
        if "tree" in score.details
        else [
            (f"Rhythm from bar {score.bar_at(head.start)}", head.details["tree"])
            for head in score.phrases
            if "tree" in head.details
        ]
    )
    for title, text in texts:
        try:
            root = tree.parse(str(text))
        except InputError:
            continue  # Details are free-form, and the notes do not depend on this one.
        yield [f"{title}: {tree.brackets(root)}"]
        yield from _drawings(root)


def _drawings(node: tree.Tree) -> Iterator[list[str]]:
    """A tree too wide for the page is drawn branch by branch."""
    rows = tree.draw(node).splitlines()
    if len(rows[-1]) <= _WIDTH:
        yield ["  " + row for row in rows]
    else:
        for child in node:
            yield from _drawings(child)


def _key_changes(score: Score) -> Iterator[str]:
    keys = Keys(score)
    starts = [Fraction(0), *(head.start for head in score.phrases)]
    changes = [b for a, b in pairwise(starts) if str(keys.at(a)) != str(keys.at(b))]
    yield from _listing("Keys", [f"bar {score.bar_at(at)}: {keys.at(at)}" for at in changes])


def _marks(score: Score, columns: list[Column] | None) -> Iterator[str]:
    positions = {column.start: number for number, column in enumerate(columns or (), 1)}

    def place_of(mark: Mark) -> str:
        number = positions.get(mark.start)
        place = f"note {number}" if number else f"bar {score.bar_at(mark.start)}"
        return place if mark.voice is None else f"{place} in voice {mark.voice + 1}"

    def entries(marks: list[Mark]) -> Iterator[str]:
        for place, own in groupby(marks, key=place_of):
            text = " ".join(plain_text(mark.text) for mark in own if mark.text)
            yield f"{place}: {text}" if text else place

    kinds: dict[str, list[Mark]] = {}
    for mark in sorted(score.marks, key=lambda mark: mark.start):
        kinds.setdefault(plain_text(mark.kind).capitalize(), []).append(mark)
    for kind, marks in kinds.items():
        yield from _listing(kind if kind.endswith("s") else f"{kind}s", list(entries(marks)))


def _listing(title: str, entries: list[str]) -> list[str]:
    """Wraps between entries, never inside one."""
    text = "; ".join(entry.replace(" ", "\0") for entry in entries)
    lines = wrap(text, _WIDTH, break_long_words=False, break_on_hyphens=False)
    return [f"{title}:"] * bool(lines) + ["  " + line.replace("\0", " ") for line in lines]
