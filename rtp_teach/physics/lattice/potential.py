"""The mean of a potential over each cell.

The value at the centre would misplace a step in the potential, by the same amount in every cell
along it. Points that are scattered differently from cell to cell have no such bias.
"""

from collections.abc import Callable

import numpy as np

from ...support.arguments import Array
from .cells import Cells
from .region import Region

Potential = Callable[[Array, Array], Array]  # of the lead and the time
ROOTS = np.sqrt([[2, 3], [5, 7]])  # multiples of these never repeat, modulo 1
ALONG_A_LINE = (np.arange(64)[:, None] + 0.5) / 64 - 0.5


def cell_means(potential: Potential, cells: Cells, cut: Array) -> tuple[Array, Array]:
    """The mean in each cell, and a doubt: half the gap between two estimates of that mean."""
    centre, width = cells.centres(), cells.widths()
    is_line = width == 0
    inner, border = (np.flatnonzero(is_line.sum(axis=0) == k) for k in (0, 1))
    mean, doubt = np.zeros((2, cells.size))
    if len(border):  # a point mass follows this line, so nothing averages out
        up, down = centre[:, None, border] + ALONG_A_LINE * width[:, None, border]
        values = potential((up - down).ravel(), (up + down).ravel())
        mean[border] = values.reshape(up.shape).mean(axis=0)
    if len(inner):
        at_edge = np.zeros(cells.size, bool)
        at_edge[cut] = at_edge[cells.at_end] = True
        edge = np.flatnonzero(at_edge[inner])
        centre, width = centre.take(inner, axis=1), width.take(inner, axis=1)
        turns = ROOTS @ np.array(cells.strip).take(inner, axis=1)
        scatter: Array = (turns - np.floor(turns)) / 2
        first, second = (
            _inside(potential, cells.region, centre + offset, edge)
            + _inside(potential, cells.region, centre - offset, edge)
            for offset in (width * scatter, width * (0.5 - scatter) * [[1], [-1]])
        )
        mean[inner], doubt[inner] = (first + second) / 4, abs(first - second) / 4
    return mean, doubt


def _inside(potential: Potential, region: Region, points: Array, edge: Array) -> Array:
    """The potential, with points beyond a wall or t_f mirrored back: it may be undefined there."""
    lead, t = points[0] - points[1], points[0] + points[1]
    t[edge] = region.t_f - abs(region.t_f - t[edge])
    low, high = region.span(t[edge])
    mirrored = 2 * np.clip(lead[edge], low, high) - lead[edge]
    lead[edge] = np.where((low < mirrored) & (mirrored < high), mirrored, (low + high) / 2)
    return potential(lead, t)
