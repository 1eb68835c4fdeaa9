"""Music that is played in succession, cut from a score for a rulebook, and put back after."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

from anton_live.formats.write.options import line_of
from anton_live.music.bars import Bar, stated_bars
from anton_live.music.repeats import Route
from anton_live.music.score import SECTION, Blank, Mark, Note, PhraseHead, Score, Voice
from anton_live.music.signs import Sign, SignKind

_KEPT_SIGNS = (SignKind.FERMATA, SignKind.LYRIC, SignKind.FIGURE, SignKind.NUMERAL)
_LINE_ENDS = (SignKind.LINE_END, SignKind.REPEAT_END, SignKind.DOUBLE_BAR)


@dataclass(frozen=True)
class Excerpt:
    whole: Score
    route: Route
    voices: tuple[int, ...]
    """Which of the whole's voices it has."""

    @cached_property
    def is_all(self) -> bool:
        everything = Route(((Fraction(0), self.whole.length),))
        return self.route == everything and len(self.voices) == len(self.whole.voices)

    @cached_property
    def _starts(self) -> list[Fraction]:
        """Where each span starts in the excerpt, whose time 0 is a downbeat, and then its end."""
        first = self.route.spans[0][0]
        bar = self.whole.bars.at(first)
        lead = first - bar.downbeat if first <= bar.start else Fraction(0)
        return list(accumulate((end - start for start, end in self.route.spans), initial=lead))

    def _spans(self) -> Iterator[tuple[Fraction, Fraction, Fraction]]:
        """Each start and end in the whole, and what to add for the excerpt's time."""
        for (start, end), own in zip(self.route.spans, self._starts, strict=False):
            yield start, end, own - start

    @cached_property
    def score(self) -> Score:
        whole = self.whole
        if self.is_all:
            return whole
        bars, heads = list(self._bars()), list(self._heads())
        blanks = (
            blank._replace(voice=index)
            for index, voice in enumerate(self.voices)
            for blank in self._cut([b for b in whole.blanks if b.voice == voice])
        )
        return replace(
            whole,
            voices=tuple(tuple(self._cut(whole.voices[voice])) for voice in self.voices),
            blanks=tuple(blanks),
            mode=heads[0].mode,
            final=heads[0].final,
            meter=bars[0].meter,
            phrases=tuple(heads),
            stated_bars=stated_bars(bars[0].meter, bars),
            signs=tuple(self._signs()),
            parts=tuple(whole.part(voice) for voice in self.voices) if whole.parts else (),
            marks=(),
            tempo_changes=(),
            source=None,
        )

    def _cut[Timed: (Note, Blank)](self, line: Sequence[Timed]) -> list[Timed]:
        """A note that is tied into one ending is tied into the other, if that has its pitch."""
        items: list[Timed] = []
        held = False
        for start, end, by in self._spans():
            first = bisect_right(line, start, key=lambda item: item.start + item.length)
            inside = line[first : bisect_left(line, end, key=lambda item: item.start)]
            for item in inside:
                begins, ends = max(item.start, start) + by, min(item.start + item.length, end) + by
                if held and begins == start + by and items[-1][0] == item[0]:
                    begins = items.pop().start
                items.append(item._replace(start=begins, length=ends - begins))
            held = bool(inside) and isinstance(last := inside[-1], Note) and last.end > end
        return items

    def _bars(self) -> Iterator[Bar]:
        for index, (start, end, by) in enumerate(self._spans()):
            for bar in self.whole.bars.between(start, end):
                late = max(Fraction(0), start - bar.start)
                lacks = (bar.lacks + late) % bar.meter.bar if index or not late else Fraction(0)
                last = end if index < len(self.route.spans) - 1 else bar.end
                begins = bar.start + late
                yield bar._replace(
                    start=begins + by, length=min(bar.end, last) - begins, lacks=lacks
                )

    def _heads(self) -> Iterator[PhraseHead]:
        whole, first = self.whole, self.route.spans[0][0]
        earlier = [head for head in whole.phrases if head.start <= first]
        opening = earlier[-1] if earlier else PhraseHead(first, whole.mode, whole.final)
        heads = [replace(opening, start=Fraction(0), joined=False)]
        for start, end, by in self._spans():
            inside = (
                head for head in whole.phrases if first < head.start and start <= head.start < end
            )
            heads += (replace(head, start=head.start + by) for head in inside)
        if self.route.new_from is not None:
            heads[-1] = replace(heads[-1], cut=True)
        for head in heads:
            yield head if whole.stated_bars else replace(head, meter=head.meter or whole.meter)

    def _signs(self) -> Iterator[Sign]:
        for start, end, by in self._spans():
            if (signature := self.whole.signature_at(start)) is not None:
                time = Fraction(0) if start == self.route.spans[0][0] else start + by
                yield Sign(SignKind.KEY, time, number=signature)
            for mark in self.whole.marks:  # A performance's fermatas are marks.
                if mark.kind == "fermata" and start < mark.start + mark.length <= end:
                    yield Sign(SignKind.LINE_END, mark.start + mark.length + by)
            for sign in self.whole.signs:
                if sign.voice is not None and sign.voice not in self.voices:
                    continue
                voice = None if sign.voice is None else self.voices.index(sign.voice)
                if sign.kind in _LINE_ENDS and start < sign.start <= end:
                    yield Sign(SignKind.LINE_END, sign.start + by, voice=voice)
                elif (sign.kind in _KEPT_SIGNS and start <= sign.start < end) or (
                    sign.kind == SignKind.KEY and start < sign.start < end
                ):
                    yield sign._replace(start=sign.start + by, voice=voice)

    def time_in_whole(self, time: Fraction) -> Fraction:
        index = min(max(1, bisect_right(self._starts, time)), len(self.route.spans)) - 1
        return self.route.spans[index][0] + time - self._starts[index]

    def is_new(self, time: Fraction) -> bool:
        """Whether this time in the excerpt lies beyond what the main route has."""
        return self.route.new_from is None or self.time_in_whole(time) >= self.route.new_from

    @property
    def last_seam(self) -> Fraction:
        """Where the last span starts in the excerpt."""
        return self._starts[-2]

    def marks_in_whole(self, marks: Iterable[Mark]) -> Iterator[Mark]:
        """Those that the main route does not have too."""
        for mark in marks:
            if self.is_all or self.is_new(mark.start):
                start = mark.start if self.is_all else self.time_in_whole(mark.start)
                voice = None if mark.voice is None else self.voices[mark.voice]
                yield mark._replace(start=start, voice=voice)

    def put_back(self, result: Score) -> Score:
        """The whole, with the result's notes and labels in place of the excerpt's."""
        whole = self.whole
        voices, blanks = list(whole.voices), [b for b in whole.blanks if b.voice not in self.voices]
        for index, voice in enumerate(self.voices):
            voices[voice] = self._merged(
                whole.voices[voice], self.score.voices[index], result.voices[index]
            )
            own = [b for b in whole.blanks if b.voice == voice]
            blanks += [] if self.is_all else self._outside(own)
            left = (b._replace(voice=voice) for b in result.blanks if b.voice == index)
            blanks += (piece for blank in left for piece in self._pieces(blank))
        merged = replace(whole, voices=tuple(voices), blanks=tuple(sorted(blanks)))
        if not (whole.rules or (whole.source and whole.source.musicxml)):  # That stays the user's.
            merged = replace(merged, rules=result.rules)
        if self.is_all:
            kept = {"marks": result.marks, "phrases": result.phrases, "details": result.details}
            return replace(merged, mode=result.mode, final=result.final, **kept)  # type: ignore[arg-type]
        marks = self.marks_in_whole(result.marks)
        merged = replace(merged, marks=tuple(dict.fromkeys((*whole.marks, *marks))))
        return merged if self.route.new_from is not None else self._with_details(merged, result)

    def _with_details(self, merged: Score, result: Score) -> Score:
        """What the rulebook says of an exercise, such as its species, stays with that exercise."""
        if not merged.phrases:
            return replace(merged, details=result.details)
        added = {k: v for k, v in result.details.items() if merged.details.get(k) != v}
        own = len(self.voices) == len(merged.voices)
        heads = (
            replace(head, details=head.details | added)
            if own and SECTION in head.details and head.start == self.route.spans[0][0]
            else head
            for head in merged.phrases
        )
        return replace(merged, phrases=tuple(heads))

    def _merged(self, whole: Voice, before: Voice, after: Voice) -> Voice:
        """Notes that have not changed stay as they were, with their spelling and their ties."""
        old, new = {note[:3] for note in before}, {note[:3] for note in after}
        gone = sorted(p.start for note in before if note[:3] not in new for p in self._pieces(note))
        notes = [piece for note in after if note[:3] not in old for piece in self._pieces(note)]
        for note in whole:
            index = bisect_left(gone, note.start)
            notes += self._outside([note]) if gone[index:] and gone[index] < note.end else [note]
        return tuple(sorted(notes, key=lambda note: note.start))

    def _pieces[Timed: (Note, Blank)](self, item: Timed) -> Iterator[Timed]:
        """In the whole's time. Only the last span has room beyond its end."""
        for index, (start, end, by) in enumerate(self._spans(), 1):
            first = max(item.start - by, start, self.whole.bars.at(start).start)
            last = item.start + item.length - by
            open_ended = index == len(self.route.spans) and end >= self.whole.length
            if (last := last if open_ended else min(last, end)) > first:
                yield item._replace(start=first, length=last - first)

    def _outside[Timed: (Note, Blank)](self, items: Sequence[Timed]) -> list[Timed]:
        pieces = []
        for item in items:
            time, stop = item.start, item.start + item.length
            for start, end in [*sorted(self.route.spans), (stop, stop)]:
                if time < min(start, stop):
                    pieces.append(item._replace(start=time, length=min(start, stop) - time))
                time = max(time, end)
        return pieces


class Numbering:
    """Turns a voice and note of the score that was judged into the whole's. All count from 1."""

    def __init__(self, excerpt: Excerpt, judged: Score) -> None:
        self._excerpt = excerpt
        self._lines = [line_of(judged, voice) for voice in range(len(judged.voices))]
        self._whole = [line_of(excerpt.whole, voice) for voice in excerpt.voices]

    def start(self, voice: int, note: int) -> Fraction:
        line = self._lines[voice - 1]
        return line[min(note, len(line)) - 1].start if line else Fraction(0)

    def in_whole(self, voice: int, note: int) -> tuple[int, int]:
        time = self._excerpt.time_in_whole(self.start(voice, note))
        number = bisect_right(self._whole[voice - 1], time, key=lambda item: item.start)
        return self._excerpt.voices[voice - 1] + 1, max(1, number)
