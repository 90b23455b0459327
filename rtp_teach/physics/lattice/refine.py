"""Richardson extrapolation: a lattice with the step Δt gives ln Z + c₁ Δt² + c₂ Δt⁴ + ...

Lesson 13 doubles the steps and adds a third of the change. That is `richardson` for the parts
(1, 2). More lattices remove more terms, and they are made finer until ln Z is known well enough.
"""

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
PARTS = (1, 2, 3, 5, 8, 13, 21, 34, 55, 89)  # unlike 1, 2, 4, each meets a wall elsewhere
CHEAP_CELLS = 60_000  # a lattice this small is refined in any case
TRIM_ABOVE = 40_000  # cells of the coarsest lattice
KEPT, TRUSTED = -45, -30  # log probability of the cells that trimming keeps, and leaves accurate
GRADED_TO = 0.02  # of a mean run, or of t_f if that is shorter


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
        return float(richardson(self.parts, [lattice.log_weight for lattice in self.lattices]))


def richardson(parts: tuple[int, ...], values: Array | list[float], order: int = 2) -> Array:
    """Fit a + b s + c s² + ... to the values, with s = parts^(−order), and give a."""
    return np.linalg.inv(np.vander(1 / np.array(parts) ** order, increasing=True))[0] @ values


def with_steps(region: Region, physics: Physics, steps: int) -> Limit:
    """One lattice, with no strip wider than t_f/steps. It cannot know its own error."""
    return Limit([_solve(Mesh.through_corners(region).no_wider_than(region.t_f / steps), physics)])


def to_tolerance(region: Region, physics: Physics, enough_cells: float = np.inf) -> Limit:
    """Cut every strip into more and more parts, and extrapolate from the last four lattices."""
    coarsest = _coarsest(region, physics)
    limit, band = Limit([coarsest], trusted=_band(coarsest, TRUSTED)), _band(coarsest, KEPT)
    estimates = [limit.log_weight]
    with suppress(TooLarge):
        for level, parts in enumerate(PARTS[1:], start=2):
            finest = _solve(coarsest.cells.mesh.split([parts, parts]), physics, band)
            lattices = [*limit.lattices[-3:], finest]
            limit = replace(limit, lattices=lattices, parts=PARTS[:level][-4:])
            estimates.append(limit.log_weight)
            limit = replace(limit, error=_error(estimates) + finest.roughness())
            size = finest.cells.size
            is_accurate = level >= 4 and limit.error < AIM and size > min(CHEAP_CELLS, enough_cells)
            if is_accurate or size > max(CHEAP_CELLS, enough_cells):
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
    mesh = mesh.graded(GRADED_TO * region.t_f / max(1, physics.gamma * region.t_f))
    lattice = _solve(mesh, physics)
    with suppress(TooLarge):
        for _ in range(30):
            too_wide = [
                tumbles[1 : len(widths) + 1] > physics.gamma * widths / 2 + MOST_TUMBLES
                for tumbles, widths in zip(lattice.tumbles(), mesh.widths, strict=True)
            ]
            if not np.concatenate(too_wide).any():
                break
            mesh = mesh.split([1 + wide for wide in too_wide])
            cells = Cells(mesh, _band(lattice, 2 * KEPT))
            if cells.size > MOST_CELLS / PARTS[3] ** 2:  # leave room for three finer lattices
                break
            lattice = Lattice(cells, physics)
    return lattice


def _band(lattice: Lattice, log_probability: float) -> Band | None:
    """Where paths visit the cells of a large lattice with this probability, and a cell more."""
    cells = lattice.cells
    if cells.size < TRIM_ABOVE and not cells.is_trimmed:
        return None
    is_visited = lattice.log_visit_probability().max(axis=0) > log_probability
    (up, down), (i, j) = cells.edges, (strip[is_visited] for strip in cells.strip)
    start, stop = np.full(len(down) - 1, up[-1]), np.zeros(len(down) - 1)
    np.minimum.at(start, j, up[np.maximum(i - 1, 0)])
    np.maximum.at(stop, j, up[np.minimum(i + 2, len(up) - 1)])
    start, stop = np.minimum.accumulate(start[::-1])[::-1], np.maximum.accumulate(stop)
    # The border lines go with the strips beside them.
    return Band(down, np.append(start[0], start[:-1]), np.append(stop[1:], stop[-1]))
