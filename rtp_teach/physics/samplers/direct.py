"""Exact samplers that need no rates: count the runs, then share out the time among them.

While it is being built, a path is a row of `stairs`, with one entry for each run. That entry is the
time spent so far in the direction of the run, counted as negative if the direction is down.
"""

from collections.abc import Callable
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator
from scipy.special import gammaln, softmax, xlogy

from ...support import work
from ...support.arguments import Array
from ..paths import Paths, offsets_of
from . import blocks
from .trip import Trip, allowed


def free(trip: Trip, n: int, rng: Generator) -> Paths:
    """A Poisson number of tumbles, spread uniformly over the time. The end is left free."""

    def draw(size: int, n_runs: int, sigma_0: int) -> Array:
        stairs = _add_up(rng.standard_exponential((size, n_runs)))
        stairs *= trip.t_f / stairs[:, -2:].sum(axis=1, keepdims=True)
        return stairs * (sigma_0 * (-1) ** np.arange(n_runs))

    trip = Trip(trip.t_f, trip.v0, trip.gamma, trip.x_0, trip.sigma_0)
    work.check_memory(n, trip.typical_tumbles)
    sigma_0 = rng.choice(allowed(trip.sigma_0), n)
    return _assemble(trip, 1 + rng.poisson(trip.gamma * trip.t_f, n), sigma_0, draw)


def bridge(trip: Trip, n: int, rng: Generator) -> Paths:
    """The end points fix the total time spent going up, and the total going down."""
    total = {sigma: trip.longest_first_run(sigma) for sigma in (+1, -1)}

    def draw(size: int, n_runs: int, sigma_0: int) -> Array:
        return _share(sigma_0 * total[sigma_0], -sigma_0 * total[-sigma_0], size, n_runs, rng)

    work.check_memory(n, trip.typical_tumbles)
    n_runs, sigma_0, log_weight = _run_counts(trip.gamma, total, trip.sigma_0, trip.sigma_f)
    chosen = _choose(log_weight, n, rng)
    return _assemble(trip, n_runs[chosen], sigma_0[chosen], draw)


def excursion(trip: Trip, n: int, rng: Generator) -> Paths:
    """A bridge, rotated in time to start at its lowest point."""
    half = trip.t_f / 2

    def draw(size: int, n_runs: int, sigma_0: int) -> Array:
        valleys = _pairs(_share(+half, -half, size, n_runs, rng))
        lowest = (valleys.real + valleys.imag).argmin(axis=1)
        twice_round = np.hstack([valleys, valleys + complex(+half, -half)])
        rotated = _from_column(twice_round, lowest + 1, n_runs // 2)
        rotated -= valleys[np.arange(size), lowest, None]
        return rotated.view(float)

    work.check_memory(n, trip.typical_tumbles)
    n_runs, sigma_0, log_weight = _run_counts(trip.gamma, {+1: half, -1: half}, +1, -1)
    # With k runs each way, k bridges rotate into the same excursion.
    chosen = _choose(log_weight - np.log(n_runs / 2), n, rng)
    return _assemble(trip, n_runs[chosen], sigma_0[chosen], draw)


def meander(trip: Trip, n: int, rng: Generator) -> Paths:
    """A bridge that starts downwards, with the part before its lowest point run backwards."""
    half = trip.t_f / 2

    def draw(size: int, n_runs: int, sigma_0: int) -> Array:
        stairs = _share(-half, +half, size, n_runs + 1, rng)
        first_run, runs = stairs[:, 0], stairs[:, 1:].copy()
        runs[:, 1:] -= stairs[:, :-2]
        peaks = stairs[:, 0:-1:2] + stairs[:, 1::2]
        lowest = 2 * (peaks - runs[:, 0::2]).argmin(axis=1)
        # Run backwards, the first run rises. It merges with the one that leaves the lowest point.
        runs[np.arange(size), lowest] -= first_run
        before = np.arange(n_runs) < lowest[:, None]
        runs[before] = -runs[:, ::-1][before[:, ::-1]]
        return _add_up(runs)

    work.check_memory(n, trip.typical_tumbles)
    n_runs, _, log_weight = _run_counts(trip.gamma, {+1: half, -1: half}, -1, None)
    return _assemble(trip, n_runs[_choose(log_weight, n, rng)] - 1, np.full(n, +1), draw)


def _run_counts(
    gamma: float, total: dict[int, float], sigma_0: int | None, sigma_f: int | None
) -> tuple[Array, ...]:
    """Each likely (number of runs, first direction) of a bridge, and its log weight.

    k runs in a direction whose total time is T contribute the factor (γT)^(k−1)/(k−1)!.
    """
    typical = gamma * np.sqrt(total[+1] * total[-1])
    spread = 7 * np.sqrt(typical) + 15  # the weight beyond this is below 1e-20
    k = np.arange(max(1, int(typical - spread)), int(typical + spread))

    def log_factor(k: Array, sigma: int) -> Array:
        return xlogy(k - 1, gamma * total[sigma]) - gammaln(k)

    table = []
    for first, last in product(allowed(sigma_0), allowed(sigma_f)):
        k_first = k + (first == last)
        log_weight = log_factor(k_first, first) + log_factor(k, -first)
        table.append((k_first + k, np.full(len(k), first), log_weight))
    return tuple(np.concatenate(column) for column in zip(*table, strict=True))


def _choose(log_weight: Array, n: int, rng: Generator) -> Array:
    return rng.choice(len(log_weight), n, p=softmax(log_weight))


def _share(first: float, second: float, size: int, n_runs: int, rng: Generator) -> Array:
    """Stairs whose alternating runs are uniform splits of the totals `first` and `second`."""
    stairs = _add_up(rng.standard_exponential((size, n_runs)))
    for same_way, total in ((stairs[:, 0::2], first), (stairs[:, 1::2], second)):
        same_way *= total / same_way[:, -1:]
    return stairs


def _add_up(runs: Array) -> Array:
    """Turn alternating runs into their stairs, in place."""
    n_runs = runs.shape[1]
    pairs = _pairs(runs[:, : n_runs - n_runs % 2])
    np.cumsum(pairs, axis=1, out=pairs)
    if n_runs % 2 and n_runs > 1:
        runs[:, -1] += runs[:, -3]
    return runs


def _pairs(runs: Array) -> Array:
    """Each two runs seen as one complex number, so that one pass serves both directions."""
    return runs.view(complex)


def _from_column(rows: Array, first: Array, width: int) -> Array:
    """`width` neighbouring entries of each row, from a column of its own onwards."""
    return sliding_window_view(rows, width, axis=1)[np.arange(len(rows)), first]


def _assemble(
    trip: Trip, n_runs: Array, sigma_0: Array, draw: Callable[[int, int, int], Array]
) -> Paths:
    """Paths with the given numbers of runs and first directions, drawn block by block."""
    offsets = offsets_of(n_runs + 1)
    starts, ends = offsets[:-1], offsets[1:] - 1
    stairs = np.zeros(offsets[-1] + 1)
    for block in blocks.alike(2 * n_runs + (sigma_0 > 0), n_runs):
        rows = draw(len(block), int(n_runs[block[0]]), int(sigma_0[block[0]]))
        blocks.put(stairs, starts[block] + 2, rows)
    # Any two neighbours are the times spent going up and going down, with opposite signs.
    times = stairs[1:] - stairs[:-1]
    np.abs(times, out=times)
    positions = np.add(stairs[:-1], stairs[1:], out=stairs[:-1])
    positions *= trip.v0
    positions += trip.x_0
    times[starts], positions[starts] = 0, trip.x_0
    times[ends] = trip.t_f  # the sums reach the end only to within rounding
    if trip.x_f is not None:
        positions[ends] = trip.x_f
    return Paths(times, positions, trip.t_f, offsets, sigma_0)
