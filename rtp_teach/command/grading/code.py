"""Read a cell's code without running it."""

import ast
import warnings

from IPython.core.inputtransformer2 import TransformerManager


def tree_of(source: str) -> ast.Module | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(TransformerManager().transform_cell(source))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def is_call_of(statement: ast.stmt, function: str) -> bool:
    call = statement.value if isinstance(statement, ast.Expr) else None
    return isinstance(call, ast.Call) and ast.unparse(call.func) == function


def take_out_checks(source: str) -> tuple[str, list[tuple[str, str]]]:
    """The code less its checks and its summary, and the (name, answer) of each check."""
    if (tree := tree_of(source)) is None:
        return source, []
    rest, checks = [], []
    for statement in tree.body:
        match statement:
            case ast.Expr(ast.Call(args=[ast.Constant(str(name)), answer])) if is_call_of(
                statement, "sheet.check"
            ):
                checks.append((name, ast.unparse(answer)))
            case _ if not is_call_of(statement, "sheet.summary"):
                rest.append(statement)
    return source if rest == tree.body else "\n".join(map(ast.unparse, rest)), checks


def names_used(source: str) -> set[str]:
    nodes = ast.walk(tree_of(source) or ast.Pass())
    return {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}


def names_bound(source: str) -> set[str]:
    tree = tree_of(source)
    return bound_in(tree) if tree else set()


def bound_in(node: ast.AST) -> set[str]:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return {node.name}  # and not its local names
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        return {node.id}
    return set().union(*map(bound_in, ast.iter_child_nodes(node)))


def continues(before: str, source: str) -> bool:
    """Whether `source` is the lower half of a function that was split into two cells."""
    is_indented = source.lstrip("\n").startswith((" ", "\t"))
    tree = tree_of(f"{before}\n{source}") if is_indented and "return" in source else None
    return bool(tree and tree.body and isinstance(tree.body[-1], ast.FunctionDef))
