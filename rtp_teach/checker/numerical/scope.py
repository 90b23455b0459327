"""Numerical values for SymPy's unevaluated integrals, sums, products, limits and derivatives."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp
from mpmath import mp

from . import functions, integrals, limits, sums
from .accuracy import NoValue, Number, Undefined, Unsure, inexact
from .breakpoints import breakpoints
from .evaluator import Evaluator


class Scope(Evaluator):
    """An evaluator that also takes the calculus."""

    def _evaluate(self, node: sp.Basic) -> Number:
        method = METHODS.get(type(node))
        return method(node, self) if method else super()._evaluate(node)


@lru_cache(maxsize=1000)
def _outermost(node: sp.Expr) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    *inner, (variable, low, high) = node.limits
    return node.func(node.function, *inner) if inner else node.function, variable, low, high


def _integral(node: sp.Integral, scope: Scope) -> Number:
    body, u, low, high = _outermost(node)
    return integrals.integral(body, u, scope.value(low), scope.value(high), scope)


def _sum(node: sp.Sum, scope: Scope) -> Number:
    body, k, low, high = _outermost(node)
    first, last = scope.value(low), scope.value(high)
    if first != mp.ninf and last != mp.inf:
        sign, indices = _indices(first, last)
        terms = [scope.at(k, index).value(body) for index in indices]
        return sign * functions.add([Fraction(0), *terms], scope.accuracy)
    if first != mp.ninf:
        return _series(body, k, first, +1, scope)
    if last != mp.inf:
        return _series(body, k, last, -1, scope)
    return _series(body, k, Fraction(0), +1, scope) + _series(body, k, Fraction(-1), -1, scope)


def _product(node: sp.Product, scope: Scope) -> Number:
    body, k, low, high = _outermost(node)
    first, last = scope.value(low), scope.value(high)
    if last == mp.inf:
        return mp.exp(_series(sp.log(body), k, first, +1, scope))
    sign, indices = _indices(first, last)
    factors = [scope.at(k, index).value(body) for index in indices]
    return functions.multiply([Fraction(1), *factors]) ** sign


def _indices(first: Number, last: Number) -> tuple[int, list[Fraction]]:
    """As in SymPy, a sum that runs backwards is minus the sum over the indices in between."""
    if {type(first), type(last)} != {Fraction} or (last - first).denominator != 1:
        raise Undefined
    if abs(last - first) > sums.MOST_TERMS * 10:
        raise Unsure
    if last < first - 1:
        return -1, _indices(last + 1, first - 1)[1]
    return 1, [first + j for j in range(int(last - first) + 1)]


def _series(body: sp.Expr, k: sp.Symbol, first: Number, direction: int, scope: Scope) -> Number:
    if type(first) is not Fraction:
        raise Undefined

    def term(j: int) -> Number:
        try:
            return scope.at(k, first + direction * j).number(body)
        except Undefined:
            raise NoValue from None

    start = inexact(first)
    marks = breakpoints(body, k, scope, *sorted([start, direction * mp.inf]))
    regular_from = int(max((abs(inexact(mark) - start) for mark in marks), default=0))
    regular_from += 30 * scope.accuracy.is_cross_check
    value, size = sums.infinite_sum(term, regular_from, scope.accuracy.digits)
    if mp.isinf(value):
        limits.distrust_slow_growth(body, k, scope)
    return scope.accuracy.shifted(value, scope.accuracy.tolerance * size)


def _derivative(node: sp.Derivative, scope: Scope) -> Number:
    """A central difference, for what holds an integral, a sum or a limit."""
    *others, (variable, order) = node.variable_count
    if variable not in scope.point or not order.is_Integer:
        raise Unsure
    body = sp.Derivative(node.expr, *others) if others else node.expr
    centre, order, digits = scope.number(variable), int(order), scope.accuracy.digits
    if centre == 0:  # a likely place for a kink, which a central difference would hide
        raise Unsure
    decades = digits // 2 + 2
    with mp.workdps(mp.dps + 2 * order * decades):
        sharper, step = scope.afresh(digits + order * decades), abs(centre) / mp.mpf(10) ** decades
        values = [
            sharper.at(variable, centre + (order / 2 - j) * step).number(body)
            for j in range(order + 1)
        ]
        slope = mp.fsum((-1) ** j * mp.binomial(order, j) * v for j, v in enumerate(values))
        return scope.accuracy.shifted(slope, scope.accuracy.tolerance * abs(slope)) / step**order


def _subs(node: sp.Subs, scope: Scope) -> Number:
    inner = scope
    for variable, place in zip(node.variables, node.point, strict=True):
        inner = inner.at(variable, scope.value(place))
    return inner.value(node.expr)


METHODS: dict[Any, Callable[[Any, Scope], Number]] = {
    sp.Integral: _integral,
    sp.Sum: _sum,
    sp.Product: _product,
    sp.Limit: limits.limit,
    sp.Derivative: _derivative,
    sp.Subs: _subs,
}
