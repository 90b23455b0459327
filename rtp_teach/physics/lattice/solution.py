"""H, and the law P* = P H / Z of lesson 13's (13.5), at any point.

Each is found by Richardson extrapolation, as the weight is, from more than one choice of lattices.
Where these estimates disagree, the lattice cannot tell the value.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...support.arguments import Array
from .mesh import locate, middles
from .refine import Limit, richardson
from .region import DOWN, SIGMA, UP, WAYS
from .strips import Interpolant, Strips
from .sweep import Faces, Lattice

GAUSS = np.array([[-1], [1]]) / np.sqrt(12)  # two points that integrate over an interval
AGREEMENT = 0.01  # between the logarithms of the best estimate and of worse ones


def settled(estimates: Array) -> Array:
    """The first of several estimates of a logarithm, or NaN where the others are far from it."""
    agree = np.isclose(estimates, estimates[0], rtol=0, atol=AGREEMENT).all(axis=0)
    return np.where(agree, estimates[0], np.nan)


class BetweenNodes:
    """H and P between the faces of one lattice. `strip` is 0 for the first run, −1 for the last."""

    def __init__(self, lattice: Lattice) -> None:
        self._lattice, self._cells = lattice, lattice.cells

    def log_H(self, way: int, along: Array, across: Array, strip: int | None = None) -> Array:
        strips = self._strips(way, along, across, strip)
        if strip is None:
            strips[across <= self._cells.region.rounding] = 0
        return self._H[way](along, across, strips)

    def log_PH(self, way: int, along: Array, across: Array, strip: int | None = None) -> Array:
        """The density in d, or the mass on a border line."""
        strips = self._strips(way, along, across, strip)
        past, future = self._P[way](-along, across, strips), self._H[way](along, across, strips)
        return past + future - self._lattice.log_weight

    def _strips(self, way: int, along: Array, across: Array, strip: int | None) -> Array:
        region, lines = self._cells.region, self._cells.mesh.lines[1 - way]
        if strip is not None:
            return np.full(along.shape, strip % (len(self._cells.edges[1 - way]) - 1))
        # A run that only touches the corner of a wall gets past, whatever the rounding.
        clear = across + region.rounding
        is_inside = region.start(way, clear) <= along + 1e6 * region.rounding
        return 1 + locate(lines, np.where(is_inside, clear, across - region.rounding))

    @cached_property
    def _H(self) -> list[Interpolant]:
        return self._both_ways(*self._lattice.H, backwards=False)

    @cached_property
    def _P(self) -> list[Interpolant]:
        spread = 2 * self._cells.widths()[::-1]  # the range of d in a strip: P becomes a density
        entering, leaving = self._lattice.P - np.log(np.where(spread > 0, spread, 1))
        return self._both_ways(leaving, entering, backwards=True)

    def _both_ways(self, entering: Array, leaving: Array, backwards: bool) -> list[Interpolant]:
        cells, sign = self._cells, -1 if backwards else +1
        # With a free end, paths leave the last cell at its centre and not by a face.
        skip_first = backwards and not cells.region.is_pinned
        fields = [
            Interpolant(Strips.of(cells, w, backwards), Faces(entering[w], leaving[w]), skip_first)
            for w in WAYS
        ]
        for way in WAYS:  # where H(σ) = 0, the backward equation says that H(σ)/room → γ H(−σ)
            strip, along, across = fields[way].dead_ends()
            crossing = self._strips(1 - way, across, sign * along, None)
            opposite = fields[1 - way](sign * across, sign * along, crossing)
            with np.errstate(divide="ignore"):
                fields[way].at_dead_end[strip] = np.log(self._lattice.physics.gamma) + opposite
        return fields


class Solution:
    """Functions of d and t. Logarithms have the shape (estimate, way, ...), the best one first."""

    def __init__(self, limit: Limit) -> None:
        self._limit, self._between = limit, [BetweenNodes(lattice) for lattice in limit.lattices]
        self._mesh = limit.lattices[-1].cells.mesh
        self._region = self._mesh.region

    def log_H(self, d: Array, t: Array) -> Array:
        """NaN where next to no path from the start goes, unless H is plainly 0."""
        elsewhere = np.where(self._region.cannot_survive(d, t), -np.inf, np.nan)
        return self._at(BetweenNodes.log_H, d, t, elsewhere)

    def log_density(self, d: Array, t: Array) -> Array:
        """NaN where paths can go, but next to none does."""
        return self._at(
            BetweenNodes.log_PH, d, t, np.where(self._region.holds(d, t), np.nan, -np.inf)
        )

    def density(self, d: Array, t: Array) -> Array:
        """The best estimate, for both ways. It has no gaps, and serves for integrals."""
        return np.exp(self._at(BetweenNodes.log_PH, d, t, np.full(d.shape, -np.inf))[0])

    def mass_on_first_run(self, way: int, t: float) -> float:
        longest = self._region.stop(way, np.zeros(1))[0]
        # The path with one tumble counts as on its last run from the moment of that tumble.
        is_over = t >= longest - self._region.rounding and longest < self._region.t_f
        return 0.0 if is_over else self._mass(way, t, 0.0, 0)

    def mass_on_last_run(self, way: int, t: float) -> float:
        across = self._region.lengths[1 - way]
        earliest = across + self._region.start(way, np.array([across]))[0]
        is_too_early = t < earliest - self._region.rounding
        return 0.0 if is_too_early else self._mass(way, t - across, across, -1)

    def masses(self, t: float) -> tuple[Array, Array]:
        """The d at which the lines of the lattice cross the time t, and the masses between them."""
        low, high = self._region.span(np.array(t))
        up, down = self._mesh.lines
        grid = np.unique(np.clip(np.r_[low, high, 2 * up - t, t - 2 * down], low, high))
        grid = np.interp(np.arange(4 * len(grid) - 3) / 4, np.arange(len(grid)), grid)
        points = (middles(grid) + GAUSS * np.diff(grid)).ravel()
        density = self.density(points, np.full(points.shape, t)).sum(axis=0)
        return grid, density.reshape(2, -1).mean(axis=0) * np.diff(grid)

    def _at(self, quantity: Callable[..., Array], d: Array, t: Array, elsewhere: Array) -> Array:
        known = self._region.holds(d, t) & self._is_trusted(d, t)
        d, t = np.clip(d, *self._region.span(t))[known], t[known]
        result = np.tile(elsewhere.ravel(), (3, 2, 1))
        for way in WAYS:
            logs = [quantity(fields, way, *self._times(way, d, t)) for fields in self._between]
            result[:, way, known.ravel()] = self._estimates(logs)
        return result.reshape(3, 2, *known.shape)

    def _mass(self, way: int, along: float, across: float, strip: int) -> float:
        point = np.array([along]), np.array([across])
        if not self._is_trusted(SIGMA[way] * (point[0] - across), point[0] + across)[0]:
            return 0.0
        logs = [fields.log_PH(way, *point, strip) for fields in self._between]
        return float(np.exp(self._estimates(logs)[0, 0]))

    def _estimates(self, logs: list[Array]) -> Array:
        """From all the lattices, without the finest, and allowing for an error of first order."""
        is_finite, parts = np.isfinite(logs).all(axis=0), self._limit.parts
        values, coarser = np.where(is_finite, logs, 0), max(len(logs) - 1, 1)
        limits = [
            richardson(parts, values),
            richardson(parts[:coarser], values[:coarser]),
            richardson(parts[-3:], values[-3:], order=1),
        ]
        return np.where(is_finite, limits, [logs[-1], logs[coarser - 1], logs[-1]])

    def _times(self, way: int, d: Array, t: Array) -> tuple[Array, Array]:
        up, down = (t + d) / 2, (t - d) / 2
        return (down, up) if way == DOWN else (up, down)

    def _is_trusted(self, d: Array, t: Array) -> Array:
        if self._limit.trusted is None:
            return np.full(d.shape, True)
        up, down = self._times(UP, d, t)
        start, stop = self._limit.trusted.at(down)
        return (start - self._region.rounding <= up) & (up <= stop + self._region.rounding)
