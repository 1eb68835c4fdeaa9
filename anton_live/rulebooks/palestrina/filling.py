"""What is asked of the voices that are written into a given piece."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from anton_live.engine.control import NEVER
from anton_live.engine.grid.filling import given_lines
from anton_live.engine.grid.guide import RESTS, SINGS
from anton_live.engine.grid.plan import Demands, following_advice
from anton_live.engine.grid.view import NOWHERE, Lines, View
from anton_live.engine.steering import MANNERS, WHIM, Preference
from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE, STRONG
from anton_live.rulebooks.palestrina.cadences import (
    GOAL,
    ON_FINAL,
    SHAPE,
    final_chord,
    fits,
    full_chord,
    home_tones,
)
from anton_live.rulebooks.palestrina.guide import Point, PolyphonyGuide, Presence
from anton_live.rulebooks.palestrina.subjects import HEAD, Theme
from anton_live.taste.lessons import is_cantus
from anton_live.taste.outlook import Span
from anton_live.taste.scene import ANY_FORM, Sung, singers_around, sounding_at
from anton_live.taste.weights import Taste

_ROOM_FOR_RESTS, _TUTTI, _LATEST = 20 * PULSE, 6 * PULSE, 6 * PULSE
_CLOSING_MOVES = (-4, -1, 1, 3)
FULL_CLOSE, CLOSE = MANNERS - 2, MANNERS - 1
"""The ranks of the last cadence. Given notes may rule it out in ways that only a search finds."""


def demands(view: View, taste: Taste, density: float) -> Demands:
    """The new voices imitate the given lines, and cadence where those come to rest."""
    passage, gamut, lines = view.stretch.passage, view.gamut, given_lines(view.stretch)
    end, spans, preferences = view.ticks[-1], list[Span](), following_advice(view)
    if not passage.cut:
        spans.append(_last_cadence(view, lines))
        arrival, rank = spans[0].arrival, WHIM if spans[0].passing else CLOSE
        preferences[:0] = final_chord(view, arrival, end)
        preferences += [
            _cadence(view, arrival, gamut.final_tone, rank, "suspended"),
            _cadence(view, arrival, gamut.final_tone, WHIM, "authentic"),
            *full_chord(view, arrival, end, FULL_CLOSE),
        ]
    inner: list[Span] = []
    for before, note in _closes(view, lines):
        room = before.end - before.start >= 2 * PULSE
        preferences.append(_cadence(view, note.start, note.tone, WHIM, *["suspended"] * room))
        if room and all(
            abs(note.start - span.arrival) > _ROOM_FOR_RESTS / 2 for span in inner + spans
        ):
            inner.append(
                Span(note.start, Pitch(note.step, note.tone), suspended=True, passing=True)
            )
    presences = list(_presences(view, lines, spans))
    for voice, start, stop, kind in presences:
        cells = view.cells(start, stop) if kind == SINGS else ()
        preferences += [Preference(MANNERS, [view.stretch.sounding[voice][cell]]) for cell in cells]
    opens = passage.start == passage.judged
    together = opens and all(kind == SINGS for _, at, _, kind in presences if at == view.now)
    if together:
        preferences.append(Preference(MANNERS - 1, [view.literal(ON_FINAL, 0)]))
    guide = PolyphonyGuide(
        taste,
        singers_around([gamut.height(own.middle) for own in passage.ranges]),
        [*sorted(inner, key=lambda span: span.arrival), *spans],
        density,
        [gamut.steps(*own) for own in passage.ranges],
        sorted(_points(view, lines), key=lambda point: point.start),
        presences,
        closes=all(_ends_at_home(lines, span) for span in spans),
        opening=view.now if opens else None,
        silences=[(end, NEVER)] * (not passage.cut),
    )
    return Demands((), preferences, guide)


def _last_cadence(view: View, lines: Lines) -> Span:
    """It has a suspension if the given notes leave room for one, and else is left to the taste."""
    span = Span(_last_arrival(view, lines), view.gamut.natural(0), "last", suspended=True)
    cell = view.cell(span.arrival)
    is_strong = cell != NOWHERE and view.places[cell].weight == STRONG
    if is_strong and all(fits(span, line) or is_cantus(line, span) for line in lines):
        return span
    return span._replace(suspended=False, passing=True)


def _ends_at_home(lines: Lines, span: Span) -> bool:
    """Says whether the given notes of the last chord are those of the final's major triad."""
    notes = [sounding_at(line, span.arrival) for line in lines]
    return all(
        note.tone in home_tones(span.goal.tone, voice, len(lines))
        for voice, note in enumerate(notes)
        if note
    )


def _last_arrival(view: View, lines: Lines) -> int:
    """With the last given note, or else on the last strong pulse."""
    end, places = view.ticks[-1], zip(view.ticks, view.places, strict=False)
    arrival = max([line[-1].start for line in lines if line], default=-end)
    strong = (tick for tick, place in places if place.weight == STRONG)
    return arrival if end - arrival <= 8 * PULSE else max(strong, default=view.now)


def _cadence(view: View, arrival: int, tone: int, rank: int, *shapes: str) -> Preference:
    cell = view.cell(arrival)
    shaped = (view.literal(SHAPE, shape, cell) for shape in shapes)
    return Preference(rank, [view.literal(GOAL, cell, tone), *shaped])


def _line_ends(view: View) -> set[int]:
    grid, ends = view.stretch.grid, set(view.stretch.passage.score.line_ends)
    return {tick for tick, edge in zip(grid.ticks, grid.edges, strict=True) if edge in ends}


def _closes(view: View, lines: Lines) -> Iterator[tuple[Sung, Sung]]:
    """A given line moves as in a cadence to a note on which it ends, or stays very long."""
    ends = _line_ends(view)
    for line in lines:
        for before, note, after in zip(line, line[1:], line[2:], strict=False):
            rests = note.end - note.start >= 4 * PULSE or after.start > note.end or note.end in ends
            slow = before.end == note.start >= before.start + PULSE
            if rests and slow and note.step - before.step in _CLOSING_MOVES:
                yield before, note


def _presences(view: View, lines: Lines, spans: list[Span]) -> Iterator[Presence]:
    """A voice rests only in a long blank. At the start of a piece, each enters in its turn."""
    passage, end = view.stretch.passage, view.ticks[-1] + 2 * PULSE
    opening, pulse = passage.start == passage.judged, passage.pulse_of(passage.score.meter)
    given = [voice for voice in view.voices if lines[voice]]
    waiting = [voice for voice in view.voices if opening and not lines[voice]]
    waiting.sort(key=lambda voice: min((abs(voice - other) for other in given), default=voice))
    for voice in view.voices:
        blanks = (b for b in passage.score.blanks if b.voice == voice and not b.one_note)
        left = sum(blank.length for blank in blanks) / pulse * PULSE
        if left < _ROOM_FOR_RESTS and (opening or lines[voice]):
            yield Presence(voice, view.now, end, SINGS)
        elif voice in waiting:
            turn = view.now + 2 * PULSE * (1 + waiting.index(voice)) * any(_points(view, lines))
            yield Presence(voice, view.now, turn, RESTS)
            yield Presence(voice, turn + _LATEST * (turn > view.now), turn + _LATEST + 1, SINGS)
        yield from (Presence(voice, span.arrival - _TUTTI, end, SINGS) for span in spans)


def _points(view: View, lines: Lines) -> Iterator[Point]:
    """Yields the head of each given line, for more of it would seldom fit against the line itself.

    Quick or long notes are brought nearer to the pulse.
    """
    ends, context = _line_ends(view), view.stretch.passage.start < view.stretch.passage.judged
    for line in lines:
        for index, first in enumerate(line):
            opens = (
                line[index - 1].end < first.start or first.start in ends
                if index
                else first.start > view.now or not context
            )
            head = line[index : index + HEAD]
            head = head[: 1 + [*(a.end == b.start for a, b in pairwise(head)), False].index(False)]
            if opens and len(head) == HEAD:
                place = view.places[view.cell(first.start)]
                lengths, pulse = [n.end - n.start for n in head], place.ticks // PULSE * PULSE
                scale = 2 if lengths[0] < PULSE else 0.5 if min(lengths) >= 2 * PULSE else 1
                if theme := _theme_of(head, pulse, scale):
                    variant = _theme_of(head, pulse, 1) if scale < 1 else None
                    yield Point(first.start, theme, first.start - place.ticks, place.group, variant)


def _theme_of(head: Sequence[Sung], start: int, scale: float) -> Theme | None:
    """Returns the notes in longer or shorter values, unless they would need too short ones."""
    onsets = [start + round(scale * (note.start - head[0].start)) for note in head]
    notes = (
        Sung(onset, end, note.step, ANY_FORM)
        for onset, end, note in zip(onsets, [*onsets[1:], onsets[-1]], head, strict=True)
    )
    return None if any(onset % 2 for onset in onsets) else Theme(tuple(notes), remote=-1.0)
