"""In a = b + O(...) = c, the O(...) stands for a − b, so it is a that c must equal."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from .proofs import holds
from .statement import Equation, Statement, Written, equation

TOO_COARSE = "an O(...) is dropped or made finer, and no exact form before it says what it holds"


def with_exact_lefts(statement: Statement, seconds: float, are_steps: bool) -> Iterator[Equation]:
    """Each equation. One that drops or refines an O(...) starts from its chain's last exact member.

    Outside a derivation, b + O(...) = c by itself is another way to write c = b + O(...).
    """
    exact: Written | None = None
    last = None
    for link in statement.equations:
        left, right = link.sides
        goes_on, last = link.left == last, link.right
        if not statement.with_definitions(left).has(sp.Order):
            exact = link.left
        elif not goes_on:
            exact = None
        if right.has(sp.Order):
            is_lost = _is_refined(statement, link, seconds)
        elif left.has(sp.Order):
            is_lost = goes_on or are_steps
        else:  # an O(...) in a definition may hold anything
            is_lost, exact = statement.with_definitions(left, right).has(sp.Order), None
        if is_lost:
            yield replace(link, left=exact) if exact else replace(link, obstacle=TOO_COARSE)
        else:
            yield link


def _is_refined(statement: Statement, link: Equation, seconds: float) -> bool:
    """Whether the O(...) on the right may fail to cover that on the left."""
    left, right = link.sides
    left = statement.rules.get(left, left)
    if not (isinstance(left, sp.Expr) and left.has(sp.Order)):
        return False
    covers = replace(equation(_remainder(left), _remainder(right)), where=link.where)
    return not holds(replace(statement, equations=(covers,)), seconds / 2)


def _remainder(side: sp.Expr) -> sp.Expr:
    known = side.xreplace(dict.fromkeys(side.atoms(sp.Order), sp.S.Zero))
    return sp.Add(side, -known, evaluate=False)
