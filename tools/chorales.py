"""Prints the files that the shipped `bach` taste is fitted to, from the installed music21."""

from importlib.util import find_spec
from pathlib import Path


def corpus_folder(name: str) -> Path:
    spec = find_spec("music21")
    if spec is None or spec.origin is None:
        raise SystemExit("the corpus comes with music21, which is not installed")
    return Path(spec.origin).parent / "corpus" / name


def bach_files() -> list[Path]:
    return sorted(corpus_folder("bach").glob("*.mxl"))


if __name__ == "__main__":
    # Every fourth is left for the benchmarks.
    print(*(path for index, path in enumerate(bach_files()) if index % 4), sep="\n")
