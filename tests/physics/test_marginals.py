from dataclasses import FrozenInstanceError
from functools import partial
from itertools import pairwise, product

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

import reference
import rtp_teach as rtp
from cases import PAPER, PROCESSES, UNITS, label
from rtp_teach.physics.laws.quadrature import mass_below

T_F, V0, GAMMA = UNITS.values()


def integral(process, t, up_to):
    """Adaptive quadrature, told of every place where the density might jump."""
    tau, start, end = T_F - t, process.x_0, process.x_f or 0
    jumps = [0, start - V0 * t, start + V0 * t, end - V0 * tau, end + V0 * tau]
    edges = np.unique(np.clip([-2, *jumps, 2], -2, up_to))
    return sum(quad(process.pdf, a, b, (t,))[0] for a, b in pairwise(edges))


@pytest.mark.parametrize("process", PROCESSES, ids=label)
def test_density_and_atoms_add_up_to_one(process):
    half_way_up = (T_F + 0.35 / V0) / 2  # where the first run of the tilted bridges must end
    for t in (0, 0.3, T_F - half_way_up, T_F / 2, half_way_up, 1.7, T_F):
        atoms = sum(atom.mass for atom in process.atoms(t))
        assert integral(process, t, 2) + atoms == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize("process", PROCESSES, ids=label)
def test_cdf_is_the_integral_with_atoms(process):
    for t, x in product((0, 0.7, 1.6, T_F), (-0.2, 1e-7, 0.3)):
        atoms = sum(atom.mass for atom in process.atoms(t) if atom.x <= x)
        assert process.cdf(x, t) == pytest.approx(integral(process, t, x) + atoms, 1e-9, 1e-30)
    for atom in process.atoms(0.7):
        below, at = process.cdf([atom.x - 1e-12, atom.x], 0.7)
        assert at - below == pytest.approx(atom.mass)


@pytest.mark.parametrize("gamma_t_f", [1e-9, 3.4, 1e4])
def test_marginals_to_nine_digits(gamma_t_f):
    gamma, t, tau = gamma_t_f / T_F, 1.5, 0.5
    bridge, excursion, meander = (type(process)(T_F, V0, gamma) for process in PAPER)
    for x, sigma in product([1e-12, 0.01, V0 * tau * (1 - 1e-11)], (+1, -1)):
        there = reference.propagator(x, t, sigma, +1, V0, gamma)
        back = reference.propagator(-x, tau, -1, sigma, V0, gamma)
        stayed = reference.absorbing(x, t, sigma, +1, V0, gamma, 0)
        expected = {
            bridge: there * back / reference.propagator(0, T_F, -1, +1, V0, gamma),
            excursion: stayed
            * reference.absorbing(0, tau, -1, sigma, V0, gamma, x)
            / reference.absorbing(0, T_F, -1, +1, V0, gamma, 0),
            meander: stayed
            * reference.survival(x, tau, sigma, V0, gamma)
            / reference.survival(0, T_F, +1, V0, gamma),
        }
        for process, value in expected.items():
            assert process.pdf(x, t, sigma) == pytest.approx(float(value), 1e-9, 1e-290)


@pytest.mark.parametrize("seed", range(10))
def test_H_is_the_weight_of_the_lessons(seed):
    rng = np.random.default_rng(seed)
    t_f, v0, gamma = 10 ** rng.uniform(-1, 1.3, 3)
    t, (x, x_f) = t_f * rng.random(), v0 * t_f * rng.uniform(0, 0.4, 2)
    units, tau = (v0, gamma), t_f - t
    for sigma in (+1, -1):
        Q = {end: reference.propagator(x_f - x, tau, end, sigma, *units) for end in (+1, -1)}
        expected = {
            rtp.Free(t_f, *units): mp.mpf(1),
            rtp.Bridge(t_f, *units, x_f=x_f, sigma_0=None): Q[-1],
            rtp.Bridge(t_f, *units, x_f=x_f, sigma_f=None): Q[+1] + Q[-1],
            rtp.Excursion(t_f, *units): reference.first_passage(x, tau, sigma, *units) / v0,
            rtp.Meander(t_f, *units): reference.survival(x, tau, sigma, *units),
        }
        for process, H in expected.items():
            assert process.H(x, t, sigma) == pytest.approx(float(H), rel=1e-9, abs=0)
            assert process.log_H(x, t, sigma) == pytest.approx(float(mp.log(H)), abs=1e-9)


def test_log_H_where_H_underflows():
    bridge, x = rtp.Bridge(3000, V0, GAMMA), 0.9 * V0 * 3000
    assert bridge.H(x, 0, +1) == 0
    expected = mp.log(reference.propagator(-x, 3000, -1, +1, V0, GAMMA))
    assert bridge.log_H(x, 0, +1) == pytest.approx(float(expected), rel=1e-12)


def test_the_path_with_one_tumble_is_counted_once():
    (atom,) = rtp.Bridge(**UNITS).atoms(T_F / 2)
    assert atom == pytest.approx((V0 * T_F / 2, -1, float(1 / mp.besseli(0, GAMMA * T_F))))


@pytest.mark.parametrize("gamma_t_f", [1e-9, 50, 1e4, 1e8])
def test_total_probability_in_every_regime(gamma_t_f):
    units = (T_F, V0, gamma_t_f / T_F)
    far = rtp.Bridge(*units, x_f=0.9 * V0 * T_F, sigma_0=None, sigma_f=None)
    for process in [far, rtp.Free(*units), *(type(process)(*units) for process in PAPER)]:
        for t in (1e-6, 0.7, T_F - 1e-6):
            # The public cdf is capped at 1, which would hide an excess.
            low, high = map(float, process._trip.support(t))
            log_pdf = partial(process._log_pdf, t=t)
            (mass,) = mass_below(log_pdf, np.array([high]), low, high, process._breaks(t))
            assert mass + sum(atom.mass for atom in process.atoms(t)) == pytest.approx(1, abs=1e-7)


@pytest.mark.parametrize("sigma", [+1, -1])
def test_straight_paths(sigma):
    reach = sigma * V0 * T_F
    straight = [
        rtp.Free(T_F, V0, 0, sigma_0=sigma),
        rtp.Bridge(T_F, V0, GAMMA, x_f=reach, sigma_0=None, sigma_f=sigma),
        rtp.Bridge(T_F, V0, 0, x_f=reach, sigma_0=sigma, sigma_f=None),
        *([rtp.Meander(T_F, V0, 0)] if sigma > 0 else []),
    ]
    for process in straight:
        assert process.atoms(1) == [(sigma * V0, sigma, 1)]
        assert process.pdf(0.1, 1) == process.rate(0.1, 1, sigma) == 0
        assert process.cdf(sigma * V0 + np.array([-0.1, 0.1]), 1).tolist() == [0, 1]
        tol = None if process.x_f is None else 0.1
        for method, options in [
            ("direct", {}),
            ("rates", {}),
            ("euler", {"dt": 0.1}),
            ("rejection", {"tol": tol}),
        ]:
            paths = process.sample(2, method, 0, **options)
            assert paths.positions == pytest.approx([0, reach] * 2)


def test_rate_where_the_constraint_cannot_be_met():
    assert rtp.Bridge(**UNITS).rate(5, 1, [+1, -1]).tolist() == [0, 0]
    assert rtp.Excursion(**UNITS).rate(0, 1, [+1, -1]).tolist() == [0, np.inf]
    assert rtp.Meander(T_F, V0, 0).rate(0.1, 1, [+1, -1]).tolist() == [0, 0]
    assert rtp.Meander(**UNITS).rate(5, 1, [+1, -1]).tolist() == [GAMMA, GAMMA]


@pytest.mark.parametrize("t", [5e-324, 2e-322, 1e-310])
@pytest.mark.parametrize("kind", [rtp.Free, rtp.Bridge, rtp.Excursion, rtp.Meander])
def test_cdf_when_the_cone_is_only_a_few_floats_wide(kind, t):
    assert kind(t_f=1, v0=1.3, gamma=5e9).cdf([-1, 1], t) == pytest.approx([0, 1])


def test_a_rate_too_large_for_a_float_is_infinite():
    assert rtp.Excursion(t_f=1e-10, v0=1e-14, gamma=1e14).rate(5e-324, 5e-11, -1) == np.inf


def test_processes_are_immutable():
    with pytest.raises(FrozenInstanceError):
        rtp.Bridge(5).gamma = 2


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(decades(-20, 20), decades(-20, 20), decades(-12, 12), st.floats(0, 1), st.floats(-2, 2))
def test_no_nan_and_no_warning(t_f, v0, gamma_t_f, when, where):
    units, t, x = (t_f, v0, gamma_t_f / t_f), when * t_f, where * v0 * t_f
    tilted = rtp.Bridge(*units, x_f=0.49 * x, sigma_0=None, sigma_f=+1)
    for process in (rtp.Free(*units), tilted, rtp.Excursion(*units), rtp.Meander(*units)):
        assert (process.rate(x, t, [+1, -1]) >= 0).all()
        assert 0 <= process.pdf(x, t) < np.inf
        assert 0 <= process.cdf(x, t) <= 1
        assert all(0 < atom.mass < 1 + 1e-3 for atom in process.atoms(t))
    density = rtp.absorbing_propagator(x, t, [[1], [-1]], [1, -1], *units[1:], x_0=when * abs(x))
    assert ((density >= 0) & (density < np.inf)).all()
