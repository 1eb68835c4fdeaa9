"""`anton rules`: list and explain a rulebook."""

import argparse
import json
import shutil
import sys
from dataclasses import asdict
from textwrap import fill

from anton_live.cli.inputs import job_options
from anton_live.cli.options import add_musical_options
from anton_live.cli.progress import printable, tell
from anton_live.engine.findings import Rule
from anton_live.jobs.vetting import check_rule_ids, rules_of
from anton_live.rulebooks.registry import OFFLINE_RULES, RULEBOOKS

_WIDEST = 110


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("ids", nargs="*", metavar="ID", help="a rule to explain, or a rulebook")
    parser.add_argument("--format", choices=("human", "json"), default="human")
    add_musical_options(parser)


def run(arguments: argparse.Namespace) -> int:
    job = job_options(arguments)
    words = [word.strip().lower() for word in arguments.ids]
    ids = [word for word in words if word not in RULEBOOKS]
    asked = job.asked_rules()
    books = [word for word in words if word in RULEBOOKS] or ([asked[0]] if asked else [])
    if not books and not ids:
        others = " and ".join(
            f"`anton rules {name}`" for name in RULEBOOKS if name != OFFLINE_RULES
        )
        tell(f"these are the {OFFLINE_RULES} rules; see also {others}")
    books = books or (list(RULEBOOKS) if ids else [OFFLINE_RULES])
    own, allowed = job.choices.rule_files, job.choices.allow
    check_rule_ids([*ids, *job.flags.allow], books, own)
    for book in books:
        rules = [rule for rule in rules_of(book, own) if rule.id in ids or not ids]
        if arguments.format == "json":
            for rule in rules:
                print(json.dumps({"rules": book, **asdict(rule), "allowed": rule.id in allowed}))
        elif rules:
            print(printable(_listing(book, rules, allowed)))
    return 0


def _listing(book: str, rules: list[Rule], allowed: tuple[str, ...]) -> str:
    """On a terminal the explanations wrap. For a pipe, each rule is one line."""
    margin = max(len(rule.id) for rule in rules) + 4
    columns = min(_WIDEST, max(margin + 30, shutil.get_terminal_size().columns))
    lines = [f"{book}: {RULEBOOKS[book].summary}"]
    for rule in rules:
        status = "(switched off) " if rule.id in allowed else "(advice) " * rule.advice
        line = f"  {rule.id}".ljust(margin) + status + rule.explanation
        wrapped = fill(line, columns, subsequent_indent=" " * margin)
        lines.append(wrapped if sys.stdout.isatty() else line)
    return "\n".join(lines)
