"""The lines x ± v0 t = constant of lesson 13's lattice: through each corner, and between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...support.arguments import Array
from .region import DOWN, UP, WAYS, Region

MOST_LINES = 300_000


class TooLarge(Exception):
    """This lattice would take too much memory or time."""


@dataclass(frozen=True)
class Mesh:
    """The `lines` on each axis. H may jump or bend across the `breaks`, which pass corners."""

    region: Region
    lines: list[Array]
    breaks: list[Array]

    @classmethod
    def through_corners(cls, region: Region) -> Self:
        up, down = region.corners
        if not region.is_pinned:
            mirrored = region.t_f - down[down > region.borders[UP].across[-1]]
            is_new = abs(mirrored - up[locate(up, mirrored + region.rounding)]) > region.rounding
            up = np.union1d(up, mirrored[is_new & (mirrored < up[-1] - region.rounding)])
        lines = _mirror(region, up, down)
        return cls(region, lines, breaks=lines)

    @property
    def widths(self) -> list[Array]:
        return [np.diff(lines) for lines in self.lines]

    def split(self, parts: Sequence[Array | int]) -> Self:
        """Cut each strip of each axis into this many equal parts."""
        region, (up, down) = self.region, self.lines
        parts_up, parts_down = (
            np.where(widths > 100 * region.rounding, np.maximum(count, 1), 1)
            for count, widths in zip(parts, self.widths, strict=True)
        )
        if not region.is_pinned:  # two strips that meet at t_f are cut alike
            meets = middles(up) > region.borders[DOWN].across[-1]
            partner = locate(down, region.t_f - middles(up)[meets])
            parts_up[meets] = np.maximum(parts_up[meets], parts_down[partner])
        if parts_up.sum() + parts_down.sum() > MOST_LINES:
            raise TooLarge
        return replace(self, lines=_mirror(region, _cut(up, parts_up), _cut(down, parts_down)))

    def no_wider_than(self, step: float) -> Self:
        return self.split([np.ceil(widths / step - 1e-9) for widths in self.widths])

    def graded(self, scale: float) -> Self:
        """Halve each strip that is wider than half its distance from the start or an end.

        There H and P can vanish as a power of the distance. Nearer than `scale`, strips are equal.
        """
        upper, lower = self.region.borders
        ends = [0, upper.along[-1], lower.across[-1]], [0, upper.across[-1], lower.along[-1]]
        mesh = self
        for _ in range(int(np.log2(max(map(np.max, self.widths)) / scale + 1)) + 2):
            far = [abs(middles(mesh.lines[w])[:, None] - ends[w]).min(axis=1) for w in WAYS]
            mesh = mesh.split([1 + (mesh.widths[w] > (far[w] + scale) / 2) for w in WAYS])
        return mesh


def _cut(lines: Array, parts: Array) -> Array:
    before = np.append(0, np.cumsum(parts))
    return np.interp(np.arange(before[-1] + 1), before, lines)


def _mirror(region: Region, up: Array, down: Array) -> list[Array]:
    """With a free end, pair each line a with b = t_f − a, so that t_f cuts cells diagonally."""
    if region.is_pinned:
        return [up, down]
    first_up, first_down = (region.borders[way].across[-1] for way in (DOWN, UP))
    mirrored = region.t_f - up[(up > first_up) & (up < up[-1])]
    return [up, np.unique(np.r_[down[down <= first_down], mirrored, down[-1]])]


def middles(lines: Array) -> Array:
    return (lines[:-1] + lines[1:]) / 2


def locate(lines: Array, values: Array) -> Array:
    """The strip that holds each value, or the nearest one."""
    return np.clip(lines.searchsorted(values, side="right") - 1, 0, len(lines) - 2)


def ranges(starts: Array, stops: Array) -> tuple[Array, Array]:
    """Each k, and each value in range(starts[k], stops[k]), as two flat arrays."""
    counts = np.maximum(stops - starts, 0)
    which = np.repeat(np.arange(len(counts)), counts)
    return which, np.arange(len(which)) + np.repeat(starts + counts - np.cumsum(counts), counts)
