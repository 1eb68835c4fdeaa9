"""The package's layers stay in order, and no imports form a cycle, lazy ones included."""

import ast
import re
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import anton_live

PACKAGE = Path(anton_live.__file__).parent
LAYERS = (
    "version errors resources values codepages textfile tomlfile passwords network",
    "music",
    "process",
    "devices",
    "taste",
    "engine",
    "rulebooks",
    "formats",
    "choices",
    "jobs",
    "outputs",
    "commands",
    "live",
    "controls",
    "config",
    "performance",
    "api",
    "cli",
    "__main__",
)
"""Each may import only those before it."""
ORDER = " ".join(LAYERS).split()
SOLVER_PROGRAM = "engine.worker"
"""It is run and never imported, so like the command line it stands above all the layers."""


def name_of(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")


MODULES = {name_of(path): path for path in PACKAGE.rglob("*.py") if name_of(path) != "__init__"}


def imported(source):
    """Inside functions too, and for type checking."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            yield from (a.value for a in node.args[:1] if isinstance(a, ast.Constant))


def own_modules(names):
    for name in names:
        package, _, rest = name.partition(".")
        if package == "anton_live":
            yield rest if rest in MODULES else rest.rpartition(".")[0]


@cache
def graph():
    return {
        name: set(own_modules(imported(path.read_text(encoding="utf-8")))) - {name}
        for name, path in MODULES.items()
    }


def test_lazy_imports_are_seen():
    source = """
def late():
    from anton_live.live import cues
    import_module("anton_live.api")
if TYPE_CHECKING:
    from anton_live.performance import Performance
"""
    assert set(own_modules(imported(source))) == {"live.cues", "api", "performance"}


def test_each_layer_imports_only_those_before_it():
    def rank(module):
        if module == SOLVER_PROGRAM:
            return len(ORDER)
        layer = module.partition(".")[0]
        assert layer in ORDER, f"give {layer or 'each import'} a place among the layers"
        return ORDER.index(layer)

    upward = [(name, used) for name in MODULES for used in graph()[name] if rank(used) > rank(name)]
    assert not upward, "\n".join(f"{name} imports {used}" for name, used in sorted(upward))


def test_no_modules_import_each_other():
    try:
        order = list(TopologicalSorter(graph()).static_order())
    except CycleError as error:
        pytest.fail(" is imported by ".join(error.args[1]))
    assert len(order) == len(MODULES)


def test_the_look_ahead_and_the_conductor_do_not_know_each_other():
    assert "live.conductor" not in graph()["live.lookahead"]
    assert "live.lookahead" not in graph()["live.conductor"]


def test_nothing_on_stage_knows_a_rulebook_by_name():
    for name, used in graph().items():
        if re.match(r"live|commands|controls", name):
            assert {m for m in used if m.startswith("rulebooks")} <= {"rulebooks.registry"}, name
