"""Each sheet: in step with its solution, free of answers, and with checks that discriminate.

tests/course/answers/sheet_NN.py holds, for each problem, a RIGHT answer unlike ours and WRONG ones.
ALSO_RIGHT lists more that must pass.
"""

import importlib
import re
from pathlib import Path

import nbformat
import pytest

from rtp_teach.command.notebooks import BLOCK, sheet_from
from rtp_teach.exercises import Sheet
from rtp_teach.exercises.sheet import checks_of

ROOT = Path(__file__).parents[2]
SOLUTIONS = sorted(ROOT.glob("solutions/*.ipynb"))
each_solution = pytest.mark.parametrize("solution", SOLUTIONS, ids=lambda path: path.name[:2])


def module_of(number):
    return checks_of(int(number))


def problems_of(number):
    return module_of(number).PROBLEMS


def sheet_of(solution):
    return nbformat.read(ROOT / "exercises" / solution.name, as_version=4)


@each_solution
def test_the_sheet_is_in_step(solution):
    assert sheet_of(solution) == sheet_from(solution), "run python tools/make_sheets.py"


@each_solution
def test_the_sheet_leaks_no_answer(solution):
    sheet = sheet_of(solution)
    text = "\n".join(cell.source for cell in sheet.cells)
    assert not any(cell.get("outputs") for cell in sheet.cells)
    assert "SOLUTION" not in text and "exercises.problems" not in text
    for cell in nbformat.read(solution, as_version=4).cells:
        if "solution" in cell.metadata.get("tags", ()):
            assert cell.source not in text
        for answer in BLOCK.findall(cell.source):
            lines = [line.strip() for line in answer.strip().splitlines()]
            assert not all(line in text for line in lines), answer


@each_solution
def test_each_problem_is_complete(solution):
    cells = nbformat.read(solution, as_version=4).cells
    problems = "\n".join(cell.source for cell in cells).split("\n## Problem ")[1:]
    names = [re.search(r'sheet\.check\(\s*"(\w+)"', problem)[1] for problem in problems]
    assert names == list(problems_of(solution.name[:2]))
    assert 4 <= len(names) <= 7
    for problem in problems:
        assert BLOCK.search(problem) and "minutes" in problem
        assert problem.count("<details>") >= 2
    assert cells[-1].source == "sheet.summary()"


@each_solution
def test_a_warm_up_opens_a_core_of_two_hours(solution):
    text = "\n".join(cell.source for cell in nbformat.read(solution, as_version=4).cells)
    opening, *problems = text.split("\n## Problem ")
    labels = [re.search(r"\n\*(.*?(\d+) minutes.*)\*\n", problem) for problem in problems]
    minutes = {False: 0, True: 0}
    for name, label in zip(problems_of(solution.name[:2]), labels, strict=True):
        is_optional = name in module_of(solution.name[:2]).OPTIONAL
        assert ("Optional" in label[1]) == is_optional
        minutes[is_optional] += int(label[2])
    assert "Warm-up, 5 minutes" in labels[0][1]
    assert 100 <= minutes[False] <= 130
    assert all(f"{total} minutes" in opening for total in minutes.values())


@pytest.mark.parametrize("sheet", sorted(ROOT.glob("tests/released/0.1.0/exercises/*.ipynb")))
def test_a_released_sheet_is_asked_only_for_its_own_problems(sheet, capsys):
    Sheet(int(sheet.name[:2]), strict=False).summary()
    checks = sum("sheet.check(" in cell.source for cell in nbformat.read(sheet, 4).cells)
    assert capsys.readouterr().out.startswith(f"0 of {checks} correct")


@pytest.mark.long
@pytest.mark.parametrize(
    ("number", "name"),
    [(path.name[:2], name) for path in SOLUTIONS for name in problems_of(path.name[:2])],
)
def test_the_check_tells_right_from_wrong(number, name):
    answers = importlib.import_module(f"answers.sheet_{number}")
    sheet = Sheet(int(number), strict=True)
    for right in [answers.RIGHT[name], *getattr(answers, "ALSO_RIGHT", {}).get(name, [])]:
        sheet.check(name, right)
    assert len(answers.WRONG[name]) >= 2
    for wrong, expected_words in answers.WRONG[name]:
        with pytest.raises(AssertionError, match=r"^Not (yet|judged)") as feedback:
            sheet.check(name, wrong)
        assert expected_words in " ".join(str(feedback.value).split())


def test_released_checks_keep_their_names():
    released = (ROOT / "tests/released/checks.txt").read_text().splitlines()
    present = [
        f"{path.name[:2]} {name}" for path in SOLUTIONS for name in problems_of(path.name[:2])
    ]
    assert sorted(present) == sorted(released), "list new checks, and never rename or remove one"
