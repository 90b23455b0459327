"""What a check knows of the notebook that it runs in."""

import ast
from typing import Any

from IPython import get_ipython
from IPython.display import display

SPARE_NAME = "_rtp_teach_sheet"


def show(thing: object) -> None:
    """Typeset or drawn in a notebook, and as text elsewhere."""
    (print if isinstance(thing, str) or get_ipython() is None else display)(thing)


def variables() -> dict[str, Any]:
    return shell.user_ns if (shell := get_ipython()) else {}


def keep_within_reach(sheet: object) -> None:
    """Let `sheet.check` and `sheet.summary` work after the student has reused the name `sheet`."""
    if shell := get_ipython():
        if SPARE_NAME not in shell.user_ns:
            shell.ast_transformers.append(_FallBackOnTheSpareName())
        shell.user_ns[SPARE_NAME] = sheet


class _FallBackOnTheSpareName(ast.NodeTransformer):
    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        match node:
            case ast.Attribute(ast.Name("sheet"), "check" | "summary"):
                either = f"sheet if hasattr(sheet, '{node.attr}') else {SPARE_NAME}"
                node.value = ast.parse(either, mode="eval").body
        return self.generic_visit(node)
