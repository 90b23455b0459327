"""Where many paths are at many times: the last vertex passed, t_N in (1.7) of lesson 1."""

from collections.abc import Iterator

import numpy as np

from ...support.arguments import Array

BLOCK = 65_536  # numbers at a time, so that the arithmetic stays in the cache


def last_vertices(times: Array, offsets: Array, t: Array) -> Iterator[tuple[slice, Array]]:
    """Blocks of paths, each with the index of the last vertex at or before t: a row a path."""
    n_paths = len(offsets) - 1
    mean_vertices = len(times) / max(n_paths, 1)
    search = _by_counting if 4 * len(t) > mean_vertices else _by_bisection
    size = BLOCK // max(len(t), 1) + 1
    for first in range(0, n_paths, size):
        yield slice(first, first + size), search(times, offsets[first : first + size + 1], t)


def _by_bisection(times: Array, offsets: Array, t: Array) -> Array:
    """For few times: a binary search in all paths at once."""
    vertex, final = offsets[:-1, None] + np.zeros(len(t), int), offsets[1:, None] - 1
    for bit in reversed(range(int(np.diff(offsets).max()).bit_length())):
        ahead = np.minimum(vertex + 2**bit, final)
        vertex = np.where(times[ahead] <= t, ahead, vertex)
    return vertex


def _by_counting(times: Array, offsets: Array, t: Array) -> Array:
    """For many times: drop each vertex into the gap before some t, and count along the gaps."""
    n_paths, n_gaps, order = len(offsets) - 1, len(t) + 1, np.argsort(t, kind="stable")
    gap = np.searchsorted(t[order], times[offsets[0] : offsets[-1]])
    gap += np.repeat(n_gaps * np.arange(n_paths), np.diff(offsets))
    passed = np.bincount(gap, minlength=n_paths * n_gaps).cumsum().reshape(n_paths, n_gaps)
    return passed.take(np.argsort(order, kind="stable"), axis=1) + (offsets[0] - 1)
