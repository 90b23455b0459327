"""Limits and remainders, from values very close to the point, with digits to match."""

from collections.abc import Callable
from fractions import Fraction
from itertools import chain, pairwise

import sympy as sp
from mpmath import mp

from ..claim import sides_of
from ..kinds import WAVES
from .accuracy import NoValue, Number, Undefined, Unsure, inexact, infinity_like
from .cancellation import is_well_conditioned
from .evaluator import Evaluator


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
        # Drawn at random, so that a periodic function is met at unrelated phases.
        far = Fraction(2 * scope.accuracy.rng.randrange(10**decades // 2, 10**decades) + k)
        far += 0 if variable.is_integer else Fraction(scope.accuracy.rng.randrange(1, 1009), 1009)

        def move(sharper: Evaluator, far: Fraction = far) -> Evaluator:
            if point.is_infinite:
                return sharper.at(variable, far * int(sp.sign(point)))
            centre = sharper.value(point)
            step = side / far if type(centre) is Fraction else inexact(side / far)
            return sharper.at(variable, centre + step)

        values.append(_without_cancellation(body, move, scope, decades))
    return values


def is_unbounded(
    values: list[Number],
    body: sp.Expr,
    variable: sp.Symbol,
    point: sp.Expr,
    side: int,
    scope: Evaluator,
) -> bool:
    """Whether these values from `approach`, and those of further approaches, all grow.

    Four values of a bounded oscillation rise by chance once in 24 times, so it gets more trials.
    """
    repeats = 6 if may_oscillate(body, variable) else 1
    scopes = (scope.afresh(scope.accuracy.digits + 9 - j) for j in range(repeats))
    further = (approach(body, variable, point, side, sharper) for sharper in scopes)
    for row in chain([values], further):
        if not all(abs(b) > 1.3 * abs(a) > 0 for a, b in pairwise(row)):  # as a logarithm does
            return False
    distrust_slow_growth(body, variable, scope)
    return True


def may_oscillate(body: sp.Expr, variable: sp.Symbol) -> bool:
    waves = [*body.atoms(*WAVES), *(p.exp for p in body.atoms(sp.Pow) if p.base.is_negative)]
    return body.has(sp.I) or any(wave.has(variable) for wave in waves)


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
    if is_unbounded(values, body, variable, point, side, scope):
        return infinity_like(values)
    if change > 1e-2 * abs(values[1] - values[0]) and may_oscillate(body, variable):
        raise NoValue
    raise Unsure


def _without_cancellation(
    body: sp.Expr, move: Callable[[Evaluator], Evaluator], scope: Evaluator, decades: int
) -> Number:
    """Raise the precision until the value stays put, or has only ever been rounding."""
    digits, scopes, values = scope.accuracy.digits, [], []
    for multiple in (2, 3, 6, 12):
        with mp.workdps(multiple * decades + 2 * digits):
            try:
                scopes.append(move(scope.afresh(digits + multiple)))
                values.append(scopes[-1].number(body))
            except Undefined:
                raise NoValue from None
        if len(values) > 1:
            a, b = values[-2:]
            stays_put = a == b or abs(a - b) <= scope.accuracy.tolerance * abs(b)
            if stays_put and is_well_conditioned(body, *scopes[-2:]):
                return b
    is_rounding = all(abs(b) < abs(a) * mp.mpf(10) ** (-decades / 3) for a, b in pairwise(values))
    is_tiny = abs(values[-1]) < mp.mpf(10) ** (-3 * decades)
    if is_rounding and is_tiny and is_well_conditioned(body, *scopes[-2:]):
        return mp.zero
    raise Unsure
