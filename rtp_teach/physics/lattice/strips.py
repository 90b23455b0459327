"""A lattice seen one strip after another, and its values between the faces."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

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
    seams: Array
    stop: Callable[[Array], Array]  # where the run on a line must end

    @classmethod
    def of(cls, cells: Cells, way: int, backwards: bool = False) -> Strips:
        along, across, region = cells.edges[way], cells.edges[1 - way], cells.region
        strip, place = cells.strip[1 - way], cells.strip[way]
        counts = np.bincount(strip, minlength=len(across) - 1)
        first = np.full(len(counts), len(along) - 2)
        np.minimum.at(first, strip, place)
        strip, place = ranges(first, first + counts)
        if backwards:
            place = 2 * first[strip] + counts[strip] - 1 - place
            along, first = -along[::-1], len(along) - 1 - first - counts
        order = cells.index(place, strip) if way == UP else cells.index(strip, place)
        stop = (lambda line: -region.start(way, line)) if backwards else partial(region.stop, way)
        return cls(along, across, first, first + counts - 1, order, cells.mesh.seams[1 - way], stop)

    @cached_property
    def offsets(self) -> Array:
        """Cell i of strip k is order[offsets[k] + i]."""
        return np.cumsum(self.last + 1 - self.first) - self.last - 1

    def last_alive(self, values: Array) -> Array:
        """The last cell of each strip with a finite value. Those before it have one too."""
        alive = np.append(0, np.cumsum(values > -np.inf))
        count = alive[self.offsets + self.last + 1] - alive[self.offsets + self.first]
        return self.first + count - 1


class Field:
    """log H between the faces of the cells. With the strips reversed, it serves for log P.

    H vanishes in proportion to the room left before a dead end. So it is H/room whose logarithm
    is interpolated, along two neighbouring strips and then across them, but never across a seam.
    """

    def __init__(self, strips: Strips, faces: Faces, skip_first: bool = False) -> None:
        self._strips, self._values = strips, faces.entering[strips.order]
        along, across = strips.along, strips.across
        alive = strips.last_alive(self._values)
        self._is_alive = alive >= strips.first
        last = np.clip(alive, 0, len(along) - 2)
        final = strips.order.take(strips.offsets + last, mode="clip")
        self._has_dead_end = (faces.leaving[final] == -np.inf) & (np.diff(along)[last] > 0)
        self._dies_at = np.where(last < strips.last, along[last + 1], np.inf)
        # H is poor on a face that a wall half closes, and on the one before it.
        inset = np.diff(across) / 8
        nearest = np.minimum(strips.stop(across[:-1] + inset), strips.stop(across[1:] - inset))
        last = np.where(self._has_dead_end, np.minimum(last, along.searchsorted(nearest) - 2), last)
        # Of a border line's two faces use the inner: past the last run, P has no meaning.
        repeats_a_face = np.diff(along).take(strips.first, mode="clip") == 0
        self._last = np.maximum(last, strips.first + (repeats_a_face & (alive > strips.first)))
        self._first = np.minimum(strips.first + (repeats_a_face | skip_first), self._last)
        self._piece = strips.seams.searchsorted(middles(across))
        self._piece[np.diff(across) == 0] = -1

    def __call__(self, along: Array, across: Array, strip: Array) -> Array:
        """The value at points that lie in the given strips."""
        result, alive = np.full(along.shape, -np.inf), self._is_alive[strip]
        along, across, strip = along[alive], across[alive], strip[alive]
        middle, other = middles(self._strips.across), self._neighbour(across, strip)
        here, there = self._on_strip(along, strip, strip), self._on_strip(along, other, strip)
        smooth = _line(across, middle[strip], middle[other], here, there)
        with np.errstate(divide="ignore"):
            room = np.log(self._room(along, across, strip))
        result[alive] = np.where(along <= self._dies_at[strip], smooth + room, -np.inf)
        return result

    def _neighbour(self, across: Array, strip: Array) -> Array:
        """The nearest strip that is of the same kind, or else the strip itself."""
        side = np.where(across > middles(self._strips.across)[strip], 1, -1)
        chosen = strip
        for other in np.clip([strip - side, strip + side], 0, len(self._piece) - 1):
            is_alike = (self._piece[other] == self._piece[strip]) & self._is_alive[other]
            is_alike &= self._has_dead_end[other] == self._has_dead_end[strip]
            chosen = np.where(is_alike & (other != strip), other, chosen)
        return chosen

    def _room(self, along: Array, across: Array, strip: Array) -> Array:
        end = np.minimum(self._strips.stop(across), self._dies_at[strip])
        return np.where(self._has_dead_end[strip], np.maximum(end - along, 0), 1)

    def _on_strip(self, along: Array, strip: Array, home: Array) -> Array:
        strips, first, last = self._strips, self._first[strip], self._last[strip]
        before = np.clip(locate(strips.along, along), first, np.maximum(last - 1, first))
        faces = np.array([before, np.minimum(before + 1, last)])
        room = self._room(strips.along[faces], middles(strips.across)[strip], home)
        values = self._values[strips.offsets[strip] + faces] - np.log(np.where(room > 0, room, 1))
        return _line(along, *strips.along[faces], *values)


def _line(x: Array, x_1: Array, x_2: Array, y_1: Array, y_2: Array) -> Array:
    """The straight line through two points, not followed far beyond them."""
    share = np.divide(x - x_1, x_2 - x_1, out=np.zeros(x.shape), where=x_2 != x_1)
    return y_1 + np.clip(share, -4, 5) * (y_2 - y_1)
