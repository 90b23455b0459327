"""What the tests of the command do as its user would."""

import shutil
from contextlib import contextmanager
from pathlib import Path

import nbformat
import pytest

from rtp_teach import command

ROOT = Path(__file__).parents[2]
NAME = "05_bridges.ipynb"


def main(words):
    """The command's exit status."""
    with pytest.raises(SystemExit) as ending:
        command.main([str(word) for word in words])
    return ending.value.code or 0


def own_folder(folder, parts=("exercises", "solutions")):
    for part in parts:
        (folder / part).mkdir(parents=True)
        shutil.copy(ROOT / part / NAME, folder / part)
    return folder


@contextmanager
def editing(path):
    notebook = nbformat.read(path, 4)
    yield notebook.cells
    nbformat.write(notebook, path)


def replace_in(path, old, new):
    with editing(path) as cells:
        assert any(old in cell.source for cell in cells)
        for cell in cells:
            cell.source = cell.source.replace(old, new)
