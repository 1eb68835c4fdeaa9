"""Whether composed polyphony has odd places, can be told from Palestrina's, or copies from it."""

from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from random import Random
from statistics import median

from anton_live.choices import Choices, new_seed
from anton_live.engine.phrases import pieces
from anton_live.music.ensemble import STYLES
from anton_live.rulebooks.palestrina.book import BOOK
from benchmarks import copying
from benchmarks.common import table
from benchmarks.odd_places import KINDS, Master
from benchmarks.pieces import Piece, palestrina, piece_of
from benchmarks.tell_apart import sample, told_apart

_MODES = ("dorian", "mixolydian", "major", "phrygian", "dorian", "mixolydian", "major", "minor")
"""About as often as he has them."""
_BARS = 100
_COUNTS = {"trio": 16, "quartet": 64, "quintet": 40, "sextet": 40}


def composed(style: str, count: int, seed: int) -> Iterator[Piece]:
    warm = {}
    for number, mode in enumerate(islice(cycle(_MODES), count)):
        request = Choices(mode=mode, style=style, seed=seed + number).request("palestrina")
        if mode not in warm:
            warm[mode] = BOOK.warm(request.setup, lambda _share: None)
        yield piece_of(next(pieces(warm[mode], request, _BARS)), f"{style} {number}")


def copying_rows(ours: Sequence[Piece], corpus: Sequence[Piece]) -> Iterator[list[object]]:
    """A tenth of his masses stand against the others, as composed pieces stand against all."""
    masses = sorted({piece.work for piece in corpus})
    apart = set(Random(0).sample(masses, len(masses) // 10))
    own, others = ([p for p in corpus if (p.work in apart) == side] for side in (True, False))
    for name, spelling in (
        ("notes of a voice", copying.as_melodies),
        ("chords", copying.as_chords),
    ):
        for side, found, among in (("Palestrina", own, others), ("composed", ours, corpus)):
            longest = copying.longest_shared(found, among, spelling)
            yield [name, side, len(found), median(longest), max(longest)]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few quartets, and little of him")
    parser.add_argument("--seed", type=int, default=new_seed(), help="by default a new one")
    options = parser.parse_args()
    counts = {"quartet": 6} if options.quick else _COUNTS
    corpus = list(palestrina(every=12 if options.quick else 1))
    ours = {style: list(composed(style, count, options.seed)) for style, count in counts.items()}
    print(f"Seed {options.seed}. Odd places in 1,000, with Palestrina's own in brackets")
    master, rows = Master(corpus), []
    for style, own in ours.items():
        found, his = master.rates_of(own), master.own_rates(STYLES[style])
        rows.append([style, len(own) * _BARS, *(f"{found[k]:.1f} ({his[k]:.1f})" for k in KINDS)])
    table(["style", "bars", *KINDS], rows)
    choirs = {style: STYLES[style] for style in ours if STYLES[style] > 3}
    table(
        ["style", "% told apart", "excerpts"],
        ([s, *told_apart(sample(corpus, n), sample(ours[s], n))] for s, n in choirs.items()),
    )
    every = [piece for own in ours.values() for piece in own]
    header = ["longest shared passage in", "of", "pieces", "median", "longest"]
    table(header, copying_rows(every, corpus))


if __name__ == "__main__":
    main()
