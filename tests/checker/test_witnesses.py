"""What "false" rests on: a certified enclosure that excludes 0, or two methods that agree."""

import math
import random
from fractions import Fraction

import pytest
import sympy as sp
from mpmath import mp
from sympy import I, Integral, Limit, Rational, Sum, cos, erf, erfc, exp, oo, pi, sin, sqrt

from rtp_teach.checker.claim import state_claim
from rtp_teach.checker.numerical import balls, limits, quadrature, sums
from rtp_teach.checker.numerical.accuracy import Accuracy, Effort, Imprecise
from rtp_teach.checker.numerical.comparison import compare
from rtp_teach.checker.numerical.functions import ON_BALLS, PIECEWISE
from rtp_teach.checker.numerical.scope import Scope
from rtp_teach.exercises.trial import Trial

z, u = sp.Symbol("z", positive=True), sp.Symbol("u", real=True)
n = sp.Symbol("n", integer=True, positive=True)
HIDDEN_ZERO = sin(z) ** 2 + cos(z) ** 2 - 1


def scope_at(point, by_second_method=False):
    return Scope(point, Accuracy(15, Effort(math.inf, math.inf), by_second_method))


def finding(lhs, rhs, at=Fraction(7, 10)):
    return compare(state_claim(sp.S(lhs), sp.S(rhs), {}, []), {z: at}, Effort(1e6, math.inf))


POLYNOMIALS = (sp.hermite, sp.legendre, sp.laguerre, sp.assoc_laguerre, sp.chebyshevt)
POLYNOMIALS += (sp.chebyshevu, sp.gegenbauer, sp.jacobi)
WHOLE_ORDER = (*POLYNOMIALS, sp.polygamma, sp.polylog, sp.jn, sp.yn, sp.hn1, sp.hn2)
REAL_ONLY = (sp.erfinv, sp.atan2, sp.Heaviside, sp.DiracDelta, sp.floor, sp.ceiling, sp.frac)
REAL_ONLY += (sp.Mod, sp.Max, sp.Min)


@pytest.mark.parametrize("function", [*ON_BALLS, *PIECEWISE], ids=lambda f: f.__name__)
def test_each_function_has_sympys_values_also_on_its_cuts(function):
    rng = random.Random(function.__name__)
    counts = {sp.Max: [3], sp.Min: [3], sp.beta: [2], sp.Heaviside: [1], sp.DiracDelta: [1]}
    counts |= {sp.LambertW: [1], sp.log: [1], sp.KroneckerDelta: [2]}
    for count in counts.get(function) or function.nargs:
        for direction in [1, -1] if function in REAL_ONLY else [1, -1, I, -I, I - 1]:
            for size in [0] if function is sp.erfinv else [0, 2] if direction != I - 1 else [2]:
                *orders, last = (Rational(rng.randrange(11, 90, 2), 103) for _ in range(count))
                orders[:1] = [sp.S(3)] if function in WHOLE_ORDER else orders[:1]
                place = direction * (size + last)
                if function in WHOLE_ORDER and function not in (sp.polygamma, sp.polylog):
                    expected = sp.expand_func(function(*orders, sp.Symbol("c"))).subs("c", place)
                elif function in PIECEWISE:
                    expected = function(*orders, place)
                else:
                    expected = function(*(a.evalf(20) for a in (*orders, place)))
                symbols = sp.symbols(f"c:{count}", real=function in REAL_ONLY or None)
                numbers = [scope_at({}).enclosure(a) for a in (*orders, place)]
                value = scope_at(dict(zip(symbols, numbers, strict=True))).number(
                    function(*symbols)
                )
                assert complex(value) == pytest.approx(complex(expected), rel=1e-7), place


@pytest.mark.parametrize(
    "choice",
    [
        sp.sign(HIDDEN_ZERO, evaluate=False),
        sp.Heaviside(HIDDEN_ZERO),
        sp.floor(HIDDEN_ZERO),
        sp.Piecewise((1, HIDDEN_ZERO > 0), (0, True)),
        sp.KroneckerDelta(HIDDEN_ZERO, 0),
        sp.im(sp.log(I * HIDDEN_ZERO - 1)),
    ],
    ids=["sign", "Heaviside", "floor", "Piecewise", "Kronecker", "cut"],
)
def test_rounding_chooses_no_branch(choice):
    assert finding(choice, Rational(1, 3)).kind == "unsure"


def test_nor_does_it_meet_a_condition():
    with pytest.raises(Imprecise):
        scope_at({z: Fraction(7, 10)}).holds(HIDDEN_ZERO >= 0)


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [
        (HIDDEN_ZERO + 1, 1),
        (1 / (1 - erf(20 * z)), 1 / erfc(20 * z)),
        (Sum(sp.binomial(9, n) * sqrt(z) ** n, (n, 1, 9)), (1 + sqrt(z)) ** 9 - 1),
        (Integral(exp(z * cos(u)), (u, 0, pi)), pi * sp.besseli(0, z)),
    ],
    ids=["identity", "cancellation", "finite sum", "finite integral"],
)
def test_a_small_difference_is_certified(lhs, rhs):
    assert finding(lhs, rhs).kind == "agree"
    found = finding(lhs, rhs * (1 + Rational(1, 10**9)))
    assert found.kind == "differ" and found.is_certified
    assert float(found.difference / found.left) == pytest.approx(-1e-9, rel=1e-2)


ESTIMATED = [
    (Integral(sp.log(u) / sqrt(u), (u, 0, 1)), -4),
    (Integral(exp(-z * u + I), (u, 0, oo)), exp(I) / z),
    (Integral(sin(z * u) / u, (u, 0, oo)), pi / 2),
    (Sum(z**n, (n, 1, oo)), z / (1 - z)),
    (Sum(n ** -Rational(3, 2), (n, 1, oo)), sp.zeta(Rational(3, 2))),
    (Sum(sin(n * z) / n, (n, 1, oo)), (pi - z) / 2),
    (Limit((1 + z / n) ** n, n, oo), exp(z)),
]


@pytest.mark.parametrize(("lhs", "rhs"), ESTIMATED, ids=str)
def test_the_second_method_alone_is_right(lhs, rhs, monkeypatch):
    for module, name in [
        *((quadrature, name) for name in ("gauss", "_trapezoid")),
        *((sums, name) for name in ("_levin", "_smooth_cutoff")),
    ]:
        monkeypatch.delattr(module, name)
    with mp.workdps(50):
        scope = scope_at({z: Fraction(7, 10)}, by_second_method=True)
        assert abs(scope.number(lhs) - scope.number(sp.S(rhs))) < 1e-7


@pytest.mark.parametrize(
    ("module", "name", "case"),
    [
        (quadrature, "_trapezoid", 1),
        (quadrature, "_quadpack", 1),
        (sums, "_levin", 4),
        (sums, "_by_partial_sums", 3),
        (limits, "extrapolated", 6),
    ],
)
def test_a_method_that_errs_makes_no_witness(module, name, case, monkeypatch):
    lhs, rhs = ESTIMATED[case]
    assert finding(lhs, 2 * rhs).kind == "differ"
    method = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *inputs: tuple(1.1 * v for v in method(*inputs)))
    assert finding(lhs, rhs).kind != "differ" and finding(lhs, 2 * rhs).kind == "unsure"


def test_a_certified_integral_misses_no_peak():
    w = sin(u) - sin(Rational(3, 7))
    whole = Integral(exp(-(10**6) * erf(w) ** 2 - w**2) * cos(u), (u, 0, 1))
    with mp.workdps(50):
        scope = scope_at({}, by_second_method=True)
        value = scope.enclosure(whole)
        assert scope.accuracy.is_certified
        assert abs(balls.midpoint(value) - mp.pi / 2000) < 1e-15


def test_what_rounding_hides_in_an_integrand_is_not_taken_for_zero():
    hidden, plain = (Integral(f, (u, 0, 1)) for f in (1 - erf(u + 60), erfc(u + 60)))
    assert finding(hidden / plain, 1).kind == "unsure"


def test_a_function_without_an_enclosure_gives_no_witness():
    rare = sp.elliptic_f(z, Rational(1, 3))
    assert finding(rare, rare + HIDDEN_ZERO).kind == "agree" and finding(rare, 1).kind == "unsure"


def test_a_trial_cannot_tell_where_the_claim_is_refused():
    two_z = Integral(z, (sp.Symbol("z"), 0, 1))
    assert Trial({z}, []).equal(two_z, z) is None
