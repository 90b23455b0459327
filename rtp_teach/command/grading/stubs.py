"""What stands in a released sheet in place of an answer."""

from typing import Any

from nbformat import NotebookNode
from nbgrader.converters import GenerateAssignment
from nbgrader.preprocessors import ClearSolutions

from ..answers import STUB
from .master import LESSON


class SheetStubs(ClearSolutions):
    """nbgrader's own stub raises an error, which would stop Run All."""

    code_stub: dict[str, str]

    def preprocess(self, nb: NotebookNode, resources: Any) -> Any:
        usual, is_sheet = self.code_stub, any(LESSON.search(cell.source) for cell in nb.cells)
        if is_sheet and "code_stub" not in self.config.ClearSolutions:
            self.code_stub = {"python": STUB}
        try:
            return super().preprocess(nb, resources)
        finally:
            self.code_stub = usual


RELEASE_STEPS = [
    SheetStubs if step is ClearSolutions else step
    for step in GenerateAssignment.preprocessors.default()
]
