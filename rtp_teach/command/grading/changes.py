"""Notice that a hand-in, or the sheet itself, has changed since the hand-in was marked."""

import glob
import hashlib
import os
import shlex
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbgrader.api import MissingEntry

from ..notebooks import parse
from .handin import files_in
from .master import Master


def checksum(folder: Path) -> str:
    total = hashlib.sha256()
    for name in files_in(folder):
        total.update(os.fsencode(name.as_posix()) + b"\0")
        with suppress(OSError):
            if (folder / name).is_file():
                with (folder / name).open("rb") as file:
                    total.update(hashlib.file_digest(file, "sha256").digest())
    return total.hexdigest()


def record_of(marked: Path) -> Path:
    """Where the checksum is kept: not inside the folder, which is copied into the feedback."""
    return marked.with_name(f".{marked.name}.sha256")


def checks_of(cells: Iterable[NotebookNode]) -> dict[str, tuple[str, float]]:
    """The checksum and the points of each."""
    settings = [cell.metadata.get("nbgrader", {}) for cell in cells]
    return {s["grade_id"]: (s["checksum"], s["points"]) for s in settings if s.get("grade")}


def checks_used(marked: Path) -> dict[str, tuple[str, float]]:
    with suppress(OSError, ValueError, KeyError):
        return checks_of(parse(marked.read_bytes()).cells)
    return {}


def has_other_checks(marked: Path, master: Master) -> bool:
    return checks_used(marked) != checks_of(master.cells.values())


def has_other_points(marked: Path, master: Master) -> bool:
    used, now = checks_used(marked), checks_of(master.cells.values())
    return any(used[name][1] != now[name][1] for name in used.keys() & now.keys())


def has_manual_marks(gradebook: Any, assignment: str, student: str) -> bool:
    try:
        notebooks = gradebook.find_submission(assignment, student).notebooks
    except MissingEntry:
        return False
    grades = [grade for notebook in notebooks for grade in notebook.grades]
    has_comments = any(c.manual_comment for notebook in notebooks for c in notebook.comments)
    return has_comments or any(g.manual_score is not None or g.extra_credit for g in grades)


def how_to_regrade(assignment: str, student: str) -> str:
    words = ["nbgrader", "autograde", assignment, "--force", "--student", glob.escape(student)]
    return f"to mark it anew, run: {shlex.join(words)}"
