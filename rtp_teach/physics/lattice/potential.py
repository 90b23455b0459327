"""The mean of V over each cell, for the weight exp(−∫ V dt) of lesson 13's (13.1).

The value at the centre would misplace a step in the potential, by the same amount in every cell
along it. Scattered points, which differ from cell to cell, have no such bias.
"""

from collections.abc import Callable

import numpy as np

from ...support.arguments import Array
from .cells import Cells
from .region import Region
from .walls import close_times

Potential = Callable[[Array, Array], Array]  # of d and t
ROOTS = np.sqrt([[2, 3], [5, 7]])  # multiples of these never repeat, modulo 1
NEGLIGIBLE_PULSE = 0.005  # in ∫ V dt
PULSE = (
    "potential has a pulse at t = {:g} that is too brief for the lattice: spread it over a longer "
    "time, or make it a gate in a wall"
)
ALONG_A_LINE = (np.arange(64)[:, None] + 0.5) / 64 - 0.5


def cell_means(potential: Potential, cells: Cells, cut: Array) -> tuple[Array, Array]:
    """The mean in each cell, and its uncertainty: half the gap between two estimates of it."""
    centre, width = cells.centres(), cells.widths()
    is_line = width == 0
    inner, border = (np.flatnonzero(is_line.sum(axis=0) == k) for k in (0, 1))
    mean, uncertainty = np.zeros((2, cells.size))
    if len(border):  # a point mass follows this line, so nothing averages out
        up, down = centre[:, None, border] + ALONG_A_LINE * width[:, None, border]
        values = potential((up - down).ravel(), (up + down).ravel())
        mean[border] = values.reshape(up.shape).mean(axis=0)
    if len(inner):
        at_edge = np.zeros(cells.size, bool)
        at_edge[cut] = at_edge[cells.at_end] = True
        edge = np.flatnonzero(at_edge[inner])
        centre, width = centre.take(inner, axis=1), width.take(inner, axis=1)
        multiples = ROOTS @ np.array(cells.strip).take(inner, axis=1)
        scatter: Array = (multiples - np.floor(multiples)) / 2
        first, second = (
            _inside(potential, cells.region, centre + offset, edge)
            + _inside(potential, cells.region, centre - offset, edge)
            for offset in (width * scatter, width * (0.5 - scatter) * [[1], [-1]])
        )
        mean[inner], uncertainty[inner] = (first + second) / 4, abs(first - second) / 4
    return mean, uncertainty


def refuse_pulses(potential: Potential, region: Region) -> None:
    """A pulse such as np.isclose marks would fall between the points at which cells are read."""
    for t in close_times(region.t_f):
        low, high = region.span(t)
        for d in (low + share * (high - low) for share in (0.02, 0.5, 0.98)):
            k = np.flatnonzero(abs(np.diff(potential(d, t))) * np.diff(t) > NEGLIGIBLE_PULSE)
            if len(k):  # this may be a change in x, or a step: look before and after, at the same x
                k, step = np.append(k, k + 1), t[-1] - t[-2]
                times = t[k] + [[0], [-3 * step], [3 * step]]
                times = np.clip(times, t[0] / 2, region.t_f - step / 2)
                bottom, top = region.span(times)
                margin = (top - bottom) / 100  # on a wall the potential may be infinite
                now, *beside = potential(np.clip(d[k], bottom + margin, top - margin), times)
                pulse = abs(now - np.clip(now, *np.sort(beside, axis=0))) * step
                if pulse.max() > NEGLIGIBLE_PULSE:
                    raise ValueError(PULSE.format(t[k[pulse.argmax()]]))


def _inside(potential: Potential, region: Region, points: Array, edge: Array) -> Array:
    """The potential, with points beyond a wall or t_f mirrored back: it may be undefined there."""
    d, t = points[0] - points[1], points[0] + points[1]
    t[edge] = region.t_f - abs(region.t_f - t[edge])
    low, high = region.span(t[edge])
    mirrored = 2 * np.clip(d[edge], low, high) - d[edge]
    d[edge] = np.where((low < mirrored) & (mirrored < high), mirrored, (low + high) / 2)
    return potential(d, t)
