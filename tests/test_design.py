"""The package keeps to the design that CONTRIBUTING.md describes."""

import ast
import inspect
import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

from pin_release import public_names

ROOT = Path(__file__).parents[1]
SOURCES = sorted((ROOT / "rtp_teach").rglob("*.py"))


def run(script):
    command = [sys.executable, "-X", "utf8", "-c", script]
    return subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")


def test_imports_point_down_the_layers():
    linter = run("from importlinter.cli import lint_imports; exit(lint_imports(no_cache=True))")
    assert linter.returncode == 0 and "0 broken" in linter.stdout, linter.stdout + linter.stderr


def test_importing_the_package_loads_nothing_heavy():
    heavy = {"ipywidgets", "matplotlib", "scipy.stats", "sympy"}
    heavy |= {f"rtp_teach.{m}" for m in ("command", "exercises", "plots", "symbolic", "widgets")}
    assert run(f"import sys, rtp_teach; print({heavy} & set(sys.modules))").stdout == "set()\n"


def foreign_private_names(source):
    """Names with an underscore that are used here, but belong neither to self nor to this file."""
    nodes = list(ast.walk(ast.parse(source)))
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    own |= {node.id for node in nodes if isinstance(node, ast.Name)}
    used = {node.name for node in nodes if isinstance(node, ast.alias)}
    used |= {
        node.attr
        for node in nodes
        if isinstance(node, ast.Attribute)
        and ast.unparse(node.value) not in ("self", "cls", "super()")
        and node.attr not in own
    }
    return {name for name in used if name.startswith("_") and not name.endswith("_")}


def test_private_names_stay_at_home():
    assert foreign_private_names("from a import _b; c._d, self._e") == {"_b", "_d"}
    found = {path.name: foreign_private_names(path.read_text("utf-8")) for path in SOURCES}
    assert not {name: private for name, private in found.items() if private}


def needs_an_example(name):
    thing = pkgutil.resolve_name(name)
    return inspect.isroutine(thing) or inspect.isclass(thing) or isinstance(thing, property)


@pytest.mark.parametrize("name", [*filter(needs_an_example, public_names())])
def test_each_public_docstring_has_an_example(name):
    assert ">>>" in inspect.getdoc(pkgutil.resolve_name(name))
