"""How often a classifier tells composed chorales from those of Bach that the taste has not seen."""

from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, pairwise
from pathlib import Path

import anton_live
from anton_live.formats.write import render
from anton_live.music.meter import Meter
from anton_live.music.score import Score, voices_between
from benchmarks.chorale_corpora import chorales
from benchmarks.common import table

_BEATS = 16
_KEYS = {"major": ("G", "F", "D", "Bb", "A"), "minor": ("A", "G", "D", "E", "B")}


def composed(count: int, seed: int) -> Iterator[Score]:
    settings = [(mode, key) for mode, keys in _KEYS.items() for key in keys]
    for number, (mode, key) in enumerate(settings):
        each = -(-count // len(settings))
        yield from anton_live.compose(
            rules="chorale", mode=mode, key=key, seed=seed + number, count=each
        )


def habits(score: Score) -> Iterator[Counter[str]]:
    """For each four bars: the moves and rhythms of each voice, and the chords on the beats."""
    for start in range(4, int(score.length) - _BEATS + 1, _BEATS):
        seen: Counter[str] = Counter()
        voices = voices_between(score.voices, Fraction(start), Fraction(start + _BEATS))
        for part, notes in enumerate(voices):
            moves = [b.pitch - a.pitch for a, b in pairwise(notes)]
            seen.update(f"{part} moves {move}" for move in moves)
            seen.update(f"moves {pair}" for pair in pairwise(moves))
            seen.update(f"{part} lasts {note.length} at {note.start % 2}" for note in notes)
        chords = []
        for beat in range(start, start + _BEATS):
            pitches = [n.pitch for own in score.voices for n in own if n.start <= beat < n.end]
            chords.append(sorted({(pitch - score.final) % 12 for pitch in pitches}))
            seen.update(f"gap {min(a - b, 20)}" for a, b in pairwise(pitches))
        seen.update(f"chord {chord}" for chord in chords)
        seen.update(f"chords {pair}" for pair in pairwise(chords))
        yield seen


def accuracies(bach: list[Score], ours: list[Score]) -> Iterator[list[object]]:
    """Tested on pieces that it has not seen, with equally many excerpts of each kind."""
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.feature_extraction import DictVectorizer
    from sklearn.linear_model import LogisticRegression
    from sklearn.model_selection import StratifiedGroupKFold, cross_val_score

    sides = [
        [(id(score), seen) for score in side for seen in habits(score)] for side in (bach, ours)
    ]
    size = min(map(len, sides))
    groups, counts = zip(
        *(case for side in sides for case in side[:: max(1, len(side) // size)][:size]), strict=True
    )
    table_of = DictVectorizer(sparse=False).fit_transform(counts) ** 0.5
    models = {
        "logistic regression": LogisticRegression(alpha=20, max_iter=500),
        "random forest": RandomForestClassifier(200, random_state=0),
    }
    for name, model in models.items():
        right = cross_val_score(
            model, table_of, [0] * size + [1] * size, groups=groups, cv=StratifiedGroupKFold(5)
        )
        yield [name, 2 * size, 100 * float(right.mean())]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few chorales")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=80, help="how many to compose")
    parser.add_argument("--keep", type=Path, metavar="FILE.json", help="write them there too")
    options = parser.parse_args()
    ours = list(composed(10 if options.quick else options.count, options.seed))
    if options.keep:
        options.keep.write_bytes(b"".join(render(score, "json") for score in ours))
    bach = (score for score in chorales(4) if score.meter == Meter(4, 4))
    table(
        ["classifier", "excerpts", "% told apart"],
        accuracies(list(islice(bach, 10 if options.quick else None)), ours),
    )


if __name__ == "__main__":
    main()
