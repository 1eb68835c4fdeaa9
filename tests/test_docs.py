"""Runs the examples in the README and the docs, page by page, in an empty folder.

A `sh` block runs if all its commands work offline; otherwise its `anton` lines are only parsed.
A line that should fail ends in `# exits 1`. A `python` block runs if it uses the package
offline; otherwise it is only compiled. `<!-- not run -->` before a block keeps it from running.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from anton_live.cli.main import build_parser

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(<!-- not run -->\s*)?^```(sh|python)\n(.*?)^```", re.DOTALL | re.MULTILINE)
HERE_DOCUMENT = re.compile(r"<< ?'?(\w+)'?(.*)\n(?s:.*?)^\1$", re.MULTILINE)
OFFLINE = re.compile(
    r"anton (compose|harmonize|check|convert|rules)\b|(cat|echo|printf|wc|head)\b"
    r"|anton play(?=.* --offline)(?=.* --(bars|replay) )"
)


def commands(block):
    """The words of each command, without redirections."""
    for line in HERE_DOCUMENT.sub(r"\2", block).replace("\\\n", " ").splitlines():
        lexer = shlex.shlex(re.sub(r"(^|\s)# .*", "", line), posix=True, punctuation_chars=True)
        lexer.whitespace_split, lexer.commenters = True, ""
        words, redirected = [], False
        for word in [*lexer, ";"]:
            if word in (";", "|", "&&", "||", "&"):
                yield from [words] * bool(words)
                words, redirected = [], False
            elif not (redirected := redirected or word in ("<", ">", ">>", ">&")):
                words.append(word)


def runs(language, block):
    if language == "sh":
        return all(OFFLINE.match(" ".join(words)) for words in commands(block))
    performs = "Performance" in block and "offline=True" not in block
    return bool(re.search(r"^(import anton_live$|from anton_live import)", block, re.M)) > performs


def run(language, block, folder):
    if language == "sh":
        script = re.sub(r"(?m)^(.*?) +# exits (\d)$", r"s=0; \1 || s=$?; test $s = \2", block)
        command = ["bash", "-e", "-x", "-o", "pipefail", "-c", script]
    else:
        command = [sys.executable, "-c", block]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    result = subprocess.run(
        command, cwd=folder, env={**os.environ, "PATH": path}, input=b"", capture_output=True
    )
    assert result.returncode == 0, f"{block}\n{result.stderr.decode()[-2000:]}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_the_examples_work(page, tmp_path):
    for excused, language, block in BLOCK.findall(page.read_text("utf-8")):
        if not excused and runs(language, block):
            run(language, block, tmp_path)
        elif language == "python":
            compile(block, page.name, "exec")
        else:
            for name, *words in commands(block):
                if name == "anton" and words and not {"--help", "--version"} & set(words):
                    assert build_parser(words[0]).parse_args(words).command == words[0]


@pytest.mark.parametrize(
    ("block", "expected"),
    [
        ("anton compose --key F#3 | head -1  # one line", True),
        ("cat > a.txt <<'END'\nD4 | E4\nEND\nanton check a.txt", True),
        ("anton play --offline --bars 8", True),
        ("anton play --offline", False),
        ("anton compose -o a.mid && anton play", False),
        ("pip install anton-live", False),
    ],
)
def test_only_offline_commands_are_run(block, expected):
    assert runs("sh", block) is expected
