"""Find the notebooks of a folder, and read one as somebody's editor saved it."""

import json
import re
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from .refusal import Refusal

# As Jupyter, file managers, browsers and our own updates name what they leave behind.
STRAY = re.compile(
    r"^[.~]|^untitled[\d -]*$|^copy of |[-_ ]copy ?\d*$|\(\d+\)$|-checkpoint$|\.new\d*$",
    re.IGNORECASE,
)


def notebooks_in(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.glob("*.ipynb")) if not STRAY.search(path.stem)]


def parse(content: bytes) -> NotebookNode:
    """A notebook in UTF-8, -16 or -32, with any line ends, with or without cell ids."""
    try:
        raw = json.loads(content)  # which recognises the encoding, and a byte-order mark
        notebook = nbformat.v4.new_notebook()
        notebook.metadata = nbformat.from_dict(dict(raw.get("metadata") or {}))
        notebook.cells = [tidy(cell) for cell in raw["cells"]]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        if isinstance(error, UnicodeDecodeError) and content.startswith(b"{"):
            raise ValueError("it is not in UTF-8 or UTF-16: save it again from Jupyter") from None
        raise ValueError("it is not a notebook, or is damaged") from None
    return notebook


def tidy(cell: dict[str, Any]) -> NotebookNode:
    source = re.sub(r"\r\n?", "\n", "".join(cell.get("source") or ""))
    source = source.encode(errors="replace").decode()  # half an emoji could not be saved again
    metadata = dict(cell.get("metadata") or {})
    kind = str(cell["cell_type"])
    return nbformat.from_dict({**cell, "cell_type": kind, "source": source, "metadata": metadata})


def read(path: Path) -> NotebookNode:
    """One of the lecturer's notebooks, with an id of its own for each cell."""
    try:
        notebook = parse(path.read_bytes())
    except ValueError as error:
        raise Refusal(f"cannot read {path}: {error}") from None
    seen = set()
    for number, cell in enumerate(notebook.cells):
        if "id" not in cell or cell.id in seen:
            cell.id = f"unnamed-{number}"
        seen.add(cell.id)
    nbformat.v4.rwbase.rejoin_lines(notebook)
    return notebook
