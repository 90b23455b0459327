"""Tilted bridges, exactly: their valleys are the records among n points.

Draw a path as a staircase, with the time a spent going up across and the time b spent going down
upwards, each as a share of its total. A tilt weighs it by e^(κB), where B is the area under the
stairs. Term k of that exponential scatters k points under them. With the valleys, these make n
points, and in the order of a, a valley is one that is higher than all before it.
"""

from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln, softmax, xlogy
from tqdm import tqdm

from ...support import work
from ...support.arguments import Array
from ..laws import tilted
from ..paths import Paths, concatenate, in_batches, offsets_of
from .trip import Trip, allowed

MAX_POINTS = 1e11  # the table of their likely numbers has 18 times the root of this
BATCH_VALLEYS = 200_000


class Stairs(NamedTuple):
    """Column i holds the corners (a, b) of the valleys of path i, and then repeats (1, 1)."""

    a: Array
    b: Array
    n_valleys: Array
    starts_down: Array  # then the start is a valley, with a = 0
    ends_up: Array  # then the last valley has b = 1

    def where(self, chosen: Array | slice) -> "Stairs":
        return Stairs(*(field[..., chosen] for field in self))


def tilted_bridge(trip: Trip, n: int, rng: Generator) -> Paths:
    check_cost(trip, n)
    drawn = mirror_image(trip) if trip.tilt < 0 else trip
    source = Source(drawn)
    return in_batches(partial(_batch, trip, source, rng), n, "direct")


def _batch(trip: Trip, source: "Source", rng: Generator, n: int, bar: tqdm) -> Paths:
    parts = []
    for size in np.diff([*range(0, max(n, 1), source.batch), n]):
        parts.append(as_paths(source.draw(size, rng), trip, mirrored=trip.tilt < 0))
        bar.update(size)
    return concatenate(parts)


def check_cost(trip: Trip, n: int) -> None:
    work.check_memory(n, trip.typical_tumbles)
    work.refuse_above(work.MAX_RUNS, trip.typical_tumbles, "runs in a row", "lower gamma * t_f")


def mirror_image(trip: Trip) -> Trip:
    assert trip.x_f is not None
    sigma_0, sigma_f = (sigma and -sigma for sigma in (trip.sigma_0, trip.sigma_f))
    turned = replace(trip, sigma_0=sigma_0, sigma_f=sigma_f)
    return replace(turned, x_0=-trip.x_0, x_f=-trip.x_f, tilt=-trip.tilt)


class Source:
    """The staircases of a trip whose tilt is not negative."""

    def __init__(self, trip: Trip) -> None:
        self.theta = 1 / max(trip.strength, 1e-100)
        self.batch = max(int(BATCH_VALLEYS / (trip.typical_tumbles / 2 + 2)), 256)
        first, last = map(float, tilted.terms_that_matter(trip.box, trip.strength))
        n = np.r_[0, np.arange(max(first, 1), last + 1)]  # the straightest path stands apart
        up, down = (trip.gamma * trip.longest_first_run(sigma) for sigma in (+1, -1))
        self.cases = list(product(allowed(trip.sigma_0), allowed(trip.sigma_f)))
        # A start downwards pins the a of one point, and an end upwards the b of one.
        log_weights = [
            _log_volume(n - (start < 0), up) + _log_volume(n - (end > 0), down)
            for start, end in self.cases
        ]
        self.n_points = n
        self.chances = np.cumsum(softmax(log_weights + tilted.log_rising(n, trip.strength)))

    def draw(self, size: int, rng: Generator) -> Stairs:
        chosen = np.searchsorted(self.chances, self.chances[-1] * rng.random(size), side="right")
        case, term = np.divmod(chosen, len(self.n_points))
        sigma_0, sigma_f = np.array(self.cases)[case].T
        n = self.n_points[term]
        ranks = _records(n, self.theta, rng)
        is_valley = ranks[:-1] <= n

        # The points are sorted uniform numbers, so those with these ranks are gamma steps apart.
        steps = np.diff(ranks, axis=0, prepend=[1.0 * (sigma_0 < 0)])
        a = np.cumsum(rng.standard_gamma(steps), axis=0)
        # Each valley is the highest of the points before the next, which all lie below that next.
        drops = rng.standard_exponential(is_valley.shape) / np.maximum(ranks[1:] - 1, 1)
        drops *= np.where(sigma_f > 0, ranks[1:] <= n, is_valley)
        b = np.exp(-np.cumsum(drops[::-1], axis=0)[::-1])
        return Stairs(a[:-1] / a[-1], b, is_valley.sum(axis=0), sigma_0 < 0, sigma_f > 0)


def _log_volume(k: Array, total: float) -> Array:
    """That of k sorted numbers between 0 and total. There is none with k = −1."""
    return xlogy(np.maximum(k, 0), total) - gammaln(k + 1)


def _records(n: Array, theta: float, rng: Generator) -> Array:
    """The ranks of the valleys among n points, row by row, and then n + 1.

    Point j is one with the probability θ/(θ + j − 1). The wait for the next after j has the law of
    a geometric one whose chance is drawn from Beta(θ, j), so the points in between cost nothing.
    """
    ranks = [np.ones(len(n))]
    while (ranks[-1] <= n).any():
        odds = rng.standard_gamma(theta, len(n)) / rng.standard_gamma(ranks[-1])
        with np.errstate(divide="ignore", over="ignore"):
            skipped = np.floor(rng.standard_exponential(len(n)) / np.log1p(odds))
        ranks.append(np.minimum(ranks[-1] + 1 + skipped, n + 1))
    return np.array(ranks)


def as_paths(stairs: Stairs, trip: Trip, mirrored: bool = False) -> Paths:
    """Each valley, and the peak before it, is a vertex."""
    up = -1 if mirrored else +1
    zeros, ones = np.zeros((1, len(stairs.n_valleys))), np.ones((1, len(stairs.n_valleys)))
    a, b = (np.repeat(np.vstack([zeros, z, ones]).T, 2, axis=1) for z in (stairs.a, stairs.b))
    first, last = 1 * stairs.starts_down, 2 * stairs.n_valleys + 2 - stairs.ends_up
    vertex = np.arange(a.shape[1] - 1)
    exists = (first[:, None] <= vertex) & (vertex <= last[:, None])
    time_up = a[:, 1:][exists] * trip.longest_first_run(up)
    time_down = b[:, :-1][exists] * trip.longest_first_run(-up)
    times, positions = time_up + time_down, trip.x_0 + up * trip.v0 * (time_up - time_down)
    offsets = offsets_of(last - first + 1)
    times[offsets[1:] - 1], positions[offsets[1:] - 1] = trip.t_f, trip.x_f  # against rounding
    sigma_0 = np.where(stairs.starts_down, -up, up)
    return Paths(np.minimum(times, trip.t_f), positions, trip.t_f, offsets, sigma_0)
