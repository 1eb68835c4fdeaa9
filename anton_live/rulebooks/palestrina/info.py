"""The `palestrina` rulebook's entry in the registry."""

from anton_live import values
from anton_live.engine.options import TASTE, Option
from anton_live.engine.rulebook import Claim, RulebookInfo

TEXTURES = ("imitative", "chordal", "duos", "canon")
TEXTURE = Option(
    "texture",
    values.one_of(TEXTURES),
    "keep to one texture",
    "|".join(TEXTURES),
    command="The texture",
    choices=TEXTURES,
)
MENSURATIONS: Option[tuple[str, ...]] = Option(
    "mensurations",
    values.words(values.one_of(("2x2", "2x3", "3x2", "3x3"))),
    "one for each voice",
    "3x2,2x2,...",
    fit=lambda signs, voices: (signs * voices)[:voices],
)

INFO = RulebookInfo(
    "palestrina",
    "free polyphony with imitation and cadences",
    "anton_live.rulebooks.palestrina.book",
    style="quartet",
    tempo=152,
    most_voices=6,
    options=(TEXTURE, MENSURATIONS, TASTE),
    claim=lambda _score: Claim(1, "for free polyphony"),
    builds_on_subject=True,
    accompanies=True,
)
