"""The `anton` rulebook's entry points."""

from anton_live.engine.rulebook import Rulebook
from anton_live.rulebooks.anton.check import check
from anton_live.rulebooks.anton.complete import complete, harmonize
from anton_live.rulebooks.anton.compose import compose
from anton_live.rulebooks.anton.improviser import AntonImproviser
from anton_live.rulebooks.anton.program import all_rules
from anton_live.rulebooks.anton.repair import repair


class AntonRulebook:
    rules = staticmethod(all_rules)
    check = staticmethod(check)
    compose = staticmethod(compose)
    complete = staticmethod(complete)
    harmonize = staticmethod(harmonize)
    repair = staticmethod(repair)
    warm = AntonImproviser


BOOK: Rulebook = AntonRulebook()
