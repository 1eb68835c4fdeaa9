"""The `anton` rulebook's entry points."""

from anton_live.solver.anton.check import check
from anton_live.solver.anton.complete import complete, harmonize
from anton_live.solver.anton.compose import compose
from anton_live.solver.anton.improviser import AntonImproviser
from anton_live.solver.anton.program import all_rules
from anton_live.solver.anton.repair import repair
from anton_live.solver.rulebook import Rulebook


class AntonRulebook:
    rules = staticmethod(all_rules)
    check = staticmethod(check)
    compose = staticmethod(compose)
    complete = staticmethod(complete)
    harmonize = staticmethod(harmonize)
    repair = staticmethod(repair)
    warm = AntonImproviser


BOOK: Rulebook = AntonRulebook()
