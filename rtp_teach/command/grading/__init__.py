"""Make nbgrader fair to untidy hand-ins. A course's nbgrader_config.py turns this on."""

import inspect

from traitlets.config import Config


def protect() -> None:
    """Other notebooks than the course's sheets are released and graded as ever."""
    from nbgrader.apps import api, autogradeapp

    from .export import GradesTable
    from .grader import SheetGrader
    from .stubs import RELEASE_STEPS

    # Lecturers' files call this with no argument, so their settings `c` are taken from the caller.
    config = inspect.stack(0)[1].frame.f_globals.get("c", Config())
    config.ExportApp.setdefault("plugin_class", GradesTable)
    config.GenerateAssignment.setdefault("preprocessors", RELEASE_STEPS)
    # nbgrader has no setting for its grader, which is why pyproject.toml caps its version.
    autogradeapp.Autograde = api.Autograde = SheetGrader
