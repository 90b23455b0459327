from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

import rtp_teach as rtp

T_F, V0, GAMMA = 2.0, 0.6, 1.7
START, END = np.array([0.1, 0.2]), np.array([0.5, -0.3])
FREE = rtp.Free2D(T_F, V0, GAMMA, START)
BRIDGES = [rtp.Bridge2D(T_F, V0, GAMMA, START, end) for end in (START, END)]
ALARM = 1e-4


def sector_probabilities(process, t, radii, angles):
    """Integrate the density over sectors round the start, in variables that tame its edges."""
    nodes, weights = np.polynomial.legendre.leggauss(40)
    u, weights = (nodes + 1) / 2, weights / 2
    # In the angle the integrand jumps where a ray grazes the far circle, so use many midpoints.
    angle = (angles[:-1, None] + np.diff(angles)[:, None] * np.arange(0.5, 1500) / 1500)[..., None]
    ray, inner, outer = np.exp(1j * angle), 0 * angle, V0 * t + 0 * angle
    if process.x_f is not None:  # the part of each ray from which home is in reach
        home = complex(*process.x_f) - complex(*START)
        along = (home * ray.conj()).real
        half_chord = np.sqrt(np.maximum((V0 * (T_F - t)) ** 2 - abs(home) ** 2 + along**2, 0))
        inner, outer = (np.clip(along + s * half_chord, 0, V0 * t) for s in (-1, +1))
    table = []
    for low, high in pairwise(radii):
        a, b = np.clip(low, inner, outer), np.clip(high, inner, outer)
        r, dr = a + (b - a) * np.sin(np.pi * u / 2) ** 2, (b - a) * np.pi / 2 * np.sin(np.pi * u)
        density = process.pdf(START + np.stack([(r * ray).real, (r * ray).imag], -1), t)
        table.append((density * r * dr @ weights).mean(axis=1) * np.diff(angles))
    return np.array(table)


def marginal_p_value(process, paths, t):
    x = paths.position(t)
    seen, expected = [], []
    for ring in process.rings(t):
        on_it = abs(np.hypot(*(x - ring.centre).T) - ring.radius) < 1e-9
        seen, expected, x = [*seen, on_it.sum()], [*expected, ring.mass], x[~on_it]
    radii, angles = np.linspace(0, V0 * t, 5), np.linspace(-np.pi, np.pi, 7)
    away = (x - START) @ [1, 1j]
    seen = np.append(seen, np.histogram2d(abs(away), np.angle(away), [radii, angles])[0])
    expected = np.append(expected, sector_probabilities(process, t, radii, angles))
    assert expected.sum() == pytest.approx(1, abs=2e-4)
    filled = expected * len(paths) > 10
    seen, expected = seen[filled], len(paths) * expected[filled]
    return stats.chi2.sf(((seen - expected) ** 2 / expected).sum(), len(seen) - 1)


@pytest.mark.parametrize("process", [FREE, *BRIDGES])
def test_samples_follow_the_exact_marginal(process):
    paths = process.sample(100_000, rng=0)
    for t in (0.5, 1.0, 1.6):
        assert marginal_p_value(process, paths, t) > ALARM
    wrong = replace(process, gamma=1.06 * GAMMA).sample(100_000, rng=0)
    assert marginal_p_value(process, wrong, 0.5) < ALARM


@cache
def brute_force(n=1_500_000):
    """Free paths as complex vertices, padded to one length, with nothing from the package."""
    rng = np.random.default_rng(1)
    kept = {0: [], 1: []}
    for _ in range(n // 100_000):
        times = np.minimum(np.cumsum(rng.exponential(1 / GAMMA, (100_000, 18)), axis=1), T_F)
        runs, turns = V0 * np.diff(times, prepend=0) + 0j, rng.random(times.shape)
        is_run = runs != 0
        runs[is_run] *= np.exp(2j * np.pi * turns[is_run])
        for k, end in enumerate((START, END)):
            kept[k].append(runs[abs(runs.sum(axis=1) - (end - START) @ [1, 1j]) < 0.04])
    return [np.concatenate(runs) for runs in kept.values()]


@pytest.mark.parametrize("k", [0, 1])
def test_bridges_agree_with_rejection_into_a_small_disc(k):
    runs = brute_force()[k]
    tumbles = (runs != 0).sum(axis=1) - 1
    farthest = abs(np.cumsum(runs, axis=1)).max(axis=1)
    paths = BRIDGES[k].sample(4000, rng=2)
    ours = np.array([np.hypot(*(path.positions - START).T).max() for path in paths])
    counts = [np.bincount(np.minimum(n, 7))[1:] for n in (tumbles, paths.n_tumbles)]
    assert stats.chi2_contingency(counts).pvalue > ALARM
    assert stats.ttest_ind(farthest, ours).pvalue > ALARM
    assert stats.ttest_ind(farthest, 1.04 * ours).pvalue < ALARM
    assert (
        stats.ttest_ind(abs(runs).max(axis=1), [V0 * np.diff(p.times).max() for p in paths]).pvalue
        > ALARM
    )


@pytest.mark.parametrize(
    ("n", "gamma", "share"),
    [(1e6, 0.2, 0), (1e6, 1.7, 0.5), (1e5, 1.7, 1 - 1e-12), (3, 5e5, 0.3), (3, 0, 1), (3, 2, 1)],
)
def test_paths_close_at_constant_speed(n, gamma, share):
    end = START + share * V0 * T_F * np.array([-0.6, 0.8])
    paths = rtp.Bridge2D(T_F, V0, gamma, START, end).sample(n, rng=3)
    assert abs(paths.position(T_F) - end).max() < 1e-9 * V0 * T_F
    dt, length = np.diff(paths.times), np.hypot(*np.diff(paths.positions, axis=0).T)
    assert abs(length - V0 * dt)[dt > -T_F / 2].max() < 1e-9 * V0 * T_F


def test_hulls_of_known_shapes():
    shapes = [
        [(0, 0), (2, 0), (1, 0.5), (2, 1), (0, 1)],  # a rectangle with a point inside
        [(1, 1), (4, 5)],
        [(0, 0), (3, 4), (0, 0)],
        [(0, 0), (3, 4), (-3, -4), (0, 0)],
    ]
    paths = rtp.Paths2D.from_vertices([np.linspace(0, 1, len(shape)) for shape in shapes], shapes)
    assert paths.hull_perimeter() == pytest.approx([6, 10, 10, 20])
    assert paths.hull_area() == pytest.approx([2, 0, 0, 0])


def test_straight_and_out_and_back_paths_have_flat_hulls():
    for process, length in [
        (rtp.Free2D(T_F, V0, 0), 2),
        (rtp.Bridge2D(T_F, V0, 1e-9, START, START), 1),
    ]:
        paths = process.sample(300, rng=4)
        assert paths.hull_perimeter() == pytest.approx(length * V0 * T_F)
        assert paths.hull_area() == pytest.approx(0, abs=1e-12)


def test_mean_perimeter_by_cauchy_s_formula():
    """The perimeter is π times the width, averaged over directions."""
    paths = BRIDGES[1].sample(20, rng=5)
    angles = np.linspace(0, np.pi, 2000, endpoint=False)
    widths = [np.ptp(p.positions @ [np.cos(angles), np.sin(angles)], axis=0).mean() for p in paths]
    assert paths.hull_perimeter() == pytest.approx(np.pi * np.array(widths), rel=1e-5)


def test_shapes_and_ends():
    paths = BRIDGES[1].sample(5, rng=0)
    assert paths.position([0, 1, 2]).shape == (5, 3, 2)
    assert BRIDGES[1].sample(0).hull_area().shape == (0,)
    for t in (0, T_F):
        assert sum(ring.mass for ring in BRIDGES[1].rings(t)) == pytest.approx(1)
        assert BRIDGES[1].pdf([START, END, (9, 9)], t).tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("x_f", lambda: rtp.Bridge2D(5, x_f=(4, 4))),
        ("x_f", lambda: rtp.Bridge2D(5, x_f=1)),
        ("x_0", lambda: rtp.Free2D(5, x_0=[(0, 0), (1, 1)])),
        ("gamma", lambda: rtp.Bridge2D(5, gamma=0)),
        ("x", lambda: FREE.pdf([1, 2, 3], 1)),
        ("method", lambda: FREE.sample(1, "rates")),
        ("n", lambda: FREE.sample(1e10)),
    ],
)
def test_bad_input(name, call):
    with pytest.raises((TypeError, ValueError), match=rf"\b{name}\b"):
        call()
