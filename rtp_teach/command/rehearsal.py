"""Run a blank sheet before it goes out. One that passes a check still holds an answer."""

import tempfile
from pathlib import Path

from nbformat import NotebookNode

from ..support.places import COURSE
from .answers import cell_name, sheet_from
from .files import write
from .grading.code import names_bound, names_used
from .grading.kernel import STOPPED, TIMEOUT, Kernel, error_in
from .needed_files import inside, needed_files, relinked
from .refusal import Refusal

CANNOT_RUN = ("FileNotFoundError", "ImportError", "ModuleNotFoundError", STOPPED)


def refuse_if_answered(solution: Path) -> None:
    sheet = sheet_from(solution).cells
    code = code_cells(sheet)
    if not any(".check(" in cell.source for cell in code) or is_ours(code, solution.name):
        return
    files = needed_files(sheet, solution.parent)
    with tempfile.TemporaryDirectory() as scratch:
        for name, content in files.items():
            write(Path(scratch, inside(name)), content)
        with Kernel("python3", Path(scratch), TIMEOUT) as kernel:
            for done, cell in enumerate(code):
                outputs = kernel.run(relinked(cell.source, files))
                if (error := error_in(outputs)) and error.ename in CANNOT_RUN:
                    reason = f"{error.ename}: {error.evalue}"
                    raise Refusal(f"{cell_name(solution, cell)} fails in the blank sheet. {reason}")
                printed = "".join(output.get("text", "") for output in outputs)
                if ".check(" in cell.source and "\nCorrect." in f"\n{printed}":
                    raise Refusal(
                        f"{cell_name(solution, writer_of(cell, code[: done + 1]))} would give an "
                        "answer away: put it between ### BEGIN SOLUTION and ### END SOLUTION"
                    )


def code_cells(cells: list[NotebookNode]) -> list[NotebookNode]:
    return [cell for cell in cells if cell.cell_type == "code"]


def is_ours(code: list[NotebookNode], name: str) -> bool:
    """The course's own sheets need no run: its tests have seen to them."""
    sheet = COURSE / "exercises" / name
    ours = code_cells(sheet_from(sheet).cells) if sheet.is_file() else []
    return [cell.source for cell in code] == [cell.source for cell in ours]


def writer_of(check: NotebookNode, earlier: list[NotebookNode]) -> NotebookNode:
    """The last cell that sets what the check is given."""
    names = names_used(check.source) - {"sheet"}
    return next((cell for cell in earlier[::-1] if names_bound(cell.source) & names), check)
