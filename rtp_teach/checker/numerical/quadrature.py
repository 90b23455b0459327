"""The integral of a function that is smooth between the ends, where it may be singular.

The first method is Gauss's rule or a doubly exponential one. The second is SciPy's QUADPACK.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache
from itertools import count, pairwise

from mpmath import mp
from mpmath.calculus.quadrature import GaussLegendre
from mpmath.libmp import to_rational
from scipy.integrate import quad

from .accuracy import Estimate, Number, Unsure, inexact, infinity_like

Function = Callable[[Number], Number]
HALVINGS = 7


def finite(f: Function, low: Number, high: Number, tolerance: Number, second: bool) -> Estimate:
    a, b = inexact(low), inexact(high)
    for degree in () if second else (4, 5):
        if estimate := gauss(f, a, b, degree, tolerance):
            return estimate
    if infinite := _divergence_at(f, a, b - a) or _divergence_at(f, b, a - b):
        return infinite, mp.zero
    if second:
        return _quadpack(f, low, b - a, [0, 1])

    def term(t: Number) -> Number:
        odds, slope = _exp_sinh(-abs(t), mp.prec)  # tanh-sinh is exp-sinh in the odds, squared
        (end, inward), whole = (low, b - a) if t < 0 else (high, a - b), 1 + odds**2
        return f(_beside(end, inward * odds**2 / whole)) * 2 * odds * slope / whole**2 * (b - a)

    return _trapezoid(term, tolerance, 2.5, 2.5)


def tail(f: Function, start: Number, tolerance: Number, second: bool) -> Estimate:
    """From the start to +∞."""
    a = inexact(start)
    masses = {mp.mpf(10) ** k: abs(f(a + mp.mpf(10) ** k)) * 10.0**k for k in range(-12, 15, 2)}
    scale = max(masses, key=lambda distance: masses[distance])
    significant = [d for d, mass in masses.items() if mass > tolerance * masses[scale]] or [scale]
    if max(significant) == max(masses):
        far = [(1 + abs(a)) * mp.mpf(10) ** k * 1.37 for k in (20, 24, 28, 32, 36)]
        if infinite := _divergence([f(a + distance) * distance for distance in far]):
            return infinite, mp.zero
    if min(significant) == min(masses) and (infinite := _divergence_at(f, a, mp.one)):
        return infinite, mp.zero
    if second:
        cuts = [float(d / scale) for d in significant if d >= scale]
        return _quadpack(f, start, scale, [0, *cuts, math.inf])

    def term(t: Number) -> Number:
        distance, weight = _exp_sinh(t, mp.prec)
        return f(_beside(start, scale * distance)) * weight * scale

    ends = significant[0], significant[-1]
    return _trapezoid(term, tolerance, *(mp.asinh(abs(mp.log(d / scale)) * 0.64) for d in ends))


def _quadpack(f: Function, start: Number, unit: Number, cuts: list[float]) -> Estimate:
    """Over start + unit·w, for w between the cuts, and scaled so as to fit into floats."""
    at = cache(lambda w: f(_beside(start, unit * w)))
    height = max(abs(at(0.5)), abs(at(0.11))) or mp.one
    total = error = 0j

    def scaled(w: float, stretch: float) -> complex:
        return complex(at(w * stretch) / height) * stretch

    options = {"epsabs": 1e-13, "epsrel": 1e-11, "complex_func": True, "full_output": True}
    for a, b in pairwise(cuts):
        stretch = a or 1
        value, spread, _ = quad(scaled, a / stretch, b / stretch, (stretch,), **options)
        total, error = total + value, error + spread
    if not math.isfinite(abs(total) + abs(error)):
        raise Unsure
    return (total if total.imag else total.real) * height * unit, abs(error) * height * unit


def _beside(end: Number, step: Number) -> Number:
    """end + step. Fractions keep a tiny step from being lost beside a singular end."""
    rounded = inexact(end)
    if abs(step) >= abs(rounded) * 1e-10:
        return rounded + step
    if type(end) is Fraction:
        return end + Fraction(*to_rational(step._mpf_))
    if abs(step) < abs(end) * mp.eps * 1e8:
        raise Unsure
    return end + step


def _divergence_at(f: Function, end: Number, inward: Number) -> Number | None:
    closest = mp.eps * 1e8 * max(1, abs(end / inward))  # that rounding lets us tell from the end
    steps = [inward * closest**power for power in (0.6, 0.7, 0.8, 0.9)]
    return _divergence([f(end + step) * abs(step) for step in steps])


def _divergence(masses: list[Number]) -> Number | None:
    """±∞ if the mass per decade does not fall as the end is approached."""
    never_falls = all(0 < (1 - 1e-12) * abs(a) <= abs(b) for a, b in pairwise(masses))
    return infinity_like(masses) if never_falls else None


def gauss(f: Function, a: Number, b: Number, degree: int, tolerance: Number) -> Estimate | None:
    """Gauss's rule, if its polynomial also fits f near both ends. A tolerance of 0 trusts it."""
    nodes, weights, checks = _gauss_tables(degree)
    values = [f(a + (b - a) * node) for node in nodes]
    size = mp.fdot(weights, map(abs, values))
    for share, row in checks if tolerance else ():
        if not abs(f(a + (b - a) * share) - mp.fdot(row, values)) <= tolerance * size:
            return None
    return mp.fdot(weights, values) * (b - a), tolerance * size * (b - a)


@cache
def _gauss_tables(degree: int) -> tuple[list[Number], list[Number], list[tuple[Number, Number]]]:
    """Nodes and weights on (0, 1), and rows that interpolate from the nodes to other places."""
    with mp.workdps(90):
        rule = sorted(GaussLegendre(mp).calc_nodes(degree, mp.prec))
        nodes, weights = [(1 + x) / 2 for x, _ in rule], [w / 2 for _, w in rule]
        barycentric = [(-1) ** j * mp.sqrt((1 - x * x) * w) for j, (x, w) in enumerate(rule)]
        small = [mp.mpf(10) ** -k for k in (3, 6, 10, 16)]
        checks = []
        for share in [*small, *(1 - s for s in small), mp.mpf(0.5)]:
            row = [w / (share - node) for w, node in zip(barycentric, nodes, strict=True)]
            checks.append((share, list(mp.matrix(row) / mp.fsum(row))))
    return nodes, weights, checks


@lru_cache(maxsize=20_000)
def _exp_sinh(t: float, precision: int) -> tuple[Number, Number]:
    distance = mp.exp(mp.pi / 2 * mp.sinh(t))
    return distance, mp.pi / 2 * mp.cosh(t) * distance


def _trapezoid(term: Function, tolerance: Number, left: Number, right: Number) -> Estimate:
    """The integral of a doubly exponential term over all t, at least from −left to right."""
    step, values, ends = 0.125, {0.0: term(0.0)}, []
    largest = abs(values[0.0])
    for direction, reach in [(-1, left), (1, right)]:
        for k in count(1):
            t = direction * k * step
            if abs(t) > 7:
                raise Unsure
            values[t] = term(t)
            largest = max(largest, abs(values[t]))
            last_two = abs(values[t]) + abs(values[t - direction * step])
            if abs(t) >= reach and last_two <= tolerance * largest / 10:
                ends.append(t)
                break
    total = mp.fsum(values.values()) * step
    for _ in range(HALVINGS):
        middles = [ends[0] + (k + 0.5) * step for k in range(round((ends[1] - ends[0]) / step))]
        values.update({t: term(t) for t in middles})
        step, rough = step / 2, total
        total, size = (mp.fsum(values.values(), absolute=flag) * step for flag in (False, True))
        if abs(total - rough) <= tolerance * size:
            return total, tolerance * size
    raise Unsure
