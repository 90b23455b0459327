"""Limits and remainders: from values very close to the point, or extrapolated from further off."""

import random
from fractions import Fraction
from itertools import pairwise

import sympy as sp
from flint import ctx
from mpmath import mp

from ..claim import sides_of
from ..kinds import WAVES
from . import balls
from .accuracy import Imprecise, NoValue, Number, Unsure, infinity_like
from .balls import Value
from .evaluator import Evaluator
from .sums import extrapolated


def limit(node: sp.Limit, scope: Evaluator) -> Value:
    body, variable, point, _ = node.args
    scope.accuracy.is_certified = False
    first, *others = (_one_sided(body, variable, point, side, scope) for side in sides_of(node))
    for other in others:
        is_finite = not (balls.is_infinite(first) or balls.is_infinite(other))
        if not (first.overlaps(other) if is_finite else first == other):
            raise NoValue
    return first


def approach(
    body: sp.Expr, variable: sp.Symbol, point: sp.Expr, side: int, scope: Evaluator
) -> list[Number]:
    """The body at four places, each with half as many digits again between it and the point.

    For the second method it is at 19 places, from 4⁻⁸ to 4⁻²⁶.
    """
    if scope.accuracy.by_second_method:
        places = [Fraction(4**k) for k in range(8, 27)]
    else:
        literals = [max(abs(number.p), number.q) for number in body.atoms(sp.Rational)]
        nearest = scope.accuracy.digits + 2 * len(str(max(literals, default=1)))
        # Drawn at random, so that a periodic function is met at unrelated phases.
        rng, sizes = random.Random(nearest), [10 ** round(nearest * 1.5**k) for k in range(4)]
        places = [Fraction(2 * rng.randrange(size // 2, size) + k) for k, size in enumerate(sizes)]
        if not variable.is_integer:
            places = [far + Fraction(rng.randrange(1, 1009), 1009) for far in places]
    return [_value_near(body, variable, point, side / far, scope) for far in places]


def grows(values: list[Number]) -> bool:
    """Whether the values of `approach` do, at least as fast as a logarithm.

    A bounded oscillation passes by chance: once in 24 times, and in 12,870 for the second method.
    """
    sizes = list(map(abs, values))
    if len(sizes) > 4:
        return bool(min(sizes[-8:]) > 1.1 * max(sizes[:8]) > 0)
    return all(b > 1.3 * a > 0 for a, b in pairwise(sizes))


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
) -> Value:
    values, tolerance = approach(body, variable, point, side, scope), scope.accuracy.tolerance
    if not all(map(mp.isfinite, values)):
        raise NoValue
    last, change = values[-1], abs(values[-1] - values[-2])
    if grows(values):
        distrust_slow_growth(body, variable, scope)
        return infinity_like(values[-4:])
    if scope.accuracy.by_second_method:
        last, error = extrapolated(values)
        return balls.widened(last, error + tolerance * (abs(values[0]) + tolerance))
    if last and change <= tolerance * abs(last) * 100:
        return balls.widened(last, change + tolerance * abs(last))
    if all(abs(b) <= 1e-2 * abs(a) for a, b in pairwise(values)):
        return balls.widened(mp.zero, abs(last) + tolerance**2)
    if change > 1e-2 * abs(values[1] - values[0]) and may_oscillate(body, variable):
        raise NoValue
    raise Unsure


def _value_near(
    body: sp.Expr, variable: sp.Symbol, point: sp.Expr, step: Fraction, scope: Evaluator
) -> Number:
    digits, decades = scope.accuracy.digits, len(str(int(1 / step)))
    with mp.workdps(2 * decades + 2 * digits), ctx.workprec(mp.prec):
        sharper = scope.afresh(digits + 2)
        end = sharper.enclosure(point)
        place = balls.sign_of(end) / abs(step) if point.is_infinite else balls.add([end, step])
        value = sharper.at(variable, place).resolved(body)
        if not (balls.has_digits(value, 8) or balls.radius(value) < scope.accuracy.tolerance**3):
            raise Imprecise
        return balls.midpoint(value)
