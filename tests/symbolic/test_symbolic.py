from functools import partial
from itertools import product

import numpy as np
import pytest
import sympy as sp

import rtp_teach as rtp
from rtp_teach import symbolic
from rtp_teach.symbolic import gamma, inside_cone, p, t, v0, x

# With ample time, so that a slow machine gives the same verdicts.
decide, prove, disprove = (
    partial(check, seconds=120) for check in (symbolic.decide, symbolic.prove, symbolic.disprove)
)
SIGNS = (+1, -1)
z, k = sp.Symbol("z", positive=True), sp.Symbol("k", integer=True)
I0, I1, I2 = (sp.besseli(n, z) for n in range(3))
P, H = sp.Function("P")(x, t), sp.Function("H")(x, t)
up, down = (symbolic.propagator(x, t, sigma, +1) for sigma in SIGNS)
CONE = {"where": inside_cone(x, t)}
f, g, h = symbolic.fgh(x, t)

IDENTITIES = [
    (I0 - I2, 2 * I1 / z, {}),
    (I0 * sp.besselk(1, z) + I1 * sp.besselk(0, z), 1 / z, {}),
    (sp.Derivative(z * I1, z), z * I0, {}),
    (up.diff(t) + v0 * up.diff(x), gamma * (down - up), CONE),
    (down.diff(t, 2) + 2 * gamma * down.diff(t), v0**2 * down.diff(x, 2), CONE),
    (p(k, x, t).diff(x), gamma / (2 * v0) * (p(k - 1, x, t) - p(k + 1, x, t)), CONE),
    (p(1, x, t) - p(-1, x, t), (g - f) * sp.exp(-gamma * t) * sp.besseli(1, h) / h, CONE),
    (sp.Integral(t * sp.exp(-gamma * t), (t, 0, sp.oo)), gamma**-2, {}),
    (sp.Derivative(sp.Integral(z * P, (t, 0, 1)), z), sp.Integral(P, (t, 0, 1)), {}),
    (sp.Limit(I1 / z, z, 0), sp.S.Half, {}),
    (sp.cosh(z) ** 2, 1 + sp.sinh(z) ** 2, {}),
    (sp.erfc(z), 1 - sp.erf(z), {}),
    (sp.sqrt(x**2), x, {"where": x > 0}),
    (P.diff(t), -v0 * P.diff(x), {"given": {P: sp.sin(x - v0 * t)}}),
    (sp.Derivative(z**2, t), 2 * gamma**2 * t, {"given": {z: gamma * t}}),
    (
        (P * H).diff(t),
        v0 * (P * H).diff(x),
        {"given": {P.diff(t): v0 * P.diff(x) + P, H.diff(t): v0 * H.diff(x) - H}},
    ),
]


@pytest.mark.parametrize(("lhs", "rhs", "options"), IDENTITIES)
def test_it_proves_the_true_and_refutes_wrong_signs_and_factors(lhs, rhs, options):
    with pytest.raises(AssertionError, match=r"^Proved"):
        disprove(lhs, rhs, **options)
    # An integral that cannot be enclosed is refuted only where two methods agree on the gap.
    digits = 15 if not sp.Tuple(lhs).has(sp.Integral) else 2 if lhs.has(sp.Derivative) else 8
    assert not decide(lhs, (1 + sp.Rational(1, 10**15)) * rhs, **options)
    for factor in (-1, 2, gamma, 1 + sp.Rational(1, 10**digits)):
        with pytest.raises(AssertionError, match=r"(?s)^False.*residual"):
            prove(lhs, factor * rhs, **options)


def test_a_verdict_is_true_only_if_it_is_a_proof():
    assert prove(sp.erfc(z), 1 - sp.erf(z)) and not disprove(z, 2 * z)
    assert not decide(sp.Integral(z, z), z**2 / 2)


def test_the_counterexample_is_one():
    verdict = disprove(up.diff(t) - v0 * up.diff(x), gamma * (down - up), **CONE)
    point = verdict.counterexample
    assert abs(point[x]) < point[v0] * point[t]
    assert float(verdict.residual.subs(point)) == pytest.approx(float(verdict.difference), 1e-2)
    assert "False" in repr(verdict) and "False" in verdict._repr_markdown_()


def test_nothing_is_assumed_unasked():
    assert decide(sp.sqrt(x**2), x).outcome == "false"
    assert (
        decide(sp.sqrt(x - t) * sp.sqrt(x - 2 * t), sp.sqrt((x - t) * (x - 2 * t))).outcome
        == "false"
    )


@pytest.mark.parametrize(
    ("lhs", "rhs", "options"),
    [
        # True, but beyond SymPy: Machin's formula.
        (4 * sp.atan(sp.Rational(1, 5)) - sp.atan(sp.Rational(1, 239)), sp.pi / 4, {}),
        (sp.nan, sp.nan, {}),
        # The last digits of a float mean nothing.
        (sp.Limit(I1 / z, z, 0), 0.5 + 5e-16, {}),
        # True, though an arbitrary P would seem to refute it.
        (P.diff(t), 0, {"given": {P + H: 0, H: 1}}),
    ],
)
def test_agreement_at_points_is_no_proof(lhs, rhs, options):
    assert decide(lhs, rhs, **options).outcome == "undecided"
    for demand in (prove, disprove):
        with pytest.raises(AssertionError, match="Undecided"):
            demand(lhs, rhs, **options)


@pytest.mark.parametrize(
    ("words", "call"),
    [
        ("lhs", lambda: decide(None, x)),
        ("rhs", lambda: decide(x, x == t)),
        ("where", lambda: decide(x, x, where=t < 0)),
        ("given", lambda: decide(x, t, given={x: x + 1})),
        ("both named x", lambda: decide(x, sp.Symbol("x"))),
        ("sigma_0", lambda: symbolic.propagator(x, t, 1, 0)),
    ],
)
def test_bad_input(words, call):
    with pytest.raises((TypeError, ValueError), match=words):
        call()


@pytest.mark.parametrize(("sigma", "other"), list(product(SIGNS, SIGNS)))
def test_symbolic_and_numerical_laws_are_the_same(sigma, other):
    for point in [(0.3, 2.0, 0.6, 1.7), (2.1, 1.2, 2.5, 0.4)]:
        values = dict(zip((x, t, v0, gamma), point, strict=True))
        for name, directions, extra in [
            ("propagator", (sigma, other), {}),
            ("backward_propagator", (sigma, other), {}),
            ("first_passage_density", (sigma,), {}),
            ("absorbing_propagator", (sigma, other), {"x_0": 0.5}),
        ]:
            formula = getattr(symbolic, name)(x, t, *directions, **extra)
            number = getattr(rtp, name)(*point[:2], *directions, *point[2:], **extra)
            assert float(formula.subs(values)) == pytest.approx(number, rel=1e-12)

        terms = np.array([float(p(-j, x, t).subs(values)) for j in range(30)])
        first = 1 if sigma > 0 else 0
        survival = 1 - terms[first:].sum() - terms[first + 1 :].sum()
        assert survival == pytest.approx(rtp.survival(*point[:2], sigma, *point[2:]), rel=1e-12)
