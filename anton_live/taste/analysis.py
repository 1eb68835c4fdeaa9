"""Finds in finished music what a plan would have said of it: sections, cadences and their roles."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from statistics import fmean

from anton_live.music.gamut import Gamut, Pitch
from anton_live.music.meter import Meter
from anton_live.music.pulse import PULSE, STRONG, Place, group_of, places
from anton_live.music.score import Score
from anton_live.music.signs import SignKind
from anton_live.taste.outlook import Role, Span
from anton_live.taste.scene import Singer, Sung, singers_around, sounding_at

_SHORTEST_SECTION = 16 * PULSE
_BUSY, _TOGETHER = (0.12, 0.22, 0.33), (0.18, 0.3, 0.5)
"""The shares at which the levels change."""
Line = Sequence[Sung]


@dataclass(frozen=True)
class Excerpt:
    """Music in one metre. Tick 0 is a strong pulse."""

    voices: Sequence[Line]
    final_tone: int
    places: Sequence[Place]
    fermatas: Sequence[int] = ()
    faults: Sequence[tuple[int, int]] = ()
    """The voices and ticks at which it breaks a rule, or goes against advice."""

    @property
    def first(self) -> int:
        """The pulse in which its first note begins."""
        return min(line[0].start for line in self.voices if line) // PULSE * PULSE

    @property
    def end(self) -> int:
        return max(line[-1].end for line in self.voices if line)

    @property
    def singers(self) -> tuple[Singer, ...]:
        return singers_around([fmean(note.step for note in line) for line in self.voices])

    def place(self, tick: int) -> Place:
        return self.places[tick % len(self.places)]

    def of_voices(self, voices: Sequence[int], start: int = 0, end: int | None = None) -> Excerpt:
        """Returns the notes of these voices that begin between two ticks."""
        within = range(start, self.end if end is None else end)
        lines = [[note for note in self.voices[v] if note.start in within] for v in voices]
        faults = [(voices.index(voice), tick) for voice, tick in self.faults if voice in voices]
        return replace(self, voices=lines, faults=faults)


def excerpts(
    score: Score,
    pulse_of: Callable[[Meter], Fraction],
    faults: Sequence[tuple[int, Fraction]] = (),
) -> Iterator[Excerpt]:
    """A new one begins where the metre, the mode or the key changes.

    `faults` are the score's voices, from 0, and the positions at which each breaks a rule.
    """
    gamut = Gamut(score.mode, score.final, score.key)
    settings = {Fraction(0): gamut}
    for head in score.phrases:
        if (head.mode, head.final) != (gamut.mode, gamut.final):
            settings[head.start] = gamut = Gamut(head.mode, head.final)
    starts = sorted({*settings, *(start for start, _ in score.bars.meters)})
    for start, end in pairwise([*starts, score.length]):
        gamut, bar = settings.get(start, gamut), score.bars.at(start)
        pulse = pulse_of(bar.meter)
        scale, voices, flawed = PULSE / pulse, list[Line](), []
        for number, voice in enumerate(score.voices):
            notes = [note for note in voice if start <= note.start < end]
            line = [
                Sung(
                    round((n.start - bar.downbeat) * scale),
                    round((n.end - bar.downbeat) * scale),
                    *pitch,
                )
                for n, pitch in zip(notes, gamut.spelt_as(notes).line(notes), strict=True)
            ]
            if line := [note for note in line if note.end > note.start]:
                own = (at for other, at in faults if other == number and start <= at < end)
                flawed += [(len(voices), round((at - bar.downbeat) * scale)) for at in own]
                voices.append(line)
        pauses = [sign.start for sign in score.signs_of(SignKind.FERMATA)]
        pauses += [mark.start for mark in score.marks if mark.kind == "fermata"]
        held = {position for position in pauses if start <= position < end}
        fermatas = sorted(round((position - bar.downbeat) * scale) for position in held)
        if voices:
            group = places(max(1, round(group_of(bar.meter, pulse))))
            yield Excerpt(voices, gamut.final_tone, group, fermatas, flawed)


def spans(excerpt: Excerpt) -> list[Span]:
    """Fermatas end the sections if there are several. Else the weightiest cadences do."""
    last = max(line[-1].start for line in excerpt.voices)
    if len(excerpt.fermatas) > 2:
        chosen = [_on_the_bass(excerpt, tick) for tick in excerpt.fermatas if tick < last - PULSE]
    else:
        chosen = []
        for span in sorted(_cadences(excerpt), key=lambda span: -_weight(excerpt, span, last)):
            taken = (0, *(other.arrival for other in chosen))
            if all(abs(span.arrival - tick) >= _SHORTEST_SECTION for tick in taken):
                chosen.append(span)
        chosen.sort(key=lambda span: span.arrival)
    if chosen and chosen[-1].arrival >= last - PULSE:
        last = chosen.pop().arrival
    closing = next((span for span in _cadences(excerpt) if span.arrival == last), None)
    chosen.append((closing or _on_the_bass(excerpt, last))._replace(kind="last"))
    starts = [0, *(span.arrival for span in chosen)]
    return [_with_levels(excerpt, *pair) for pair in zip(starts, chosen, strict=False)]


def _on_the_bass(excerpt: Excerpt, tick: int) -> Span:
    notes = [Pitch(*note[2:]) for line in excerpt.voices if (note := sounding_at(line, tick))]
    return Span(tick, min(notes, default=Pitch(0, excerpt.final_tone)))


def _cadences(excerpt: Excerpt) -> Iterator[Span]:
    """One voice steps up to the goal from a suspension, and another steps down or leaps to it."""
    for cantus, line in enumerate(excerpt.voices):
        for leading, goal in pairwise(line):
            tick = goal.start
            if goal.step - leading.step != 1 or leading.end < tick:
                continue
            tied = sounding_at(line, tick - 2 * PULSE)
            if not tied or tied.step != goal.step or tied.start == tick - 2 * PULSE:
                continue
            if not _is_dissonant(excerpt, tied, tick - 2 * PULSE):
                continue
            roles = {cantus: Role("cantus", goal.step)}
            for voice, other in enumerate(excerpt.voices):
                before, after = sounding_at(other, tick - 1), sounding_at(other, tick)
                if before and after and after.tone == goal.tone and voice != cantus:
                    if (move := after.step - before.step) == -1:
                        roles[voice] = Role("tenor", after.step)
                    elif move in (3, -4):
                        roles[voice] = Role("bass", after.step)
            if len(roles) > 1 and excerpt.place(tick).weight == STRONG:
                yield Span(tick, Pitch(goal.step, goal.tone), roles=roles, suspended=True)


def _is_dissonant(excerpt: Excerpt, note: Sung, tick: int) -> bool:
    """Says whether another voice has a second or a seventh with the note, or the bass a fourth."""
    chord = [each for line in excerpt.voices if (each := sounding_at(line, tick))]
    bass = min(each.step for each in chord)
    return (note.step - bass) % 7 == 3 or any((note.step - n.step) % 7 in (1, 6) for n in chord)


def _weight(excerpt: Excerpt, span: Span, last: int) -> float:
    """By the lines that end with it."""
    ends = 0
    for line in excerpt.voices:
        note = sounding_at(line, span.arrival)
        ends += bool(note and not sounding_at(line, note.end))
    return ends + len(span.roles) / 4 + 9 * (span.arrival >= last - PULSE)


def _with_levels(excerpt: Excerpt, start: int, span: Span) -> Span:
    lines = excerpt.voices
    notes = [note for line in lines for note in line if start <= note.start <= span.arrival]
    quick = fmean([note.end - note.start < PULSE for note in notes] or [0])
    attacks = Counter(note.start for note in notes)
    singing = {tick: sum(bool(sounding_at(line, tick)) for line in lines) for tick in attacks}
    shared = fmean([attacks[tick] == count for tick, count in singing.items() if count > 1] or [0])
    return span._replace(busy=bisect_right(_BUSY, quick), together=bisect_right(_TOGETHER, shared))
