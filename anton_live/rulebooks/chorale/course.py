"""Keeps the place in a chorale from one phrase to the next, whatever the performer asks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import exp

from anton_live.engine.grid.plan import Occasion
from anton_live.engine.requests import CLOSING_BARS
from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE, places
from anton_live.music.score import Voice
from anton_live.rulebooks.chorale.metres import Barring
from anton_live.rulebooks.chorale.plan import Chorale, ChoralePlan
from anton_live.rulebooks.chorale.singers import TUNE_CENTRE, singers_with
from anton_live.rulebooks.chorale.tunes import Line, TuneWriter, plain_tones
from anton_live.taste.outlook import LEVELS
from anton_live.taste.scene import Singer, Sung

_REPEATS_FROM = 6
"""A tune of so many lines sings its first two again."""
_PAUSE_NEEDS = _SHORTEST_PIECE = 6


def plans(occasion: Occasion) -> Iterator[ChoralePlan]:
    for _ in range(1 + 2 * bool(occasion.request.subject)):
        yield _Course(occasion).plan()


class _Course:
    def __init__(self, occasion: Occasion) -> None:
        self._occasion, self._request, self._now = occasion, occasion.request, occasion.now
        self._random = occasion.random
        self._barring = Barring.of(occasion.setup.meter)
        self._places = places(self._barring.group // PULSE)
        self._subject: Voice = ()

    def plan(self) -> ChoralePlan:
        occasion, request, now, bar = self._occasion, self._request, self._now, self._occasion.bar
        last = occasion.last if isinstance(occasion.last, ChoralePlan) else None
        left = request.bars_left
        if request.closing:
            left = min(left or CLOSING_BARS, CLOSING_BARS)
        limit = None if request.closing and request.goes_on else left
        if request.closing and limit and not request.bars_left:
            limit -= 1
        begun = last and now < last.chorale.end and (occasion.joined or now < last.chorale.start)
        chorale = last.chorale if last and begun else self._new(limit, last)
        if request.subject and not request.closing:
            chorale = self._quoting(chorale, limit)
        spare = now + limit * bar - chorale.end if limit else 0
        if limit and (spare < 0 or (request.bars_left and 0 < spare < _SHORTEST_PIECE * bar)):
            chorale = self._closed(chorale, now + limit * bar)
        ends = [self._barring.bar_line(line.end) for line in chorale.lines if line.end > now]
        end = ends[:2][-1] if len(ends) != 3 and request.effort == 1 else ends[0]
        if request.closing and left:
            cadences = [tick for tick in ends if tick <= now + left * bar and not request.bars_left]
            end = (
                min(chorale.end, *cadences[:1], now + left * bar)
                if request.goes_on
                else chorale.end
            )
        start = now
        if last and occasion.interrupted and chorale is last.chorale and not request.closing:
            start, end = last.start, last.end
        return ChoralePlan(
            start,
            (end - start) // bar,
            occasion.setup.meter,
            bar,
            ends_piece=end == chorale.end,
            opens=not begun and not occasion.interrupted,
            chorale=chorale,
            keeps_tune=request.simplicity < 2,
            subject=self._subject,
        )

    def _writer(self, chorale: Chorale) -> TuneWriter:
        occasion = self._occasion
        assert occasion.taste
        tones = plain_tones(occasion.gamut.mode)
        pitches = [p for p in occasion.gamut.pitches(occasion.ranges[0]) if p.tone in tones]
        centre = chorale.singers[0].centre
        return TuneWriter(
            occasion.taste,
            occasion.gamut,
            pitches,
            centre,
            self._places,
            chorale.busy,
            self._random,
        )

    def _singers(self) -> tuple[Singer, ...]:
        """A tune lies around its key's third, so the key says how high the choir sings."""
        gamut, voices = self._occasion.gamut, self._occasion.setup.voices
        lift = 12 * round((self._occasion.ensemble[0].middle - TUNE_CENTRE) / 12)
        middles = [TUNE_CENTRE + lift + half / 2 for half in range(-6, 5)]
        weights = [
            exp(
                -(((middle - gamut.final + 2) % 12 - 6) ** 2) / 10
                - (middle - TUNE_CENTRE - lift) ** 2 / 8
            )
            for middle in middles
        ]
        tune = self._random.choices(middles, weights)
        return singers_with(gamut, [tune, *[()] * (voices - 1)], lift)

    def _new(self, left: int | None, before: ChoralePlan | None) -> Chorale:
        request, bar = self._request, self._occasion.bar
        hurried = request.differ_from or request.subject or (left and left < _PAUSE_NEEDS)
        pause = bool(before and self._occasion.joined and not hurried)
        start = self._now + bar * pause
        rhythms = self._barring.piece(start, left and left - pause, self._random)
        chorale = Chorale(
            (),
            self._singers(),
            self._random.choice(LEVELS),
            before.chorale.number + 1 if before else 1,
        )
        writer, lines = self._writer(chorale), list[Line]()
        for number, rhythm in enumerate(rhythms):
            if number in (2, 3) and len(rhythms) >= _REPEATS_FROM:
                lines.append(lines[number - 2].moved(rhythm[0] - rhythms[number - 2][0]))
            else:
                lines.append(writer.line(lines, rhythm, len(rhythms) - number - 1))
        return replace(chorale, lines=tuple(lines))

    def _closed(self, chorale: Chorale, end: int) -> Chorale:
        """With a last line that ends just then."""
        latest = max(self._now, end - self._occasion.bar - 2 * PULSE)
        kept = [line for line in chorale.lines[:-1] if line.end <= latest]
        start = max([self._now, *(line.end for line in kept)])
        rhythm = self._barring.last_line(start, end)
        line = self._writer(chorale).line(kept, rhythm, 0, self._sung(chorale, kept))
        return replace(chorale, lines=(*kept, line._replace(quoted=0)))

    def _sung(self, chorale: Chorale, whole: Sequence[Line]) -> list[Sung]:
        """What has been sung of the line after these."""
        notes = (note for line in chorale.lines[len(whole) :] for note in line.notes)
        return [
            note._replace(end=min(note.end, self._now)) for note in notes if note.start < self._now
        ]

    def _quoting(self, chorale: Chorale, left: int | None) -> Chorale:
        """The subject opens a line now, a note to a syllable, and the later lines make room."""
        gamut, barring, subject = self._occasion.gamut, self._barring, self._request.subject
        pitches = gamut.spelt_as(subject).line(subject)
        middle = sum(pitch.step for pitch in pitches) / len(pitches)
        shift = 7 * round((chorale.singers[0].centre - middle) / 7)
        kept = [line for line in chorale.lines if line.end <= self._now]
        later = [line for line in chorale.lines if line.notes[0].start >= self._now][1:] or [
            chorale.lines[-1]
        ]
        *starts, _ = barring.line(self._now, len(pitches) + 4)
        starts[-1] += -starts[-1] % barring.group
        end = starts[-1] + PULSE + (later[0].notes[0].start - starts[-1] - PULSE) % barring.bar
        if left and end + barring.bar + 2 * PULSE > self._now + left * barring.bar:
            end, later = self._now + left * barring.bar, []
            if end <= starts[-1]:
                return chorale
        head = [
            Sung(a, b, p.step + shift, p.tone)
            for a, b, p in zip(starts, starts[1:], pitches, strict=False)
        ]
        line = self._writer(chorale).line(kept, (*starts[len(head) :], end), len(later), head)
        tick = self._occasion.tick
        self._subject = tuple(
            gamut.note(
                Pitch(n.step, n.tone), (n.start - self._now) * tick, (n.end - n.start) * tick
            )
            for n in head
        )
        moved = (each.moved(end - later[0].notes[0].start) for each in later)
        return replace(chorale, lines=(*kept, line, *moved))
