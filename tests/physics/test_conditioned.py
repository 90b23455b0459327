import math
from dataclasses import asdict

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import trapezoid

import brute_force
import rtp_teach as rtp
from cases import BRIDGES, UNITS, label

T_F, V0, GAMMA = UNITS.values()


def weight_of(bridge):
    starts, ends = ([s] if s else [1, -1] for s in (bridge.sigma_0, bridge.sigma_f))
    x = bridge.x_f - bridge.x_0
    return sum(rtp.propagator(x, T_F, ends, s, V0, GAMMA).sum() for s in starts) / len(starts)


KNOWN = [
    *((bridge, asdict(bridge), weight_of(bridge)) for bridge in BRIDGES[::2]),
    (
        rtp.Excursion(**UNITS),
        {**UNITS, "x_f": 0, "lower": 0},
        rtp.first_passage_density(0, T_F, +1, V0, GAMMA) / V0,
    ),
    (rtp.Meander(**UNITS), {**UNITS, "lower": 0}, rtp.survival(0, T_F, +1, V0, GAMMA)),
]


@pytest.mark.parametrize(("exact", "settings", "weight"), KNOWN, ids=label)
def test_it_recovers_the_closed_forms(exact, settings, weight):
    solved = rtp.Conditioned(**settings)
    x, sigma = np.array([0.05, 0.2, 0.35]), np.array([[+1], [-1]])
    assert solved.weight == pytest.approx(weight, rel=1e-4)
    for t in (0.9, 1.3):
        assert solved.pdf(x, t, sigma) == pytest.approx(exact.pdf(x, t, sigma), rel=5e-3)
        assert solved.H(x, t, sigma) == pytest.approx(exact.H(x, t, sigma), rel=5e-3)
        assert solved.rate(x, t, sigma) == pytest.approx(exact.rate(x, t, sigma), rel=5e-3)
    for t in (0, 0.4, 1.3, T_F):
        assert solved.cdf([*x, 9], t) == pytest.approx(exact.cdf([*x, 9], t), abs=2e-3)
        assert np.ravel(solved.atoms(t)) == pytest.approx(np.ravel(exact.atoms(t)), abs=2e-3)


@pytest.mark.parametrize(("exact", "settings", "weight"), KNOWN[:1] + KNOWN[-2:], ids=label)
def test_orders_of_convergence(exact, settings, weight):
    steps, x = np.array([40, 80, 160, 320]), np.linspace(0.01, 0.4, 200)
    solved = [rtp.Conditioned(**settings, steps=n) for n in steps]

    def order(errors):
        return -np.polyfit(np.log(steps), np.log(errors), 1)[0]

    assert order([abs(s.weight - weight) for s in solved]) == pytest.approx(2, abs=0.25)
    assert order([abs(s.cdf(x, 1.3) - exact.cdf(x, 1.3)).max() for s in solved]) > 1.7


@pytest.mark.parametrize(("exact", "settings", "weight"), KNOWN, ids=label)
def test_samples_agree_with_the_exact_sampler(exact, settings, weight):
    paths, theirs = rtp.Conditioned(**settings).sample(20_000, rng=0), exact.sample(20_000, rng=1)
    dt, dx = np.diff(paths.times), np.diff(paths.positions)
    assert abs(abs(dx) - V0 * dt)[dt > -1].max() < 1e-12
    assert (paths.direction(T_F) != -(exact.sigma_f or 0)).all()
    assert exact.x_f is None or (paths.position(T_F) == exact.x_f).all()
    assert "lower" not in settings or paths.minimum().min() == 0
    for statistic in (rtp.Paths.area, rtp.Paths.maximum, lambda p: p.n_tumbles):
        assert stats.ttest_ind(statistic(paths), statistic(theirs)).pvalue > 1e-4
    wrong = rtp.Conditioned(**{**settings, "gamma": 1.1 * GAMMA}).sample(20_000, rng=0)
    assert stats.ttest_ind(wrong.n_tumbles, theirs.n_tumbles).pvalue < 1e-4


@pytest.fixture(scope="module")
def free():
    return brute_force.free_particles(1_500_000, T_F, V0, GAMMA)


@pytest.mark.parametrize(
    ("settings", "weigh"),
    [
        ({"lower": -0.13, "upper": 0.71}, lambda p: (p.bottom >= -0.13) & (p.top <= 0.71)),
        ({"potential": lambda x, t: -0.8 * x}, lambda p: np.exp(0.8 * p.area)),
        ({"lower": -0.05, "sigma_f": +1}, lambda p: (p.bottom >= -0.05) & (p.sigma > 0)),
    ],
)
def test_within_one_percent_of_brute_force(settings, weigh, free):
    weights, solved = weigh(free), rtp.Conditioned(**UNITS, **settings)
    paths = solved.sample(500_000, rng=2)
    assert solved.weight == pytest.approx(weights.mean(), rel=0.01)
    for ours, theirs in [
        (paths.position(T_F), free.x),
        (paths.maximum(), free.top),
        (paths.area(), free.area),
    ]:
        mean = np.average(theirs, weights=weights)
        assert ours.mean() == pytest.approx(mean, rel=0.01)
        assert ours.var() == pytest.approx(
            np.average((theirs - mean) ** 2, weights=weights), rel=0.02
        )


def test_a_moving_wall_against_brute_force():
    """A straight wall can only be crossed at a vertex, so the exact paths settle it."""
    free = rtp.Free(**UNITS).sample(500_000, rng=3)
    above = np.minimum.reduceat(free.positions - (0.25 * free.times - 0.2), free._offsets[:-1]) >= 0
    solved = rtp.Conditioned(**UNITS, lower=lambda t: 0.25 * t - 0.2)
    paths = solved.sample(200_000, rng=4)
    assert solved.weight == pytest.approx(above.mean(), rel=0.01)
    assert paths.position(1.5).mean() == pytest.approx(free[above].position(1.5).mean(), rel=0.01)
    assert (paths.positions >= 0.25 * paths.times - 0.2 - 1e-15).all()
    x = np.linspace(0.175, 0.9, 2001)
    total = trapezoid(solved.pdf(x, 1.5), x) + solved.atoms(1.5)[0].mass
    assert total == pytest.approx(1, abs=1e-3)


def test_a_weight_far_below_the_smallest_float():
    settings = {**UNITS, "lower": 0, "steps": 200}
    plain = rtp.Conditioned(**settings)
    damped = rtp.Conditioned(**settings, potential=lambda x, t: 1000 * t)
    assert damped.weight == 0
    assert damped.log_weight == pytest.approx(plain.log_weight - 500 * T_F**2, abs=0.1)
    assert damped.cdf(0.4, 1.3) == pytest.approx(plain.cdf(0.4, 1.3), abs=2e-3)


def test_a_slalom():
    def middle(t):
        return 0.3 * np.sin(1.5 * t)

    slalom = rtp.Conditioned(
        8, V0, GAMMA, lower=lambda t: middle(t) - 0.06, upper=lambda t: middle(t) + 0.06
    )
    paths = slalom.sample(1000, rng=5)
    assert 0 < slalom.weight < 1e-12
    assert abs(paths.positions - middle(paths.times)).max() <= 0.06 + 1e-6


def test_functions_may_be_scalar_or_vectorised():
    settings = {**UNITS, "steps": 60}
    scalar = rtp.Conditioned(
        **settings,
        upper=lambda t: 0.3 if t < 1 else math.inf,
        lower=lambda t: -0.5,
        potential=lambda x, t: math.sin(x) * t,
    )
    vectorised = rtp.Conditioned(
        **settings,
        upper=lambda t: np.where(t < 1, 0.3, np.inf),
        lower=-0.5,
        potential=lambda x, t: np.sin(x) * t,
    )
    assert scalar.log_weight == pytest.approx(vectorised.log_weight, rel=1e-12)


@pytest.mark.parametrize(
    ("words", "settings"),
    [
        ("no path can meet", {"lower": lambda t: 2 * t - 1}),
        ("no path can meet", {"lower": 0, "sigma_0": -1}),
        ("no path can meet", {"lower": 0, "x_f": 0, "sigma_f": +1}),
        ("no path can meet", {"upper": 1, "gamma": 0}),
        ("walls cross", {"lower": lambda t: t - 1, "upper": 1}),
        (r"lower\(.*\) is NaN", {"lower": lambda t: -np.sqrt(1 - t)}),
        (r"potential\(.*\) is NaN", {"potential": lambda x, t: np.sqrt(x)}),
        (r"upper\(t\) raised", {"upper": lambda x, t: 1}),
        ("upper must return", {"upper": lambda t: None}),
        ("x_0 must be between", {"lower": 1}),
        ("x_f must be between", {"upper": 1, "x_f": 2}),
        ("x_f", {"x_f": 6}),
        ("x_f", {"x_f": 5}),
        ("lower", {"lower": "0"}),
        ("potential", {"potential": 1}),
        ("steps", {"steps": 1e6}),
        ("steps", {"gamma": 1e3}),
    ],
)
def test_bad_input(words, settings):
    with pytest.raises((TypeError, ValueError), match=words):
        rtp.Conditioned(5, **{"steps": 50, **settings})
