"""Refuses options that the chosen rulebook has no use for, and rule ids that it lacks."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

from anton_live.choices import Choices
from anton_live.engine.findings import Rule
from anton_live.engine.options import TASTE
from anton_live.engine.requests import UserRules
from anton_live.engine.rule_files import rulebooks_named
from anton_live.errors import InputError
from anton_live.rulebooks.registry import RULEBOOKS, all_options, open_rulebook, users_of


def implied_rules(choices: Choices) -> tuple[str, str] | None:
    """The rulebook that alone has one of the given options, and that option."""
    for name, option in all_options().items():
        if option.of(choices) and len(users := users_of(name)) == 1:
            return users[0], name
    if rules := taste_rules(choices):
        return rules, TASTE.name
    builders = (name for name, info in RULEBOOKS.items() if info.builds_on_subject)
    return (next(builders), "subject") if choices.subject else None


def taste_rules(choices: Choices) -> str | None:
    """The rulebook that the given taste was fitted for. One that names none is for the first."""
    if not (taste := TASTE.of(choices)):
        return None
    from anton_live.taste.files import open_taste

    users, named = users_of(TASTE.name), open_taste(taste).rules
    return named if named in users else users[0]


def applicable(choices: Choices, rules: str) -> Choices:
    """Without the options of other rulebooks."""
    return choices.changed(**{n: None for n, _ in choices.options if rules not in users_of(n)})


def vet(choices: Choices, books: Collection[str]) -> None:
    """Each option must suit one of the rulebooks in use."""
    named = " and ".join(books)
    for option, value in choices.options:
        if value and not set(users := users_of(option)) & set(books):
            raise InputError(
                f"--{option} does not apply to the {named} rules; it is for {' and '.join(users)}"
            )
    meters = dict.fromkeys(meter for book in books for meter in RULEBOOKS[book].meters)
    if choices.meter and str(choices.meter) not in meters:
        raise InputError(
            f"the {named} rules have no {choices.meter} time; choose from {', '.join(meters)}"
        )
    for file in choices.rule_files:
        for name in (name for name in rulebooks_named(file) if name not in RULEBOOKS):
            raise InputError(
                f"{file.name}: there is no rulebook {name!r}; name one of {', '.join(RULEBOOKS)}"
            )
    check_rule_ids(choices.allow, books, choices.rule_files)


def check_voices(rules: str, voices: int, checking: bool = False) -> None:
    def most(book: str) -> int:
        return RULEBOOKS[book].most_checked if checking else RULEBOOKS[book].most_voices

    if voices > most(rules):
        able = " or ".join(book for book in RULEBOOKS if most(book) >= voices)
        raise InputError(
            f"the {rules} rules {'check' if checking else 'write for'} at most {most(rules)}, "
            f"and this music has {voices} voices" + f"; try --rules {able}" * bool(able)
        )


def refuse(choices: Choices, *options: str) -> None:
    """For options that shape new music, in a job where the music is given."""
    for option in options:
        if choices.given.get(option):
            raise InputError(f"--{option} does not apply here, because the music is given")


def rules_of(book: str, user_rules: tuple[UserRules, ...] = ()) -> tuple[Rule, ...]:
    return open_rulebook(book).rules(Choices(rule_files=user_rules).setup(book))


def check_rule_ids(
    ids: Iterable[str], books: Collection[str], user_rules: tuple[UserRules, ...] = ()
) -> None:
    """Raises InputError, naming the nearest ids, unless these rulebooks have all of the ids."""
    if not (wanted := list(ids)):
        return
    known = [rule.id for book in books for rule in rules_of(book, user_rules)]
    for name in wanted:
        if name not in known:
            raise InputError(_unknown(name, books, known))


def _unknown(name: str, books: Collection[str], known: list[str]) -> str:
    near = [*get_close_matches(name, known, 3), *(other for other in known if name in other)]
    elsewhere = [b for b in RULEBOOKS if b not in books and name in (r.id for r in rules_of(b))]
    subject = (
        "there is" if len(books) == len(RULEBOOKS) else f"the {' and '.join(books)} rules have"
    )
    parts = [f"{subject} no rule {name[:60]!r}"]
    if elsewhere:
        parts.append(f"it belongs to {' and '.join(elsewhere)}")
    if near:
        parts.append(f"did you mean {' or '.join(list(dict.fromkeys(near))[:4])}?")
    else:
        parts.append(f"`anton rules --rules {next(iter(books))}` lists them")
    return "; ".join(parts)
