"""The entry for the registry. Every command reads it, so it imports no solver."""

from anton_live.engine.rulebook import RulebookInfo

INFO = RulebookInfo(
    name="organum",
    summary="two voices in fourths and fifths",
    book="organum",
    most_voices=2,
    most_checked=2,
)
