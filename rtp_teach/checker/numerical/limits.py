"""Limits and remainders, from values very close to the point, with digits to match."""

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise

import sympy as sp
from mpmath import mp

from ..claim import sides_of
from .accuracy import NoValue, Number, Undefined, Unsure, inexact, infinity_like
from .evaluator import Evaluator

WAVES = (sp.sin, sp.cos, sp.tan, sp.besselj, sp.bessely, sp.floor, sp.frac, sp.I)


def limit(node: sp.Limit, scope: Evaluator) -> Number:
    body, variable, point, _ = node.args
    first, *others = (_one_sided(body, variable, point, side, scope) for side in sides_of(node))
    for other in others:
        if not mp.almosteq(first, other, *[scope.accuracy.tolerance * 1e3] * 2) and first != other:
            raise NoValue
    return first


def approach(
    body: sp.Expr, variable: sp.Symbol, point: sp.Expr, side: int, scope: Evaluator
) -> list[Number]:
    """The body at four places, each with half as many digits again between it and the point."""
    literals = [max(abs(number.p), number.q) for number in body.atoms(sp.Rational)]
    nearest = scope.accuracy.digits + 2 * len(str(max(literals, default=1)))
    values = []
    for k in range(4):
        decades = round(nearest * 1.5**k)
        # Neither round nor in step with one another, or sin(πz) would seem to have a limit.
        far = Fraction(10**decades + k) if variable.is_integer else 10**decades + Fraction(k + 2, 7)

        def evaluate(sharper: Evaluator, far: Fraction = far) -> Number:
            if point.is_infinite:
                return sharper.at(variable, far * int(sp.sign(point))).number(body)
            centre = sharper.value(point)
            step = side / far if type(centre) is Fraction else inexact(side / far)
            return sharper.at(variable, centre + step).number(body)

        values.append(_without_cancellation(evaluate, scope, decades))
    return values


def grows(values: list[Number]) -> bool:
    """At least as fast as a logarithm."""
    return all(abs(b) > 1.3 * abs(a) > 0 for a, b in pairwise(values))


def distrust_slow_growth(body: sp.Expr, variable: sp.Symbol, scope: Evaluator) -> None:
    """No number that we can reach tells z^0.001 from a constant, or log log z from one."""
    logs = [log for log in body.atoms(sp.log) if log.has(variable)]
    if any(log.args[0].has(sp.log) for log in logs):
        raise Unsure
    for power in body.atoms(sp.Pow):
        if power.base.has(variable) and not power.exp.has(variable):
            if not power.exp.free_symbols <= set(scope.point):
                raise Unsure
            size = abs(scope.number(power.exp))
            # A power of a logarithm can outrun a small power for a hundred decades.
            if 0 < size < 0.15 or (logs and not (mp.isint(2 * size) and size < 10)):
                raise Unsure


def _one_sided(
    body: sp.Expr, variable: sp.Symbol, point: sp.Expr, side: int, scope: Evaluator
) -> Number:
    values, accuracy = approach(body, variable, point, side, scope), scope.accuracy
    if not all(map(mp.isfinite, values)):
        raise NoValue
    last, change = values[-1], abs(values[-1] - values[-2])
    if change <= accuracy.tolerance * abs(last) * 100:
        return accuracy.shifted(last, accuracy.tolerance * abs(last))
    if all(abs(b) <= 1e-2 * abs(a) for a, b in pairwise(values)):
        return mp.zero if abs(last) < accuracy.tolerance**2 else accuracy.shifted(last, abs(last))
    if grows(values):
        distrust_slow_growth(body, variable, scope)
        return infinity_like(values)
    alternates = any(p.base.is_negative and p.exp.has(variable) for p in body.atoms(sp.Pow))
    if change > 1e-2 * abs(values[1] - values[0]) and (alternates or body.has(*WAVES)):
        raise NoValue
    raise Unsure


def _without_cancellation(
    evaluate: Callable[[Evaluator], Number], scope: Evaluator, decades: int
) -> Number:
    """Raise the precision until the value stays put, or has only ever been rounding."""
    digits, values = scope.accuracy.digits, []
    for multiple in (2, 3, 6, 12):
        with mp.workdps(multiple * decades + 2 * digits):
            try:
                values.append(evaluate(scope.afresh(digits + multiple)))
            except Undefined:
                raise NoValue from None
        if len(values) > 1:
            a, b = values[-2:]
            if a == b or abs(a - b) <= scope.accuracy.tolerance * abs(b):
                return b
    is_rounding = all(abs(b) < abs(a) * mp.mpf(10) ** (-decades / 3) for a, b in pairwise(values))
    if is_rounding and abs(values[-1]) < mp.mpf(10) ** (-3 * decades):
        return mp.zero
    raise Unsure
