import numpy as np
import pytest

import rtp_teach as rtp


class Quantity(np.ndarray):
    unit = "ms"


BRIDGE = rtp.Bridge(5)
CALLS = [
    ("t_f", lambda: rtp.Free(-1)),
    ("t_f", lambda: rtp.Free("5")),
    ("t_f", lambda: rtp.Free([1, 2])),
    ("t_f", lambda: rtp.Free(None)),
    ("t_f", lambda: rtp.Free(np.inf)),
    ("t_f", lambda: rtp.Free(True)),
    ("t_f", lambda: rtp.Bridge(np.timedelta64(30 * 10**9, "ns"))),
    ("t_f", lambda: rtp.Free2D(np.datetime64(30, "ns"))),
    ("t_f", lambda: rtp.Free(10**400)),
    ("t_f", lambda: rtp.Free(np.array(5.0).view(Quantity))),
    ("t", lambda: BRIDGE.pdf(0, np.array([1, 2], "timedelta64[s]"))),
    ("t", lambda: BRIDGE.pdf(0, [1.5, np.timedelta64(1, "ms")])),
    ("x", lambda: BRIDGE.pdf(np.ma.masked_equal([0, -999], -999), 1)),
    ("n", lambda: BRIDGE.sample(np.timedelta64(3, "D"))),
    ("t", lambda: BRIDGE.pdf(0, 5 + 1e-9)),
    ("t", lambda: BRIDGE.pdf(0, np.float32(5.001))),
    ("t", lambda: BRIDGE.pdf(0, -1e-9)),
    ("v0", lambda: rtp.Meander(5, v0=0)),
    ("v0", lambda: rtp.Meander(5, v0=1j)),
    ("gamma", lambda: rtp.Free(5, gamma=np.nan)),
    ("gamma", lambda: rtp.Free(5, gamma=-1)),
    ("gamma", lambda: rtp.Bridge(5, gamma=0)),
    ("gamma", lambda: rtp.Excursion(5, gamma=0)),
    ("x_0", lambda: rtp.Free(5, x_0=np.nan)),
    ("x_f", lambda: rtp.Bridge(5, x_f=5.1)),
    ("x_f", lambda: rtp.Bridge(5, x_f=-5.1)),
    ("x_f", lambda: rtp.Bridge(5, x_f=-5)),
    ("x_f", lambda: rtp.Bridge(5, x_f=5)),
    ("x_f", lambda: rtp.Bridge(5, x_f=None)),
    ("sigma_0", lambda: rtp.Bridge(5, sigma_0=0)),
    ("sigma_f", lambda: rtp.Bridge(5, sigma_f="+")),
    ("t", lambda: BRIDGE.pdf(0, 5.1)),
    ("t", lambda: BRIDGE.rate(0, [1, -1], 1)),
    ("t", lambda: BRIDGE.atoms([1, 2])),
    ("t", lambda: BRIDGE.cdf(0, np.nan)),
    ("t", lambda: BRIDGE.sample(1).position(6)),
    ("t", lambda: BRIDGE.pdf([1, 2], [1, 2, 3])),
    ("x", lambda: BRIDGE.pdf("a", 1)),
    ("x", lambda: BRIDGE.cdf([[1], [1, 2]], 1)),
    ("sigma", lambda: BRIDGE.rate(0, 1, None)),
    ("sigma", lambda: rtp.survival(0, 1, [1, 2])),
    ("t", lambda: rtp.propagator(0, -1, 1, 1)),
    ("sigma_f", lambda: rtp.backward_propagator(0, 1, 1, 0)),
    ("x_f", lambda: rtp.absorbing_backward_propagator(0, 1, 1, 1, x_f=-1)),
    ("n", lambda: BRIDGE.sample(-1)),
    ("n", lambda: BRIDGE.sample(2.5)),
    ("rng", lambda: BRIDGE.sample(1, rng="seed")),
    ("rng", lambda: BRIDGE.sample(1, rng=-1)),
    ("method", lambda: BRIDGE.sample(1, "exact")),
    ("dt", lambda: BRIDGE.sample(1, "euler")),
    ("dt", lambda: BRIDGE.sample(1, dt=0.1)),
    ("dt", lambda: BRIDGE.sample(1, "euler", dt=0)),
    ("dt", lambda: BRIDGE.sample(1, "euler", dt=6)),
    ("dt", lambda: rtp.Bridge(5, sigma_0=-1).sample(1, "euler", dt=2.5)),
    ("tol", lambda: BRIDGE.sample(1, "rejection")),
    ("tol", lambda: BRIDGE.sample(1, "rejection", tol=-1)),
    ("tol", lambda: rtp.Meander(5).sample(1, "rejection", tol=0.1)),
    ("D", lambda: rtp.BrownianBridge(5, D=0)),
    ("x", lambda: rtp.BrownianMeander(5).force(-1, 1)),
    ("t", lambda: rtp.BrownianBridge(5).force(1, 5)),
]
TOO_MUCH = [
    ("n", lambda: BRIDGE.sample(1e12)),
    *(
        ("n", lambda kind=kind, method=method: kind(1e4).sample(1e5, method))
        for kind in (rtp.Free, rtp.Bridge, rtp.Excursion, rtp.Meander)
        for method in ("direct", "rates")
    ),
    ("n", lambda: rtp.Bridge2D(1e4).sample(1.5e4)),
    ("n", lambda: rtp.Free2D(1e4).sample(1.5e4)),
    ("n", lambda: rtp.Free(1e4).sample(1e5, "rejection")),
    ("n", lambda: rtp.Free(1e4).sample(1e5, "euler", dt=0.5)),
    ("gamma", lambda: rtp.Bridge(1e12).sample(1)),
    ("gamma", lambda: rtp.Bridge(1e6).sample(1, "rates")),
    ("dt", lambda: BRIDGE.sample(1, "euler", dt=1e-9)),
    ("n", lambda: BRIDGE.sample(1e7, "euler", dt=1e-4)),
    ("tol", lambda: BRIDGE.sample(1000, "rejection", tol=1e-12)),
    ("tol", lambda: rtp.Bridge(5, x_f=1).sample(1, "rejection", tol=1e-30)),
    ("tol", lambda: rtp.Bridge(5000, x_f=4000).sample(1, "rejection", tol=1)),
    ("n", lambda: rtp.BrownianBridge(5).sample(1e12, 1)),
]


@pytest.mark.parametrize(("name", "call"), CALLS)
def test_the_error_names_the_argument(name, call):
    with pytest.raises((TypeError, ValueError), match=rf"\b{name}\b"):
        call()


@pytest.mark.parametrize(("name", "call"), TOO_MUCH)
def test_too_much_work_is_refused_with_a_remedy(name, call):
    with pytest.raises(ValueError, match=rf"the limit is .*\b{name}\b"):
        call()


@pytest.mark.parametrize(
    ("draw", "arrays"),
    [
        (lambda n: rtp.Free(50, 0.6, 1.7).sample(n), 1),
        (lambda n: rtp.Free(50, 0.6, 1.7).sample(n, "rejection"), 1),
        (lambda n: rtp.Bridge(50, 0.6, 1.7, x_f=20).sample(n), 1),
        (lambda n: rtp.Free2D(50, 0.6, 1.7).sample(n), 1),
        (lambda n: rtp.Bridge2D(50, 0.6, 1.7, x_f=(20, 5)).sample(n), 1),
        (lambda n: rtp.BrownianBridge(5).sample(n, np.linspace(0, 5, 80)), 4),
    ],
)
def test_the_memory_that_a_refusal_names_is_the_real_one(draw, arrays):
    result = draw(500)
    kept = [result] if isinstance(result, np.ndarray) else vars(result).values()
    gigabytes = arrays * sum(np.asarray(part).nbytes for part in kept) / 500 * 5e6 / 1e9
    with pytest.raises(ValueError, match="GB") as error:
        draw(5e6)
    assert float(str(error.value).split()[2]) == pytest.approx(gigabytes, rel=0.1)


@pytest.mark.parametrize(
    ("t_f", "t"),
    [
        (0.3, 3 * 0.1),
        (np.float32(0.7), 0.7),
        (np.float32(0.1), 0.1),
        (np.float32(0.3), 3 * 0.1),
        (0.7, np.float32(0.7)),
        (0.1, np.float32(0.1)),
        (0.1, float(np.float32(0.1))),
        (0.3, np.float16(0.3)),
        (0.7, np.float32(0.1) * np.float32(7)),
    ],
)
def test_a_time_within_rounding_of_the_end_is_the_end(t_f, t):
    bridge = rtp.Bridge(t_f)
    assert bridge.pdf(0, t) == 0
    assert bridge.atoms(t) == bridge.atoms(bridge.t_f)
    assert bridge.sample(2).position(t).tolist() == [0, 0]


def test_a_time_within_rounding_of_the_start_is_the_start():
    assert BRIDGE.atoms(0.3 - 3 * 0.1) == BRIDGE.atoms(np.float32(-3e-8)) == [(0, +1, 1)]


def test_an_error_shows_the_digits_that_matter():
    with pytest.raises(ValueError, match=r"t_f = 0\.699999988"):
        rtp.Bridge(np.float32(0.7)).pdf(0, 0.7000001)
    with pytest.raises(ValueError, match=r"v0 \* t_f = 0\.699999988"):
        rtp.Bridge(np.float32(0.7), x_f=0.7)


@pytest.mark.parametrize(
    "draw",
    [
        lambda: rtp.Bridge(5, gamma=1e4, x_f=5 - 5e-8).sample(9000, rng=0),
        lambda: rtp.Bridge(5, gamma=1e5, x_f=5e-10 - 5).sample(9000, "rates", rng=0),
        lambda: rtp.Bridge2D(5, gamma=1e4, x_f=(0, 5 - 5e-8)).sample(9000, rng=0),
        lambda: rtp.Free(5, gamma=1e6).sample(9000, "euler", rng=0, dt=0.625),
    ],
)
def test_work_is_judged_by_the_tumbles_that_happen(draw):
    assert draw().n_tumbles.mean() == pytest.approx(7.5, abs=1)
