"""TOML that would be costly to parse is refused before tomllib sees it, whoever reads it."""

import json
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import anton_live
from anton_live.commands.table import CommandTable
from anton_live.config.load import load_config
from anton_live.controls.midi_in.maps import read_map
from anton_live.errors import InputError
from anton_live.taste.files import open_taste
from anton_live.tomlfile import parse_toml

READERS = {
    "config": load_config,
    "map": lambda path: read_map(path, CommandTable([], [])),
    "taste": lambda path: open_taste(str(path)),
}
DOTTED = "a" + ".a" * 2000
COSTLY = {
    "key": (f"{DOTTED} = 1", "a key has more than 16 parts"),
    "header": (f"[{DOTTED}]", "a key has more than 16 parts"),
    "list header": (f"[[{DOTTED}]]", "a key has more than 16 parts"),
    "inline key": (f"x = {{ {DOTTED} = 1 }}", "a key has more than 16 parts"),
    "quoted parts": ('"#=\\"" . \'[,\\\' .\t' * 999 + "a = 1", "a key has more than 16 parts"),
    "after strings": (f'x = [\'\'\'a\'\'\'\', """\\""""", {{ {DOTTED} = 1 }}]', "a key has"),
    "lists": ("x = " + "[" * 999 + "]" * 999, "nested more than 16 deep"),
    "tables": ("x = " + "{ a = " * 999 + "1" + " }" * 999, "nested more than 16 deep"),
    "number": ("tempo = 0x" + "f" * 5000, "longer than 1,000 characters"),
    "many tables": ("x = [" + "{a.a.a.a=1}," * 20_000 + "]", "more than 200,000 keys"),
}


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("shape", COSTLY)
def test_it_is_refused_with_its_line_and_never_parsed(tmp_path, monkeypatch, reader, shape):
    text, cause = COSTLY[shape]
    (path := tmp_path / "mine.toml").write_text(f"# It's a \"file\n{text}\n")
    parsed, loads = [], tomllib.loads
    monkeypatch.setattr(tomllib, "loads", lambda text: parsed.append(text) or loads(text))
    with pytest.raises(InputError, match=f"mine.toml: line 2: .*{cause}"):
        READERS[reader](path)
    assert path.read_text() not in parsed


@given(st.text(".[{#=\"'\\\n a", max_size=12))
def test_strings_comments_and_decimals_count_for_nothing(noise):
    noise = (noise + ".[") * 20
    literal, comment = noise.replace("'", ""), noise.replace("\n", "")
    lines = [
        f"{json.dumps(noise)}.b = {json.dumps(noise)} # {comment}",
        f"  # {comment}",
        f"literal = '''{literal}'''",
        f'basic = ""{json.dumps(noise)}""',
        f"decimals = {[[0.5]] * 20}",
    ]
    text = "\n".join(lines)
    assert parse_toml(text) == tomllib.loads(text)
    with pytest.raises(InputError, match="a key has more than"):
        parse_toml(f"{text}\n{DOTTED} = 1")


def test_no_other_module_uses_tomllib():
    sources = Path(anton_live.__file__).parent.rglob("*.py")
    assert [p.name for p in sources if "tomllib" in p.read_text("utf-8")] == ["tomlfile.py"]
