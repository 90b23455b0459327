"""`Conditioned` is within 1%, or it warns. No answer that it is held to uses a lattice."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import known_weights as known
import random_constraints as random
import rtp_teach as rtp
from cases import UNITS
from rtp_teach import plots

T_F, V0, GAMMA = UNITS.values()


def gate(time):
    return lambda t: np.where(t == time, 1, -np.inf)


@pytest.mark.parametrize(
    ("settings", "exact"),
    [
        ({"t_f": 1, "upper": 1}, 0),
        ({"t_f": 100, "lower": -2.25, "upper": 2.25}, known.corridor(100, 1, 1, 4.5, 2.25, +1)),
        ({"t_f": 20, "lower": -0.99, "upper": 0.99}, known.corridor(20, 1, 1, 1.98, 0.99, +1)),
        ({"t_f": 5, "upper": 0.0149}, np.log(rtp.survival(0.0149, 5, -1))),
        ({"t_f": 1000, "lower": 0}, np.log(rtp.survival(0, 1000, +1))),
        (
            {"t_f": 1, "upper": lambda t: t, "x_f": 0.3001},
            np.log(rtp.propagator(0.3001, 1, [+1, -1], +1).sum()),
        ),
        (
            {"t_f": 5, "potential": lambda x, t: 100 * x},
            known.linear_potential(5, 1, 1, lambda t: 100, 0, +1),
        ),
        ({"t_f": 5, "lower": gate(2)}, known.hurdle(1, 1, 1, 2, 0, +1)),
    ],
)
def test_walls_and_potentials_that_a_plain_lattice_gets_wrong(settings, exact):
    solved = rtp.Conditioned(**settings)
    assert abs(solved.log_weight - exact) < 2 * solved.error + 1e-7 < 0.01
    assert f"± {solved.error:.1g}" in repr(solved)


@pytest.mark.parametrize("kind", random.KINDS)
@pytest.mark.parametrize(
    ("seeds", "longest"), [(range(3), 30), pytest.param(range(3, 40), 500, marks=pytest.mark.long)]
)
def test_none_is_off_in_silence(kind, seeds, longest):
    found = [random.attempt(kind, seed, longest) for seed in seeds]
    assert all(outcome.is_within_one_percent or outcome.warned for outcome in found)
    assert np.mean([outcome.warned for outcome in found]) < 0.15
    assert np.mean([outcome.is_underestimated for outcome in found]) < 0.1


@pytest.mark.parametrize("seed", range(10))
def test_rounding_does_not_decide_who_touches_along_the_light_cone(seed):
    d = random.Draw(seed, longest=3)
    units, x_0 = d.units(), d.uniform(-50, 50) * d.run
    for walls in [
        {"lower": x_0 - d.v0 * d.t_f, "upper": x_0 + d.v0 * d.t_f},
        {"lower": lambda t: x_0 - d.v0 * t, "upper": lambda t: x_0 + d.v0 * t},
    ]:
        assert rtp.Conditioned(**units, x_0=x_0, **walls).weight == pytest.approx(1, rel=1e-6)


def test_a_wall_that_was_never_seen_is_reported():
    with pytest.warns(RuntimeWarning, match="very brief wall"):
        assert rtp.Conditioned(5, lower=gate(np.sqrt(2))).error == np.inf


def test_the_warning_gives_the_error_and_a_remedy(monkeypatch):
    monkeypatch.setattr("rtp_teach.physics.lattice.cells.MOST_CELLS", 30_000)
    with pytest.warns(RuntimeWarning, match=r"estimated error of \d.*Shorten t_f"):
        solved = rtp.Conditioned(20, lower=-0.2, upper=0.21)
    assert abs(solved.log_weight - known.corridor(20, 1, 1, 0.41, 0.2, +1)) < solved.error


def test_explicit_steps_know_their_error_and_do_not_warn():
    exact = np.log(rtp.survival(0.2137, T_F, +1, V0, GAMMA))
    solved = [rtp.Conditioned(**UNITS, lower=-0.2137, steps=n) for n in (5, 50, 500)]
    off = [abs(one.log_weight - exact) for one in solved]
    assert [one.error for one in solved] == pytest.approx(off, rel=0.01)
    assert off[1] / off[2] == pytest.approx(100, rel=0.2)


@pytest.mark.parametrize("seed", range(6))
def test_H_is_within_one_percent_or_warns(seed):
    found = list(random.attempt_H(seed, longest=100))
    assert all(off < 0.01 or warned for off, warned in found)
    assert np.mean([warned for _, warned in found]) < 0.2


def test_the_rate_next_to_the_walls_of_a_corridor():
    width, x = 0.4713, np.linspace(0.001, 0.47, 300)
    _, mode = known.slowest_mode(V0, GAMMA, width)
    solved = rtp.Conditioned(20, V0, GAMMA, x_0=0.1234, lower=0, upper=width)
    assert solved.rate(x, 9.1, +1) == pytest.approx(GAMMA * mode(x, -1) / mode(x, +1), rel=0.01)


def test_H_warns_where_it_changes_within_a_cell():
    solved, exact = rtp.Conditioned(90, x_f=0), rtp.Bridge(90, sigma_f=None)
    assert solved.log_H(3, 45, -1) == pytest.approx(exact.log_H(3, 45, -1), abs=0.01)
    with pytest.warns(RuntimeWarning, match="H changes too fast"):
        assert abs(solved.log_H(39.97, 50, +1) - exact.log_H(39.97, 50, +1)) > 0.01


def mean_and_spread(log_moments, step=1e-3):
    """Of a quantity N, from log ⟨e^(sN)⟩ + constant as a function of s."""
    below, middle, above = map(log_moments, (-step, 0, step))
    return (above - below) / (2 * step), np.sqrt(above - 2 * middle + below) / step


def agrees(values, mean, spread):
    """To 0.5%, beyond the noise of the sample."""
    noise = 4 * np.array([values.std(), ((values - mean) ** 2).std() / (2 * spread)])
    off = abs(np.array([values.mean() - mean, values.std() - spread]))
    return (off < 0.005 * abs(np.array([mean, spread])) + noise / np.sqrt(len(values))).all()


def walled(d):
    units, gap = d.units(shortest=1), d.spread * d.scale(1e-3, 2)
    return {**units, "lower": -gap}, lambda gamma: known.one_wall(
        d.t_f, d.v0, gamma, gap, d.sigma_0
    )


def confined(d):
    settings = random.corridor(d)[0]
    trip = [settings[name] for name in ("upper", "x_0", "sigma_0", "x_f", "sigma_f")]
    return settings, lambda gamma: known.corridor(d.t_f, d.v0, gamma, *trip)


def tilted(d):
    """The constant in this potential must change nothing."""
    units, slope = d.units(shortest=1), d.scale(1, 100) / (d.spread * d.t_f)

    def log_Z(gamma):
        return known.linear_potential(d.t_f, d.v0, gamma, lambda t: slope, 0, d.sigma_0)

    return {**units, "potential": lambda x, t: slope * x + 200 * d.gamma}, log_Z


@pytest.mark.parametrize("kind", [walled, confined, tilted])
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(k, marks=pytest.mark.long) for k in range(1, 8))]
)
def test_the_number_of_tumbles(kind, seed):
    """A path with N tumbles has the free weight γ^N e^(−γ t_f), so Z(γ) gives the law of N."""
    d = random.Draw(seed, longest=40)
    settings, log_Z = kind(d)
    law = mean_and_spread(lambda s: log_Z(d.gamma * np.exp(s)) + d.gamma * np.exp(s) * d.t_f)
    n = int(1e6 / (law[0] + 5))  # few tumbles are noisy, and cheap
    tumbles = rtp.Conditioned(**settings).sample(n, rng=seed).n_tumbles
    assert agrees(tumbles, *law)
    assert not agrees(1.05 * tumbles, *law)


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(k, marks=pytest.mark.long) for k in range(1, 8))]
)
def test_paths_between_moving_walls(seed):
    d = random.Draw(seed, longest=8)
    settings = random.waving_walls(d)
    free = known.brute_force(1_000_000, d.rng, **settings)
    paths, kept = rtp.Conditioned(**settings).sample(100_000, rng=seed), free.weight > 0
    for ours, theirs in [
        (paths.position(d.t_f), free.end[kept]),
        (paths.area(), free.area[kept]),
        (paths.maximum(), free.maximum[kept]),
        (paths.n_tumbles, free.tumbles[kept]),
    ]:
        noise = 4 * theirs.std() * np.sqrt(1 / len(ours) + 1 / len(theirs))
        assert ours.mean() == pytest.approx(theirs.mean(), abs=0.005 * theirs.std() + noise)
        assert ours.std() == pytest.approx(theirs.std(), abs=0.005 * theirs.std() + noise)
    t = np.linspace(0, d.t_f, 1001)
    x, slack = paths[:3000].position(t), 1e-8 * d.v0 * d.t_f
    assert (settings["lower"](t) - slack <= x).all()
    assert (x <= settings["upper"](t) + slack).all()


def test_paths_do_not_clip_the_corners_of_a_hurdle():
    def lower(t):
        return np.where((t >= 0.7013) & (t <= 0.7021), 0.2371, -np.inf)

    paths = rtp.Conditioned(**UNITS, lower=lower, steps=20).sample(20_000, rng=0)
    assert 0.2371 - 1e-12 <= paths.position([0.7013, 0.7017, 0.7021]).min() < 0.2381


def excursions(*trip):
    return rtp.Conditioned(*trip, lower=0, x_f=0), rtp.Excursion(*trip)


@pytest.mark.parametrize(
    ("trip", "x", "t"),
    [((37, 0.83, 2.3), 0.03071, 36.926), ((100,), 0.1, 99.8), ((100,), 0.25, 99.5)],
)
def test_the_law_just_before_the_end_on_a_wall(trip, x, t):
    solved, exact = excursions(*trip)
    with pytest.warns(RuntimeWarning, match="pdf changes too fast") as caught:
        assert solved.pdf(x, t) == pytest.approx(exact.pdf(x, t), rel=0.015)
    assert caught[0].filename == __file__
    assert solved.cdf(1.8 * x, t) == pytest.approx(exact.cdf(1.8 * x, t), rel=0.015)
    assert np.ravel(solved.atoms(t)) == pytest.approx(np.ravel(exact.atoms(t)), abs=5e-4)


def test_a_fine_lattice_gets_the_last_cell_right_and_does_not_warn():
    solved, exact = excursions(5)
    assert solved.pdf(0.015, 4.97) == pytest.approx(exact.pdf(0.015, 4.97), rel=0.003)


def test_an_error_that_all_lattices_share_is_reported():
    solved, exact = excursions(41.3)
    with pytest.warns(RuntimeWarning, match="rate changes too fast"):
        assert solved.rate(0.016, 41.1963, +1) > 1.01 * exact.rate(0.016, 41.1963, +1)


@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 18), marks=pytest.mark.long)])
def test_the_laws_are_within_one_percent_or_warn(seeds):
    found = [row for seed in seeds for row in random.attempt_laws(seed, longest=100)]
    assert all(off < 0.01 or warned for _, off, warned in found)
    assert np.mean([warned for name, _, warned in found if name in ("pdf", "rate")]) < 0.5


def test_the_rate_warns_beside_a_narrow_window_but_pictures_do_not():
    t_f, window, x, t = 5.3, [0.31, 0.36], 0.3247, 5.2422
    walls = {
        "lower": lambda t: np.where(t < t_f, -np.inf, window[0]),
        "upper": lambda t: np.where(t < t_f, np.inf, window[1]),
    }
    solved = rtp.Conditioned(t_f, 0.83, 1.3, **walls)
    up, down = (
        np.ptp(rtp.Free(t_f - t, 0.83, 1.3, x_0=x, sigma_0=sigma).cdf(window, t_f - t))
        for sigma in (+1, -1)
    )
    with pytest.warns(RuntimeWarning, match="rate changes too fast") as caught:
        assert solved.rate(x, t, -1) != pytest.approx(1.3 * up / down, rel=0.01)
    assert caught[0].filename == __file__
    with pytest.warns(RuntimeWarning, match="pdf changes too fast"):
        solved.pdf(x, t)
    left, right = Figure().subplots(1, 2)
    plots.plot_rate(solved, -1, left)  # a warning would fail the test
    plots.plot_marginal(solved, t, ax=right)


def test_the_first_tumble_off_a_wall():
    """A rate that is constant in the first cell gives four times too many by t = 0.02."""
    solved, exact = excursions(37, 0.83, 2.3)
    paths = solved.sample(40_000, rng=0)
    for t in (0.02, 0.05, 0.13):
        share, true = (paths.position(t) < 0.83 * t - 1e-9).mean(), 1 - exact.atoms(t)[0].mass
        assert share == pytest.approx(true, abs=5e-4 + 4 * np.sqrt(true / len(paths)))


def test_the_help_of_sample_offers_only_its_own_methods():
    solved, text = rtp.Conditioned(1), rtp.Conditioned.sample.__doc__
    for method in ("direct", "rates"):
        assert f'"{method}"' in text
        assert len(solved.sample(2, method)) == 2
    for method in ("euler", "rejection"):
        assert method not in text
        with pytest.raises(ValueError, match="method"):
            solved.sample(2, method)
