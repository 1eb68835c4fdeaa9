"""Prints the files that the shipped `palestrina` taste is fitted to, from the installed music21."""

from importlib.util import find_spec
from pathlib import Path


def palestrina_files() -> list[Path]:
    spec = find_spec("music21")
    if spec is None or spec.origin is None:
        raise SystemExit("the corpus comes with music21, which is not installed")
    return sorted((Path(spec.origin).parent / "corpus" / "palestrina").glob("*.krn"))


if __name__ == "__main__":
    # Every fourth is left for the benchmarks.
    print(*(path for index, path in enumerate(palestrina_files()) if index % 4), sep="\n")
