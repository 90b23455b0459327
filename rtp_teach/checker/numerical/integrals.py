"""A definite integral as written: cut at its breakpoints, with deltas and oscillating tails."""

from itertools import pairwise

import sympy as sp
from mpmath import mp

from ..kinds import NOT_SMOOTH
from . import quadrature, sums
from .accuracy import NoValue, Number, Undefined, Unsure, inexact, real
from .breakpoints import breakpoints, distinct, is_same, zeros
from .evaluator import Evaluator
from .limits import distrust_slow_growth


def integral(body: sp.Expr, u: sp.Symbol, low: Number, high: Number, scope: Evaluator) -> Number:
    try:
        low, high = real(low), real(high)
    except Undefined:
        raise Unsure from None  # a path in the complex plane
    if inexact(low) > inexact(high):
        return -integral(body, u, high, low, scope)
    if inexact(low) == inexact(high):
        return mp.zero
    total = mp.zero
    if deltas := [delta for delta in sp.ordered(body.atoms(sp.DiracDelta)) if delta.has(u)]:
        if body.has(sp.Integral):
            raise Unsure
        ends = inexact(low), inexact(high)
        total = mp.fsum(_sift(body, delta, deltas, u, *ends, scope) for delta in deltas)
        body = body.xreplace(dict.fromkeys(deltas, sp.S.Zero))
    # The errors of an inner integral must not look like roughness.
    tolerance = scope.accuracy.tolerance * (100 if body.has(sp.Integral, sp.Sum) else 1)
    try:
        pieces = _pieces(body, u, low, high, scope, tolerance)
    except Undefined:
        raise Unsure from None
    total += mp.fsum(value for value, _ in pieces)
    if mp.isnan(total):
        raise NoValue
    if mp.isinf(total):
        distrust_slow_growth(body, u, scope)
    return scope.accuracy.shifted(total, tolerance * sum(size for _, size in pieces))


def _pieces(
    body: sp.Expr, u: sp.Symbol, low: Number, high: Number, scope: Evaluator, tolerance: Number
) -> list[quadrature.Estimate]:
    def f(place: Number) -> Number:
        return scope.at(u, place).number(body)

    inner = breakpoints(body, u, scope, inexact(low), inexact(high))
    ends = [end for end in (low, high) if mp.isfinite(inexact(end))]
    cuts = distinct([*ends, *(m for m in inner if not any(is_same(m, end) for end in ends))])
    cuts = cuts or [mp.zero]
    if len(ends) == 2 and len(cuts) < 2:
        cuts = ends
    if scope.accuracy.is_cross_check and not body.has(sp.Integral):
        first = inexact(cuts[0])
        length = inexact(cuts[1]) - first if len(cuts) > 1 else 1 if high == mp.inf else -1
        cuts = sorted([*cuts, first + length * mp.mpf(0.382)], key=inexact)
    pieces = [quadrature.finite_piece(f, a, b, tolerance) for a, b in pairwise(cuts)]
    if inexact(high) == mp.inf:
        pieces.append(_tail(f, cuts[-1], _half_period(body, u, scope), scope))
    if inexact(low) == mp.ninf:
        pieces.append(_tail(lambda v: f(-v), -cuts[0], _half_period(body, u, scope), scope))
    return pieces


def _tail(
    f: quadrature.Function, start: Number, half_period: Number | None, scope: Evaluator
) -> quadrature.Estimate:
    tolerance = scope.accuracy.tolerance
    if half_period is None or _dies_within(f, inexact(start), 12 * half_period, tolerance):
        return quadrature.tail(f, start, tolerance)

    def panel(k: int) -> Number:
        a, b = (inexact(start) + j * half_period for j in (k, k + 1))
        if k < 3:  # these may feel a singularity at the start
            return quadrature.finite_piece(f, a if k else start, b, tolerance / 1e3)[0]
        return quadrature.gauss_rule(f, a, b)

    return sums.infinite_sum(panel, 3, scope.accuracy.digits, block=2)


def _dies_within(f: quadrature.Function, start: Number, length: Number, tolerance: Number) -> bool:
    early = max(abs(f(start + length * share)) for share in (1e-6, 1e-4, 0.003, 0.02, 0.07))
    return all(abs(f(start + length * k)) < tolerance * early for k in (1.03, 3.1, 100.7))


def _half_period(body: sp.Expr, u: sp.Symbol, scope: Evaluator) -> Number | None:
    """That of the fastest wave in the integrand, if there is one."""
    frequencies = []
    for wave in sp.ordered(body.atoms(sp.sin, sp.cos, sp.besselj, sp.bessely, sp.sinc, sp.exp)):
        slope = wave.args[-1].diff(u)
        if slope != 0 and slope.free_symbols <= {u, *scope.point}:
            rates = [scope.at(u, mp.mpf(place)).number(slope) for place in (1e9, 1e10)]
            near, far = (abs(mp.im(r) if isinstance(wave, sp.exp) else mp.re(r)) for r in rates)
            if far and mp.almosteq(near, far, 1e-9):
                frequencies.append(far)
            elif far > near / 2:
                raise Unsure  # a chirp
    if frequencies and any(part.has(sp.sin, sp.cos) for part in body.atoms(*NOT_SMOOTH)):
        raise Unsure  # kinks without end
    return mp.pi / max(frequencies) if frequencies else None


def _sift(
    body: sp.Expr,
    delta: sp.DiracDelta,
    deltas: list[sp.DiracDelta],
    u: sp.Symbol,
    low: Number,
    high: Number,
    scope: Evaluator,
) -> Number:
    """What the terms with this delta contribute: ∫ w δ⁽ⁿ⁾(g) du = Σ (−d/dg)ⁿ (w/g′) sign g′."""
    mark, g = sp.Dummy(), delta.args[0]
    weight, slope = body.xreplace({delta: mark}).diff(mark), g.diff(u)
    is_periodic = g.has(sp.sin, sp.cos, sp.tan) and not mp.isfinite(high - low)
    if weight.has(mark, *deltas) or is_periodic:
        raise Unsure
    weight = weight / slope
    for _ in range(delta.args[1] if len(delta.args) > 1 else 0):
        weight = -weight.diff(u) / slope
    total = mp.zero
    for end in filter(mp.isfinite, (low, high)):
        if is_same(scope.at(u, end).number(g), 0):
            raise Undefined  # how much of a delta on the boundary counts is a convention
    for root in distinct(zeros(g, u, scope, low, high)):
        here = scope.at(u, root)
        if abs(here.number(g)) < scope.accuracy.tolerance:
            total += here.number(weight) * mp.sign(here.number(slope))
    return total
