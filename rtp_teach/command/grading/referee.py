"""The part of the grader that runs in the student's kernel."""

import importlib
import os
import sys

from IPython import get_ipython
from IPython.display import publish_display_data

from ... import exercises
from .installs import BLOCKS, SkipInstalls


def prepare() -> None:
    """Before any of the student's code."""
    shell = get_ipython()
    shell.ask_exit = lambda: None  # exit() would lose the answers so far
    shell.ast_transformers.append(SkipInstalls())
    os.environ.update(BLOCKS)


def check(lesson: int, receipt: str, /, name: str, answer: object) -> None:
    """Judge with checks that are freshly imported, so that redefining them gains nothing.

    Only the receipt earns the mark, so hiding the error of a wrong answer gains nothing either.
    """
    package = exercises.__spec__.name
    for module in [module for module in sys.modules if module.startswith(package)]:
        del sys.modules[module]
    importlib.import_module(package).Sheet(lesson, strict=True).check(name, answer)
    publish_display_data({"text/plain": receipt})
