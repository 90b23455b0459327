"""H between the nodes of lesson 13's lattice: log H = a parabola along, and across, the strips."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Self

import numpy as np

from ...support.arguments import Array
from .cells import Cells
from .mesh import locate, middles, ranges
from .region import UP
from .sweep import Faces


@dataclass(frozen=True)
class Strips:
    """The strips that runs in one direction follow. Strip k has the cells first[k] to last[k]."""

    along: Array
    across: Array
    first: Array
    last: Array
    order: Array  # the cells, strip by strip
    breaks: tuple[Array, Array]  # along and across
    stop: Callable[[Array], Array]  # where the run on a line must end

    @classmethod
    def of(cls, cells: Cells, way: int, backwards: bool = False) -> Self:
        along, across, region = cells.edges[way], cells.edges[1 - way], cells.region
        strip, place = cells.strip[1 - way], cells.strip[way]
        counts = np.bincount(strip, minlength=len(across) - 1)
        first = np.full(len(counts), len(along) - 2)
        np.minimum.at(first, strip, place)
        strip, place = ranges(first, first + counts)
        breaks = cells.mesh.breaks[way], cells.mesh.breaks[1 - way]
        if backwards:
            breaks = -breaks[0][::-1], breaks[1]
            place = 2 * first[strip] + counts[strip] - 1 - place
            along, first = -along[::-1], len(along) - 1 - first - counts
        order = cells.index(place, strip) if way == UP else cells.index(strip, place)
        stop = (lambda line: -region.start(way, line)) if backwards else partial(region.stop, way)
        return cls(along, across, first, first + counts - 1, order, breaks, stop)

    @cached_property
    def offsets(self) -> Array:
        """Cell i of strip k is order[offsets[k] + i]."""
        return np.cumsum(self.last + 1 - self.first) - self.last - 1

    def last_alive(self, values: Array) -> Array:
        """The last cell of each strip with a finite value. Those before it have one too."""
        alive = np.append(0, np.cumsum(values > -np.inf))
        count = alive[self.offsets + self.last + 1] - alive[self.offsets + self.first]
        return self.first + count - 1


class Interpolant:
    """log H between the faces of the cells. With the strips reversed, it serves for log P.

    H vanishes in proportion to the room left before a dead end. So it is H/room whose logarithm
    is interpolated, along three neighbouring strips and then across them, but never over a break.
    """

    def __init__(self, strips: Strips, faces: Faces, skip_first: bool) -> None:
        self._strips, self._values = strips, faces.entering[strips.order]
        along, across = strips.along, strips.across
        alive = strips.last_alive(self._values)
        self._is_alive = alive >= strips.first
        last = np.clip(alive, 0, len(along) - 2)
        final = strips.order.take(strips.offsets + last, mode="clip")
        self._has_dead_end = (faces.leaving[final] == -np.inf) & (np.diff(along)[last] > 0)
        self._dies_at = np.where(last < strips.last, along[last + 1], np.inf)
        # The cells that a wall cuts shift H by O(Δt²), much of it on the last faces: skip those.
        inset = np.diff(across) / 8
        nearest = np.minimum(strips.stop(across[:-1] + inset), strips.stop(across[1:] - inset))
        last = np.where(self._has_dead_end, np.minimum(last, along.searchsorted(nearest) - 4), last)
        # Of a border line's two faces use the inner: past the last run, P has no meaning.
        repeats_a_face = np.diff(along).take(strips.first, mode="clip") == 0
        self._last = np.maximum(last, strips.first + (repeats_a_face & (alive > strips.first)))
        self._first = np.minimum(strips.first + (repeats_a_face | skip_first), self._last)
        self._piece = strips.breaks[0].searchsorted(middles(along))
        # Strips of one kind lie between the same two breaks, and end in the same way.
        kind = 2 * strips.breaks[1].searchsorted(middles(across)) + self._has_dead_end
        kind = np.where(self._is_alive & (np.diff(across) > 0), kind, np.nan)
        self._kind = np.append(kind, [np.nan, np.nan])  # so that no border has neighbours
        self.at_dead_end = np.full(len(last), np.nan)  # log(H/room) there, once it is known

    def dead_ends(self) -> tuple[Array, Array, Array]:
        """The strips that have one, and a point just short of each: along, and across."""
        strip = np.flatnonzero(self._has_dead_end & np.isfinite(self._kind[:-2]))
        across, width = middles(self._strips.across)[strip], np.diff(self._strips.across)[strip]
        return strip, self._end(across, strip) - width / 1000, across

    def __call__(self, along: Array, across: Array, strip: Array) -> Array:
        """The value at points that lie in the given strips."""
        result, alive = np.full(along.shape, -np.inf), self._is_alive[strip]
        along, across, strip = along[alive], across[alive], strip[alive]
        three = self._three_strips(strip)
        values = np.array([self._on_strip(along, each) for each in three])
        smooth = _parabola(across, middles(self._strips.across)[three], values)
        with np.errstate(divide="ignore"):
            room = np.log(self._room(along, across, strip))
        result[alive] = np.where(along <= self._dies_at[strip], smooth + room, -np.inf)
        return result

    def _three_strips(self, strip: Array) -> Array:
        """Each strip and its nearest two of the same kind. With fewer, the last is repeated."""
        offsets = np.array([[-1, +1], [-2, +2]])[..., None]
        is_alike = self._kind[strip + offsets] == self._kind[strip]
        below, above = is_alike.cumprod(axis=0).sum(axis=0)
        lowest = strip - np.minimum(below, np.where(above, 1, 2))
        return np.minimum(lowest + np.arange(3)[:, None], strip + above)

    def _end(self, across: Array, strip: Array) -> Array:
        return np.minimum(self._strips.stop(across), self._dies_at[strip])

    def _room(self, along: Array, across: Array, strip: Array) -> Array:
        room = np.maximum(self._end(across, strip) - along, 0)
        return np.where(self._has_dead_end[strip], room, 1)

    def _on_strip(self, along: Array, strip: Array) -> Array:
        strips, first, last = self._strips, self._first[strip], self._last[strip]
        cell = np.clip(locate(strips.along, along), first, np.maximum(last - 1, first))
        before, here, after = self._piece.take([cell - 1, cell, cell + 1], mode="clip")
        third = np.where((cell > first) & (before == here), cell - 1, cell + 1 + (after == here))
        faces = np.minimum([cell, cell + 1, third], last)
        nodes = strips.along[faces]
        room = self._room(nodes, middles(strips.across)[strip], strip)
        values = self._values[strips.offsets[strip] + faces] - np.log(np.where(room > 0, room, 1))
        # Past the last faces, the dead end itself is the third point.
        at_end = (cell + 1 >= last) & np.isfinite(self.at_dead_end[strip]) & (room[1] > 0)
        nodes[:, at_end] = nodes[1, at_end], (nodes[1] + room[1])[at_end], nodes[0, at_end]
        values[:, at_end] = values[1, at_end], self.at_dead_end[strip[at_end]], values[0, at_end]
        return _parabola(along, nodes, values)


def _parabola(x: Array, xs: Array, ys: Array) -> Array:
    """Newton's interpolation through three points, or two if the last is a repeat."""

    def slope(rise: Array, step: Array) -> Array:
        return np.divide(rise, step, out=np.zeros(step.shape), where=step != 0)

    steps = np.diff(xs, axis=0)
    first, second = slope(np.diff(ys, axis=0), steps)
    curvature = slope(second - first, xs[2] - xs[0]) * (steps[1] != 0)
    x = np.clip(x, xs[0] - 4 * steps[0], xs[1] + 4 * steps[0])  # never far beyond the points
    return ys[0] + (x - xs[0]) * (first + curvature * (x - xs[1]))
