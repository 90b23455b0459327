"""Choose the lattices: finer and finer ones, until their limit is known well enough."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...support.arguments import Array
from .cells import MOST_CELLS, Band, Cells
from .mesh import Mesh, TooLarge
from .region import NoPath, Region
from .sweep import Lattice, Physics

AIM = 0.002  # for the error of log_weight
COARSEST_STEPS = 32
MOST_TUMBLES = 0.25  # in a strip of the coarsest lattice, beyond those of a free particle
PARTS = (1, 2, 3, 5, 8, 13, 21, 34, 55, 89)  # no neighbours share a factor, or a misplaced wall
CHEAP_CELLS = 20_000  # a lattice this small is refined in any case
TRIM_ABOVE = 40_000  # cells of the coarsest lattice
KEPT, TRUSTED = -45, -30  # log of the traffic that a trimmed lattice holds, and that it gets right


@dataclass(frozen=True)
class Limit:
    """Lattices, finest last, whose strips are those of one mesh cut into so many `parts`."""

    lattices: list[Lattice]
    parts: tuple[int, ...] = (1,)
    error: float = np.inf
    trusted: Band | None = None

    @property
    def region(self) -> Region:
        return self.lattices[-1].cells.region

    @property
    def log_weight(self) -> float:
        return float(self.extrapolate([lattice.log_weight for lattice in self.lattices]))

    def extrapolate(self, values: Array | list[float]) -> Array:
        """Fit a + b/parts² + c/parts⁴ + ... to the values of the finest lattices, and give a."""
        powers = np.vander(np.array(self.parts[-len(values) :]) ** -2.0, increasing=True)
        return np.linalg.inv(powers)[0] @ values


def with_steps(region: Region, physics: Physics, steps: int) -> Limit:
    """One lattice, with no strip wider than t_f/steps. It cannot know its own error."""
    return Limit([_solve(Mesh.through_corners(region).no_wider_than(region.t_f / steps), physics)])


def to_tolerance(region: Region, physics: Physics) -> Limit:
    """Cut every strip into more and more parts, and extrapolate from the last four lattices."""
    coarsest = _coarsest(region, physics)
    limit, band = Limit([coarsest], trusted=_band(coarsest, TRUSTED)), _band(coarsest, KEPT)
    estimates = [limit.log_weight]
    with suppress(TooLarge):
        for level, parts in enumerate(PARTS[1:], start=2):
            finest = _solve(coarsest.cells.mesh.split([parts, parts]), physics, band)
            limit = replace(limit, lattices=[*limit.lattices[-3:], finest], parts=PARTS[:level])
            estimates.append(limit.log_weight)
            limit = replace(limit, error=_error(estimates) + finest.roughness())
            if level >= 4 and limit.error < AIM and finest.cells.size > CHEAP_CELLS:
                break
    return limit


def _error(estimates: list[float]) -> float:
    """Twice the last change covers even first order. The one before guards against luck."""
    changes = abs(np.diff(estimates))
    rounding = 1e-12 * (1 + abs(estimates[-1]))
    return float(max(2 * changes[-1], changes[-2:][0] / 4, rounding))


def _solve(mesh: Mesh, physics: Physics, band: Band | None = None) -> Lattice:
    lattice = Lattice(Cells(mesh, band), physics)
    if lattice.log_weight == -np.inf:  # every cell with any room is kept, so this is no artefact
        raise NoPath
    return lattice


def _coarsest(region: Region, physics: Physics) -> Lattice:
    """Halve strips until they are shorter than the runs, of free and of conditioned paths."""
    steps = max(COARSEST_STEPS, physics.gamma * region.t_f)
    mesh = Mesh.through_corners(region).no_wider_than(region.t_f / steps)
    lattice = _solve(mesh, physics)
    with suppress(TooLarge):
        for _ in range(30):
            is_busy = [
                tumbles[1 : len(widths) + 1] > physics.gamma * widths / 2 + MOST_TUMBLES
                for tumbles, widths in zip(lattice.tumbles(), mesh.widths, strict=True)
            ]
            if not np.concatenate(is_busy).any():
                break
            mesh = mesh.split([1 + busy for busy in is_busy])
            cells = Cells(mesh, _band(lattice, 2 * KEPT))
            if cells.size > MOST_CELLS / PARTS[3] ** 2:  # leave room for three finer lattices
                break
            lattice = Lattice(cells, physics)
    return lattice


def _band(lattice: Lattice, log_traffic: float) -> Band | None:
    """Where a large lattice has at least this traffic, with a cell to spare."""
    cells = lattice.cells
    if cells.size < TRIM_ABOVE and not cells.is_trimmed:
        return None
    is_busy = lattice.log_traffic().max(axis=0) > log_traffic
    (up, down), (i, j) = cells.edges, (strip[is_busy] for strip in cells.strip)
    start, stop = np.full(len(down) - 1, up[-1]), np.zeros(len(down) - 1)
    np.minimum.at(start, j, up[np.maximum(i - 1, 0)])
    np.maximum.at(stop, j, up[np.minimum(i + 2, len(up) - 1)])
    start, stop = np.minimum.accumulate(start[::-1])[::-1], np.maximum.accumulate(stop)
    # The border lines go with the strips beside them.
    return Band(down, np.append(start[0], start[:-1]), np.append(stop[1:], stop[-1]))
