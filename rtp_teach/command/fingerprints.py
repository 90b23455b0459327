"""Tell a notebook that was only run or opened from one that somebody has worked in."""

import hashlib
import json
from pathlib import Path

from nbformat import NotebookNode

from .notebooks import parse

#: For each notebook, its fingerprints in earlier releases. tools/pin_release.py adds to it.
#: Under source/ are the assignments of the releases that kept no record of writing them.
RELEASED = Path(__file__).with_name("released.json")
#: The metadata of a cell that people set. Editors write the rest by themselves.
CHOSEN = ("alt", "nbgrader", "slideshow", "tags")


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def chosen(metadata: NotebookNode) -> dict[str, object]:
    unset: list[object] = [None, [], {}, {"slide_type": ""}]  # as JupyterLab leaves them
    return {key: metadata[key] for key in CHOSEN if metadata.get(key) not in unset}


def fingerprint(content: bytes) -> str | None:
    """None if this is no notebook."""
    try:
        return fingerprint_of(parse(content))
    except ValueError:
        return None


def fingerprint_of(notebook: NotebookNode) -> str:
    """Depends on sources, attachments and chosen metadata."""
    cells = [
        (cell.cell_type, cell.source, cell.get("attachments") or None, chosen(cell.metadata))
        for cell in notebook.cells
    ]
    # Shift+Enter in the last cell adds an empty one.
    return digest([cell for cell in cells if any(cell[1:])])


def cell_fingerprints(content: bytes) -> set[str]:
    try:
        return {digest(cell.source) for cell in parse(content).cells if cell.source}
    except ValueError:
        return set()


def released() -> dict[str, list[str]]:
    return json.loads(RELEASED.read_bytes())
