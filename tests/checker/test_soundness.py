"""Kinds of claim on which a checker is tempted to a wrong verdict, each with a false twin."""

import random

import pytest
import sympy as sp
from sympy import (
    Derivative,
    I,
    Integral,
    Limit,
    O,
    Sum,
    cos,
    cosh,
    erf,
    erfc,
    exp,
    oo,
    pi,
    sin,
    sqrt,
    tanh,
)

from rtp_teach.checker.claim import state_claim
from rtp_teach.checker.numerical import gather_evidence
from rtp_teach.symbolic import D, decide, first_passage_density, gamma, propagator, t, v0, x

a, s, z, T = sp.symbols("a s z T", positive=True)
u, c, f = sp.Symbol("u", real=True), sp.Symbol("c"), sp.Function("f")
n, delta = sp.Symbol("n", integer=True, positive=True), sp.DiracDelta
AMPLE = 120  # seconds, so that a slow machine gives the same verdicts
LONG = pytest.mark.long
LINE, ALL = (u, -oo, oo), (n, 1, oo)


def evidence_for(lhs, rhs, *where):
    """From the long search, which `decide` makes only when algebra finds no proof."""
    *_, evidence = gather_evidence(state_claim(sp.S(lhs), sp.S(rhs), {}, list(where)))
    return evidence


def assert_proved_and_twin_refuted(lhs, rhs, twin=None, **options):
    verdict = decide(lhs, rhs, **options, seconds=AMPLE)
    assert verdict, verdict
    verdict = decide(lhs, 2 * rhs if twin is None else twin, **options, seconds=AMPLE)
    assert verdict.outcome == "false", verdict


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [
        (1 / (1 - tanh(t) ** 2), cosh(t) ** 2),
        (1 / (1 - erf(t)), 1 / erfc(t)),
        (1 + erfc(t) / (1 - erf(t)), 2),
        (1 / (pi / 2 - sp.atan(exp(t))), 1 / sp.atan(exp(-t))),
        (1 / (cosh(t) - sp.sinh(t)), exp(t)),
        (sp.log(1 - tanh(t)), sp.log(2) - sp.log(1 + exp(2 * t))),
    ],
    ids=str,
)
def test_a_sum_that_cancels_to_rounding_is_no_witness(lhs, rhs):
    assert evidence_for(lhs, rhs).confirms
    assert evidence_for(lhs, rhs + sp.Rational(1, 10**20)).witness


def test_identities_that_cancel_far_out_are_proved():
    assert_proved_and_twin_refuted(1 / (1 - tanh(t) ** 2), cosh(t) ** 2)
    assert_proved_and_twin_refuted(1 / (1 - erf(t)), 1 / erfc(t))


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [
        (sp.atanh(tanh(t + 10**7)), t + 10**7),
        (Limit(1 + erfc(t) / (1 - erf(t)), t, oo), 2),
        (Integral(1 + erfc(u + 50) / (1 - erf(u + 50)), (u, 0, 1)), 2),
    ],
    ids=str,
)
def test_nor_where_no_precision_would_do(lhs, rhs):
    assert evidence_for(lhs, rhs).witness is None


def test_nor_does_rounding_let_a_point_through_the_conditions():
    assert evidence_for(abs(t - 9), 9 - t, 1 / (1 - tanh(t) ** 2) < 100).confirms


REWRITINGS = [
    lambda e, w: e * (1 - tanh(w) ** 2) * cosh(w) ** 2,
    lambda e, w: e / ((1 - tanh(w) ** 2) * cosh(w) ** 2),
    lambda e, w: e + erfc(w) / (1 - erf(w)) - 1,
    lambda e, w: e * (cosh(w) - sp.sinh(w)) * exp(w),
    lambda e, w: e + sp.atanh(tanh(w)) - w,
    lambda e, w: e + sp.log(1 + exp(w)) - sp.log(1 + exp(-w)) - w,
    lambda e, w: e * w / ((sqrt(1 + w) - 1) * (sqrt(1 + w) + 1)),
    lambda e, w: e * sp.Max((1 - tanh(w) ** 2) * cosh(w) ** 2, sp.S.Half),
    lambda e, w: e * sp.Piecewise((1, exp(w) * (1 - tanh(w)) * cosh(w) > 0.5), (0, True)),
    lambda e, w: e + sp.sign(1 - erf(w)) - 1,
    lambda e, w: sp.log(1 + sp.expand(exp(e) * (1 - erf(w)) / erfc(w) - 1)),
]


@pytest.mark.parametrize("seed", range(6))
def test_an_identity_rewritten_by_valid_steps_is_never_false(seed):
    rng = random.Random(seed)
    sides = [rng.choice([tanh(t), exp(-t), sin(t), 1 / (1 + t)])] * 2
    for step in rng.sample(REWRITINGS, 3):
        side = rng.randrange(2)
        sides[side] = step(sides[side], rng.choice([t, 1 / t, 40 * t, t**2 + 30]))
    assert evidence_for(*sides).witness is None


@pytest.mark.parametrize(
    ("term", "value", "where"),
    [
        (sin(n * z) / n, (pi - z) / 2, z < 2 * pi),
        pytest.param(cos(n * z) / n, -sp.log(2 * sin(z / 2)), z < 2 * pi, marks=LONG),
        pytest.param((-1) ** (n + 1) * sin(n * x) / n, x / 2, abs(x) < pi, marks=LONG),
        pytest.param(sin((2 * n - 1) * z) / (2 * n - 1), pi / 4, z < pi, marks=LONG),
        pytest.param(cos(n * z) / n**2, (z - pi) ** 2 / 4 - pi**2 / 12, z < 2 * pi, marks=LONG),
    ],
    ids=str,
)
def test_fourier_series(term, value, where):
    assert_proved_and_twin_refuted(Sum(term, ALL), value, where=where)


@LONG
def test_a_fourier_series_beyond_its_period():
    verdict = decide(Sum(sin(n * z) / n, ALL), (pi - z) / 2, seconds=AMPLE)
    assert 2 * pi < verdict.counterexample[z] <= 100


@LONG
def test_a_slow_wave_is_not_extrapolated_as_a_polynomial():
    slow = sp.Rational(1, 1000)
    assert evidence_for(Sum(sin(n * slow) ** 2 / n**2, ALL), slow * (pi - slow) / 2).witness is None


@pytest.mark.parametrize(
    ("lhs", "value"),
    [
        (Integral(exp(-(u**2)) * (1 + exp(600 * u - 90_000)), LINE), 2 * sqrt(pi)),
        (Integral(exp(-z) * (1 + z**900 / sp.factorial(900)), (z, 0, oo)), 2),
        (Sum(2**-n + exp(-700) * 700**n / sp.factorial(n), ALL), 2 - exp(-700)),
    ],
    ids=["expanded", "gamma", "Poisson"],
)
def test_a_far_peak_is_found(lhs, value):
    assert evidence_for(lhs, value).confirms


@LONG
def test_two_gaussians():
    both = Integral(exp(-(u**2)) + exp(-((u - 25) ** 2)), LINE)
    assert_proved_and_twin_refuted(both, 2 * sqrt(pi), sqrt(pi))


def test_calculus_takes_no_witness_from_a_far_scale():
    verdict = decide(Integral(sp.Min(u, 10**5), (u, 0, z)), z**2 / 2, seconds=AMPLE)
    assert verdict.outcome == "undecided" and not verdict.digits and "differ" in repr(verdict)


@pytest.mark.parametrize("function", [sp.jn, sp.yn, sp.hn1, sp.hn2, sp.expint, sp.uppergamma])
def test_special_functions_on_the_negative_axis(function):
    elementary = sp.expand_func(function(2, c)).subs(c, -3)
    assert evidence_for(function(2, -3, evaluate=False), elementary).confirms


def test_a_spherical_bessel_function():
    assert_proved_and_twin_refuted(sp.jn(0, -3), sin(3) / 3, -sin(3) / 3)


def test_a_path_in_the_complex_plane_is_unsupported():
    bromwich = Integral(exp(c * t) / (c + a), (c, 1 - I * oo, 1 + I * oo)) / (2 * pi * I)
    verdict = decide(bromwich, exp(-a * t), seconds=AMPLE)
    assert verdict.outcome == "undecided" and "complex plane" in repr(verdict)


OWN_X, KERNEL = sp.Symbol("x"), exp(-(x**2) / (4 * D * t)) / sqrt(4 * pi * D * t)


@pytest.mark.parametrize(
    ("lhs", "rhs", "given", "words"),
    [
        (Derivative(KERNEL, OWN_X, 2), 0, {}, "both named x"),
        (Derivative(a, OWN_X), 0, {a: KERNEL}, "both named x"),
        (Integral(KERNEL, (OWN_X, 0, 1)), KERNEL, {}, "both named x"),
        (Sum(x, (OWN_X, 1, 3)), 3 * x, {}, "both named x"),
        (Limit(KERNEL, OWN_X, 0), KERNEL, {}, "both named x"),
        (x, 2, {OWN_X: 2}, "both named x"),
        (f(t), sp.Function("f", real=True)(t), {}, "both named f"),
        (sp.Symbol("v0") * t, v0 * t, {}, "v0 and v_0"),
        (sp.Symbol("γ"), gamma, {}, "look alike"),
        (sp.Symbol("pi"), pi, {}, "both named pi"),
    ],
)
def test_symbols_that_look_alike_are_refused(lhs, rhs, given, words):
    with pytest.raises(ValueError, match=words):
        decide(lhs, rhs, given=given, seconds=AMPLE)


def test_symbols_that_only_sound_alike_are_not():
    assert decide(sp.Symbol("xi"), sp.Symbol("x_i"), seconds=AMPLE).outcome == "false"
    assert decide(x * Integral(OWN_X, (OWN_X, 0, 1)), x / 2, seconds=AMPLE)


def test_a_bounded_oscillation_does_not_outgrow_its_bound():
    wave = sin(pi * t / T) ** 2 / t**2
    assert_proved_and_twin_refuted(wave, O(t**-2, (t, oo)), O(t**-3, (t, oo)))
    assert evidence_for(t * sin(a / t) ** 40, O(t)).witness is None
    assert evidence_for(exp(9 * cos(2 * pi * t / T)), O(1, (t, oo))).witness is None


@pytest.mark.parametrize(
    "q",
    [
        7823209,
        *(pytest.param(q, marks=LONG) for q in random.Random(0).sample(range(10**6, 10**9), 3)),
    ],
)
def test_a_number_that_is_put_in_is_not_rounded_by_sympy(q):
    near_one, sine = sp.Rational(q - 2, q), sin(sp.acos(z))
    for lhs, options in [
        (sin(sp.acos(z, evaluate=False), evaluate=False), {"given": {z: near_one}}),
        (sqrt(sp.acos(z) ** 2), {"where": sp.Eq(z, near_one)}),
        (f(near_one), {"given": {f(z): sp.sinh(sp.acos(z))}}),
        (sine, {"given": {z: near_one}}),
    ]:
        assert decide(lhs, 0, **options, seconds=AMPLE).outcome == "false"


@pytest.mark.parametrize(
    ("body", "regular", "singular"),
    [
        (exp(-abs(x)), exp(-abs(x)), -2 * delta(x)),
        (exp(-a * abs(x - u)), a**2 * exp(-a * abs(x - u)), -2 * a * delta(x - u)),
        (1 / (1 + abs(x)), 2 / (1 + abs(x)) ** 3, -2 * delta(x)),
    ],
    ids=str,
)
def test_the_second_derivative_of_a_kink(body, regular, singular):
    assert_proved_and_twin_refuted(Derivative(body, x, 2), regular + singular, regular - singular)


def test_transforms():
    laplace = sp.LaplaceTransform(t * exp(-gamma * t), t, s)
    assert_proved_and_twin_refuted(laplace, 1 / (s + gamma) ** 2)
    assert_proved_and_twin_refuted(sp.MellinTransform(exp(-t), t, a), sp.gamma(a))


# From the equations of motion, transformed: with λ = √(s(s + 2γ)), each decays as e^(−λ|x|/v0).
ROOT = sqrt(s * (s + 2 * gamma))
DECAY, EDGE = exp(-ROOT * z / v0), exp(-(s + gamma) * z / v0)


@pytest.mark.parametrize(
    ("density", "transform"),
    [
        pytest.param(propagator(z, t, -1, +1), gamma / (2 * v0 * ROOT) * DECAY, marks=LONG),
        (propagator(z, t, +1, +1), ((s + gamma + ROOT) / (2 * ROOT) * DECAY - EDGE) / v0),
        pytest.param(
            propagator(z, t, -1, -1), (s + gamma - ROOT) / (2 * v0 * ROOT) * DECAY, marks=LONG
        ),
        pytest.param(
            first_passage_density(z, t, +1), (s + gamma - ROOT) / gamma * DECAY, marks=LONG
        ),
        pytest.param(first_passage_density(z, t, -1), DECAY - EDGE, marks=LONG),
    ],
    ids=["P-+", "P++", "P--", "F+", "F-"],
)
def test_the_laplace_transforms_of_the_course(density, transform):
    assert_proved_and_twin_refuted(Integral(exp(-s * t) * density, (t, z / v0, oo)), transform)


@LONG
def test_a_laplace_transform_on_both_sides_of_the_start():
    density = propagator(x, t, -1, +1) * sp.Heaviside(v0 * t - abs(x))
    transform = gamma / (2 * v0 * ROOT) * DECAY.subs(z, abs(x))
    assert_proved_and_twin_refuted(sp.LaplaceTransform(density, t, s), transform)


def test_a_false_verdict_keeps_a_simple_example_and_its_entry():
    verdict = decide([t, (a + s) ** 2], [t, a**2 + s**2], where=s > a, seconds=AMPLE)
    point, left, right, difference = verdict.example
    assert verdict.entry == 1 and point[s] > point[a] and all(z.q <= 2 for z in point.values())
    assert float(left) == (point[a] + point[s]) ** 2.0
    assert float(right) == point[a] ** 2.0 + point[s] ** 2.0
    assert float(difference) == pytest.approx(float(left - right), rel=1e-2)
    assert decide(t, 2 * t, seconds=AMPLE).entry is None
