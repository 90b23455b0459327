"""Which file is marked, and when it is marked again. No kernel is started."""

import csv
import io
import os
import re
import shlex
import shutil
import tarfile
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output, writes

import extras
from rtp_teach.command.assign import assign, assignment_from
from rtp_teach.command.grading.handin import find_sheet
from rtp_teach.command.grading.master import Master
from rtp_teach.command.notebooks import STUB, without_answer

ROOT = Path(__file__).parents[2]
NAME = "05_bridges.ipynb"
BLANK = (ROOT / "exercises" / NAME).read_bytes()
OLD_BLANK = (ROOT / "tests/samples/0.1.0/sheet.json").read_bytes()
SOLUTION = (ROOT / "solutions" / NAME).read_bytes()
SOLUTIONS = sorted([*ROOT.glob("solutions/*.ipynb"), *ROOT.glob("tests/released/*/solutions/*")])
# Raised inside nbgrader, and a kind of RuntimeWarning.
pytestmark = pytest.mark.filterwarnings("ignore:Object of type .* not in session")


def worked(sheet, answer="mine = 1"):
    return sheet.replace(STUB.encode(), answer.encode(), 1)


def master_of(solution):
    """As the gradebook would hold it."""
    cells = [c for c in assignment_from(solution).cells if "nbgrader" in c.metadata]
    rows = [
        SimpleNamespace(
            **c.metadata.nbgrader,
            name=c.metadata.nbgrader["grade_id"],
            source=without_answer(c.source, ""),
            cell_type=c.cell_type,
            checksum="",
            max_score=1,
        )
        for c in cells
    ]
    entry = SimpleNamespace(kernelspec=None, source_cells=rows, task_cells=[])
    entry.grade_cells = [row for row in rows if row.grade]
    entry.solution_cells = [row for row in rows if row.solution]
    return Master(entry)


def put(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def found(folder, files, solution=ROOT / "solutions" / NAME):
    put(folder, files)
    return find_sheet(folder / solution.name, master_of(solution), others=())


@pytest.mark.parametrize("solution", SOLUTIONS, ids=lambda path: str(path.relative_to(ROOT)))
def test_even_a_blank_sheet_comes_before_a_solution(tmp_path, solution):
    name = solution.name
    files = {name: solution.read_bytes(), "mine.ipynb": (ROOT / "exercises" / name).read_bytes()}
    hand_in = found(tmp_path, files, ROOT / "solutions" / name)
    assert hand_in.warnings == [f"mine.ipynb was marked, and not {name} (a solution)"]


def test_a_whole_working_folder(tmp_path):
    for part in ("exercises", "solutions"):
        shutil.copytree(ROOT / part, tmp_path / part)
    own = Path("exercises", NAME)
    hand_in = found(tmp_path, {own: worked(BLANK), "notebooks/.rtp-teach.json": b"{}"})
    assert any("mine = 1" in cell.source for cell in hand_in.cells) and not hand_in.notes
    (warning,) = hand_in.warnings
    assert warning.startswith(f"{own} was marked") and warning.count(".ipynb") == 2


def test_the_blank_sheet_of_another_release_is_not_work(tmp_path):
    hand_in = found(tmp_path, {NAME: OLD_BLANK, "mine.ipynb": worked(BLANK)})
    assert hand_in.warnings == [f"mine.ipynb was marked, and not {NAME}"]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (SOLUTION, "it looks like the course's solution"),
        (
            SOLUTION.replace(b"import numpy", b"import  numpy"),
            "it looks like the course's solution",
        ),
        (worked(BLANK, "### BEGIN SOLUTION"), "it has a cell with ### BEGIN SOLUTION"),
        (worked(BLANK), None),
    ],
    ids=["solution", "edited solution", "pasted cell", "own work"],
)
def test_a_single_notebook(tmp_path, content, warning):
    hand_in = found(tmp_path, {NAME: content, "helper.py": b"", ".ipynb_checkpoints/a": BLANK})
    assert hand_in.warnings == ([f"{NAME} was marked, but {warning}"] if warning else [])


def zipped():
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(NAME, BLANK)
    return stream.getvalue()


def tarred(mode):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode=mode) as archive:
        archive.add(ROOT / "exercises" / NAME, NAME)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("work.zip", zipped(), "an archive.*unpack"),
        (NAME, zipped(), "an archive.*unpack"),
        ("work.TAR", tarred("w"), "an archive.*unpack"),
        ("work", tarred("w:gz"), "an archive.*unpack"),
        ("work.docx", zipped(), "an office document.*ask for the .ipynb"),
        (NAME, b"%PDF-1.7 \xff", "a PDF.*ask for the .ipynb"),
        (NAME, b"\n<!DOCTYPE html>", "a web page.*ask for the .ipynb"),
        ("work.py", b"rate_up = 1", "a Python script.*ask for the .ipynb"),
        ("data.npy", b"\x93NUMPY", "not a notebook$"),
        (NAME, b"", "empty"),
        (NAME, BLANK[:500], "damaged"),
        (NAME, '{"cells": "é"}'.encode("cp1252"), "not in UTF-8"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_notebook_is_called_what_it_is(tmp_path, name, content, words):
    hand_in = found(tmp_path, {name: content})
    assert not hand_in.cells and re.search(
        f"{name} was not marked: it is .*{words}", hand_in.notes[1]
    )


class Kernel:
    """Passes each check if the student's code has the word "right"."""

    def __init__(self, *_):
        self.is_right = False

    def run(self, code, remember=True):
        self.is_right |= code == "right"
        if not (receipt := re.search(r"check\(5, '(\w+)'", code)):
            return []
        if self.is_right:
            return [new_output("display_data", data={"text/plain": receipt[1]})]
        return [new_output("error", ename="AssertionError", evalue="Not yet", traceback=[])]

    def stop(self):
        pass


def answer(word):
    return {NAME: writes(new_notebook(cells=[new_code_cell(word)])).encode()}


@pytest.fixture
def course(tmp_path, monkeypatch):
    extras.need("nbgrader", "grading")
    from nbgrader.api import Gradebook
    from nbgrader.converters import GenerateAssignment
    from nbgrader.coursedir import CourseDirectory

    from rtp_teach.command.grading import grader

    monkeypatch.setattr(grader, "Kernel", Kernel)
    monkeypatch.setattr("nbgrader.api.get_alembic_version", lambda: "any")  # a slow subprocess
    assign(ROOT, 5, tmp_path)
    place = {"root": str(tmp_path), "assignment_id": "sheet05"}
    GenerateAssignment(CourseDirectory(**place)).start()
    student, url = "Zoë [b]", CourseDirectory(**place).db_url

    def autograde(force=False, **options):
        """The share of the points, and the reasons for a look."""
        grader.SheetGrader(CourseDirectory(**place, **options), force=force).start()
        with Gradebook(url) as book, (tmp_path / "needs_a_look.csv").open(encoding="utf-8") as file:
            work = book.find_submission("sheet05", student)
            return work.score / work.max_score, " ".join(r["reason"] for r in csv.DictReader(file))

    def by_hand(kind, field, value):
        with Gradebook(url) as book:
            (notebook,) = book.find_submission("sheet05", student).notebooks
            setattr(getattr(notebook, kind)[0], field, value)
            book.db.commit()

    folder = tmp_path / "submitted" / student / "sheet05"
    marked = tmp_path / "autograded" / student / "sheet05"
    return SimpleNamespace(folder=folder, marked=marked, autograde=autograde, by_hand=by_hand)


def test_a_replaced_hand_in_is_marked_anew_and_its_reason_goes(course):
    stray = course.folder.parents[1] / "stray.ipynb"
    put(course.folder, {"work.zip": zipped(), stray: BLANK})
    mark, reason = course.autograde()
    assert mark == 0 and "an archive" in reason and "only stray.ipynb" in reason
    stray.unlink()
    put(course.folder, answer("right"))
    assert course.autograde() == (1, "")
    (course.marked / "witness").touch()
    put(course.folder, {".DS_Store": b""})
    assert course.autograde() == (1, "") and (course.marked / "witness").exists()
    put(course.folder, {"solution.ipynb": SOLUTION})
    mark, reason = course.autograde()
    assert mark == 1 and "not solution.ipynb (a solution)" in reason


@pytest.mark.parametrize(
    "entry",
    [("grades", "manual_score", 0), ("comments", "manual_comment", "Why?")],
    ids=["mark", "comment"],
)
def test_one_that_was_marked_by_hand_is_named_with_the_command(course, entry):
    put(course.folder, answer("wrong"))
    course.autograde()
    course.by_hand(*entry)
    put(course.folder, answer("right"))
    mark, reason = course.autograde()
    assert mark == 0 and reason.startswith("changed after") and "accepted" not in reason
    *command, student = shlex.split(reason.split("run: ")[1])
    assert command == ["nbgrader", "autograde", "sheet05", "--force", "--student"]
    mark, reason = course.autograde(force=True, student_id=student)
    assert mark > 0 and (mark < 1) == (entry[0] == "grades") and "predate the change" in reason


def test_one_that_was_marked_with_no_record_is_named_if_it_is_newer(course):
    put(course.folder, answer("right"))
    course.autograde()
    next(course.marked.parent.glob(".*.sha256")).unlink()
    assert course.autograde() == (1, "")
    os.utime(course.marked / NAME, (1e9, 1e9))
    assert course.autograde()[1].startswith("may have changed")
