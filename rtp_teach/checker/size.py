"""Limits on the size of a formula. SymPy shares repeated parts, but walks each occurrence."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from .errors import BadClaim

MOST_NODES, DEEPEST, MOST_DIGITS = 50_000, 100, 10_000
TOO_LARGE = (
    f"the formula is too large: written out, the limit is {MOST_NODES:,} symbols and operations"
)
TOO_DEEP = f"the formula is nested too deeply: the limit is {DEEPEST} levels"
TOO_LONG = f"a number in the formula is too large: the limit is {MOST_DIGITS:,} digits"
EXPONENTIAL = (sp.exp, sp.sinh, sp.cosh, sp.gamma, sp.factorial)


class Size(NamedTuple):
    nodes: int
    depth: int
    digits: float  # roughly, if it is a number; else 0


def refuse_if_too_large(*things: Any) -> None:
    """Raise a ValueError if these formulas, or lists, dicts or matrices of them, pass a limit.

    Examples
    --------
    >>> refuse_if_too_large({"side": [sp.pi + 1, sp.eye(3)]})
    """
    tree_size(things)


def tree_size(root: Any) -> int:
    """The number of nodes, if it is within the limits. A shared part is visited once."""
    seen: dict[int, tuple[Any, Size]] = {}  # it holds each object, so that no id is used again
    stack: list[tuple[Any, int, list[Any] | None]] = [(root, 0, None)]
    while stack:
        node, level, parts = stack.pop()
        if parts is not None:
            seen[id(node)] = node, _size(node, [seen[id(part)][1] for part in parts])
        elif level > DEEPEST:
            raise BadClaim(TOO_DEEP)
        elif id(node) not in seen:
            parts = _parts(node)
            stack += [(node, level, parts), *((part, level + 1, None) for part in parts)]
    return seen[id(root)][1].nodes


def _parts(node: Any) -> list[Any]:
    entries: Iterable[Any] = ()
    if isinstance(node, sp.MatrixBase | sp.MatrixExpr | sp.NDimArray | np.ndarray):
        if math.prod(n for n in node.shape if isinstance(n, int | sp.Integer)) > MOST_NODES:
            raise BadClaim(TOO_LARGE)
        entries = np.array(node, dtype=object).flat if not isinstance(node, sp.Basic) else node.args
    elif isinstance(node, sp.Basic):
        entries = node.args
    elif isinstance(node, Mapping):
        entries = [*node, *node.values()]
    elif isinstance(node, list | tuple | set | frozenset):
        entries = node
    if len(parts := list(entries)) > MOST_NODES:
        raise BadClaim(TOO_LARGE)
    return parts


def _size(node: Any, parts: list[Size]) -> Size:
    nodes = 1 + sum(part.nodes for part in parts)
    depth = max((part.depth + 1 for part in parts), default=0)
    if nodes > MOST_NODES:
        raise BadClaim(TOO_LARGE)
    if depth > DEEPEST:
        raise BadClaim(TOO_DEEP)
    return Size(nodes, depth, _digits(node, [part.digits for part in parts]))


def _digits(node: Any, parts: list[float]) -> float:
    """e^(e^50) is cheap, but a function of it, or an exact power, needs all of its digits."""
    digits = max(parts, default=0)
    if isinstance(node, int | sp.Rational):
        digits = math.log10(max(abs(node.numerator), node.denominator))
    elif isinstance(node, sp.Pow) and all(part.is_Rational for part in node.args):
        digits = parts[0] * float(min(abs(node.exp), 10**300))
    elif not isinstance(node, sp.Pow | sp.Function):
        return digits
    if digits > MOST_DIGITS:
        raise BadClaim(TOO_LONG)
    if isinstance(node, EXPONENTIAL) or (isinstance(node, sp.Pow) and not node.exp.is_Rational):
        exponent = node.args[-1]
        if exponent.is_number and exponent.as_coeff_Mul()[0] > 0:
            return 10 ** min(parts[-1], 300) / math.log(10)
    return digits
