"""Checks that are run from the cells of IPython, on a student's variables and files."""

import sys

import pytest
from IPython.core.interactiveshell import InteractiveShell

from rtp_teach.exercises import Function
from rtp_teach.support import time_limit


@pytest.fixture
def notebook(tmp_path, monkeypatch, capsys):
    """Runs cells in a folder of its own, and returns what they print."""
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # an edit within a second must show
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(time_limit, "run_here_within", None)  # each answer must reach the worker
    shell = InteractiveShell.instance()

    def run(*cells):
        for cell in cells:
            shell.run_cell(cell).raise_error()
        return " ".join(capsys.readouterr().out.split())

    run("from rtp_teach.exercises import Sheet; from rtp_teach.symbolic import *")
    run("import importlib, os, sys, numpy as np; sheet = Sheet(4, strict=False)")
    shell.user_ns["sheet"]._problems["double"] = Function(lambda x: 2 * x, {"x": [1, 3]})
    yield run
    InteractiveShell.clear_instance()
    for name in ("mine", "helper", "tools_of_mine", "tools_of_mine.inner"):
        sys.modules.pop(name, None)


def test_a_variable_called_sheet_breaks_nothing_and_is_kept(notebook):
    assert "Not attempted" in notebook("sheet = [7]", 'sheet.check("maximum", ...)')
    assert "0 of 1 correct" in notebook("sheet.summary()")
    assert notebook("print(sheet)") == "[7]"
    peeking = "def peek(*_): raise ValueError(sheet)"
    assert "ValueError: [7]" in notebook(peeking, 'sheet.check("maximum", peek)')
    assert "Correct" in notebook('sheet = 2; sheet.check("double", lambda x: sheet * x)')


@pytest.mark.parametrize("cell", ["x = 0.3", "x = np.linspace(0, 1, 5)", "for tau in [1, 2]: pass"])
def test_an_overwritten_symbol_is_not_blamed_on_the_mathematics(notebook, cell):
    check = 'import sympy; sheet.check("bridge_in_a_current", (sympy.Symbol("x_f") - x) / tau)'
    assert "Correct" in notebook(check)
    assert "Not judged. In this notebook" in notebook(cell, check)


@pytest.mark.parametrize(
    "mine",
    [
        "from helper import times as f",
        "import helper\ndef f(x): return helper.times(x)",
        "def f(x):\n    import helper\n    return helper.times(x)",
        "def f(x):\n    from helper import FACTOR\n    return FACTOR * x",
        "import helper\nf = helper.Times()",
        "import functools, helper\n@functools.cache\ndef f(x): return helper.times(x)",
        "import helper\ndef f(x):\n    helper.FACTOR *= 3\n    return helper.times(x) / 3",
    ],
)
def test_a_module_is_judged_as_the_notebook_has_it(notebook, tmp_path, mine):
    def write_helper(factor):
        (tmp_path / "helper.py").write_text(
            f"from numpy import *\nFACTOR = {factor}\ndef times(x): return FACTOR * x\n"
            "class Times:\n    def __call__(self, x): return FACTOR * x"
        )

    check = 'sheet.check("double", mine.f)'
    write_helper(2)
    (tmp_path / "mine.py").write_text(mine)
    assert "Correct" in notebook("import mine, helper", check)
    write_helper(5)
    assert "Correct" in notebook(check)
    assert "Not yet" in notebook("_ = importlib.reload(helper), importlib.reload(mine)", check)
    assert "Correct" in notebook("helper.FACTOR = 2", check)


def test_a_package_of_ones_own_and_an_import_that_only_the_answer_makes(notebook, tmp_path):
    inner = tmp_path / "tools_of_mine" / "inner.py"
    inner.parent.mkdir()
    answer = "def f(x):\n    from tools_of_mine.inner import FACTOR\n    return FACTOR * x"
    check = 'sheet.check("double", f)'
    inner.write_text("FACTOR = 55")
    assert "Not yet" in notebook(answer, check)
    inner.write_text("FACTOR = 2")
    assert "Correct" in notebook(check)
    assert "Not yet" in notebook("import tools_of_mine.inner as inner; inner.FACTOR = 3", check)


def test_a_new_working_folder_and_search_path_are_followed(notebook, tmp_path):
    assert "Correct" in notebook('sheet.check("double", lambda x: 2 * x)')
    for folder, file, text in [("data", "factor", "2"), ("code", "helper.py", "ONE = 1")]:
        (tmp_path / folder).mkdir()
        (tmp_path / folder / file).write_text(text)
    answer = "def f(x):\n    import helper\n    return helper.ONE * np.loadtxt('factor') * x"
    moves = "sys.path.append(os.path.abspath('code')); os.chdir('data')"
    assert "Correct" in notebook(moves, answer, 'sheet.check("double", f)')


def test_a_cached_function_of_the_notebook_reaches_the_worker(notebook):
    answer = "from functools import cache\n@cache\ndef f(x): return 2 + f(x - 1) if x else 0"
    assert "Correct" in notebook(answer, 'sheet.check("double", f)')


def test_an_error_is_reported_at_the_students_own_line(notebook, tmp_path):
    inner = "def spaced(x):\n    n = -x\n    return np.linspace(0, 1, n)"
    said = notebook(inner, "def f(x):\n    return spaced(x)", 'sheet.check("double", f)')
    assert "raised ValueError" in said
    assert said.endswith("line 3 of the cell that defines spaced: return np.linspace(0, 1, n)")
    (tmp_path / "mine.py").write_text("\n\n\ndef f(x):\n    return x / 0")
    said = notebook("import mine", 'sheet.check("double", mine.f)')
    assert said.endswith("line 5 of mine.py, as that file now is: return x / 0")
