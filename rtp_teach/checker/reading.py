"""Check the SymPy objects passed to `decide`, and put them in one form. Nothing here takes long."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from sympy.core.relational import Relational

Conditions: TypeAlias = sp.Basic | Iterable[sp.Basic]
Sides: TypeAlias = tuple[sp.Expr, sp.Expr]
SEVERAL = (list, tuple, sp.Tuple, sp.MatrixBase, sp.NDimArray, np.ndarray)
NO_INEQUALITY = "only equations can be checked. An inequality can be a condition, in where"


def read_sides(lhs: Any, rhs: Any) -> tuple[Any, Any, list[Sides]]:
    """The two sides as they will be shown, and their pairs of entries."""
    if rhs is None:
        lhs, rhs = _split_equations(lhs)
    left, right = _nested("lhs", lhs), _nested("rhs", rhs)
    (shape, lefts), (other_shape, rights) = _entries(left), _entries(right)
    if right == 0:
        other_shape, rights = shape, [right] * len(lefts)
    if shape != other_shape or not lefts:
        raise ValueError(
            f"lhs and rhs must have the same shape, and not be empty: got {shape} and {other_shape}"
        )
    return left, right, list(zip(lefts, rights, strict=True))


def read_given(given: Any) -> dict[Any, sp.Expr]:
    if isinstance(given, sp.Eq):
        given = [given]
    if isinstance(given, list | tuple) and all(isinstance(rule, sp.Eq) for rule in given):
        given = {rule.lhs: rule.rhs for rule in given}
    if not isinstance(given, Mapping | None):
        raise TypeError(f"given must be a dict such as {{P: formula}}, got {given!r:.60}")
    for key in given or {}:
        if not isinstance(key, sp.Expr | sp.FunctionClass) or isinstance(key, sp.Number):
            raise TypeError(f"given must have symbols or functions as keys, got {key!r:.60}")
    return {
        key: value if isinstance(value, sp.Lambda) else _read_value(key, value)
        for key, value in (given or {}).items()
    }


def read_where(where: Any) -> list[sp.Basic]:
    conditions = []
    for condition in where if isinstance(where, Iterable) else [where]:
        if condition is False or condition is sp.false:
            raise ValueError(
                "where holds a condition that is plain False: nothing meets the conditions. "
                "(For ≠ and =, write sp.Ne(a, b) and sp.Eq(a, b).)"
            )
        if condition is True:
            raise TypeError("where holds Python's True: for a != b, write sp.Ne(a, b)")
        if not _is_condition(condition):
            raise TypeError(f"where must hold conditions such as x > 0, got {condition!r:.60}")
        conditions += sorted(sp.And.make_args(condition), key=str)
    return [condition for condition in conditions if condition is not sp.true]


def _is_condition(condition: Any) -> bool:
    if isinstance(condition, sp.And | sp.Or | sp.Not):
        return all(map(_is_condition, condition.args))
    return isinstance(condition, Relational) or condition is sp.true


def _read_value(key: Any, value: Any) -> sp.Expr:
    if not isinstance(key, sp.FunctionClass):
        return read_expression("given", value)
    if isinstance(value, sp.FunctionClass):
        return value
    raise TypeError(f"given must define {key} by a Lambda, or with its arguments: {key}(x)")


def _split_equations(equations: Any) -> tuple[Any, Any]:
    if isinstance(equations, sp.Eq):
        return equations.args
    if isinstance(equations, list | tuple) and equations:
        lefts, rights = zip(*map(_split_equations, equations), strict=True)
        return lefts, rights
    if isinstance(equations, Relational):
        raise TypeError(NO_INEQUALITY)
    if equations is sp.true or equations is sp.false:
        raise TypeError(
            f"lhs is plain {equations}, because SymPy has already judged this Eq: "
            "pass its two sides, or write Eq(left, right, evaluate=False)"
        )
    raise TypeError(f"rhs is missing, so lhs must be an Eq or a list of them: {equations!r:.60}")


def _nested(name: str, value: Any) -> Any:
    if isinstance(value, sp.MatrixExpr) and not value.atoms(sp.MatrixSymbol):
        value = value.as_explicit()
    if isinstance(value, sp.MatrixBase):
        return sp.ImmutableMatrix(value).applyfunc(lambda entry: read_expression(name, entry))
    if isinstance(value, np.ndarray | sp.NDimArray):
        return _nested(name, value.tolist())
    if isinstance(value, SEVERAL):
        return sp.Tuple(*(_nested(name, entry) for entry in value))
    return read_expression(name, value)


def _entries(side: Any) -> tuple[tuple[int, ...], list[sp.Expr]]:
    if isinstance(side, sp.MatrixBase):
        return side.shape[: 1 if side.cols == 1 else 2], list(side)
    if not isinstance(side, sp.Tuple):
        return (), [side]
    parts = [_entries(part) for part in side]
    sizes = [size for shape, _ in parts for size in shape]
    is_regular = len({shape for shape, _ in parts}) == 1
    shape = (len(side), *(parts[0][0] if is_regular else sizes))
    return shape, [entry for _, entries in parts for entry in entries]


def read_expression(name: str, value: Any) -> sp.Expr:
    try:
        result = sp.sympify(value, strict=True)
    except sp.SympifyError:
        result = None
    if isinstance(result, sp.MatrixExpr) and result.has(sp.MatrixSymbol):
        raise TypeError(
            f"{name} holds a MatrixSymbol, which is not supported: "
            'use a Matrix of ordinary symbols, such as sp.Matrix(2, 2, sp.symbols("a b c d"))'
        )
    if isinstance(result, sp.Poly):
        result = result.as_expr()
    if not isinstance(result, sp.Expr) or result.is_Matrix or isinstance(result, sp.Lambda):
        raise TypeError(f"{name} must be text, a SymPy expression or a number, got {value!r:.60}")
    return result
