"""Nothing depends on the units or on which way is up, not even where rounding is handled.

Lengths and times are scaled by powers of two, which floats do exactly.
"""

from dataclasses import fields, replace

import numpy as np
import pytest

import rtp_teach as rtp
from cases import BRIDGES, PAPER, UNITS

T_F, V0, GAMMA = UNITS.values()
REACH = V0 * T_F
POWERS = {
    "t_f": (0, 1),
    "v0": (1, -1),
    "gamma": (0, -1),
    "x_0": (1, 0),
    "x_f": (1, 0),
    "D": (2, -1),
}
each_system = pytest.mark.parametrize(("L", "T"), [(2.0**40, 2.0**-30), (2.0**-50, 2.0**20)])
ON_THE_LINE = [
    *PAPER,
    BRIDGES[-1],
    rtp.Free(**UNITS, x_0=0.3, sigma_0=None),
    rtp.Meander(T_F, V0, 1e7),
    rtp.Meander(T_F, V0, 0),
    rtp.Bridge(**UNITS, x_0=0.1, x_f=0.1 + REACH * (1 + 3e-16), sigma_f=+1),
    rtp.Bridge(**UNITS, x_0=0.1, x_f=0.1 + REACH * (1 - 1e-13), sigma_f=+1),
    rtp.Bridge(**UNITS, x_0=1e3, x_f=1e3 - REACH - 1e-13, sigma_0=-1),
]
IN_THE_PLANE = [
    rtp.Free2D(**UNITS, x_0=(0.1, 0.2)),
    rtp.Bridge2D(**UNITS, x_0=(0.1, 0.2), x_f=(0.5, -0.3)),
    rtp.Bridge2D(**UNITS, x_0=(1e3, 0), x_f=(1e3 + 0.6 * REACH + 1e-13, 0.8 * REACH)),
    rtp.Bridge2D(**UNITS, x_f=(0, REACH * (1 - 1e-13))),
]
TIMES = [0, 1e-6, 0.7, T_F / 2, 1.6, T_F - 1e-6, T_F]


def rescaled(process, L, T):
    names = [field.name for field in fields(process) if field.name in POWERS]
    factors = {name: L ** POWERS[name][0] * T ** POWERS[name][1] for name in names}
    return replace(process, **{k: np.multiply(getattr(process, k), v) for k, v in factors.items()})


def same(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-290)


@each_system
@pytest.mark.parametrize("process", ON_THE_LINE, ids=repr)
def test_laws_on_the_line(process, L, T):
    other, sigma = rescaled(process, L, T), [[+1], [-1]]
    for t in TIMES:
        x = process.x_0 + V0 * np.array([-t, 0, 1e-6, 1e-3, 0.3, T_F - t, t])
        same(other.rate(L * x, T * t, sigma) * T, process.rate(x, t, sigma))
        same(other.pdf(L * x, T * t) * L, process.pdf(x, t))
        same(other.cdf(L * x, T * t), process.cdf(x, t))
        same([(x / L, *rest) for x, *rest in other.atoms(T * t)], process.atoms(t))


@each_system
@pytest.mark.parametrize("process", [p for p in ON_THE_LINE if p.gamma < 1e3], ids=repr)
def test_paths_on_the_line(process, L, T):
    other = rescaled(process, L, T)
    for method, dt, tol in [
        ("direct", None, None),
        ("rates", None, None),
        *([("euler", 0.1, None)] if process in ON_THE_LINE[:5] else []),
        ("rejection", None, None if process.x_f is None else 0.3),
    ]:
        paths = process.sample(50, method, 0, dt=dt, tol=tol)
        scaled = other.sample(50, method, 0, dt=dt and T * dt, tol=tol and L * tol)
        assert scaled.times / T == pytest.approx(paths.times, abs=1e-9)
        assert scaled.positions / L == pytest.approx(paths.positions, abs=1e-9)


@each_system
@pytest.mark.parametrize("process", IN_THE_PLANE, ids=repr)
def test_the_plane(process, L, T):
    other, x = rescaled(process, L, T), np.add(process.x_0, [(0, 0), (0.2, -0.1), (0, 0.42)])
    for t in TIMES:
        same(other.pdf(L * x, T * t) * L**2, process.pdf(x, t))
        rings = [(*np.divide(c, L), r / L, m) for c, r, m in other.rings(T * t)]
        same(rings, [(*c, r, m) for c, r, m in process.rings(t)])
    assert other.sample(50, rng=0).positions / L == pytest.approx(
        process.sample(50, rng=0).positions
    )


@each_system
@pytest.mark.parametrize(
    "process",
    [
        rtp.BrownianBridge(2, 0.3, 0.1, 0.5),
        rtp.BrownianExcursion(2, 0.3),
        rtp.BrownianMeander(2, 0.3),
    ],
)
def test_brownian_motion(process, L, T):
    other, x, t = rescaled(process, L, T), np.array([[0], [1e-7], [0.4], [3]]), np.array(TIMES)
    same(other.pdf(L * x, T * t) * L, process.pdf(x, t))
    same(other.cdf(L * x, T * t), process.cdf(x, t))
    same(other.force(L * x, T * t[:-1]) * T / L, process.force(x, t[:-1]))
    same(other.sample(5, T * t, 0) / L, process.sample(5, t, 0))


@each_system
def test_the_same_work_is_refused(L, T):
    def refusal(process, tol):
        with pytest.raises(ValueError, match="the limit is") as error:
            process.sample(1e9, "rejection", tol=tol)
        return str(error.value)

    assert refusal(rescaled(BRIDGES[0], L, T), L * 0.01) == refusal(BRIDGES[0], 0.01)


@pytest.mark.parametrize("process", [p for p in ON_THE_LINE if type(p) is rtp.Bridge], ids=repr)
def test_a_bridge_in_the_mirror(process):
    names = ("x_0", "x_f", "sigma_0", "sigma_f")
    mirror = replace(process, **{k: getattr(process, k) and -getattr(process, k) for k in names})
    for t in TIMES:
        x = process.x_0 + V0 * np.array([-t, 0, 0.3, t])
        same(mirror.rate(-x, t, -1), process.rate(x, t, +1))
        same(mirror.pdf(-x, t), process.pdf(x, t))
        same(sorted((-x, -sigma, mass) for x, sigma, mass in mirror.atoms(t)), process.atoms(t))


def test_an_end_point_within_rounding_of_the_limit_makes_a_straight_path():
    tumbles = [p.sample(1).n_tumbles[0] for p in (*ON_THE_LINE[-3:], *IN_THE_PLANE[-2:])]
    assert tumbles == [0, 2, 0, 0, 1]
    assert IN_THE_PLANE[-2].rings(1.5) == [((1e3, 0), V0 * 1.5, 1)]
