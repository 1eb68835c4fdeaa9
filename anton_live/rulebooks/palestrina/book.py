"""The `palestrina` rulebook."""

from anton_live.engine.grid.book import GridRulebook
from anton_live.rulebooks.palestrina.rules import PalestrinaRules

BOOK = GridRulebook(PalestrinaRules())
