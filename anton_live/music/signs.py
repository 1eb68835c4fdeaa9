"""What a score has written in it beside its notes. docs/score-format.md lists the kinds."""

from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple


class SignKind(StrEnum):
    LYRIC = "lyric"
    """A syllable, with a hyphen at its end if the word goes on. `number` is the verse."""
    FERMATA = "fermata"
    """It has the start and length of the note or rest under it."""
    LINE_END = "line-end"
    """A line of the text ends here, or the singers breathe."""
    FIGURE = "figure"
    """Figured bass from the top down, such as `6/4`, `#6/b5` or `#`."""
    NUMERAL = "numeral"
    """A Roman numeral, such as `V7` or `ii6`."""
    KEY = "key"
    """A signature: `number` is its sharps or minus its flats, and `text` any mode beside it."""
    TIME_SYMBOL = "time-symbol"
    """What is printed for the metre: `C`, `C|`, `O` and so on."""
    REPEAT_START = "repeat-start"
    REPEAT_END = "repeat-end"
    ENDING = "ending"
    """It lasts as long as its bars. `text` lists the passes, such as `1` or `1, 2`."""
    DOUBLE_BAR = "double-bar"
    FINAL_BAR = "final-bar"
    """Before the end of a score, it ends a movement or an exercise."""
    SEGNO = "segno"
    CODA = "coda"
    TO_CODA = "to-coda"
    FINE = "fine"
    DA_CAPO = "da-capo"
    DAL_SEGNO = "dal-segno"


class Sign(NamedTuple):
    """One on a bar line starts at that line's time."""

    kind: SignKind
    start: Fraction
    length: Fraction = Fraction(0)
    voice: int | None = None
    text: str = ""
    number: int = 0


class Part(NamedTuple):
    """How a voice is written."""

    name: str | None = None
    clef: str | None = None
    """Its sign and line, and any octave: `G2`, `C3`, `F4`, `G2-8`."""
