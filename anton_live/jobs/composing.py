"""Composing, completing and harmonising. Each job is checked at once and solved lazily."""

from collections.abc import Iterator
from dataclasses import replace

from anton_live.engine.requests import Brief
from anton_live.engine.rulebook import RULEBOOKS, open_rulebook
from anton_live.errors import InputError
from anton_live.jobs.gaps import with_gaps_open
from anton_live.jobs.order import STYLE_NAMES, Order
from anton_live.jobs.vetting import refuse
from anton_live.music.pitch import split_name
from anton_live.music.score import STYLES, Score

Added = int | bool | None
"""A number of voices, or True for all those that the style leaves to add."""


def compose(order: Order, piece: Score | None = None, exhaustive: bool = False) -> Iterator[Score]:
    if piece is not None:
        refuse(order.flags, "subject")
    rules = order.choose_rules(piece)
    if piece is None:
        brief = _announced(order.brief(rules), order, exhaustive)
        return _finished(open_rulebook(rules).compose(brief), brief, order)
    piece = with_gaps_open(piece, rules, order)
    brief = _announced(order.brief(rules, piece), order, exhaustive)
    return _finished(open_rulebook(rules).complete(piece, brief), brief, order, piece)


def harmonize(
    order: Order, line: Score, above: Added = None, below: Added = None, exhaustive: bool = False
) -> Iterator[Score]:
    refuse(order.flags, "notes", "bars", "subject")
    line = _without_empty_staves(line)
    rules = order.choose_rules(line)
    above, below = placement(order, rules, len(line.voices), above, below)
    brief = order.brief(rules, line, len(line.voices) + above + below)
    sides = [f"{n} {side}" for n, side in ((above, "above"), (below, "below")) if n]
    order.say(f"adding voices: {' and '.join(sides)}")
    brief = _announced(brief, order, exhaustive)
    return _finished(open_rulebook(rules).harmonize(line, brief, above, below), brief, order, line)


def _without_empty_staves(line: Score) -> Score:
    if line.blanks or all(line.voices):
        return line
    return replace(line, voices=tuple(filter(None, line.voices)), phrases=(), marks=())


def placement(order: Order, rules: str, given: int, above: Added, below: Added) -> tuple[int, int]:
    style = order.flags.style
    cantus = order.choices.cantus if rules == "fux" and given == 1 else None
    if cantus and above is None:
        above = cantus - 1
        below = 1 if below is None and not (style or above) else below
    if above is None and below is None:
        # ANTON's melody is the top voice, while a cantus firmus is first set in the bass.
        above, below = (True, None) if rules == "fux" else (None, True)
        style = style or order.config.style or RULEBOOKS[rules].style
        style = style if order.flags.style or STYLES[style] > given else None
    up, down = int(above or 0), int(below or 0)
    spare = STYLES[style] - given - up - down if style else 0
    if below is True or (below is None and above is not True):
        down += spare
    elif above is True or above is None:
        up += spare
    total = given + up + down
    if style and (min(up, down) < 0 or total != STYLES[style] or total == given):
        raise InputError(f"--style: {given} given and the added voices do not make a {style}")
    if total == given:
        raise InputError("there is no voice to add; give --above or --below a number from 1")
    if total not in STYLE_NAMES:
        raise InputError(f"that would make {total} voices, and the rules are for up to four")
    if cantus and cantus != up + 1:
        raise InputError(f"--cantus {cantus} and --above {up} put the line in different voices")
    return up, down


def _announced(brief: Brief, order: Order, exhaustive: bool) -> Brief:
    if not exhaustive:
        order.say(f"seed {brief.seed}")
    elif order.choices.seed is None:
        brief = replace(brief, seed=0)  # All pieces come out whatever the seed.
    return replace(brief, exhaustive=exhaustive)


def _finished(
    pieces: Iterator[Score], brief: Brief, order: Order, given: Score | None = None
) -> Iterator[Score]:
    """Adds what the rulebooks know nothing of."""
    choices, rules = order.choices, brief.setup.rules
    tempo = choices.tempo or (given and given.tempo) or RULEBOOKS[rules].tempo
    key = given.key if given else choices.key and split_name(choices.key)[0]
    title = given.title if given else None
    for piece in pieces:
        yield replace(piece, rules=rules, seed=brief.seed, tempo=tempo, key=key, title=title)
