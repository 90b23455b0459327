"""A user's wall, potential or H is read for what it says, and as it was when it was given."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import known_weights as known
import rtp_teach as rtp
from rtp_teach import plots
from rtp_teach.support.user_functions import values_of

TRIP = {"t_f": 3.1, "v0": 0.63, "gamma": 1.7}
STEP = np.vectorize(lambda t: 1 if t < 1 else 1.5)
BRIEF = np.vectorize(lambda t: 1.5 if 1.2 < t < 1.21 else 1)


@pytest.mark.parametrize(
    "function",
    [
        STEP,
        lambda t: 0.5 * STEP(t),
        lambda t: 0.5 * BRIEF(2 * t),
        lambda t: STEP(np.asarray(t)),
        np.vectorize(lambda t: t > 1 and 0.3),
        lambda t: 0.5 * ((t > 1) + (t > 2)),
        lambda t: t + np.min([t, 2 - t]),
        lambda t: t if np.any(t > 1) else 0 * t,
        lambda t: max(t, 1),
        lambda t: np.piecewise(t, [t < 1], [1, 1.5]),
        lambda t: np.zeros_like(t) + t,
        lambda t: np.full_like(t, 1.5),
        lambda t: t > 1,
    ],
)
def test_an_array_gives_what_single_numbers_give(function):
    t = np.linspace(0, 3, 1001)
    assert values_of("f", "t", function, t).tolist() == [float(function(s)) for s in t.tolist()]


@pytest.mark.parametrize(
    "function", [lambda t: np.where(~(t > 1), 1, 1.5), lambda t: np.ones(len(t)) + (t > 1) / 2]
)
def test_a_function_that_is_right_only_for_arrays(function):
    assert values_of("f", "t", function, np.array([0.0, 2, 3])).tolist() == [1, 1.5, 1.5]


@pytest.mark.parametrize(
    ("words", "upper"),
    [
        ("depends on the other points", lambda t: 1 + t / max(t)),
        ("depends on the other points", lambda t: 4 + t - t.mean()),
        ("depends on the other points", lambda t: np.linspace(1, 2, len(t))),
        ("otypes", lambda t: STEP(t) * np.ones(len(t))),
    ],
)
def test_a_function_that_is_right_for_neither_is_refused(words, upper):
    with pytest.raises(ValueError, match=f"upper.*{words}"):
        rtp.Conditioned(**TRIP, upper=upper)


def test_vectorize_cuts_no_wall_potential_or_H_to_integers():
    assert rtp.Conditioned(**TRIP, upper=STEP).weight == pytest.approx(0.9398, abs=1e-4)
    potential = np.vectorize(lambda x, t: 0 if t < 0.005 else 0.5)
    solved = rtp.Conditioned(0.01, potential=potential, steps=20)
    assert solved.log_weight == pytest.approx(-0.0025, rel=0.01)
    H = np.vectorize(
        lambda x, t, sigma: 2 if t == 1 and sigma > 0 else 1 + sigma * np.exp(2 * t - 2)
    )
    assert rtp.DoobTransform(1, H=H).H(0, [1, 0.5], +1) == pytest.approx([2, 1 + np.exp(-1)])


def readings(solved):
    ax = Figure().subplots()
    plots.plot_cone(solved, ax)
    laws = [getattr(solved, name)(0.2, 1.3, +1) for name in ("H", "rate", "pdf")]
    ends = solved.sample(5, rng=0).position(3.1)
    return [solved.error, *laws, solved.cdf(0.2, 1.3), *ends, *ax.lines[0].get_ydata()]


@pytest.mark.parametrize("steps", [None, 40])
@pytest.mark.parametrize("has_potential", [False, True])
def test_a_function_that_changes_later_changes_nothing(steps, has_potential):
    height = 0.5
    potential = (lambda x, t: height * x) if has_potential else None
    settings = {**TRIP, "upper": lambda t: height + t / 9, "potential": potential, "steps": steps}
    before, solved = readings(rtp.Conditioned(**settings)), rtp.Conditioned(**settings)
    height = 1.5
    assert readings(solved) == before
    assert before[-1] == pytest.approx(0.5 + 3.1 / 9)
    assert f"± {before[0]:.1g}" in repr(solved)


@pytest.mark.parametrize("steps", [10, 100])
def test_the_error_of_fixed_steps_with_a_potential(steps):
    solved = rtp.Conditioned(**TRIP, potential=lambda x, t: 2 * x, steps=steps)
    off = abs(solved.log_weight - known.linear_potential(*TRIP.values(), lambda t: 2, 0, +1))
    assert off <= solved.error < 1.5 * off
