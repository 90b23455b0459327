import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import rtp_teach as rtp

T_F, D = 2.0, 0.3
GAMMA = 1e7
V0 = np.sqrt(2 * D * GAMMA)
PAIRS = [
    (rtp.BrownianBridge(T_F, D, -0.2, 0.5), rtp.Bridge(T_F, V0, GAMMA, -0.2, 0.5)),
    (rtp.BrownianExcursion(T_F, D), rtp.Excursion(T_F, V0, GAMMA)),
    (rtp.BrownianMeander(T_F, D), rtp.Meander(T_F, V0, GAMMA)),
]
LIMITS = [limit for limit, _ in PAIRS]


@pytest.mark.parametrize(("limit", "process"), PAIRS)
def test_they_are_the_limits_of_fast_tumbling(limit, process):
    x, t = np.array([0.2, 0.7, 1.5]), 1.3
    assert process.pdf(x, t) == pytest.approx(limit.pdf(x, t), rel=3e-3)
    assert process.cdf(x, t) == pytest.approx(limit.cdf(x, t), rel=3e-3)
    drift = V0 * (process.rate(x, t, -1) - process.rate(x, t, +1)) / (2 * GAMMA)
    assert drift == pytest.approx(limit.force(x, t), rel=3e-3)


@pytest.mark.parametrize("limit", LIMITS)
def test_cdf_integrates_the_pdf(limit):
    for x in (1e-6, 0.6, 2, 12):
        expected = quad(limit.pdf, -12 * (limit.x_0 < 0), x, (1.3,), epsabs=0)[0]
        assert limit.cdf(x, 1.3) == pytest.approx(expected, rel=1e-9, abs=0)
    assert limit.cdf([-np.inf, np.inf], [[0], [1], [T_F]]) == pytest.approx(np.array([[0, 1]] * 3))
    assert np.isfinite(limit.pdf([-1, 0, 0.5, 1e40], [[0], [1e-30], [T_F]])).all()


@pytest.mark.parametrize("limit", LIMITS)
def test_samples_follow_the_marginals(limit):
    times = [1.3, 0, 0.2, T_F]
    x = limit.sample(20_000, times, rng=0)
    for column in (0, 2):
        assert stats.kstest(x[:, column], limit.cdf, (times[column],)).pvalue > 1e-4
        assert stats.kstest(1.06 * x[:, column], limit.cdf, (times[column],)).pvalue < 1e-4
    assert (x[:, 1] == limit.x_0).all()
    if limit.x_f is None:
        assert stats.kstest(x[:, 3], "rayleigh", (0, np.sqrt(2 * D * T_F))).pvalue > 1e-4
    else:
        assert (x[:, 3] == limit.x_f).all()
    assert limit.sample(3, 1.0).shape == (3,)


@pytest.mark.parametrize("limit", LIMITS)
def test_increments_have_the_right_size(limit):
    """Marginals alone would not notice independent draws at each time."""
    x = limit.sample(50_000, [1, 1.001], rng=1)
    assert np.diff(x).var() == pytest.approx(2 * D * 0.001, rel=0.03)
