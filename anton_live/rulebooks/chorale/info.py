"""The `chorale` rulebook's entry in the registry."""

from anton_live.engine.options import TASTE
from anton_live.engine.rulebook import RulebookInfo

INFO = RulebookInfo(
    "chorale",
    "four-part tonal harmony, as in Bach's chorales and in hymns",
    "anton_live.rulebooks.chorale.book",
    style="quartet",
    mode="major",
    tempo=76,
    meters=("4/4", "3/4", "2/4", "2/2", "3/2", "4/2", "3/8", "6/8", "6/4", "9/8", "12/8"),
    most_checked=4,
    options=(TASTE,),
)
