"""`Conditioned` is within 1%, or says so. No answer that it is held to uses a lattice."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.integrate import trapezoid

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
        pytest.param(
            {"t_f": 1000, "lower": 0}, np.log(rtp.survival(0, 1000, +1)), marks=pytest.mark.long
        ),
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
    ("seeds", "longest"), [([0], 30), pytest.param(range(1, 40), 500, marks=pytest.mark.long)]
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


@pytest.mark.parametrize("seed", range(5))
def test_a_gate_that_isclose_marks_at_any_time(seed):
    d = random.Draw(seed, longest=10)
    units = d.units(shortest=1)
    time = d.scale(1e-3, 0.99) * d.t_f
    height, away = d.uniform(-0.5, 0.5) * min(d.v0 * time, d.spread), -2 * d.v0 * d.t_f
    solved = rtp.Conditioned(**units, lower=lambda t: np.where(np.isclose(t, time), height, away))
    half = 1e-8 + 1e-5 * time
    exact = known.hurdle(d.v0, d.gamma, height, time - half, 2 * half, d.sigma_0)
    assert solved.log_weight == pytest.approx(exact, abs=1e-4)
    assert solved.sample(500, rng=seed).position(time).min() >= height - 1e-9 * d.v0 * d.t_f


@pytest.mark.parametrize("steps", [None, 60])
def test_a_gate_in_a_wall_that_is_always_there(steps):
    solved = rtp.Conditioned(
        5, lower=lambda t: np.where(np.isclose(t, np.pi), 0.5, -3), steps=steps
    )
    free = rtp.Free(5).sample(200_000, rng=0)
    share = np.mean((free.position(np.pi) >= 0.5) & (free.minimum() >= -3))
    assert solved.weight == pytest.approx(share, abs=0.004)
    assert solved.weight == pytest.approx(0.508, abs=0.001)


@pytest.mark.parametrize(
    "gates", [np.linspace(0, 4, 8), np.arange(0, 4, 0.1), [3 * 0.4], [np.pi / 3, np.pi]], ids=len
)
def test_gates_at_times_that_were_computed(gates):
    units = {"t_f": 4, "v0": 0.8, "gamma": 1.3}
    solved = rtp.Conditioned(**units, lower=lambda t: np.where(np.isin(t, gates), 0, -9))
    free = rtp.Free(**units).sample(100_000, rng=0).position(gates)
    assert solved.weight == pytest.approx(np.mean(free.min(axis=1) >= 0), abs=0.006)
    assert solved.sample(500, rng=0).position(gates).min() >= -1e-9


@pytest.mark.parametrize(
    ("words", "given"),
    [
        ("in that order", {"potential": lambda x, k=2: k * x**2}),
        ("in that order", {"potential": lambda t, x: x**2}),
        ("mask", {"lower": lambda t: np.ma.masked_where(t < 2, 0 * t)}),
    ],
)
def test_a_function_that_would_be_misread_is_refused(words, given):
    with pytest.raises(TypeError, match=words):
        rtp.Conditioned(4, **given)


@pytest.mark.parametrize("time", [0.0123, 1.2345678, np.pi])
def test_a_pulse_in_a_potential_is_refused_unless_it_is_negligible(time):
    def solve(height):
        return rtp.Conditioned(
            5, potential=lambda x, t: height * np.isclose(t, time) * (x < 0), steps=20
        )

    with pytest.raises(ValueError, match=f"pulse at t = {str(time)[:4]}"):
        solve(1e6)
    assert solve(0.01).weight == pytest.approx(1, abs=0.001)


@pytest.mark.parametrize(
    "potential",
    [lambda x, t: 1e3 * (t > np.pi), lambda x, t: 1e3 * (abs(x - 1) < 0.1), lambda x, t: 1 / x],
)
def test_a_step_or_a_pole_is_no_pulse(potential):
    assert rtp.Conditioned(5, lower=0, potential=potential, steps=20).log_weight < 0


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


def test_the_rate_next_to_the_walls_of_a_corridor():
    width, x = 0.4713, np.linspace(0.001, 0.47, 300)
    _, mode = known.slowest_mode(V0, GAMMA, width)
    solved = rtp.Conditioned(20, V0, GAMMA, x_0=0.1234, lower=0, upper=width)
    assert solved.rate(x, 9.1, +1) == pytest.approx(GAMMA * mode(x, -1) / mode(x, +1), rel=0.01)


@pytest.mark.long
def test_H_is_NaN_where_it_changes_within_a_cell():
    solved, exact = rtp.Conditioned(300, x_f=0), rtp.Bridge(300, sigma_f=None)
    x = np.linspace(0, 149.99, 1000)
    off = abs(solved.log_H(x, 150, +1) - exact.log_H(x, 150, +1))
    assert np.isnan(off[-1]) and np.isnan(solved.pdf(x[-1], 150))
    assert off[:200].max() < 0.001
    assert np.nanmax(off) < 0.01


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
    [((37, 0.83, 2.3), 0.03071, 36.926), ((100,), 0.1, 99.8), ((41.3,), 0.016, 41.1963)],
)
def test_the_law_just_before_the_end_on_a_wall(trip, x, t):
    solved, exact = excursions(*trip)
    assert solved.pdf(x, t) == pytest.approx(exact.pdf(x, t), rel=0.003)
    assert solved.rate(x, t, +1) == pytest.approx(exact.rate(x, t, +1), rel=0.003)
    assert solved.cdf(1.8 * x, t) == pytest.approx(exact.cdf(1.8 * x, t), rel=0.01)
    assert np.ravel(solved.atoms(t)) == pytest.approx(np.ravel(exact.atoms(t)), abs=5e-4)


@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 30), marks=pytest.mark.long)])
def test_the_laws_are_within_one_percent_or_NaN(seeds):
    found = [row for seed in seeds for row in random.attempt_laws(seed, longest=100)]
    for place, most_missing in [("visited", 0.002), ("anywhere", 0.02)]:
        off = np.concatenate([off for _, where, off in found if where == place])
        assert np.nanmax(off) < 0.01
        assert np.isnan(off).mean() < most_missing


@pytest.mark.parametrize("seed", range(3))
def test_the_rate_in_a_corridor_is_within_one_percent_or_NaN(seed):
    off = random.attempt_corridor(seed, longest=30)
    assert np.nanmax(off) < 0.01
    assert np.isnan(off).mean() < 0.05


def test_the_rate_beside_a_narrow_window():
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
    assert solved.rate(x, t, -1) == pytest.approx(1.3 * up / down, rel=0.01)


def test_figures_have_no_holes_where_values_are_NaN():
    solved = rtp.Conditioned(
        8, lower=lambda t: np.sin(0.6 * t) - 0.2, upper=lambda t: np.sin(0.6 * t) + 0.2
    )
    left, right = Figure().subplots(1, 2)
    plots.plot_rate(solved, -1, left)
    plots.plot_marginal(solved, 3, ax=right)
    colours, (t, x) = left.collections[0].get_array(), left.collections[0].get_coordinates().T
    assert np.isnan(solved.rate(x, t, -1)).any()
    assert np.isfinite(np.ma.filled(colours, np.nan)).all()
    x, density = right.lines[0].get_data()
    assert trapezoid(density, x) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("kind", [0, 1], ids=["excursion", "meander"])
@pytest.mark.parametrize(
    ("seed", "longest", "batches"),
    [(0, 3, 2), *(pytest.param(k, 100, 8, marks=pytest.mark.long) for k in (1, 2, 3))],
)
def test_the_spread_near_a_start_or_an_end_on_a_wall(kind, seed, longest, batches):
    d = random.Draw(seed, longest)
    solved, exact = random.known_law(d, kind)
    runs = np.array([0.1, 0.3, 0.6, 0.95]) / d.gamma
    times = np.r_[runs, d.t_f - runs]
    x = np.vstack([solved.sample(50_000, rng=d.rng).position(times) for _ in range(batches)])
    off, noise = random.spread_errors(x, exact, times)
    assert (abs(off) < 0.01 + 3 * noise).all()


def test_the_spread_off_a_wall_in_a_long_excursion_and_that_even_steps_miss_it():
    solved, exact = excursions(14, 0.83, 2.3)
    even, times = rtp.Conditioned(14, 0.83, 2.3, lower=0, x_f=0, steps=160), np.array([0.05, 0.13])
    for process, is_right in [(solved, True), (even, False)]:
        x = process.sample(30_000, rng=0).position(times)
        off, noise = random.spread_errors(x, exact, times)
        assert (abs(off) < 0.01 + 3 * noise).all() == is_right


def test_the_help_of_sample_offers_only_its_own_methods():
    solved, text = rtp.Conditioned(1), rtp.Conditioned.sample.__doc__
    for method in ("direct", "rates"):
        assert f'"{method}"' in text
        assert len(solved.sample(2, method)) == 2
    for method in ("euler", "rejection"):
        assert method not in text
        with pytest.raises(ValueError, match="method"):
            solved.sample(2, method)
