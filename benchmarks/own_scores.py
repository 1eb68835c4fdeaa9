"""Whether Bach's chorales come back from `anton check -o` with nothing but colours added.

Each is also edited at random, and laid out afresh without its document. The MusicXML 4.0 schema
judges what is written, and Verovio and music21 read it.
"""

import argparse
import contextlib
import io
import random
import sys
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from lxml import etree

from anton_live import read, write
from anton_live.cli.main import main as anton
from anton_live.formats.write.svg import new_toolkit
from anton_live.rulebooks.registry import RULEBOOKS
from benchmarks.common import table
from benchmarks.readers import theirs
from benchmarks.readers_notation import by_music21, corpus, parsed
from tests.support.edits import edited_at_random, sounding
from tests.support.musicxml import schema_errors, tree, uncoloured


def trials(path: Path, out: Path) -> Iterator[tuple[str, bool]]:
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        status = anton(["check", str(path), "-o", str(out)])
    yield "is checked", status < 2
    if status == 2:
        return
    given, written = path.read_bytes(), out.read_bytes()
    faults = schema_errors(given)
    yield "differs only in colours", uncoloured(tree(written)) == uncoloured(tree(given))
    yield "has coloured notes if it has errors", (b"#D62718" in written) == bool(status)
    yield "is valid, but for faults that came with it", schema_errors(written) == faults
    yield "(came with no fault)", not faults
    yield "loads in Verovio", new_toolkit().loadData(etree.tostring(tree(written), encoding=str))
    yield "has the same notes in music21", theirs(parsed(out)) == by_music21(path)
    score = read(path)
    changed = edited_at_random(score, random.Random(path.name))
    write(changed, out)
    yield "edited at random, is as valid", len(schema_errors(out.read_bytes())) <= len(faults)
    yield "edited at random, reads back", sounding(read(out)) == sounding(changed)
    write(replace(score, source=None), out)
    yield "laid out afresh, is valid", not schema_errors(out.read_bytes())
    back = read(out)
    same = (back.voices, back.stated_bars, set(back.signs))
    yield "laid out afresh, reads back", same == (score.voices, score.stated_bars, set(score.signs))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    count = 8 if parser.parse_args().quick else 100
    warnings.simplefilter("ignore")
    paths = [path for path in corpus("bach") if path.suffix == ".mxl"]
    random.Random(1).shuffle(paths)
    # A few have an orchestra, and more voices than any rulebook checks.
    most = max(info.most_checked for info in RULEBOOKS.values())
    chorales = islice((path for path in paths if len(read(path).voices) <= most), count)
    results: dict[str, dict[str, bool]] = {}
    with tempfile.TemporaryDirectory() as folder:
        for path in chorales:
            for trial, passed in trials(path, Path(folder, "out.musicxml")):
                results.setdefault(trial, {})[path.stem] = passed
    failed = {trial: [name for name in of if not of[name]] for trial, of in results.items()}
    rows = (
        (trial, sum(of.values()), ", ".join(failed[trial][:8])) for trial, of in results.items()
    )
    table(("the chorale", f"of {count}", "but not"), rows)
    return any(names for trial, names in failed.items() if not trial.startswith("("))


if __name__ == "__main__":
    sys.exit(main())
