"""Arithmetic on a formula and its LaTeX together, so that the terms keep the user's order."""

import math
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from .place import Place

MOST_DIGITS = 4000  # of a number that SymPy would write out
LARGEST_ARGUMENT = 10**6  # of a number in an exponent or a factorial
DEEPEST_NUMBER = 5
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
        if len(self.factors) == 1:
            return self.factors[0]
        return sp.Mul(*self.factors, evaluate=not _has_order(*self.factors))

    def within(self, level: int) -> str:
        """Its LaTeX, in brackets if it holds together less than that."""
        return self.latex if self.level >= level else rf"\left({self.latex}\right)"


def piece(expr: sp.Expr, latex: str, level: int = POWER) -> Piece:
    return Piece((expr,), latex, level)


def _has_order(*parts: sp.Expr) -> bool:
    """SymPy would drop terms beside an O(...), by limits that it may get wrong."""
    return any(part.has(sp.Order) for part in parts)


def add(signs: list[str], terms: list[Piece]) -> Piece:
    if signs == [""]:
        return terms[0]
    values, texts = [], []
    for sign, term in zip(signs, terms, strict=True):
        is_negated = sign == "-" and not isinstance(term.expr, sp.Order)
        values.append(Piece((sp.S.NegativeOne, *term.factors), "", SUM) if is_negated else term)
        texts.append(f"{sign} {term.within(PRODUCT)}".strip())
    if len(values) == 1:
        return Piece(values[0].factors, texts[0], SUM)
    parts = [value.expr for value in values]
    return piece(sp.Add(*parts, evaluate=not _has_order(*parts)), " ".join(texts), SUM)


def multiply(factors: list[Piece]) -> Piece:
    if len(factors) == 1:
        return factors[0]
    latex = ""
    for index, factor in enumerate(factors):
        text = factor.within(OPERATOR if index == len(factors) - 1 else POWER)
        if index:
            before = factors[index - 1]
            could_be_call = text.lstrip("{").startswith(r"\left(") and not latex.endswith(
                r"\right)"
            )
            is_mixed = before.level == NUMBER and text.startswith(r"\frac")
            needs_dot = text[0].isdigit() or is_mixed or (could_be_call and before.level != NUMBER)
            latex += r" \cdot " if needs_dot else r" \, "
        latex += text
    values = tuple(value for factor in factors for value in factor.factors)
    return Piece(values, latex, PRODUCT, factors[-1].reaching)


def divide(top: Piece, bottom: Piece, place: Place) -> Piece:
    if bottom.expr == 0:
        raise place.error("this divides by zero")
    inverses = (sp.Pow(value, -1, evaluate=not _has_order(value)) for value in bottom.factors)
    return Piece((*top.factors, *inverses), rf"\frac{{{top.latex}}}{{{bottom.latex}}}", POWER)


def power(base: Piece, exponent: Piece, place: Place) -> Piece:
    latex = f"{{{base.within(LETTER)}}}^{{{exponent.latex}}}"
    return piece(raised(base.expr, exponent.expr, place), latex)


def raised(base: sp.Expr, exponent: sp.Expr, place: Place) -> sp.Expr:
    refuse_deep_number(base, place)
    refuse_deep_number(exponent, place)
    refuse_huge_argument(exponent, place)
    if base is sp.E:
        for logarithm in exponent.atoms(sp.log):
            _refuse_huge_power(logarithm.args[0], exponent, place)
        return sp.exp(exponent, evaluate=False)
    _refuse_huge_power(base, exponent, place)
    result = sp.Pow(base, exponent, evaluate=not _has_order(base, exponent))
    for part in result.atoms(sp.Pow):
        _refuse_huge_power(part.base, part.exp, place)
    return result


def _digits(expression: sp.Expr) -> float:
    numbers = expression.atoms(sp.Rational)
    return max((math.log10(max(abs(z.p), z.q)) for z in numbers), default=0)


def _refuse_huge_power(base: sp.Expr, exponent: sp.Expr, place: Place) -> None:
    largest = max((abs(z) for z in exponent.atoms(sp.Rational)), default=0)
    digits = _digits(base)
    is_root = exponent.is_Rational and not exponent.is_Integer
    if digits * largest > MOST_DIGITS or (is_root and digits * exponent.q > MOST_DIGITS / 10):
        raise place.error(f"this power is too large: a number may have {MOST_DIGITS} digits")


def refuse_deep_number(argument: sp.Expr, place: Place) -> None:
    """SymPy's time to find the sign of a number grows exponentially with its depth."""
    if argument.is_number and _depth(argument) >= DEEPEST_NUMBER:
        raise place.error(f"powers and functions of a number may be nested {DEEPEST_NUMBER} deep")


def _depth(number: sp.Basic) -> int:
    return max(map(_depth, number.args), default=0) + (number.is_Pow or number.is_Function)


def refuse_huge_argument(argument: sp.Expr, place: Place) -> None:
    """Of exp, n! and the like, which would hang SymPy when it asks for the sign."""
    if argument.free_symbols or not argument.is_number or argument.has(*UNEVALUATED):
        return
    size = abs(argument.evalf(3))
    if size.is_Float and size > LARGEST_ARGUMENT:
        raise place.error(f"this is too large: a number here may be up to {LARGEST_ARGUMENT:,}")


def refuse_huge_numbers(expression: sp.Expr, place: Place) -> None:
    if _digits(expression) > MOST_DIGITS:
        raise place.error(f"this is too large: a number may have {MOST_DIGITS} digits")
