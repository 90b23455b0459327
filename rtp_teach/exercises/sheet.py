"""The problems of one lesson, and how far the student has got with them."""

import os
import runpy
import textwrap
from typing import Any

from ..support.places import COURSE
from . import notebook
from .feedback import NotAttempted, Problem, Refusal

RUN_AGAIN = (
    "Results are forgotten when the kernel restarts or the sheet's first cell runs. To count every "
    "check in your copy, run the sheet again from the top."
)


def checks_of(lesson: int) -> dict[str, Any]:
    """What its file defines. That is never imported, so its functions go to the worker whole."""
    file = COURSE / f"solutions/checks/sheet_{lesson:02d}.py"
    if not file.is_file():
        raise ValueError(f"lesson must be one that has exercises, got {lesson}")
    return runpy.run_path(str(file), run_name="rtp_teach.checks")


class Sheet:
    """The checks of one exercise sheet.

    >>> sheet = Sheet(5, strict=False)

    Parameters
    ----------
    lesson
        The number of the lesson.
    strict
        Raise an AssertionError for anything but a right answer. By default this is on if the
        environment has RTP_TEACH_STRICT=1, and while nbgrader grades.
    """

    def __init__(self, lesson: int, strict: bool | None = None) -> None:
        if not isinstance(lesson, int):
            raise TypeError(f"lesson must be a whole number, got {lesson!r}")
        checks = checks_of(lesson)
        self._problems: dict[str, Problem] = checks["PROBLEMS"]
        self._optional = checks.get("OPTIONAL", ())
        self._status: dict[str, str] = {}
        graded = os.environ.get("RTP_TEACH_STRICT") == "1" or "NBGRADER_EXECUTION" in os.environ
        self._strict = graded if strict is None else strict
        notebook.keep_within_reach(self)

    def check(self, name: str, answer: object) -> None:
        """Judge the answer to the problem `name`, and print what was found.

        >>> Sheet(5, strict=False).check("last_tumble", None)
        Not attempted. Write your answer in the cell above, and run both cells.
        """
        if name not in self._problems:
            raise ValueError(f"name must be one of {', '.join(self._problems)}, got {name!r}")
        try:
            if answer is None or answer is ...:
                raise NotAttempted("Write your answer in the cell above, and run both cells.")
            status, detail = "correct", self._problems[name].judge(answer, notebook.show)
        except Refusal as refusal:
            status, detail = refusal.status, str(refusal)
        self._status[name] = status
        self._report(f"{status.capitalize()}. {detail}".splitlines(), status == "correct")

    def summary(self) -> None:
        """Print the latest result of each check that has been run, and name the others.

        >>> Sheet(5, strict=False).summary()  # doctest: +ELLIPSIS
        No check has been run
          not run yet    single_tumble
        ...
        """
        correct, run = list(self._status.values()).count("correct"), len(self._status)
        lines = [f"{correct} of {run} correct" if run else "No check has been run"]
        for name in self._problems:
            optional = " (optional)" if name in self._optional else ""
            lines.append(f"  {self._status.get(name, 'not run yet'):<14} {name}{optional}")
        if waiting := len(self._problems) - run:
            lines[0] += f", and {waiting} not run yet" if run else ""
            lines.append(RUN_AGAIN)
        self._report(lines, correct == run > 0)

    def _report(self, lines: list[str], passed: bool) -> None:
        text = "\n".join(textwrap.fill(line, 96, break_on_hyphens=False) for line in lines)
        if self._strict and not passed:
            raise AssertionError(text)
        print(text)
