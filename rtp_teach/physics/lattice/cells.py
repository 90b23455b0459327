"""The cells of lesson 13's lattice that the walls leave open, stored one diagonal after another.

Cell (i, j) is where strip i of the time up meets strip j of the time down. Strips of zero width
on the border hold the first and the last run, so that point masses stay point masses.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...support.arguments import Array
from .mesh import Mesh, TooLarge, locate, middles, ranges
from .region import DOWN, UP, WAYS, Border

MOST_CELLS = 5_000_000  # memory, with the coarser lattices that are kept: about 1.5 GB
_nodes, _weights = np.polynomial.legendre.leggauss(4)


class Band(NamedTuple):
    """The cells worth solving: a range of the time up, for each strip of the time down."""

    lines: Array
    start: Array
    stop: Array

    def at(self, time_down: Array) -> tuple[Array, Array]:
        strip = locate(self.lines, time_down)
        return self.start[strip], self.stop[strip]


class Cells:
    """The open cells, within `band` if one is given. The last diagonal is the end."""

    def __init__(self, mesh: Mesh, band: Band | None = None) -> None:
        self.mesh, self.region, self.is_trimmed = mesh, mesh.region, band is not None
        self.edges = [self._edges(way) for way in WAYS]
        self.first, self.last = self._open_ranges(band)
        j, diagonal = np.arange(len(self.first)), np.arange(self._last_diagonal() + 1)
        self._low = np.searchsorted(self.last + j, diagonal)
        high = np.maximum(np.searchsorted(self.first + j, diagonal, side="right"), self._low)
        self._offsets = np.append(0, np.cumsum(high - self._low))
        self.size = int(self._offsets[-1])
        if self.size > MOST_CELLS:
            raise TooLarge
        k, j = ranges(self._low, high)
        self.strip = (k - j).astype(np.int32), j.astype(np.int32)  # i and j of each cell
        self.last = np.minimum(self.last, diagonal[-1] - np.arange(len(self.last)))
        self.at_end = slice(self._offsets[-2], None)

    def index(self, i: Array, j: Array) -> Array:
        return self._offsets[i + j] + j - self._low[i + j]

    def diagonals(self) -> Iterator[tuple[int, int, int, int]]:
        """Where each diagonal starts and stops in storage, and the i and j of its first cell."""
        i = np.arange(len(self._low)) - self._low
        columns = self._offsets[:-1], self._offsets[1:], i, self._low
        return zip(*(column.tolist() for column in columns), strict=True)

    def widths(self) -> Array:
        return np.array([np.diff(self.edges[way]).take(self.strip[way]) for way in WAYS])

    def centres(self) -> Array:
        return np.array([middles(self.edges[way]).take(self.strip[way]) for way in WAYS])

    def shares(self) -> tuple[Array, Array]:
        """The cells that a wall cuts, and the share of each that is inside."""
        outside = np.zeros(self.size)
        for way, border in enumerate(self.region.borders):
            along, across = self.edges[way], self.edges[1 - way]
            nearest = border.stop(across[:-1] + self._nudge(1 - way))
            nearest[np.diff(across) == 0] = np.inf  # a border line ends at a corner
            is_cut = along[1:].take(self.strip[way]) > nearest.take(self.strip[1 - way])
            cut = np.flatnonzero(is_cut)
            cut = cut[np.diff(along)[self.strip[way][cut]] > 0]
            i, j = self.strip[way][cut], self.strip[1 - way][cut]
            outside[cut] += _share_beyond(border, along[i], along[i + 1], across[j], across[j + 1])
        cut = np.flatnonzero(outside)
        return cut, np.maximum(1 - outside[cut], 0)

    def _edges(self, way: int) -> Array:
        lines, region = self.mesh.lines[way], self.region
        has_last_run = region.is_pinned or region.borders[way].across[-1] == 0
        return np.r_[0, lines, lines[-1:]] if has_last_run else np.r_[0, lines]

    def _nudge(self, way: int) -> Array:
        """How far into a strip to look, so that rounding does not decide what its edge sees."""
        width = np.diff(self.edges[way])
        return np.minimum(1e-6 * width + self.region.rounding / 4, width / 2)

    def _open_ranges(self, band: Band | None) -> tuple[Array, Array]:
        """The first and the last i for each j."""
        up, down = self.edges
        start = self.region.start(UP, down[:-1] + self._nudge(DOWN))
        stop = self.region.borders[UP].stop(down[1:] - self._nudge(DOWN))
        if band is not None:
            earliest, latest = band.at(middles(down))
            start, stop = np.maximum(start, earliest), np.minimum(stop, latest)
        first = np.where(start > 0, locate(up, start), 0)
        last = np.where(stop < up[-1], np.maximum(up.searchsorted(stop) - 1, 0), len(up) - 2)
        return first, last

    def _last_diagonal(self) -> int:
        if self.region.is_pinned:
            return len(self.edges[UP]) + len(self.edges[DOWN]) - 4  # n edges: last strip n − 2
        # The final time leaves the upper wall at a corner of a cell, and follows one diagonal.
        up, down = self.mesh.lines
        return len(up) + int(down.searchsorted(self.region.borders[UP].across[-1]))


def _share_beyond(border: Border, left: Array, right: Array, bottom: Array, top: Array) -> Array:
    """The share of each rectangle that lies beyond a wall."""
    enters = np.clip(border.start(left), bottom, top)
    leaves = np.where(right > border.along[-1], top, np.clip(border.start(right), bottom, top))
    across = enters + (leaves - enters) * (1 + _nodes[:, None]) / 2
    beyond = _weights / 2 @ np.clip((right - border.stop(across)) / (right - left), 0, 1)
    return (enters - bottom + (leaves - enters) * beyond) / (top - bottom)
