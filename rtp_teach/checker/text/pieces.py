"""Arithmetic on a formula and its LaTeX together, so that the terms keep the user's order."""

import math
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from .tree import Node

MOST_DIGITS = 4000  # of a number that SymPy would write out
LARGEST_ARGUMENT = 10**6  # of a number in an exponent or a factorial
DEEPEST_NUMBER = 5
TOO_LARGE = f"this is too large: a number may have {MOST_DIGITS} digits"
UNEVALUATED = (sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Subs, sp.oo, -sp.oo)
SUM, PRODUCT, OPERATOR, POWER, LETTER, NUMBER = range(6)  # how tightly a piece holds together


@dataclass(frozen=True)
class Piece:
    """`reaching` names the variables of sums and the like that no bracket has closed."""

    factors: tuple[sp.Expr, ...]  # apart, as SymPy would multiply out a 2(a + b) among them
    latex: str
    level: int
    reaching: frozenset[str] = frozenset()

    @cached_property
    def expr(self) -> sp.Expr:
        return _formed(sp.Mul, *self.factors) if self.factors[1:] else self.factors[0]

    def within(self, level: int) -> str:
        """Its LaTeX, in brackets if it holds together less than that."""
        return self.latex if self.level >= level else rf"\left({self.latex}\right)"


def piece(expr: sp.Expr, latex: str = "", level: int = POWER) -> Piece:
    return Piece((expr,), latex, level)


def _formed(operation: type[sp.Expr], *parts: sp.Expr) -> sp.Expr:
    """SymPy would drop terms beside an O(...), by limits that it may get wrong."""
    return operation(*parts, evaluate=not any(part.has(sp.Order) for part in parts))


def add(signs: list[str], terms: list[Piece]) -> Piece:
    if signs == [""]:
        return terms[0]
    values, latex = [], ""
    for sign, term in zip(signs, terms, strict=True):
        minus = (sp.S.NegativeOne,) * (sign == "-" and not isinstance(term.expr, sp.Order))
        values.append(Piece(minus + term.factors, "", SUM))
        latex = f"{latex} {sign} {term.within(PRODUCT)}".strip()
    total = (_formed(sp.Add, *(v.expr for v in values)),) if values[1:] else values[0].factors
    return Piece(total, latex, SUM)


def multiply(factors: list[Piece]) -> Piece:
    if len(factors) == 1:
        return factors[0]
    latex = factors[0].within(POWER)
    for index, factor in enumerate(factors[1:]):
        text = factor.within(POWER if factors[index + 2 :] else OPERATOR)
        could_be_call = text.lstrip("{").startswith(r"\left(") and not latex.endswith(r"\right)")
        is_unclear = text.startswith(r"\frac") if factors[index].level == NUMBER else could_be_call
        latex += (r" \cdot " if text[0].isdigit() or is_unclear else r" \, ") + text
    values = tuple(value for factor in factors for value in factor.factors)
    return Piece(values, latex, PRODUCT, factors[-1].reaching)


def divide(top: Piece, bottom: Piece, node: Node) -> Piece:
    if bottom.expr == 0:
        raise node.error("this divides by zero")
    inverses = (_formed(sp.Pow, value, sp.S.NegativeOne) for value in bottom.factors)
    return Piece((*top.factors, *inverses), rf"\frac{{{top.latex}}}{{{bottom.latex}}}", POWER)


def power(base: Piece, exponent: Piece, node: Node) -> Piece:
    latex = f"{{{base.within(LETTER)}}}^{{{exponent.latex}}}"
    refuse_costly_number(base.expr, node, may_be_large=True)
    refuse_costly_number(exponent.expr, node)
    if base.expr is sp.E:
        for logarithm in exponent.expr.atoms(sp.log):
            _refuse_huge_power(logarithm.args[0], exponent.expr, node)
        return piece(sp.exp(exponent.expr, evaluate=False), latex)
    _refuse_huge_power(base.expr, exponent.expr, node)
    result = _formed(sp.Pow, base.expr, exponent.expr)
    for part in result.atoms(sp.Pow):
        _refuse_huge_power(part.base, part.exp, node)
    return piece(result, latex)


def digits(expression: sp.Expr) -> float:
    return max((math.log10(max(abs(z.p), z.q)) for z in expression.atoms(sp.Rational)), default=0)


def _refuse_huge_power(base: sp.Expr, exponent: sp.Expr, node: Node) -> None:
    largest = max((abs(z) for z in exponent.atoms(sp.Rational)), default=0)
    root = 10 * exponent.q if exponent.is_Rational and not exponent.is_Integer else 0
    if digits(base) * max(largest, root) > MOST_DIGITS:
        raise node.error(TOO_LARGE)


def refuse_costly_number(argument: sp.Expr, node: Node, may_be_large: bool = False) -> None:
    """SymPy would hang when it asks for the sign of exp or n! of a huge or a deep number."""
    if argument.is_number and _depth(argument) >= DEEPEST_NUMBER:
        raise node.error(f"powers and functions of a number may be nested {DEEPEST_NUMBER} deep")
    if argument.is_number and not (may_be_large or argument.has(*UNEVALUATED)):
        size = abs(argument.evalf(3))
        if size.is_Float and size > LARGEST_ARGUMENT:
            raise node.error(f"this is too large: a number here may be up to {LARGEST_ARGUMENT:,}")


def _depth(number: sp.Basic) -> int:
    return max(map(_depth, number.args), default=0) + (number.is_Pow or number.is_Function)
