"""The problems of one lesson, and how far the student has got with them."""

import os
import textwrap
from types import ModuleType

from ..support.places import COURSE
from . import notebook
from .feedback import NotAttempted, Problem, Refusal


def checks_of(lesson: int) -> ModuleType:
    file = COURSE / f"solutions/checks/sheet_{lesson:02d}.py"
    if not file.is_file():
        raise ValueError(f"lesson must be one that has exercises, got {lesson}")
    module = ModuleType(file.stem)
    exec(compile(file.read_bytes(), file, "exec"), vars(module))
    return module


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
        module = checks_of(lesson)
        self._problems: dict[str, Problem] = module.PROBLEMS
        self._optional = getattr(module, "OPTIONAL", ())
        # An older copy of the sheet lacks the problems added since. They count once it asks.
        added = getattr(module, "ADDED", ())
        self._status = {name: NotAttempted.status for name in self._problems if name not in added}
        graded = os.environ.get("RTP_TEACH_STRICT") == "1" or "NBGRADER_EXECUTION" in os.environ
        self._strict = graded if strict is None else strict
        notebook.keep_the_name_of(self)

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
            with notebook.with_their_names():
                status, detail = "correct", self._problems[name].judge(answer, notebook.show)
        except Refusal as refusal:
            status, detail = refusal.status, str(refusal)
        self._status[name] = status
        lines = f"{status.capitalize()}. {detail}".splitlines()
        self._report([textwrap.fill(line, 96) for line in lines], status == "correct")

    def summary(self) -> None:
        """Print the latest result of each problem.

        >>> Sheet(5, strict=False).summary()  # doctest: +ELLIPSIS
        0 of ... correct
        ...
        """
        correct = list(self._status.values()).count("correct")
        rows = [
            f"  {self._status[name]:<14} {name}{' (optional)' if name in self._optional else ''}"
            for name in self._problems
            if name in self._status
        ]
        self._report([f"{correct} of {len(rows)} correct", *rows], correct == len(rows))

    def _report(self, lines: list[str], passed: bool) -> None:
        if self._strict and not passed:
            raise AssertionError("\n".join(lines))
        print(*lines, sep="\n")
