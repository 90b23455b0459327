"""Many integrals of a smooth function at once, each a weighted sum of 24 values (Gauss–Legendre).

It turns a density, such as (5.1) of lesson 5, into the probability of being below x.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ...support.arguments import Array

NODES, WEIGHTS = np.polynomial.legendre.leggauss(24)  # for −1 < u < 1
BLOCK = 2048  # integrals at a time, which bounds the memory


def integrals(integrand: Callable[..., Array], width: Array, *parameters: Array) -> Array:
    """∫ integrand(s, *parameters) ds from 0 to width, for flat arrays of equal length."""
    result = np.empty(len(width))
    for first in range(0, len(width), BLOCK):
        block = slice(first, first + BLOCK)
        half, *columns = (array[block, None] for array in (width / 2, *parameters))
        result[block] = (half * integrand(half * (1 + NODES), *columns)) @ WEIGHTS
    return result


def bulk(
    log_density: Callable[[Array], Array], low: float, high: float, depth: float
) -> tuple[float, float]:
    """The part of [low, high] where a density with one peak is within e^−depth of its top."""
    while True:
        x = np.linspace(low, high, 65)
        height = log_density(x)
        kept = np.flatnonzero(height >= height.max() - depth)
        first, last = max(kept[0] - 1, 0), min(kept[-1] + 1, 64)
        if x[last] - x[first] >= high - low:  # no closer, perhaps for lack of floats in between
            return low, high
        low, high = x[first], x[last]
        if last - first > 48:
            return low, high


def mass_below(
    log_density: Callable[[Array], Array],
    x: Array,
    low: float,
    high: float,
    breaks: Sequence[float] = (),
) -> Array:
    """The integral of a density from low up to each x. It must be smooth between the breaks."""

    def density(s: Array, start: Array) -> Array:
        return np.exp(log_density(start + s))

    low, high = bulk(log_density, low, high, depth=700)  # anything deeper underflows
    edges = np.union1d(np.linspace(low, high, 65), np.clip(breaks, low, high))
    # A strong tilt piles up a spike at one end, so the end panels are cut finer.
    slivers = (high - low) / 64 / 4.0 ** np.arange(1, 17)
    edges = np.union1d(edges, [low + slivers, high - slivers])
    up_to_edge = np.append(0, np.cumsum(integrals(density, np.diff(edges), edges[:-1])))
    x = np.clip(x, low, high)
    edge = np.searchsorted(edges, x, side="right") - 1
    return up_to_edge[edge] + integrals(density, x - edges[edge], edges[edge])
