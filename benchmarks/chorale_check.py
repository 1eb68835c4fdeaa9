"""What `check` says of Bach's own chorales, of faults planted in them, and of their chords."""

from argparse import ArgumentParser
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from random import Random

from music21 import converter
from music21.roman import RomanNumeral

from anton_live.choices import Choices
from anton_live.engine.findings import Finding
from anton_live.formats.read import read
from anton_live.music.score import Score
from anton_live.rulebooks.chorale.book import BOOK
from benchmarks.chorale_corpora import chorales
from benchmarks.chorale_faults import FAULTS, planted
from benchmarks.common import table
from tools.chorales import corpus_folder

_SAME_EDITION = 0.7
_SETUP = Choices().setup("chorale")


def _errors(score: Score) -> tuple[Finding, ...]:
    return BOOK.check(score, _SETUP).errors


def phrase_rows(scores: Sequence[Score]) -> Iterator[list[object]]:
    broken: Counter[str] = Counter()
    for score in scores:
        ends = score.line_ends
        found = {
            (bisect_right(ends, score.voices[e.voice - 1][e.note - 1].start), e.rule)
            for e in _errors(score)
        }
        broken.update(rule for _, rule in found)
        broken["any rule"] += len({phrase for phrase, _ in found})
    phrases = sum(len(score.line_ends) for score in scores)
    yield from (
        [rule, count, phrases, 100 * count / phrases] for rule, count in broken.most_common()
    )


def fault_rows(scores: Sequence[Score], each: int) -> Iterator[list[object]]:
    """A fault is found if its own rule is broken at the planted note."""
    random, tried, found = Random(1), 0, 0
    for fault in FAULTS:
        cases = [
            case
            for score in random.sample(scores, len(scores))
            if (case := planted(score, fault, random))
        ][:each]
        hits = sum(
            any(e.rule == fault and case.notes & {*e.involved} for e in _errors(case.score))
            for case in cases
        )
        tried, found = tried + len(cases), found + hits
        yield [fault, len(cases), hits]
    yield ["all", tried, found]


def _our_numerals(score: Score) -> dict[Fraction, RomanNumeral]:
    key, found = "C", {}
    for mark in BOOK.check(score, _SETUP).marks:
        named, _, figure = mark.text.rpartition(": ")
        key = (named[0] + named[1:].replace("b", "-")) if named else key
        found[mark.start] = RomanNumeral(figure, key)
    return found


def _analyses(count: int) -> Iterator[tuple[Score, dict[Fraction, RomanNumeral]]]:
    """Left out are those of another edition, whose bass notes are not the score's."""
    for path in sorted(corpus_folder("bach/choraleAnalyses").glob("*.rntxt"))[:count]:
        number = path.read_text().partition("BWV:")[2].split()[0]
        if (file := corpus_folder("bach") / f"bwv{number}.mxl").exists():
            score = read(file)
            bars = {
                bar.number: bar for bar in [*score.bars.between(Fraction(0), score.length)][::-1]
            }
            theirs = {
                bars[chord.measureNumber].downbeat + Fraction(chord.beat) - 1: chord
                for chord in converter.parse(path).recurse().getElementsByClass(RomanNumeral)
                if chord.measureNumber in bars
            }
            basses = {(note.start, note.pitch % 12) for note in score.voices[-1]}
            fitting = [(time, chord.bass().pitchClass) in basses for time, chord in theirs.items()]
            if sum(fitting) > _SAME_EDITION * len(fitting):
                yield score, theirs


def agreement(count: int) -> Iterator[list[object]]:
    """At each chord of the analyses. music21 reads their numerals, and ours."""
    same: Counter[str] = Counter()
    works = total = 0
    for score, analysis in _analyses(count):
        ours, works, total = _our_numerals(score), works + 1, total + len(analysis)
        starts = sorted(ours)
        for time, theirs in analysis.items():
            own = ours[starts[max(0, bisect_right(starts, time) - 1)]]
            chord = own.bass().name == theirs.bass().name and {*own.pitchNames} == {
                *theirs.pitchNames
            }
            same["root"] += own.root().name == theirs.root().name
            same["chord and inversion"] += chord
            same["key"] += own.key == theirs.key
            same["the whole numeral"] += chord and own.key == theirs.key
    yield from ([name, works, total, 100 * agreed / total] for name, agreed in same.items())


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few chorales")
    quick = parser.parse_args().quick
    scores = list(chorales(40 if quick else 1))
    table(["Bach breaks", "in phrases", "of", "%"], phrase_rows(scores))
    table(["fault", "planted", "found at its note"], fault_rows(scores, 2 if quick else 30))
    table(["the analyses agree in", "works", "chords", "%"], agreement(2 if quick else 20))


if __name__ == "__main__":
    main()
