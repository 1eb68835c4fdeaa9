"""Where the lines of a hymn end: as they are marked, or else as the tune suggests."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from statistics import median

from anton_live.music.meter import Meter
from anton_live.music.score import Note, Score

_SHORTEST, _USUAL, _LONGEST = 5, 8, 13
"""Notes in a line, not counting quick ones."""


def pulse_of(meter: Meter) -> Fraction:
    return Fraction(4, meter.lower)


def marked_ends(score: Score) -> list[Fraction]:
    """Where the music stops at a fermata, a breath or a double bar, or just before it."""
    ends = {*score.line_ends, *(m.start + m.length for m in score.marks if m.kind == "fermata")}
    spans = [(note.start, note.end) for voice in score.voices for note in voice]
    spans += [(blank.start, blank.start + blank.length) for blank in score.blanks]
    stops = sorted({end for _, end in spans})
    tied = {end for end in ends for note in score.voices[0] if note.start < end < note.end}
    return sorted({stops[at - 1] for end in ends - tied if (at := bisect_right(stops, end))})


def last_notes(score: Score, line: Sequence[Note]) -> list[int]:
    """The index of each line's last note. A long stretch with no mark is divided."""
    starts, found = [note.start for note in line], [-1]
    usual = median(note.length for note in line)
    for end in marked_ends(score):
        if (last := bisect_left(starts, end) - 1) > found[-1]:
            found += [*_divided(line, found[-1] + 1, last, usual, accent_in(score)), last]
    return found[1:]


def accent_in(score: Score) -> Callable[[Note], bool]:
    def accented(note: Note) -> bool:
        bar = score.bars.at(note.start)
        half = (
            bar.meter.bar / 2 if bar.meter.upper % 2 == 0 and bar.meter.upper > 2 else bar.meter.bar
        )
        return (note.start - bar.downbeat) % half == 0

    return accented


def _divided(
    line: Sequence[Note], first: int, last: int, usual: Fraction, accented: Callable[[Note], bool]
) -> list[int]:
    """At the long notes and rests that lie about a line's length apart."""
    counts, found = [0.0], []
    for note in line[first : last + 1]:
        counts.append(counts[-1] + min(1.0, float(note.length / usual)))
    begun = 0
    while counts[-1] - counts[begun] > _LONGEST:

        def fitness(index: int, since: float = counts[begun]) -> float:
            note, after = line[first + index], line[first + index + 1]
            time = min(3.0, float((after.start - note.start) / usual))
            rest = after.start > note.end
            return (
                2 * time
                + 2 * rest
                + 2 * accented(note)
                - 0.5 * abs(counts[index + 1] - since - _USUAL)
            )

        places = [
            index
            for index in range(begun, last - first)
            if _SHORTEST <= counts[index + 1] - counts[begun] <= _LONGEST
            and counts[-1] - counts[index + 1] >= _SHORTEST - 1
        ]
        found.append(first + max(places, key=fitness))
        begun = found[-1] - first + 1
    return found
