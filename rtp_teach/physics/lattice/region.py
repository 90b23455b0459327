"""The part of the plane that paths can use: lower(t) ≤ x ≤ upper(t), at the speed v0 (lesson 13).

A wall that jumps, or outruns the particle, casts a shadow that no path can enter. With the shadows
and the light cone filled in, a wall is a curve along which neither the time up nor the time down
ever decreases. A path is then inside if all its corners are.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...support.arguments import Array
from .walls import Table

UP, DOWN = WAYS = 0, 1
SIGMA = (+1, -1)


class NoPath(Exception):
    """The constraint has the weight 0."""


@dataclass(frozen=True)
class Border:
    """A wall with its shadows. `along` is the time spent heading for it, `across` the rest."""

    along: Array
    across: Array

    def stop(self, across: Array) -> Array:
        """Where a run that heads for this wall hits it. Infinite if the time is up first."""
        return np.interp(across, self.across, self.along, right=np.inf)

    def start(self, along: Array) -> Array:
        """Where a run that leaves this wall begins."""
        return -np.interp(-along, *self._backwards)

    def height(self, t: Array) -> Array:
        return np.interp(t, self.along + self.across, self.along - self.across)

    @cached_property
    def _backwards(self) -> tuple[Array, Array]:
        return -self.along[::-1], -self.across[::-1]

    def corners(self) -> tuple[Array, Array]:
        """The two ends, and the points where it joins or leaves a characteristic."""
        kind = (np.diff(self.along) > 0) + 2 * (np.diff(self.across) > 0)
        is_corner = np.diff(kind, prepend=-1, append=-1) != 0
        return self.along[is_corner], self.across[is_corner]


class Region:
    """What two walls leave open. `d_f` is None for a free end."""

    def __init__(self, tables: list[Table], t_f: float, d_f: float | None, rounding: float) -> None:
        self.tables, self.t_f, self.rounding = tables, t_f, rounding
        self.is_pinned = d_f is not None
        ends = [None if d_f is None else sigma * d_f for sigma in SIGMA]
        upper, lower = (self._with_shadows(*wall) for wall in zip(tables, ends, strict=True))
        up = _snap([upper.along, lower.across], rounding)
        down = _snap([upper.across, lower.along], rounding)
        self.borders = _without_repeats(up[0], down[0]), _without_repeats(down[1], up[1])
        self.lengths = [float(border.along[-1]) for border in self.borders]
        self.corners = self._corners()

    def span(self, t: Array) -> tuple[Array, Array]:
        """The smallest and the largest d at time t."""
        return -self.borders[DOWN].height(t), self.borders[UP].height(t)

    def holds(self, d: Array, t: Array) -> Array:
        low, high = self.span(t)
        return (low - 2 * self.rounding <= d) & (d <= high + 2 * self.rounding)

    def stop(self, way: int, across: Array) -> Array:
        """Where a run must end: on the wall ahead, or at t_f."""
        return np.minimum(self.borders[way].stop(across), self.t_f - across)

    def start(self, way: int, across: Array) -> Array:
        """Where the longest run on this line begins."""
        return self.borders[1 - way].start(across)

    def cannot_survive(self, d: Array, t: Array) -> Array:
        """Whether a particle here cannot get clear of a wall, now or later, or to x_f."""
        is_lost = np.zeros(d.shape, bool)
        if self.is_pinned:
            is_lost |= abs(d - self.lengths[UP] + self.lengths[DOWN]) > self.t_f - t
        for sigma, (times, heights, _) in zip(SIGMA, self.tables, strict=True):
            heights = np.where(heights < 2 * self.t_f, heights, 1e300)
            escape = np.minimum.accumulate((heights + times)[::-1])[::-1]
            is_lost |= sigma * d + t > np.interp(t, times, escape) + self.rounding
        return is_lost

    def _with_shadows(self, table: Table, end: float | None) -> Border:
        if end is None:
            end = min(self.t_f, (table.height + self.t_f - table.t).min())
        t, height = np.r_[0, table.t, self.t_f], np.r_[0, table.height, end]
        along, across = (t + height) / 2, (t - height) / 2
        if along.min() < -self.rounding or across.max() > across[-1] + self.rounding:
            raise NoPath
        along, across = np.maximum(along, 0), np.minimum(across, max(across[-1], 0))
        # The shadow before each obstacle is found backwards in time, and that after it forwards.
        behind, across = _running_maximum(-along[::-1], across[::-1])
        across, along = _running_maximum(across[::-1], -behind[::-1])
        return Border(along + 0.0, across + 0.0)

    def _corners(self) -> list[Array]:
        """For each axis, the lines that every lattice must have."""
        t = np.concatenate([border.along + border.across for border in self.borders])
        low, high = self.span(t)
        narrowest = np.argmin(np.where((t > 0) & (t < self.t_f), high - low, np.inf))
        if (low > high + 4 * self.rounding).any():
            raise NoPath
        (upper_up, upper_down), (lower_down, lower_up) = (b.corners() for b in self.borders)
        up, down = np.r_[upper_up, lower_up], np.r_[upper_down, lower_down]
        if high[narrowest] - low[narrowest] <= self.rounding:  # the walls touch
            up = np.append(up, (t[narrowest] + high[narrowest]) / 2)
            down = np.append(down, (t[narrowest] - high[narrowest]) / 2)
        return [np.unique(up), np.unique(down)]


def _running_maximum(rising: Array, other: Array) -> tuple[Array, Array]:
    """The curve, cut straight across wherever `rising` is below its maximum so far."""
    record = np.maximum.accumulate(rising)
    keep, other = rising >= record, other.copy()
    k = np.flatnonzero(keep[1:] & ~keep[:-1])
    share = (rising[k + 1] - record[k]) / (rising[k + 1] - rising[k])
    other[k], keep[k] = other[k + 1] - share * (other[k + 1] - other[k]), True
    return record[keep], other[keep]


def _snap(arrays: list[Array], rounding: float) -> list[Array]:
    """Make values equal that differ only by rounding, so that it never decides who touches."""
    values, index = np.unique(np.concatenate(arrays), return_inverse=True)
    opens_group = np.diff(values, prepend=-np.inf) > rounding
    lowest = values[opens_group][np.cumsum(opens_group) - 1]
    values = np.where(values - lowest < 8 * rounding, lowest, values)
    return [np.maximum.accumulate(part) for part in np.split(values[index], [len(arrays[0])])]


def _without_repeats(along: Array, across: Array) -> Border:
    is_new = np.append(True, (np.diff(along) > 0) | (np.diff(across) > 0))
    return Border(along[is_new], across[is_new])
