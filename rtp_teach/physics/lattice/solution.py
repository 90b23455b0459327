"""H and the law of the position at any point, extrapolated from the lattices as the weight is."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...support.arguments import Array
from .mesh import locate, middles
from .refine import Limit
from .region import DOWN, SIGMA, UP, WAYS
from .strips import Field, Strips
from .sweep import Faces, Lattice

GAUSS = np.array([[-1], [1]]) / np.sqrt(12)  # two points that integrate over an interval


class Fields:
    """H and P between the faces of one lattice. `strip` names a border line: 0 or −1."""

    def __init__(self, lattice: Lattice) -> None:
        self._lattice, self._cells = lattice, lattice.cells

    def log_H(self, way: int, along: Array, across: Array, strip: int | None = None) -> Array:
        strips = self._strips(way, along, across, strip)
        if strip is None:
            strips[across <= self._cells.region.rounding] = 0
        return self._H[way](along, across, strips)

    def log_PH(self, way: int, along: Array, across: Array, strip: int | None = None) -> Array:
        """The density in the lead, or the mass on a border line."""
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
    def _H(self) -> list[Field]:
        entering, leaving = self._lattice.H
        return [Field(Strips.of(self._cells, w), Faces(entering[w], leaving[w])) for w in WAYS]

    @cached_property
    def _P(self) -> list[Field]:
        cells = self._cells
        spread = 2 * cells.widths()[::-1]
        entering, leaving = self._lattice.P - np.log(np.where(spread > 0, spread, 1))
        # With a free end, paths leave the last cell at its centre and not by a face.
        return [
            Field(
                Strips.of(cells, w, True),
                Faces(leaving[w], entering[w]),
                not cells.region.is_pinned,
            )
            for w in WAYS
        ]


class Solution:
    """Functions of the lead and the time."""

    def __init__(self, limit: Limit) -> None:
        self._limit, self._fields = limit, [Fields(lattice) for lattice in limit.lattices]
        self._mesh = limit.lattices[-1].cells.mesh
        self._region = self._mesh.region

    def log_H(self, lead: Array, t: Array) -> Array:
        """For both ways. It is NaN where no path from the start goes, unless it is plainly 0."""
        elsewhere = np.where(self._region.is_doomed(lead, t), -np.inf, np.nan)
        return self._at(Fields.log_H, self._combine, lead, t, elsewhere)

    def log_density(self, lead: Array, t: Array) -> Array:
        return self._at(Fields.log_PH, self._combine, lead, t, np.full(lead.shape, -np.inf))

    def error(self, lead: Array, t: Array, *, with_P: bool = False) -> Array:
        """Of `log_H`, or with P of `log_density`, both ways added. One lattice cannot tell: 0."""
        zero = np.zeros(lead.shape)
        if len(self._fields) == 1:
            return zero
        change = self._at(Fields.log_PH if with_P else Fields.log_H, self._change, lead, t, zero)
        # Where a wall meets the first or the last cells, all the lattices are wrong alike.
        step, walls = (
            max(map(np.max, self._mesh.widths)),
            zip(SIGMA, self._region.tables, strict=True),
        )
        gap = np.minimum(*(np.interp(t, wall.t, wall.height) - s * lead for s, wall in walls))
        to_end = np.minimum(self._region.t_f - t, t if with_P else np.inf)
        in_corner = (gap > -step) & (np.maximum(gap, to_end) < 2 * step) & (to_end > 0)
        return change.sum(axis=0) + in_corner * (self._limit.lattices[-1].physics.gamma * step) ** 2

    def mass_on_first_run(self, way: int, t: float) -> float:
        longest = self._region.stop(way, np.zeros(1))[0]
        # The path with one tumble counts as on its last run from the moment of that tumble.
        is_over = t >= longest - self._region.rounding and longest < self._region.t_f
        return 0.0 if is_over else self._mass(way, t, 0.0, 0)

    def mass_on_last_run(self, way: int, t: float) -> float:
        across = self._region.lengths[1 - way]
        earliest = across + self._region.start(way, np.array([across]))[0]
        return (
            0.0 if t < earliest - self._region.rounding else self._mass(way, t - across, across, -1)
        )

    def masses(self, t: float) -> tuple[Array, Array]:
        """Leads at which the lines of the lattice cross the time t, and the masses between them."""
        low, high = self._region.span(np.array(t))
        up, down = self._mesh.lines
        leads = np.unique(np.clip(np.r_[low, high, 2 * up - t, t - 2 * down], low, high))
        leads = np.interp(np.arange(4 * len(leads) - 3) / 4, np.arange(len(leads)), leads)
        points = (middles(leads) + GAUSS * np.diff(leads)).ravel()
        density = np.exp(self.log_density(points, np.full(points.shape, t))).sum(axis=0)
        return leads, density.reshape(2, -1).mean(axis=0) * np.diff(leads)

    def _at(
        self,
        quantity: Callable[..., Array],
        combine: Callable[..., Array],
        lead: Array,
        t: Array,
        elsewhere: Array,
    ) -> Array:
        (low, high), rounding = self._region.span(t), 2 * self._region.rounding
        known = (low - rounding <= lead) & (lead <= high + rounding) & self._is_trusted(lead, t)
        result = np.array([elsewhere, elsewhere])
        for way in WAYS:
            point = self._times(way, np.clip(lead, low, high)[known], t[known])
            logs = [quantity(fields, way, *point) for fields in self._fields]
            result[way, ...][known] = combine(logs)
        return result

    def _mass(self, way: int, along: float, across: float, strip: int) -> float:
        point = np.array([along]), np.array([across])
        log_mass = self._combine([fields.log_PH(way, *point, strip) for fields in self._fields])
        lead = (point[0] - point[1]) * (1 if way == UP else -1)
        return float(np.exp(log_mass[0])) if self._is_trusted(lead, point[0] + across)[0] else 0.0

    def _combine(self, logs: list[Array]) -> Array:
        is_finite = np.isfinite(logs)
        combined = self._limit.extrapolate(np.where(is_finite, logs, 0))
        return np.where(is_finite.all(axis=0), combined, logs[-1])

    def _change(self, logs: list[Array]) -> Array:
        """By how much a value changes without the finest lattice, or with only the finest two."""
        values, limit = np.where(np.isfinite(logs).all(axis=0), logs, 0), self._limit
        coarser = replace(limit, parts=limit.parts[:-1])
        others = [coarser.extrapolate(values[:-1]), limit.extrapolate(values[-2:])]
        return abs(others - limit.extrapolate(values)).max(axis=0)

    def _times(self, way: int, lead: Array, t: Array) -> tuple[Array, Array]:
        up, down = (t + lead) / 2, (t - lead) / 2
        return (down, up) if way == DOWN else (up, down)

    def _is_trusted(self, lead: Array, t: Array) -> Array:
        if self._limit.trusted is None:
            return np.full(lead.shape, True)
        up, down = self._times(UP, lead, t)
        start, stop = self._limit.trusted.at(down)
        return (start - self._region.rounding <= up) & (up <= stop + self._region.rounding)
