"""Numerical values for SymPy's unevaluated integrals, sums, products, limits and derivatives."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import ctx
from mpmath import mp

from . import balls, integrals, limits, sums
from .accuracy import NoValue, Number, Undefined, Unsure, inexact
from .balls import Value
from .breakpoints import breakpoints
from .evaluator import Evaluator, Samples


class Scope(Evaluator):
    """An evaluator that also takes the calculus."""

    def _evaluate(self, node: sp.Basic) -> Value:
        method = METHODS.get(type(node))
        return method(node, self) if method else super()._evaluate(node)


@lru_cache(maxsize=1000)
def _outermost(node: sp.Expr) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    *inner, (variable, low, high) = node.limits
    return node.func(node.function, *inner) if inner else node.function, variable, low, high


def _integral(node: sp.Integral, scope: Scope) -> Value:
    body, u, low, high = _outermost(node)
    return integrals.integral(body, u, low, high, scope)


def _sum(node: sp.Sum, scope: Scope) -> Value:
    body, k, low, high = _outermost(node)
    first, last = scope.value(low), scope.value(high)
    if first != mp.ninf and last != mp.inf:
        sign, indices = _indices(first, last)
        terms = [scope.at(k, index).enclosure(body) for index in indices]
        return balls.multiply([Fraction(sign), balls.add(terms)])
    if first != mp.ninf:
        return _series(body, k, first, +1, scope)
    if last != mp.inf:
        return _series(body, k, last, -1, scope)
    return balls.add([_series(body, k, Fraction(j), 2 * j + 1, scope) for j in (0, -1)])


def _product(node: sp.Product, scope: Scope) -> Value:
    body, k, low, high = _outermost(node)
    first, last = scope.value(low), scope.value(high)
    if last == mp.inf:
        logarithm = _series(sp.log(body), k, first, +1, scope)
        if balls.is_infinite(logarithm):
            return mp.inf if logarithm > 0 else Fraction(0)
        return logarithm.exp()
    sign, indices = _indices(first, last)
    factors = [scope.at(k, index).enclosure(body) for index in indices]
    return balls.power(balls.multiply(factors), Fraction(sign))


def _indices(first: Number, last: Number) -> tuple[int, list[Fraction]]:
    """As in SymPy, a sum that runs backwards is minus the sum over the indices in between."""
    if {type(first), type(last)} != {Fraction} or (last - first).denominator != 1:
        raise Undefined
    if abs(last - first) > sums.MOST_TERMS * 10:
        raise Unsure
    if last < first - 1:
        return -1, _indices(last + 1, first - 1)[1]
    return 1, [first + j for j in range(int(last - first) + 1)]


def _series(body: sp.Expr, k: sp.Symbol, first: Number, direction: int, scope: Scope) -> Value:
    if type(first) is not Fraction:
        raise Undefined

    samples = Samples(body, k, scope, [first - direction])

    def term(j: int) -> Number:
        try:
            return samples(first + direction * j)
        except Undefined:
            raise NoValue from None

    start = inexact(first)
    marks = breakpoints(body, k, scope, *sorted([start, direction * mp.inf]))
    regular_from = int(max((abs(inexact(mark) - start) for mark in marks), default=0))
    value, error = sums.infinite_sum(term, regular_from, scope.accuracy)
    if mp.isinf(value):
        limits.distrust_slow_growth(body, k, scope)
    return samples.estimate(value, error)


def _derivative(node: sp.Derivative, scope: Scope) -> Value:
    """A central difference, for what holds an integral, a sum or a limit."""
    *others, (variable, order) = node.variable_count
    if variable not in scope.point or not order.is_Integer:
        raise Unsure
    body = sp.Derivative(node.expr, *others) if others else node.expr
    centre, order, digits = scope.number(variable), int(order), scope.accuracy.digits
    if centre == 0:  # a likely place for a kink, which a central difference would hide
        raise Unsure
    scope.accuracy.is_certified = False
    decades = 4 if scope.accuracy.by_second_method else digits // 2 + 2  # QUADPACK has few digits
    with mp.workdps(mp.dps + 2 * order * decades), ctx.workprec(mp.prec):
        sharper, step = scope.afresh(digits + order * decades), abs(centre) / mp.mpf(10) ** decades
        places = [centre + (order / 2 - j) * step for j in range(order + 1)]
        values = [balls.ball(sharper.at(variable, place).enclosure(body)) for place in places]
        change = sum((-1) ** j * math.comb(order, j) * value for j, value in enumerate(values))
        slope = change / balls.ball(step) ** order
        return balls.widened(slope, abs(balls.midpoint(slope)) * mp.mpf(10) ** (2 - 2 * decades))


def _subs(node: sp.Subs, scope: Scope) -> Value:
    inner = scope
    for variable, place in zip(node.variables, node.point, strict=True):
        inner = inner.at(variable, scope.enclosure(place))
    return inner.enclosure(node.expr)


METHODS: dict[Any, Callable[[Any, Scope], Value]] = {sp.Integral: _integral, sp.Limit: limits.limit}
METHODS |= {sp.Sum: _sum, sp.Product: _product, sp.Derivative: _derivative, sp.Subs: _subs}
