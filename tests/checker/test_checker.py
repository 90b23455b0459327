"""The symbolic checker, on claims that people write and on claims that mislead SymPy."""

import numpy as np
import pytest
import sympy as sp
from sympy import Eq, I, Integral, Limit, O, Sum, besseli, cos, exp, oo, pi, sin, sqrt

from checker_figures import read_cases
from rtp_teach import symbolic
from rtp_teach.checker.algebra.argument import has_proof
from rtp_teach.checker.claim import state_claim
from rtp_teach.checker.numerical import gather_evidence
from rtp_teach.symbolic import D, Verdict, decide, dt, gamma, inside_cone, t, tau, v0, x

a, s, v, z = sp.symbols("a s v z", positive=True)
u, c, P = sp.Symbol("u", real=True), sp.Symbol("c"), sp.Function("P")
AMPLE = 120  # seconds, so that a slow machine gives the same verdicts
BI = sp.airybi(z) * z ** sp.Rational(1, 4) * exp(-2 * z ** sp.Rational(3, 2) / 3)
RATIO = besseli(1, z) / besseli(0, z)
LOGS = Integral(sqrt(1 - c) * sp.log(1 - c), (c, 0, 1))
TURN, POLE = (u, 0, 2 * pi), Integral(1 / (u - a) ** 2, (u, 0, 1))


def long(*cases):
    return [pytest.param(case, marks=pytest.mark.long) for case in cases]


def test_a_call_that_was_left_unevaluated_is_judged_as_written():
    """SymPy takes such a small angle for 0 about two times in five."""
    for q in np.random.default_rng(0).integers(10**6, 10**9, 6).tolist():
        sine = sin(sp.acos(sp.Rational(q - 2, q), evaluate=False), evaluate=False)
        assert decide(sine, 0, seconds=AMPLE).outcome == "false"
        assert decide(sine, 2 * sqrt(q - 1) / q, seconds=AMPLE).digits >= 10


class Doubled(sp.Function):
    def fdiff(self, argindex=1):
        return 2 * self

    def _eval_evalf(self, precision):
        return exp(2 * self.args[0])._eval_evalf(precision)


@pytest.mark.parametrize(
    ("lhs", "rhs", "options", "outcome"),
    [
        (Integral(abs(sin(u) * cos(u)), TURN), 1, {}, "false"),
        (Integral(1 / (1 + a * cos(u)), TURN), 0, {"where": a < 1}, "false"),
        (Integral(1 / (1 + a * cos(u)), TURN), 2 * pi / sqrt(1 - a**2), {"where": a < 1}, "proved"),
        (LOGS, 0, {}, "false"),
        (Integral(u * sp.DiracDelta(1 - u, 1), (u, 0, 2)), -1, {}, "false"),
        (Limit(BI, z, oo), 0, {}, "false"),
        (Limit(BI, z, oo), 1 / sqrt(pi), {}, "proved"),
        (POLE, 1 / (a * (a - 1)), {}, "false"),
        (POLE, 1 / (a * (a - 1)), {"where": a > 1}, "proved"),
        (Limit(sin(z), z, oo), Limit(cos(z), z, oo), {}, "undecided"),
        (Integral(1 / (s + I * v * cos(u)), TURN), 2 * pi / sqrt(s**2 + v**2), {}, "proved"),
        (sqrt(0.5 * t), sqrt(t / 2), {}, "proved"),
        (x * sp.log(0, evaluate=False), x * sp.log(0, evaluate=False), {}, "undecided"),
        (sin(pi, evaluate=False), 0, {}, "proved"),
        (P(0), 0, {"given": {P(x): sin(x)}}, "proved"),
        (
            Integral(exp(-s * t) * besseli(0, a * t), (t, 0, oo)),
            1 / sqrt(s**2 - a**2),
            {"where": s > a},
            "proved",
        ),
        (Limit(z * (1 - RATIO), z, oo), sp.S.Half, {}, "proved"),
        (abs(z - 5), 5 - z, {}, "false"),
        (Eq(sp.cosh(z) - sp.sinh(z), exp(-z)), None, {}, "proved"),
        ([Eq(abs(x) ** 2 + 1, (x + 1) ** 2 - 2 * x), Eq(abs(x), x)], None, {}, "false"),
        (sp.Matrix([sin(2 * x), 1]), [2 * sin(x) * cos(x), 1], {}, "proved"),
        (np.array([0.5, 0.25]), [sp.S.Half, sp.S.One / 3], {}, "false"),
        (abs(x) + abs(x - 1), 1, {"where": (x >= 0) & (x <= 1)}, "proved"),
        (sp.sign(x) ** 2, 1, {"where": sp.Ne(x, 0)}, "proved"),
        (sp.sign(x) ** 2, 1, {}, "false"),
        (a + s, 1, {"where": Eq(a, 1 - s)}, "proved"),
        (sp.DiracDelta(v * t - x), sp.DiracDelta(t - x / v) / v, {}, "proved"),
        (sp.DiracDelta(v * t - x), sp.DiracDelta(t - x / v), {}, "false"),
        (P(x + v * dt), P(x) + v * dt * P(x).diff(x) + O(dt**2), {}, "proved"),
        (P(x + v * dt), P(x) - v * dt * P(x).diff(x) + O(dt**2), {}, "false"),
        (RATIO, 1 - 1 / (2 * z) - 1 / (8 * z**2) + O(z**-3, (z, oo)), {}, "proved"),
        (RATIO, 1 - 1 / (2 * z) - 1 / (8 * z**2) + O(z**-4, (z, oo)), {}, "false"),
        (RATIO, 1 - 1 / (2 * z) - 1 / (8 * z**2), {}, "false"),
        (sin(x), x + O(x**3), {}, "proved"),
        (sin(x), x + O(x**4), {}, "false"),
        (sp.Heaviside(x - a).diff(x), sp.DiracDelta(a - x), {}, "proved"),
        (sp.Heaviside(x) * x, sp.Max(x, 0), {}, "proved"),
        (sp.Heaviside(x), 1, {"where": x >= 0}, "false"),
        (abs(1 - x), 1 - x, {"where": abs(x) <= 1}, "proved"),
        (Integral(z ** (a - 1) / (1 + z), (z, 0, oo)), pi / sin(pi * a), {}, "false"),
        (Integral(1 / sqrt(z * (t - z)), (z, 0, t)), 3, {}, "false"),
        (Integral(u**2 / sqrt(v**2 - u**2), (u, -v, v)), pi * v**2 / 2, {}, "proved"),
        (Sum(1 / (1 - 4 * c**2) ** 2, (c, -oo, oo)), pi**2 / 8, {}, "proved"),
        (Doubled(x).diff(x), 2 * Doubled(x), {}, "proved"),
        (Doubled(x), exp(x), {}, "false"),
        (Integral(x, x), x**2 / 2, {}, "undecided"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_verdicts(lhs, rhs, options, outcome):
    verdict = decide(lhs, rhs, **options, seconds=AMPLE)
    assert verdict.outcome == outcome, verdict
    assert verdict._repr_markdown_().count("{") == verdict._repr_markdown_().count("}")


@pytest.mark.parametrize(
    ("lhs", "value"),
    [
        (Integral(abs(sin(u) * cos(u)), TURN), 2),
        (LOGS, sp.Rational(-4, 9)),
        (Integral(u * sp.DiracDelta(1 - u, 1), (u, 0, 2)), 1),
    ],
)
def test_where_sympy_errs_the_right_value_agrees(lhs, value):
    *_, evidence = gather_evidence(state_claim(lhs, sp.S(value), {}, []))
    assert evidence.confirms and evidence.digits >= 10


@pytest.mark.parametrize(
    "line", ["(s + r*exp(", "t**(a - 1)/(1 + t)", *long("exp(-a**8*t)", "log(t)**3/t**(1 + a)")]
)
def test_slow_convergence_is_not_taken_for_divergence(line):
    cases = [case for name in ("corpus", "held_out", "traps") for case in read_cases(name)]
    lhs, rhs, where = next(case for case in cases if line in case.lhs).parts()
    *_, evidence = gather_evidence(state_claim(lhs, rhs, {}, where))
    assert evidence.confirms


def test_the_witness_lies_beyond_the_kink():
    assert decide(abs(z - 5), 5 - z, seconds=AMPLE).counterexample == {z: 6}


@pytest.mark.parametrize("where", [[x > 1, x < 0], [abs(x) < 1, x >= 2], [x > t, x < -t]])
def test_conditions_that_nothing_meets(where):
    with pytest.raises(ValueError, match="nothing meets"):
        decide(abs(x), x, where=where, seconds=AMPLE)


@pytest.mark.parametrize("sigma", [+1, *long(-1)])
@pytest.mark.parametrize("process", ["bridge", *long("excursion")])
def test_the_diffusive_limit_of_the_real_rates(process, sigma):
    if process == "bridge":
        H = {k: symbolic.backward_propagator(x, tau, k, -1) for k in (+1, -1)}
        force, rest, where = -x / tau, -1 / (2 * tau), []
    else:
        H = {k: symbolic.first_passage_density(x, tau, k) for k in (+1, -1)}
        force, rest, where = 2 * D / x - x / tau, D / x**2 + 1 / (2 * tau), [x > 0]
    rate = gamma * H[-sigma] / H[sigma]
    leading = gamma - sigma * sqrt(gamma / (2 * D)) * force + force**2 / (4 * D)
    options = {"given": {v0: sqrt(2 * D * gamma)}, "where": where + inside_cone(x, tau)}
    for sign, power, outcome in [(1, 1, "proved"), (-1, 1, "false"), (1, 2, "false")]:
        claim = leading + sign * sigma * rest + O(sqrt(gamma) ** -power, (gamma, oo))
        assert decide(rate, claim, **options, seconds=AMPLE).outcome == outcome


def test_the_numerical_route_asks_sympy_for_no_calculus(monkeypatch):
    total = Integral(exp(-u), (u, 0, oo)) + Sum(2**-c, (c, 0, oo)) + Limit(sin(z) / z, z, 0)
    asked = []
    for kind, method in [
        *((kind, "doit") for kind in (Integral, Sum, Limit)),
        *((sp.Expr, name) for name in ("series", "nseries", "limit")),
    ]:
        monkeypatch.setattr(kind, method, lambda *arguments, **options: asked.append(arguments))
    *_, right = gather_evidence(state_claim(total, sp.S(4), {}, []))
    *_, wrong = gather_evidence(state_claim(total, sp.S(5), {}, []))
    assert right.confirms and float(wrong.difference) == -1 and not asked


def test_a_verdict_shows_its_whole_claim_briefly():
    huge = sp.expand((1 + x + t) ** 9)
    given = {P(x): a * z, z: t**2, a: huge, s: 7}
    verdict = decide(P(x), huge * t**2, given=given, where=x > 0, seconds=AMPLE)
    assert "z = t**2" in repr(verdict) and "where x > 0" in repr(verdict)
    line, fold = verdict._repr_markdown_().split("</summary>")
    assert "t^{9}" not in line and "under conditions" in line
    assert "t^{9}" in fold and "= t^{2}" in fold and r"= \ldots" in fold and r"x \gt" in fold
    assert "s = 7" not in repr(verdict)


def test_numbers_are_reported_when_algebra_fails():
    verdict = decide(Integral(z**-z, (z, 0, 1)), Sum(c**-c, (c, 1, oo)), seconds=AMPLE)
    assert verdict.outcome == "undecided" and verdict.digits >= 10
    assert f"agree to {verdict.digits} digits" in repr(verdict)


@pytest.mark.parametrize(
    ("words", "call"),
    [
        ("seconds", lambda: decide(x, x, seconds=0)),
        ("rhs is missing", lambda: decide(x)),
        ("same shape", lambda: decide([x, t], [x])),
        ("where", lambda: decide(x, x, where=x)),
        ("Ne", lambda: decide(x, x, where=x != 0)),
        ("MatrixSymbol", lambda: decide(sp.MatrixSymbol("A", 2, 2) ** 2, 0)),
        ("given", lambda: decide(x, x, given={2: 1})),
    ],
)
def test_bad_input(words, call):
    with pytest.raises((TypeError, ValueError), match=words):
        call()


f, n, y = sp.Function("f"), sp.Symbol("n", integer=True, positive=True), sp.Symbol("y", real=True)
d, delta = sp.Derivative, sp.DiracDelta
POISSON = {f(n, t): exp(-t) * t**n / sp.factorial(n)}
STEP = sp.Piecewise((0, x < 0), (1, True))
PEAK = sp.Piecewise((exp(x), x < 0), (exp(-x), True))
BOX = sp.Piecewise((t, abs(x) < v * t), (0, True))


@pytest.mark.parametrize(
    ("lhs", "rhs", "given", "where", "outcome"),
    [
        (f(-t), -t, {f(t): abs(t)}, [], "undecided"),
        (f(s - t), f(t - s), {f(t): exp(-abs(t))}, [], "undecided"),
        (f(x).diff(x), 0, {f(n): sin(pi * n)}, [], "undecided"),
        (f(sp.S.Half), 1, {f(n): cos(2 * pi * n)}, [], "undecided"),
        (f(I), -1, {f(x): abs(x) ** 2}, [], "undecided"),
        (P(-1), -1, {P(x): f(x), f(t): abs(t)}, [], "undecided"),
        (Integral(f(t), (t, -1, 1)), 0, {f(t): abs(t)}, [], "undecided"),
        (Sum(f(n), (n, -1, 1)), 0, {f(n): abs(n)}, [], "undecided"),
        (Limit(f(t) / t, t, 0, "-"), 1, {f(t): abs(t)}, [], "undecided"),
        (sp.Subs(f(t).diff(t), t, -1), 1, {f(t): abs(t)}, [], "undecided"),
        (f(s - t), f(t - s), {f(x): exp(-abs(x))}, [], "proved"),
        (f(t - s), t - s, {f(t): abs(t)}, [t > s], "proved"),
        (f(t - s), s - t, {f(t): abs(t)}, [t > s], "false"),
        (Integral(f(u) * f(t - u), (u, 0, t)), t**3 / 6, {f(t): t}, [], "proved"),
        (f(t - dt), t**2 - 2 * t * dt + O(dt**2), {f(t): t**2}, [], "proved"),
    ],
)
def test_a_definition_holds_where_its_symbols_can_be(lhs, rhs, given, where, outcome):
    verdict = decide(lhs, rhs, given=given, where=where, seconds=AMPLE)
    assert verdict.outcome == outcome, verdict
    assert ("arguments only" in repr(verdict)) == (outcome == "undecided")


def test_an_extended_definition_is_shown():
    verdict = decide(f(n, t).diff(t), f(n - 1, t) - f(n, t), given=POISSON, seconds=AMPLE)
    assert verdict and "also at n = 0" in repr(verdict) and "also at" in verdict._repr_markdown_()
    assert "also at" not in repr(decide(f(1, t), t * exp(-t), given=POISSON, seconds=AMPLE))
    verdict = decide(f(-t), t**2, given={f: sp.Lambda(t, t**2)}, seconds=AMPLE)
    assert verdict and "for any t" in repr(verdict)


@pytest.mark.parametrize(
    "body",
    [
        s / (s + sin(pi * a) ** 2),
        s / (s + 1 - cos(a)),
        s / (s + (a**2 - 2) ** 2),
        s / (s + sp.besselj(0, a) ** 2),
        s / (s + 1 - cos(pi * n / 19)),
        s * sp.gamma(1 + s) / (s + (a**2 - 2) ** 2),
        sp.atan(s / (s + sin(a) ** 2)),
        s**2 / (exp(s) - a**2 / 2) ** 2,
    ],
    ids=str,
)
def test_a_limit_that_fails_at_special_values_is_not_proved(body):
    assert not has_proof(state_claim(Limit(body, s, 0), sp.S.Zero, {}, []))
    assert not has_proof(state_claim(body, O(s), {}, []))


@pytest.mark.parametrize(
    ("lhs", "rhs", "where"),
    [
        (1 / (t + sin(a) ** 2), 1 / sin(a) ** 2 + O(t), []),
        (Limit(s / (s + sin(a) ** 2), s, 0), 0, [sp.Ne(sin(a), 0)]),
        (Limit(s / (s + 1 - exp(-a)), s, 0), 0, []),
        (Limit(x * s / (exp(x * s) - 1), s, 0), 1, []),
    ],
)
def test_a_limit_whose_special_values_are_excluded(lhs, rhs, where):
    assert decide(lhs, rhs, where=where, seconds=AMPLE)


@pytest.mark.parametrize(
    ("lhs", "rhs", "where", "outcome"),
    [
        (d(STEP, x), 0, [], "false"),
        (d(STEP, x), delta(x), [], "proved"),
        (d(STEP, x), 0, [x > 0], "proved"),
        (d(STEP.subs(x, v * t - x), t), v * delta(x - v * t), [], "proved"),
        (d(PEAK, x, 2), PEAK, [], "false"),
        (d(PEAK, x, 2), PEAK - 2 * delta(x), [], "proved"),
        (d(BOX, t), 1, [abs(x) < v * t], "proved"),
        (d(BOX, x), 0, [], "undecided"),
        (Integral(d(STEP, x), (x, -1, 1)), 0, [], "undecided"),
    ],
)
def test_a_piecewise_keeps_its_deltas(lhs, rhs, where, outcome):
    assert decide(lhs, rhs, where=where, seconds=AMPLE).outcome == outcome


@pytest.mark.parametrize(
    ("lhs", "rhs", "where"),
    [
        (exp(-(x**4)), 0, [x > 10**5]),
        (exp(exp(sp.Integer(50))), 1, []),
        (x + sp.Integer(10) ** 5000, x, []),
    ],
    ids=["tiny", "huge", "long"],
)
def test_extreme_numbers_can_be_printed(lhs, rhs, where):
    verdict = decide(lhs, rhs, where=where, seconds=AMPLE)
    assert repr(verdict).startswith("False") and len(verdict._repr_markdown_()) < 800


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [
        (delta(x**2 - a**2), 7 * (delta(x - a) + delta(x + a)) / (2 * a)),
        (delta(x - y) * delta(x + y), 5 * delta(x) * delta(y)),
        (d(sp.floor(x), x), 0),
    ],
)
def test_no_agreement_is_claimed_where_deltas_go_unseen(lhs, rhs):
    verdict = decide(lhs, rhs, seconds=AMPLE)
    assert not verdict and verdict.digits == 0 and "agree" not in repr(verdict)


def test_an_unknown_function_may_be_negative():
    assert decide(abs(f(x)), f(x), seconds=AMPLE).outcome == "false"
    assert decide(abs(f(0) * P(x)), f(0) * P(x), seconds=AMPLE).outcome == "false"
    *_, evidence = gather_evidence(state_claim(abs(f(1)), f(1), {}, [f(1) > 0]))
    assert evidence.confirms


def test_the_witness_to_a_differential_equation_is_values_at_a_point():
    verdict = decide(f(t).diff(t, 3), f(t), given={f(t).diff(t, 2): -f(t)}, seconds=AMPLE)
    point = verdict.counterexample
    assert set(point) == {t, f(t), f(t).diff(t)}
    assert float(verdict.difference) == pytest.approx(-point[f(t).diff(t)] - point[f(t)], 1e-2)


@pytest.mark.parametrize(
    ("expression", "typeset"),
    [
        (d(a * f(x), x), r"x} \left(a f{\left(x \right)}\right)"),
        (d(f(x), x) * d(P(x), x), r"\left(\frac{d}{d x} P{\left(x \right)}\right) \frac"),
        (sp.beta(sp.S.Half, gamma / a), r"\left(\frac{1}{2}, \frac{\gamma}{a}\right)"),
    ],
)
def test_typesetting(expression, typeset):
    assert typeset in Verdict("proved", expression, expression, sp.S.Zero)._repr_markdown_()


def test_a_long_witness_can_wrap():
    point = dict.fromkeys(sp.symbols("a:j"), sp.Rational(-123457, 10**11))
    typeset = Verdict("false", x, t, x - t, point, sp.S.One)._repr_markdown_()
    assert max(row.count("10^") for row in typeset.split("$")) == 1


ROOT = sqrt(t**2 - x**2 / v**2)
ACROSS = besseli(0, a * ROOT) + t * besseli(1, a * ROOT) / ROOT


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [
        (
            Integral(exp(-s * t - x**2 / (4 * D * t)) / sqrt(4 * pi * D * t), (t, 0, oo)),
            exp(-abs(x) * sqrt(s / D)) / sqrt(4 * D * s),
        ),
        pytest.param(
            Integral(exp(-a * abs(x)) * cos(y * x), (x, -oo, oo)),
            2 * a / (a**2 + y**2),
            marks=pytest.mark.long,
        ),
        (Integral(ACROSS, (x, -v * t, v * t)), 2 * v / a * (exp(a * t) - 1)),
        (sp.hermite(n + 1, x), 2 * x * sp.hermite(n, x) - 2 * n * sp.hermite(n - 1, x)),
        (sp.uppergamma(a + 1, z), a * sp.uppergamma(a, z) + z**a * exp(-z)),
        (sp.lowergamma(a + 1, z), a * sp.lowergamma(a, z) - z**a * exp(-z)),
    ],
)
def test_tabulated_integrals_and_recurrences(lhs, rhs):
    assert decide(lhs, rhs, seconds=AMPLE)


def meets_the_targets(grades):
    true = [grade for case, grade in grades.items() if case.is_true]
    false = [grade for case, grade in grades.items() if not case.is_true]
    return (
        true.count("proved") >= 0.75 * len(true)
        and true.count("undecided") <= 0.05 * len(true)
        and false.count("false") >= 0.9 * len(false)
    )


@pytest.mark.long
@pytest.mark.parametrize("names", [["corpus", "held_out"], ["traps"]], ids=" and ".join)
def test_the_claims_on_file(names):
    cases = [case for name in names for case in read_cases(name)]
    grades = {case: case.grade(case.decide(seconds=2)) for case in cases}
    if names != ["traps"]:
        for case in cases:  # a slow machine gets more time, for as many claims as it needs
            if grades[case] not in ("proved", "false", "WRONG") and not meets_the_targets(grades):
                grades[case] = case.grade(case.decide(seconds=AMPLE))
        assert meets_the_targets(grades)
    assert [str(case) for case, grade in grades.items() if grade == "WRONG"] == []
