"""Breakpoints: where an expression may have a kink, a pole, a branch point or a narrow peak."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, pairwise

import sympy as sp
from mpmath import mp
from sympy.core.relational import Relational

from ..kinds import BESSEL, CALCULUS, NOT_SMOOTH, WAVES
from .accuracy import Imprecise, Number, Undefined, Unsure, inexact
from .evaluator import Evaluator

MOST_ROOTS = 40
GROWING = (sp.exp, sp.gamma, sp.factorial, sp.binomial)


@lru_cache(maxsize=1000)
def critical_parts(expression: sp.Basic) -> tuple[sp.Expr, ...]:
    """The inner expressions at whose zeros something may happen."""
    parts: list[sp.Expr] = []
    for node in sp.preorder_traversal(expression):
        if isinstance(node, Relational):
            parts.append(node.lhs - node.rhs)
        elif isinstance(node, sp.Max | sp.Min | sp.KroneckerDelta):
            parts += [a - b for a, b in combinations(node.args, 2)]
        elif isinstance(node, sp.Integral | sp.Sum):
            parts += [high - low for _, low, high in node.limits]
        elif node.is_Pow and (node.base.is_Add or not (node.exp.is_Integer and node.exp > 0)):
            parts.append(node.base)
        elif isinstance(node, sp.tan | sp.sec | sp.cot | sp.csc):
            parts.append((sp.cos if isinstance(node, sp.tan | sp.sec) else sp.sin)(*node.args))
        elif isinstance(node, sp.floor | sp.ceiling | sp.frac):
            parts.append(sp.sin(sp.pi * node.args[0], evaluate=False))
        elif isinstance(node, sp.asin | sp.acos | sp.atanh | sp.acosh):
            parts += [node.args[0] - 1, node.args[0] + 1]
        elif node.is_Function:
            parts += [a for a in node.args if isinstance(a, sp.Expr)]
    factors = [factor for part in parts for factor in sp.Mul.make_args(part)]
    bases = (factor.base if factor.is_Pow else factor for factor in factors)
    return tuple(dict.fromkeys(b for b in bases if b.free_symbols and not b.has(*CALCULUS)))


def breakpoints(
    expression: sp.Basic, variable: sp.Symbol, scope: Evaluator, low: Number, high: Number
) -> list[Number]:
    """Where between low and high a critical part is 0 or least, or a term of a sum has a peak."""
    parts = critical_parts(expression)
    found = [m for part in parts for m in breakpoints_of(part, variable, scope, low, high)]
    for slope in _logarithmic_slopes(expression, variable):
        if slope.free_symbols <= {variable, *scope.point}:
            found += zeros(slope, variable, scope, low, high)
    return distinct(found)


def breakpoints_of(
    part: sp.Expr, variable: sp.Symbol, scope: Evaluator, low: Number, high: Number
) -> list[Number]:
    if variable not in part.free_symbols or not part.free_symbols <= {variable, *scope.point}:
        return []
    found = zeros(part, variable, scope, low, high)
    if part.is_Add and _coefficients(part, variable) is None:
        found += zeros(part.diff(variable), variable, scope, low, high)
    return found


def zeros(
    part: sp.Expr, variable: sp.Symbol, scope: Evaluator, low: Number, high: Number
) -> list[Number]:
    """The real zeros, and for a polynomial the real parts of the others, where it comes close."""
    coefficients = _coefficients(part, variable)
    if coefficients is None:
        return _sign_changes(lambda u: scope.at(variable, u).number(part), low, high)
    try:
        roots = _roots([scope.value(coefficient) for coefficient in coefficients])
    except Undefined:
        return []
    return [root for root in roots if low <= inexact(root) <= high]


def distinct(values: list[Number]) -> list[Number]:
    kept: list[Number] = []
    for value in sorted(values, key=inexact):
        if not kept or not is_same(value, kept[-1]):
            kept.append(value)
    return kept


def is_same(a: Number, b: Number) -> bool:
    return mp.almosteq(inexact(a), inexact(b), mp.eps * 1e7, mp.eps * 1e3)


@lru_cache(maxsize=1000)
def _logarithmic_slopes(expression: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """Those of each term's steep factors. Beside another term, a narrow peak would go unseen."""
    terms, slopes = sp.Add.make_args(sp.expand_mul(expression, deep=False)), []
    for term in terms if len(terms) > 1 else []:
        factors = [
            factor
            for factor in sp.Mul.make_args(term)
            if isinstance(factor, (sp.Pow, sp.Symbol, *GROWING))
            and factor.has(variable)
            and not factor.has(*WAVES, *NOT_SMOOTH, *BESSEL, *CALCULUS)
        ]
        powers = [factor.as_base_exp() for factor in factors]
        if term.has(*GROWING) or not all(p.is_Rational and abs(p) < 20 for _, p in powers):
            slopes.append(sp.Add(*((p * sp.log(base)).diff(variable) for base, p in powers)))
    return [slope for slope in dict.fromkeys(slopes) if slope.has(variable)]


@lru_cache(maxsize=1000)
def _coefficients(part: sp.Expr, variable: sp.Symbol) -> list[sp.Expr] | None:
    if not part.is_rational_function(variable):
        return None
    polynomial = sp.Poly(part.as_numer_denom()[0], variable, domain="EX")
    return polynomial.all_coeffs() if polynomial.degree() <= 8 else None


def _roots(coefficients: list[Number]) -> list[Number]:
    while coefficients and coefficients[0] == 0:
        coefficients = coefficients[1:]
    if len(coefficients) < 2:
        return []
    if coefficients[-1] == 0:
        return [Fraction(0), *_roots(coefficients[:-1])]
    numbers = [inexact(c) for c in coefficients]
    if len(numbers) == 2:
        is_exact = all(type(c) is Fraction for c in coefficients)
        return [-coefficients[1] / coefficients[0] if is_exact else mp.re(-numbers[1] / numbers[0])]
    if len(numbers) > 3:
        return [mp.re(root) for root in mp.polyroots(numbers, 200, extraprec=2 * mp.prec)]
    a, b, c = numbers
    return [mp.re((-b + sign * mp.sqrt(b * b - 4 * a * c)) / (2 * a)) for sign in (-1, 1)]


def _sign_changes(function: Callable[[Number], Number], low: Number, high: Number) -> list[Number]:
    def height(u: Number) -> Number:
        try:
            return mp.re(function(u))
        except (Undefined, Imprecise):
            return mp.zero

    samples = [(u, height(u)) for u in _grid(low, high)]
    brackets = [(a, b) for (a, at_a), (b, at_b) in pairwise(samples) if at_a * at_b < 0]
    if len(brackets) > MOST_ROOTS:
        raise Unsure
    return [_root_between(height, a, b) for a, b in brackets]


def _root_between(height: Callable[[Number], Number], a: Number, b: Number) -> Number:
    try:
        root = mp.findroot(height, (a, b), solver="anderson", verify=False, tol=mp.eps * 1e4)
    except ZeroDivisionError:
        return (a + b) / 2
    return root if a < root < b else (a + b) / 2


def _grid(low: Number, high: Number) -> list[Number]:
    if mp.isfinite(high - low):
        shares = [1e-9, *((k + 0.382) / 48 for k in range(48)), 1 - 1e-9]
        return [low + (high - low) * share for share in shares]
    centre = low if mp.isfinite(low) else high if mp.isfinite(high) else mp.zero
    steps = [sign * mp.mpf(1.9) ** k for sign in (-1, 1) for k in range(-12, 24)]
    return sorted(centre + step for step in steps if low < centre + step < high)
