"""Lines for a simulated player: Palestrina's outer voices, and folk songs."""

from collections.abc import Iterator
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

from anton_live.errors import InputError
from anton_live.formats.read import read, read_file
from anton_live.music.meter import Meter
from anton_live.music.score import Score, Voice, shifted

CORPUS = Path(find_spec("music21").origin).parent / "corpus"


def _cut(score: Score, notes: Voice, bars: int, meter: Meter) -> Score:
    """From the bar in which the line enters, to the last note in so many bars that can end it."""
    origin = notes[0].start // meter.bar * meter.bar
    kept = [note for note in shifted((notes,), -origin)[0] if note.start < bars * meter.bar]
    while kept[-1].length < 2 or kept[-1].start % meter.bar:
        kept.pop()
    line = tuple(note._replace(velocity=80) for note in kept)
    return Score((line,), score.mode, score.final, meter, key=score.key)


def palestrina(count: int, bars: int) -> Iterator[tuple[Score, Score]]:
    """The top and the bass of movements in duple time, of those that no taste is fitted to."""
    held_out = sorted((CORPUS / "palestrina").glob("*.krn"))[::4]
    found = 0
    for path in (path for first in range(6) for path in held_out[first::6]):
        try:
            score = read(path)
        except InputError:
            continue
        if (
            score.bars.meters == [(0, Meter(4, 2))]
            and all(score.voices)
            and not score.bars.at(0).start
        ):
            yield tuple(_cut(score, score.voices[v], bars, Meter(2, 2)) for v in (0, -1))
            if (found := found + 1) == count:
                return


def folk_songs(count: int, bars: int) -> Iterator[Score]:
    """Old German songs in duple time, written out so that their usual note is a minim."""
    found = 0
    for reading in read_file(CORPUS / "essenFolksong/altdeu10.abc")[::5]:
        score = reading.score
        if score.bars.meters in ([(0, Meter(4, 4))], [(0, Meter(4, 2))]):
            scale = Fraction(score.meter.lower, 2)
            notes = (
                n._replace(start=n.start * scale, length=n.length * scale) for n in score.voices[0]
            )
            yield _cut(score, tuple(notes), bars, Meter(2, 2))
            if (found := found + 1) == count:
                return
