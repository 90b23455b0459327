"""The package keeps to the design that CONTRIBUTING.md describes, and each rule can fail."""

import ast
import inspect
import pkgutil
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions, version
from pathlib import Path

import pytest

import rtp_teach
from pin_release import public_names

ROOT = Path(__file__).parents[1]
FILES = [
    *ROOT.glob("rtp_teach/**/*.py"),
    *ROOT.glob("solutions/checks/*.py"),
    *ROOT.glob("rtp_*.py"),
]
SOURCES = {path.relative_to(ROOT).as_posix(): path.read_text("utf-8") for path in FILES}
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
LINT = "from importlinter.cli import lint_imports; exit(lint_imports(no_cache=True))"
HEAVY = {"ipywidgets", "matplotlib", "scipy.stats", "sympy"}
HEAVY |= {f"rtp_teach.{m}" for m in ("checker", "command", "exercises", "plots", "widgets")}


def run(script, folder=ROOT):
    command = [sys.executable, "-X", "utf8", "-c", script]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")


def test_imports_point_down_the_layers():
    linter = run(LINT)
    assert linter.returncode == 0 and " 0 broken" in linter.stdout, linter.stdout + linter.stderr


def test_each_contract_on_imports_can_be_broken(tmp_path):
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    shutil.copytree(ROOT / "rtp_teach", tmp_path / "rtp_teach")
    contracts = PROJECT["tool"]["importlinter"]["contracts"]
    for contract in contracts:
        if contract["type"] == "layers":
            layers = [f"{contract['containers'][0]}.{l.split()[0]}" for l in contract["layers"]]  # noqa: E741
            importer, imported = layers[-1], layers[0]
        else:
            importer, imported = contract["source_modules"][0], contract["forbidden_modules"][0]
        place = tmp_path.joinpath(*importer.split("."))
        with (place / "__init__.py" if place.is_dir() else place.with_suffix(".py")).open(
            "a"
        ) as file:
            file.write(f"import {imported}\n")
    assert f"0 kept, {len(contracts)} broken" in run(LINT, tmp_path).stdout


@pytest.mark.parametrize(
    ("module", "unwanted", "loaded"),
    [
        ("rtp_teach", HEAVY, []),
        ("rtp_teach.plots", HEAVY, ["matplotlib", "rtp_teach.plots"]),
        ("rtp_teach_server", {"numpy", "PIL", "rtp_teach", "scipy"}, []),
    ],
)
def test_an_import_loads_nothing_heavy(module, unwanted, loaded):
    script = f"import sys, {module}; print(sorted({unwanted} & set(sys.modules)))"
    assert run(script).stdout == f"{loaded}\n"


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


def undeclared_imports(source, providers=packages_distributions()):  # noqa: B008
    extras = PROJECT["project"]["optional-dependencies"]
    lines = [*PROJECT["project"]["dependencies"], *extras["grading"], *extras["handouts"]]
    declared = {re.match(r"[\w-]+", line)[0] for line in lines}
    nodes = list(ast.walk(ast.parse(source)))
    modules = [a.name for node in nodes if isinstance(node, ast.Import) for a in node.names]
    modules += [n.module for n in nodes if isinstance(n, ast.ImportFrom) and not n.level]
    return {
        top
        for top in {module.split(".")[0] for module in modules} - sys.stdlib_module_names
        if not top.startswith("rtp_teach")
        and not declared & {name.lower().replace("_", "-") for name in providers.get(top, [top])}
    }


@pytest.mark.parametrize(
    ("rule", "breach", "found"),
    [
        (foreign_private_names, "from a import _b; c._d, self._e", {"_b", "_d"}),
        (undeclared_imports, "import os, numpy; from zmq.auth import a", {"zmq"}),
    ],
)
def test_every_file_keeps_the_rule(rule, breach, found):
    assert rule(breach) == found
    assert len(SOURCES) == len(FILES) > 100
    assert not {name: breaches for name, source in SOURCES.items() if (breaches := rule(source))}


def lacks_an_example(thing):
    needs_one = inspect.isroutine(thing) or inspect.isclass(thing) or isinstance(thing, property)
    return needs_one and ">>>" not in (inspect.getdoc(thing) or "")


def test_each_public_docstring_has_an_example():
    assert lacks_an_example(foreign_private_names)
    assert not [name for name in public_names() if lacks_an_example(pkgutil.resolve_name(name))]


def test_the_version():
    assert rtp_teach.__version__ == version("rtp-teach")
