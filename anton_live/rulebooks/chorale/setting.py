"""What is asked of the voices that are written into a given piece."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from random import Random

from anton_live.engine.added_voices import given_voices, marked_as_given, with_added_voices
from anton_live.engine.control import NEVER
from anton_live.engine.grid.plan import Demands, following_advice
from anton_live.engine.grid.view import View
from anton_live.errors import InputError
from anton_live.music.gamut import Gamut, Pitch
from anton_live.music.pulse import PULSE, STRONG
from anton_live.music.score import Blank, Score, Voice
from anton_live.music.signs import SignKind
from anton_live.rulebooks.chorale.figures import asked_chords
from anton_live.rulebooks.chorale.guide import (
    TONIC_CHORD,
    ChoraleGuide,
    close_on,
    full_close,
    held_chords,
    opening,
)
from anton_live.rulebooks.chorale.lines import accent_in, last_notes, marked_ends, pulse_of
from anton_live.rulebooks.chorale.passage import Hymn
from anton_live.rulebooks.chorale.singers import singers_with
from anton_live.rulebooks.chorale.tunes import draw_goal
from anton_live.taste.outlook import Role, Span
from anton_live.taste.tune_lessons import TUNE
from anton_live.taste.weights import Taste

_LIVELY = 0.45
Stretches = list[tuple[Fraction, Fraction]]


def with_blanks(score: Score, above: int, below: int, density: float) -> Score:
    """The new voices rest with the given ones. Written chords are struck plainly, unless dense."""
    if not (spans := _sung(score)):
        raise InputError("there are no notes to harmonize")
    chords = asked_chords(score, Gamut(score.mode, score.final, score.key))
    changes = [chord.start for chord in chords if density <= 0.5]
    blanks = []
    for start, end in spans:
        inner = [time for time in changes if start < time < end]
        blanks += [Blank(0, a, b - a, bool(inner)) for a, b in pairwise([start, *inner, end])]
    wider = replace(with_added_voices(score, above, below, blanks), marks=())
    return marked_as_given(wider, range(above, above + len(score.voices)))


def _sung(score: Score) -> Stretches:
    """The stretches between rests and line ends. Before a rest, each runs on to the pulse."""
    ends, found = set(marked_ends(score)), Stretches()
    items = [(note.start, note.end) for voice in score.voices for note in voice]
    for start, end in sorted([*items, *((b.start, b.start + b.length) for b in score.blanks)]):
        if found and (start < found[-1][1] or (start == found[-1][1] and start not in ends)):
            start, before = found.pop()
            end = max(end, before)
        found.append((start, end))
    paused = {sign.start + sign.length for sign in score.signs_of(SignKind.FERMATA)}
    for index, ((start, end), (after, _)) in enumerate(pairwise(found)):
        bar = score.bars.at(end)
        pulse = end + (bar.downbeat - end) % pulse_of(bar.meter)
        if pulse <= after and end not in paused:
            found[index] = start, pulse
    return found


def is_lively(score: Score) -> bool:
    """Whether a given tune moves too fast for a rich harmony, as most folk songs do."""
    quick = [note.length < score.meter.beat for note in score.voices[0]]
    return 0 in given_voices(score) and sum(quick) > _LIVELY * len(quick)


def demands(view: View, taste: Taste, density: float, random: Random) -> Demands:
    passage, grid, gamut = view.stretch.passage, view.stretch.grid, view.gamut
    tick_of = dict(zip(grid.edges, grid.ticks, strict=True))
    silences = [(-NEVER, view.now), *_silences(view)]
    onsets = sorted({tick_of.get(n.start, view.now) for notes in passage.voices for n in notes})
    beats = {tick for tick in onsets if not tick % PULSE}
    closes = list(_closes(view, taste, tick_of, random))
    holds = {span.arrival: end for span, end in closes}
    for start, _ in silences:
        if start not in holds.values() and (before := [tick for tick in onsets if tick < start]):
            holds[before[-1] - before[-1] % PULSE] = start
    basses = {span.arrival: span.goal.tone for span, _ in closes}
    if isinstance(passage, Hymn):
        asked = ((chord.start, chord.bass) for chord in passage.chords if chord.start in tick_of)
        basses |= {tick_of[start]: bass for start, bass in asked if bass is not None}
    tune = passage.lines[0] if passage.start == passage.judged and passage.count > 1 else ()
    if opens_on_tonic := any(pitch.step % 7 in TONIC_CHORD for pitch in tune[:1]):
        basses.setdefault(onsets[0], gamut.final_tone)
    strong = [
        tick for tick, place in zip(view.ticks, view.places, strict=False) if place.weight == STRONG
    ]
    meter = passage.bars.at(passage.judged).meter
    guide = ChoraleGuide(
        taste,
        singers_with(gamut, [[note.pitch for note in notes] for notes in passage.voices]),
        [span for span, _ in closes],
        density,
        holds=holds,
        silences=[*silences, *[(view.ticks[-1], NEVER)] * (not passage.cut)],
        beats=beats,
        basses=basses,
        opening=onsets[0] if onsets and passage.start == passage.judged else None,
        compound=strong[0] if strong and meter.lower > 4 and meter.upper % 3 == 0 else None,
    )
    preferences = [*following_advice(view), *held_chords(view, guide)]
    for span, end in closes:
        if span.kind == "last":
            preferences[:0] = [close_on(view, span.goal.tone, span.arrival, end)]
            preferences += full_close(view, span.goal.tone, span.arrival, end)
        else:
            preferences.append(close_on(view, span.goal.tone, span.arrival, end))
    if opens_on_tonic:
        preferences.append(opening(view, onsets[0]))
    return Demands((), preferences, guide)


def _silences(view: View) -> Iterator[tuple[int, int]]:
    start = None
    for cell in view.fresh:
        if all(own[cell] == NEVER for own in view.stretch.sounding):
            start = view.ticks[cell] if start is None else start
        elif start is not None:
            yield start, view.ticks[cell]
            start = None


def _is_echo(score: Score, line: Voice, index: int) -> bool:
    """Whether a line's last note only repeats, off the accent, the note that it has closed on."""
    before, note, accented = line[index - 1], line[index], accent_in(score)
    repeats = index > 0 and before.pitch == note.pitch and before.end == note.start
    return repeats and accented(before) and not accented(note)


def _closes(
    view: View, taste: Taste, tick_of: dict[Fraction, int], random: Random
) -> Iterator[tuple[Span, int]]:
    """Each line's cadence, and the tick on which the line ends. A given outer voice leads."""
    passage, final = view.stretch.passage, view.gamut.final_tone
    score, busy = passage.score, random.choice((1, 2))
    top, bottom = score.voices[0], score.voices[passage.count - 1]
    tune_leads = bool(top) and (not bottom or top[-1].end >= bottom[-1].end)
    if not (line := top if tune_leads else bottom):
        return
    lasts, pitches, goals = last_notes(score, line), view.gamut.line(line), list[int]()
    rests = [start for start, _ in _silences(view)]
    for number, index in enumerate(lasts):
        note, pitch, left = line[index], pitches[index], len(lasts) - number - 1
        left = left or int(passage.cut or note.end + passage.bar < passage.end)
        if _is_echo(score, line, index):
            index -= 1
            note = line[index]._replace(length=note.end - line[index].start)
        ending = [each.tone for each in pitches[max(0, index - 1) : index + 1]]
        basses = [n for n in bottom if n.start < note.end <= n.end]
        if basses:
            goals.append(view.gamut.line(basses)[0].tone)
        elif not left and pitch.step % 7 in TONIC_CHORD:
            goals.append(final)
        else:
            goals.append(draw_goal(taste, final, goals, left, ending, random))
        if note.start in tick_of and note.end in tick_of:
            start, end = tick_of[note.start], tick_of[note.end]
            roles = {0: Role(TUNE, pitch.step)} if tune_leads else {}
            span = Span(
                start - start % PULSE, Pitch(0, goals[-1]), "inner" if left else "last", roles, busy
            )
            yield span, next((tick for tick in rests if end <= tick < end + PULSE), end)
