"""Lines for a simulated player: Palestrina's and Bach's outer voices, and folk songs."""

from collections.abc import Iterator
from fractions import Fraction
from importlib.util import find_spec
from itertools import islice
from pathlib import Path

from anton_live.errors import InputError
from anton_live.formats.read import read, read_file
from anton_live.music.meter import Meter
from anton_live.music.score import Score, Voice, shifted
from benchmarks.chorale_corpora import chorales
from benchmarks.chorale_corpora import folk_songs as essen_songs

_SONGS_DRAWN = 300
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


def bach(count: int, bars: int) -> Iterator[tuple[Score, Score]]:
    """The tune and the bass of chorales in 4/4, of those that no taste is fitted to."""
    in_common_time = (s for s in chorales(every=4) if s.bars.meters == [(0, Meter(4, 4))])
    for score in islice(in_common_time, count):
        yield tuple(_opening(score, score.voices[voice], bars) for voice in (0, -1))


def _opening(score: Score, notes: Voice, bars: int) -> Score:
    """The notes that end within so many bars."""
    kept = (note._replace(velocity=80) for note in notes if note.end <= bars * score.meter.bar)
    return Score((tuple(kept),), score.mode, score.final, score.meter, key=score.key)


def songs_as_written(count: int, meter: Meter, bars: int) -> Iterator[Score]:
    """Essen folk songs in a major key and this metre, which fill so many bars."""
    songs = (
        song
        for song in essen_songs(_SONGS_DRAWN)
        if song.bars.meters == [(0, meter)] and song.mode == "major"
        if song.length >= bars * meter.bar
    )
    return (_opening(song, song.voices[0], bars) for song in islice(songs, count))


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
