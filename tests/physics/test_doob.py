import math
import re

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

import brute_force
import rtp_teach as rtp
from cases import UNITS

T_F, V0, GAMMA = UNITS.values()
K, X_0 = 1.3, 0.2


def reward(k, t_f=T_F, v0=V0, gamma=GAMMA, lib=np):
    """H for the weight exp(k x(t_f)): two exponentials in the time left."""
    mu = (gamma**2 + (k * v0) ** 2) ** 0.5

    def H(x, t, sigma):
        mix, tau = (gamma + sigma * k * v0) / mu, t_f - t
        return sum((1 + s * mix) / 2 * lib.exp(k * x + (s * mu - gamma) * tau) for s in (+1, -1))

    return H


H = reward(K)


def test_the_rate_against_a_matrix_exponential():
    generator = [[K * V0 - GAMMA, GAMMA], [GAMMA, -K * V0 - GAMMA]]
    up, down = expm(np.multiply(generator, T_F - 0.7)).sum(axis=1) * np.exp(K * 0.3)
    process = rtp.DoobTransform(**UNITS, H=H)
    assert process.H(0.3, 0.7, [+1, -1]) == pytest.approx([up, down], rel=1e-12)
    assert process.log_H(0.3, 0.7, -1) == pytest.approx(np.log(down), rel=1e-12)
    assert process.rate(0.3, 0.7, [+1, -1]) / GAMMA == pytest.approx([down / up, up / down])


def p_value(paths, free, weights):
    """The worst of the two-sample tests against free paths, kept in proportion to their weight."""
    kept = np.random.default_rng(5).random(len(weights)) * weights.max() < weights
    pairs = [(paths.position(T_F), free.x), (paths.maximum(), free.top), (paths.area(), free.area)]
    pairs.append((paths.n_tumbles, free.tumbles))
    return min(stats.ks_2samp(a.round(9), b[kept].round(9)).pvalue for a, b in pairs)


@pytest.mark.parametrize("sigma_0", [+1, -1, None])
@pytest.mark.parametrize(
    "weight",
    [
        H,
        lambda x, t, sigma: H(x, t, sigma) + 3 * reward(-2)(x, t, sigma),
        lambda x, t, sigma: 1 + sigma * np.exp(-2 * GAMMA * (T_F - t)),
    ],
    ids=["reward", "two rewards", "last direction"],
)
def test_paths_against_reweighted_free_ones(weight, sigma_0):
    process = rtp.DoobTransform(**UNITS, x_0=X_0, sigma_0=sigma_0, H=weight)
    free = brute_force.free_particles(300_000, T_F, V0, GAMMA, X_0, sigma_0)
    weights = np.where(free.sigma > 0, weight(free.x, T_F, +1), weight(free.x, T_F, -1))
    paths = process.sample(40_000, rng=1)
    assert p_value(paths, free, weights) > 1e-4
    assert p_value(paths, free, weights * np.exp(0.15 * free.x)) < 1e-4
    for x in (-0.4, 0.31, 1.1, 9):
        below = np.average(free.x <= x, weights=weights)
        assert process.cdf(x, T_F) == pytest.approx(below, abs=0.005)


def test_single_numbers_will_do():
    scalar = rtp.DoobTransform(**UNITS, H=reward(K, lib=math)).sample(50, "rates", rng=2)
    assert scalar.times == pytest.approx(rtp.DoobTransform(**UNITS, H=H).sample(50, rng=2).times)
    assert rtp.DoobTransform(**UNITS, H=lambda x, t, sigma: 1).rate(0, 1, +1) == GAMMA


def test_H_need_not_make_sense_out_of_reach():
    process = rtp.DoobTransform(**UNITS, H=lambda x, t, sigma: 2 + x + sigma * V0 / (2 * GAMMA))
    assert process.pdf([-9, 9], 1).tolist() == [0, 0]
    with pytest.raises(ValueError, match="H must be positive"):
        process.rate(-9, 1, +1)


def random_problem(seed):
    rng = np.random.default_rng(seed)
    t_f, v0 = 10 ** rng.uniform(-6, 6, 2)
    gamma, k = 10 ** rng.uniform(-1, 4) / t_f, rng.normal() * 10 ** rng.uniform(0, 1.5) / v0 / t_f
    return rng, (t_f, v0, gamma), k


@pytest.mark.parametrize("seed", range(25))
def test_it_accepts_solutions_and_refuses_near_misses(seed):
    rng, (t_f, v0, gamma), k = random_problem(seed)
    right = reward(k, t_f, v0, gamma)
    assert rtp.DoobTransform(t_f, v0, gamma, H=right).H(0, 0, 1) == right(0, 0, 1)
    when = t_f * rng.uniform(0.2, 0.9)
    where = v0 * when * rng.uniform(-0.9, 0.9)

    def bump(x, t):
        return np.exp(-(np.hypot((x - where) / v0, t - when) ** 2) / (0.02 * t_f) ** 2)

    for factor in [
        lambda x, t, sigma: 1 + 1e-4 * sigma,
        lambda x, t, sigma: np.exp(1e-4 * t / t_f),
        lambda x, t, sigma: 1 + 0.01 * (t > when),
        lambda x, t, sigma: 1 + 0.01 * (x > where),
        lambda x, t, sigma: 1 + 0.1 * bump(x, t),
        lambda x, t, sigma: 1 - 0.01 * (t > when),
        lambda x, t, sigma: 1 + 0.01 * (t > when) * (x < -0.95 * v0 * t),
    ]:
        with pytest.raises(ValueError, match="H does not solve"):
            rtp.DoobTransform(t_f, v0, gamma, H=lambda *at, f=factor: right(*at) * f(*at))


@pytest.mark.parametrize(
    "solution",
    [
        # It jumps, but only across the lines along which the particle runs.
        lambda x, t, sigma: rtp.survival(x + 1.3, T_F + 1 - t, sigma, V0, GAMMA),
        lambda x, t, sigma: rtp.backward_propagator(x - 0.2, 3 * T_F - t, sigma, -1, V0, GAMMA),
        lambda x, t, sigma: 2 + reward(3000j)(x, t, sigma).real,
        # Payoffs that are 0 in a corner of the cone.
        lambda x, t, sigma: 1 + reward(1j * np.pi / (V0 * T_F))(x, t, sigma).real,
        lambda x, t, sigma: 1 + sum(reward(s * 5j * np.pi / 1.2)(x, t, sigma) for s in (1, -1)) / 2,
        lambda x, t, sigma: 1.2 + x + sigma * V0 / (2 * GAMMA) * (1 - np.exp(2 * GAMMA * (t - 2))),
    ],
)
def test_it_accepts_solutions_that_are_rough(solution):
    assert rtp.DoobTransform(**UNITS, H=solution).H(0.1, 1, -1) == pytest.approx(
        solution(0.1, 1, -1)
    )


def test_the_error_says_where_and_by_how_much():
    def wrong(x, t, sigma):
        return 5 + np.sin(x) * t**2

    with pytest.raises(ValueError) as error:
        rtp.DoobTransform(**UNITS, H=wrong)
    found = re.search(r"x = (\S+), t = (\S+), sigma = (\S+), .* is (\S+) times H", str(error.value))
    x, t, sigma, residual = map(float, found.groups())
    left_side = 2 * t * np.sin(x) + sigma * V0 * np.cos(x) * t**2
    assert residual == pytest.approx(left_side / wrong(x, t, sigma), rel=0.01)


@pytest.mark.parametrize(
    ("words", "weight"),
    [
        ("H must be a function", 1),
        (r"H\(x, t, sigma\) raised TypeError", lambda x, t: 1),
        ("H must return one real number", lambda x, t, sigma: 1j),
        ("H must return one real number", lambda x, t, sigma: None),
        ("H must be positive and finite, but is -", lambda x, t, sigma: x - 0.1),
        ("H must be positive and finite, but is nan", lambda x, t, sigma: np.sqrt(1 - x)),
        ("H must be positive and finite, but is inf", reward(2000)),
        ("H must be positive, but is 0", rtp.Meander(**UNITS).H),
        ("H does not solve", lambda x, t, sigma: H(x, T_F - t, sigma)),
        ("H does not solve", lambda x, t, sigma: H(x, t, -sigma)),
        ("H does not solve", reward(K, gamma=1)),
        ("H does not solve", lambda x, t, sigma: np.where(t < T_F, 1, np.exp(x))),
    ],
)
def test_bad_weights(words, weight):
    with pytest.raises((TypeError, ValueError), match=words):
        rtp.DoobTransform(**UNITS, H=weight)


def test_an_H_that_changes_afterwards_is_noticed():
    k = K
    process = rtp.DoobTransform(**UNITS, H=lambda x, t, sigma: reward(k)(x, t, sigma))
    k = 2 * K
    for use in (lambda: process.sample(1), lambda: process.atoms(1)):
        with pytest.raises(ValueError, match="H has changed"):
            use()


def test_rejection_would_ignore_H_and_is_refused():
    with pytest.raises(ValueError, match="method"):
        rtp.DoobTransform(**UNITS, H=H).sample(1, "rejection")
