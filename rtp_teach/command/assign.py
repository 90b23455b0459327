"""Put the sheet of one lesson into an nbgrader course folder."""

import re
from contextlib import suppress
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from .answers import (
    CHECK,
    STUB,
    cell_name,
    cells_and_blanks,
    clear_outputs,
    sheet_from,
    with_proper_markers,
)
from .files import write_new
from .fingerprints import fingerprint_of, released
from .ledger import Ledger, checksum, why_kept
from .needed_files import inside, linked_names, needed_files, relinked
from .notebooks import notebooks_in, parse
from .refusal import Refusal
from .rehearsal import refuse_if_answered

KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
ROLES = ("grade", "locked", "solution", "task")  # nbgrader's flags on a cell
PROTECTION = """
# Mark untidy hand-ins of rtp-teach's sheets fairly, and name those that need a look.
import rtp_teach.command.grading

rtp_teach.command.grading.protect()
"""


def assign(folder: Path, lesson: int, course: Path) -> None:
    if signs := re.findall(r"[][*?]", str(course.resolve())):
        raise Refusal(
            f"nbgrader takes the brackets, stars and question marks of a path for a pattern, and "
            f"would find no notebook in {course.resolve()}: choose a place without {''.join(signs)}"
        )
    solution, name = solution_of(lesson, folder), f"sheet{lesson:02d}"
    ledger = Ledger(course / "source" / name, course / f".rtp-teach-{name}.json", digest)
    source = ledger.folder / solution.name
    ledger.ours.setdefault(source.name, released().get(f"source/{source.name}", []))
    files = files_of_assignment(solution, points_in(source))
    refuse_if_answered(solution)
    configure(course / "nbgrader_config.py")
    is_marked = any(course.glob(f"autograded/*/{name}")) and ledger.is_ours(source.name)
    if is_marked and graded_cells(source.read_bytes()) != graded_cells(files[source.name]):
        print(
            f"Warning: {source} stays as it is. Hand-ins have been marked, so nbgrader lets you "
            "edit its code cells, but not add or remove any."
        )
        return
    kept = ledger.write(files) + ledger.remove_all_but(files)
    for path in (ledger.folder / file for file in files):
        if path not in kept:
            print(f"Wrote {path}")
    for path in kept:
        print(f"Warning: {why_kept(path)}.")
    if (course / "release" / name).exists():
        print(f"To release it anew, run: nbgrader generate_assignment --force {name}")


def solution_of(lesson: int, folder: Path) -> Path:
    solutions = notebooks_in(folder / "solutions")
    found = [path for path in solutions if path.name.startswith(f"{lesson:02d}_")]
    if len(found) != 1:
        there = ", ".join(path.name for path in found) or "none"
        raise Refusal(
            f"LESSON must have one notebook in {folder / 'solutions'}, but {lesson} has {there}"
        )
    return found[0]


def files_of_assignment(solution: Path, points: dict[str, float]) -> dict[str, bytes]:
    sheet = sheet_from(solution).cells
    files = needed_files(sheet, solution.parent)
    if missing := [name for name in linked_names(sheet, "src") if name not in files]:
        raise Refusal(f"{solution} shows {missing[0]}, but no such file is beside it")
    notebook = assignment_from(solution, points)
    for cell in notebook.cells:
        cell.source = relinked(cell.source, files)
    brought = {inside(name): content for name, content in files.items()}
    return {solution.name: nbformat.writes(notebook).encode(), **brought}


def assignment_from(solution: Path, points: dict[str, float]) -> NotebookNode:
    """Answer cells become editable, each check is worth a point, and other code is locked."""
    notebook = nbformat.v4.new_notebook(metadata={"kernelspec": KERNEL})
    names: set[str] = set()
    for original, cell in cells_and_blanks(solution):
        notebook.cells.append(clear_outputs(cell))
        has_a_role = any(cell.metadata.get("nbgrader", {}).get(role) for role in ROLES)
        is_answer = STUB in cell.source and cell.source != original.source
        if cell.cell_type == "code" or has_a_role:
            cell.source = with_proper_markers(original.source)  # nbgrader takes the answer out
        if cell.cell_type != "code":
            continue
        checks = CHECK.findall(cell.source)
        if len(checks) + is_answer > 1 or names & set(checks):
            where = cell_name(solution, cell)
            raise Refusal(f"{where}: {checks[-1]} must be checked once, in its own cell")
        names.update(checks)
        if not has_a_role:
            cell.metadata.nbgrader = {
                "schema_version": 3,
                "grade_id": checks[0] if checks else f"cell-{cell.id}",
                "grade": bool(checks),
                "solution": is_answer,
                "locked": not is_answer,
                **({"points": points.get(checks[0], 1)} if checks else {}),
            }
    return notebook


def graded_cells(content: bytes) -> set[str]:
    settings = [cell.metadata.get("nbgrader", {}) for cell in parse(content).cells]
    return {s["grade_id"] for s in settings if "grade_id" in s}


def checks_in(notebook: NotebookNode) -> dict[str, NotebookNode]:
    """nbgrader's settings for each check that has kept the name which we gave it."""
    settings = [(cell.metadata.get("nbgrader", {}), cell.source) for cell in notebook.cells]
    return {s["grade_id"]: s for s, code in settings if s.get("grade_id") in CHECK.findall(code)}


def points_in(source: Path) -> dict[str, float]:
    with suppress(OSError, ValueError):
        return {k: s.get("points", 1) for k, s in checks_in(parse(source.read_bytes())).items()}
    return {}


def digest(content: bytes) -> str:
    """To run a notebook is no edit. Nor is it to set the points of a check: they carry over."""
    try:
        notebook = parse(content)
    except ValueError:
        return checksum(content)
    for settings in checks_in(notebook).values():
        settings.pop("points", None)
    for cell in notebook.cells:  # nbgrader's toolbar writes out the flags that are off
        settings = cell.metadata.get("nbgrader", {})
        cell.metadata.nbgrader = {k: v for k, v in settings.items() if v is not False}
    return fingerprint_of(notebook)


def configure(config: Path) -> None:
    if write_new(config, f"c = get_config()\n{PROTECTION}".encode()):
        print(f"Wrote {config}")
    elif b"rtp_teach.command.grading" not in config.read_bytes():
        with config.open("ab") as file:
            file.write(f"\n{PROTECTION}".encode())
        print(f"Kept your settings in {config}, and added the course's grader at its end")
