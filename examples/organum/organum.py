"""A rulebook for parallel organum, which `pip install examples/organum` adds to anton-live."""

from pathlib import Path

from anton_live.engine.grid.book import GridRulebook
from anton_live.engine.grid.rules import NOTATION, GridRules


class Organum(GridRules):
    name = "organum"
    rule_files = (*NOTATION, Path(__file__).with_name("organum.lp"))
    tones = range(-2, 6)  # The white keys and B flat.
    onsets = (0,)  # No note is shorter than a pulse.


BOOK = GridRulebook(Organum())
