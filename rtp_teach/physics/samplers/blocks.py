"""A trick for lessons 11 and 12: draw paths with equally many runs as the rows of one array."""

from collections.abc import Iterator

import numpy as np

from ...support.arguments import Array

BLOCK = 65_536  # vertices at a time, so that the arithmetic stays in the cache


def alike(kind: Array, n_runs: Array) -> Iterator[Array]:
    """The indices of paths of the same kind, a whole number, in blocks that fit the cache."""
    small_kind = kind.astype(np.min_scalar_type(kind.max(initial=0)))  # these sort in linear time
    order = np.argsort(small_kind, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(kind[order])) + 1) if len(order) else ():
        size = BLOCK // n_runs[group[0]] + 1
        yield from (group[first : first + size] for first in range(0, len(group), size))


def put(flat: Array, starts: Array, rows: Array) -> None:
    """Copy each row into the flat array, from its own start onwards."""
    # Seen as one long item, a row is copied in one go.
    row = np.dtype((np.void, rows[0].nbytes))
    places = np.ndarray(len(flat) - rows.shape[1] + 1, row, flat, strides=flat.strides)
    places[starts] = rows.view(row)[:, 0]
