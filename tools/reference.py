"""Writes the docs' reference tables from the code: `make docs`.

A table stands between `<!-- name -->` and `<!-- end -->`.
"""

import argparse
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from anton_live.choices import PARSERS
from anton_live.cli.options import add_musical_options
from anton_live.config.load import find_config, load_config, shipped_configs
from anton_live.controls.keys import KEYS
from anton_live.jobs.vetting import rules_of
from anton_live.rulebooks.registry import RULEBOOKS

DOCS = Path(__file__).parents[1] / "docs"
_BLOCK = re.compile(r"(<!-- (?!end)(\w+) -->\n)(?:(?:(?!<!--).)*<!-- end -->\n)?", re.DOTALL)


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = ([str(cell).replace("|", r"\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)


def commands() -> str:
    keys = {name: " ".join(f"`{key}`" for key in pair) for name, pair in KEYS.items()}
    keys |= dict.fromkeys(("play", "pause"), "space")
    return _table(
        ["command", "does", "value", "acts", "keys"],
        (
            [f"`{name}`", spec.summary, spec.allowed, spec.acts, keys.get(name, "")]
            for name, spec in load_config().commands.items()
        ),
    )


def configs() -> str:
    def opening_comment(name: str) -> str:
        lines = re.match(r"(#.*\n)*", find_config(name).read_text(encoding="utf-8"))[0]
        return re.split(r"(?<=\.)\s", " ".join(lines.replace("#", "").split()))[0]

    return _table(["name", "for"], ([f"`{n}`", opening_comment(n)] for n in shipped_configs()))


def music() -> str:
    parser = argparse.ArgumentParser()
    add_musical_options(parser)
    return _table(
        ["key", "flags", "value", "meaning"],
        (
            [
                f"`{action.dest}`",
                " ".join(f"`{flag}`" for flag in action.option_strings),
                f"`{action.metavar or 'true|false'}`",
                action.help,
            ]
            for action in parser._actions
            if action.dest in PARSERS
        ),
    )


def rulebooks() -> str:
    return _table(
        ["rules", "music", "usual style", "tempo", "metres, the usual one first"],
        (
            [f"`{name}`", book.summary, book.style, book.tempo, ", ".join(book.meters)]
            for name, book in RULEBOOKS.items()
        ),
    )


def rules() -> str:
    return "\n".join(
        f"## `{name}`\n\n"
        + _table(
            ["id", "rule"],
            (
                [f"`{rule.id}`", f"{'Advice: ' * rule.advice}{rule.explanation}"]
                for rule in rules_of(name)
            ),
        )
        for name in RULEBOOKS
    )


TABLES = {table.__name__: table for table in (commands, configs, music, rulebooks, rules)}


def refreshed(page: str) -> str:
    def fill(block: re.Match[str]) -> str:
        return f"{block[1]}{TABLES[block[2]]()}<!-- end -->\n" if block[2] in TABLES else block[0]

    return _BLOCK.sub(fill, page)


if __name__ == "__main__":
    for path in DOCS.glob("*.md"):
        path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8")
