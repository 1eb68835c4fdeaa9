"""Bach's chorales and the Essen folk songs, from the installed music21."""

import re
from collections.abc import Iterator
from random import Random

from anton_live.formats.read import Hints, read, read_data
from anton_live.music.score import Score
from tools.chorales import bach_files, corpus_folder


def chorales(every: int = 1) -> Iterator[Score]:
    """Those for four voices alone. Every fourth is one that the taste was not fitted to."""
    scores = (read(path) for path in bach_files()[::every])
    return (score for score in scores if len(score.voices) == 4)


def folk_songs(count: int) -> list[Score]:
    books = [
        path
        for path in sorted(corpus_folder("essenFolksong").glob("*.abc"))
        if "test" not in path.name
    ]
    tunes = [
        tune
        for path in books
        for tune in re.split(rb"(?m)^(?=X:)", path.read_bytes())
        if tune.startswith(b"X:")
    ]
    return [
        read_data(tune, "song.abc", Hints())[0].score for tune in Random(1).sample(tunes, count)
    ]
