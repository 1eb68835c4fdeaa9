"""How many real tunes `chorale` harmonises, with no error and no consecutives."""

from argparse import ArgumentParser
from collections.abc import Iterable
from time import process_time

import anton_live
from anton_live.errors import AntonError
from anton_live.music.score import Score, with_voices
from benchmarks.chorale_corpora import chorales, folk_songs
from benchmarks.common import spread, table
from tests.support.harmony import consecutives


def row(name: str, tunes: Iterable[Score]) -> list[object]:
    seconds, refused, wrong, parallel = [], 0, 0, 0
    for seed, tune in enumerate(tunes):
        start = process_time()
        try:
            setting = anton_live.harmonize(tune, rules="chorale", below=3, seed=seed)
        except AntonError as error:
            print(f"{tune.title}: {error}")
            refused += 1
            continue
        finally:
            seconds.append(process_time() - start)
        errors = anton_live.check(setting, rules="chorale").errors
        changed = [note[:3] for note in setting.voices[0]] != [note[:3] for note in tune.voices[0]]
        for error in errors:
            print(f"{tune.title}: {error.rule} in bar {error.bar}")
        wrong += bool(errors or changed)
        parallel += not (errors or changed) and bool(consecutives(setting))
    good = 100 * (1 - (refused + wrong + parallel) / len(seconds))
    return [name, len(seconds), refused, wrong, parallel, good, *spread(seconds)[::2]]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few tunes")
    parser.add_argument("--every", type=int, default=1, help="take every Nth chorale")
    parser.add_argument("--songs", type=int, default=300, help="how many folk songs")
    options = parser.parse_args()
    every, songs = (100, 4) if options.quick else (options.every, options.songs)
    sets = {
        "Bach's sopranos": (with_voices(score, [0]) for score in chorales(every)),
        "Essen folk songs": folk_songs(songs),
    }
    header = [
        "tunes",
        "tried",
        "refused",
        "with errors",
        "with consecutives",
        "% good",
        "median s",
        "slowest s",
    ]
    table(header, (row(name, tunes) for name, tunes in sets.items()))


if __name__ == "__main__":
    main()
