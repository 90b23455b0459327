"""A definite integral as written: cut at its breakpoints, with deltas and oscillating tails."""

from contextlib import suppress
from fractions import Fraction
from itertools import pairwise

import sympy as sp
from flint import acb
from mpmath import mp

from ..kinds import NOT_SMOOTH
from . import balls, sums
from .accuracy import Estimate, Imprecise, NoValue, Number, Undefined, Unsure, inexact
from .balls import Value
from .breakpoints import breakpoints, distinct, is_same, zeros
from .evaluator import Evaluator, Samples
from .functions import MEROMORPHIC
from .limits import distrust_slow_growth
from .quadrature import Function, finite, gauss, tail

WITHOUT_CUTS = (sp.Add, sp.Mul, sp.Symbol, *(getattr(sp, name) for name in MEROMORPHIC.split()))


def integral(body: sp.Expr, u: sp.Symbol, start: sp.Expr, end: sp.Expr, scope: Evaluator) -> Value:
    low, high = scope.value(start, digits=10), scope.value(end, digits=10)
    ends = inexact(low), inexact(high)
    if mp.mpc in (type(low), type(high)):
        raise Unsure  # a path in the complex plane
    if ends[0] > ends[1]:
        return balls.multiply([Fraction(-1), integral(body, u, end, start, scope)])
    if scope.accuracy.by_second_method and all(map(mp.isfinite, ends)) and _is_meromorphic(body, u):
        with suppress(Imprecise):
            return _certified(body, u, scope.enclosure(start), scope.enclosure(end), scope)
    if scope.enclosure(start) == scope.enclosure(end):
        return Fraction(0)
    total: Value = Fraction(0)
    if deltas := [delta for delta in sp.ordered(body.atoms(sp.DiracDelta)) if delta.has(u)]:
        if body.has(sp.Integral):
            raise Unsure
        total = balls.add([_sift(body, delta, u, ends, scope) for delta in deltas])
        body = body.xreplace(dict.fromkeys(deltas, sp.S.Zero))
    with suppress(Undefined):
        return balls.add([total, _estimate(body, u, low, high, scope)])
    raise Unsure


def _is_meromorphic(node: sp.Basic, u: sp.Symbol) -> bool:
    is_power = node.is_Pow and (node.exp.is_Integer or not node.base.has(u))
    is_bessel = isinstance(node, sp.besseli | sp.besselj) and node.order.is_Integer
    has_no_cut = is_power or is_bessel or isinstance(node, WITHOUT_CUTS)
    return not node.has(u) or (has_no_cut and all(_is_meromorphic(a, u) for a in node.args))


def _certified(body: sp.Expr, u: sp.Symbol, low: Value, high: Value, scope: Evaluator) -> acb:
    """FLINT bounds the error by the size of the integrand around the path, so it misses no peak."""

    def f(place: acb, must_be_analytic: bool) -> acb:
        with suppress(Imprecise, Undefined):
            return balls.ball(scope.at(u, place).enclosure(body))
        return acb("nan")

    goal = float(scope.accuracy.tolerance)
    value = acb.integral(f, balls.ball(low), balls.ball(high), rel_tol=goal, eval_limit=1000)
    if not (value.is_finite() and (balls.has_digits(value, 12) or value.rad() < 1e3 * goal)):
        raise Imprecise
    return value


def _estimate(body: sp.Expr, u: sp.Symbol, low: Number, high: Number, scope: Evaluator) -> Value:
    # The errors of an inner integral must not look like roughness.
    tolerance = scope.accuracy.tolerance * (100 if body.has(sp.Integral, sp.Sum) else 1)
    inner = breakpoints(body, u, scope, inexact(low), inexact(high))
    ends = [end for end in (low, high) if mp.isfinite(inexact(end))]
    cuts = distinct([*ends, *(m for m in inner if not any(is_same(m, end) for end in ends))])
    cuts = ends if len(cuts) < len(ends) else cuts or [mp.zero]
    f, second = Samples(body, u, scope, cuts), scope.accuracy.by_second_method
    pieces = [finite(f, a, b, tolerance, second) for a, b in pairwise(cuts)]
    if inexact(high) == mp.inf:
        pieces.append(_tail(f, cuts[-1], _half_period(body, u, scope), scope))
    if inexact(low) == mp.ninf:
        pieces.append(_tail(lambda v: f(-v), -cuts[0], _half_period(body, u, scope), scope))
    total, error = map(mp.fsum, zip(*pieces, strict=True))
    if mp.isnan(total):
        raise NoValue
    if mp.isinf(total):
        distrust_slow_growth(body, u, scope)
    return f.estimate(total, error)


def _tail(f: Function, start: Number, half_period: Number | None, scope: Evaluator) -> Estimate:
    tolerance, second = scope.accuracy.tolerance, scope.accuracy.by_second_method
    if half_period is None or _dies_within(f, inexact(start), 12 * half_period, tolerance):
        return tail(f, start, tolerance, second)

    def panel(k: int) -> Number:
        a, b = (inexact(start) + j * half_period for j in (k, k + 1))
        smooth = k > 2 and not second and gauss(f, a, b, 4, 0)  # far from any singular start
        return (smooth or finite(f, a if k else start, b, tolerance / 1e3, second))[0]

    return sums.infinite_sum(panel, 3, scope.accuracy, block=2)


def _dies_within(f: Function, start: Number, length: Number, tolerance: Number) -> bool:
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


def _sift(body: sp.Expr, delta: sp.Expr, u: sp.Symbol, ends: Number, scope: Evaluator) -> Value:
    """What the terms with this delta contribute: ∫ w δ⁽ⁿ⁾(g) du = Σ (−d/dg)ⁿ (w/g′) sign g′."""
    mark, g, (low, high) = sp.Dummy(), delta.args[0], ends
    weight, slope = body.xreplace({delta: mark}).diff(mark), g.diff(u)
    is_periodic = g.has(sp.sin, sp.cos, sp.tan) and not mp.isfinite(high - low)
    if weight.has(mark) or is_periodic or any(d.has(u) for d in weight.atoms(sp.DiracDelta)):
        raise Unsure
    weight = weight / slope
    for _ in range(delta.args[1] if len(delta.args) > 1 else 0):
        weight = -weight.diff(u) / slope
    if any(is_same(scope.at(u, end).number(g), 0) for end in filter(mp.isfinite, ends)):
        raise Undefined  # how much of a delta on the boundary counts is a convention
    terms = []
    for root in distinct(zeros(g, u, scope, low, high)):
        if abs(scope.at(u, root).number(g)) < scope.accuracy.tolerance:
            place = root if type(root) is Fraction else balls.widened(root, abs(root) * mp.eps**0.8)
            terms.append(scope.at(u, place).enclosure(weight * sp.sign(slope)))
    return balls.add(terms)
