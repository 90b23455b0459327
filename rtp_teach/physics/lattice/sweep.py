"""The step (13.2) of lesson 13, for one cell: H(σ) = straight × H(σ) + turn × H(−σ).

On the left is H where a path enters the cell, and on the right where it leaves. P takes the same
step forwards. Arrays have the shape (way, cell). H, P, `straight` and `turn` are logarithms.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...support.arguments import Array
from .cells import Cells
from .potential import Potential, cell_means
from .region import DOWN, UP, WAYS


@dataclass(frozen=True)
class Physics:
    """What weighs a path, apart from the walls. `start` and `end` hold a log weight per way."""

    gamma: float
    v0: float
    start: Array
    end: Array
    potential: Potential | None


class Faces(NamedTuple):
    """A quantity on the faces by which paths enter each cell, and leave it."""

    entering: Array
    leaving: Array


class Lattice:
    """The backward equation, solved on these cells."""

    def __init__(self, cells: Cells, physics: Physics) -> None:
        self.cells, self.physics = cells, physics
        cut, share = cells.shares()
        self._straight, self._turn = self._free_choices(cut, share)
        if physics.potential:
            self._mean_potential, self._uncertainty = cell_means(physics.potential, cells, cut)
            first, second = self.potential_integrals()
            self._straight -= first + second
            self._turn -= first + second[::-1]
        leaving, entering = _sweep(cells, self._straight, self._turn, physics.end, forwards=False)
        self.H = Faces(entering, leaving)
        self.log_weight = float(np.logaddexp(*(physics.start + entering[:, 0])))

    @cached_property
    def P(self) -> Faces:
        """The weight that paths have gathered on their way to each face."""
        turn_into = self._turn[::-1]
        return Faces(*_sweep(self.cells, self._straight, turn_into, self.physics.start, True))

    def log_visit_probability(self) -> Array:
        """The chance that a conditioned path enters each cell."""
        return self.P.entering + self.H.entering - self.log_weight

    def tumbles(self) -> list[Array]:
        """For each axis, the chance that a path which crosses a strip turns in it."""
        turns = np.exp(self.P.entering + self._turn + self.H.leaving[::-1] - self.log_weight)
        cells = self.cells
        return [np.bincount(cells.strip[w], turns[w], len(cells.edges[w]) - 1) for w in WAYS]

    def potential_integrals(self) -> tuple[Array, Array]:
        """∫ V dt from the face to the centre of each cell, and from there to the next face."""
        first = self.cells.widths() * (self._mean_potential / 2 if self.physics.potential else 0)
        second = first.copy()
        second[:, self.cells.at_end] = 0
        return first, second

    def roughness(self) -> float:
        """By how much log_weight may be off because the potential varies within cells.

        A spike that is sampled only now and then blocks a few cells, which paths just avoid. That
        looks alike on all coarse lattices, so comparing them would not show it.
        """
        if not self.physics.potential:
            return 0.0
        uncertainty = self._uncertainty * self.cells.widths()
        with np.errstate(over="ignore"):
            visits = np.exp(
                self.log_visit_probability() + uncertainty
            )  # had the cell not been avoided
            return float((visits * uncertainty * -np.expm1(-uncertainty)).sum())

    def _free_choices(self, cut: Array, share: Array) -> tuple[Array, Array]:
        """The trapezium rule, which conserves probability and has the exact diffusion constant.

        The chance of a turn, γΔt in (13.2), becomes γΔt/(1 + γΔt) in a square cell of side Δt.
        A path may turn only in the share of a cell that is inside the walls, and before t_f.
        """
        cells, gamma = self.cells, self.physics.gamma
        tumbles = gamma * cells.widths()
        if not cells.region.is_pinned:
            tumbles[:, cells.at_end] /= 2
        both = (tumbles[UP] + tumbles[DOWN]) / 2
        both[cut] *= share
        chance = tumbles / (1 + both)
        with np.errstate(divide="ignore"):
            straight = np.log1p(-np.minimum(chance, 1 - 1e-9))
            chance[:, cut] *= share
            for way in WAYS if cells.region.is_pinned else ():
                # The turn onto the last run has a density in x_f: dt = dx/2v0, as in (11.3).
                last = np.flatnonzero(cells.strip[way][:-1] == len(cells.edges[way]) - 2)
                chance[way, last] = gamma / (2 * self.physics.v0) / (1 + both[last])
            return straight, np.log(chance)


def _sweep(
    cells: Cells, straight: Array, turn: Array, initial: Array, forwards: bool
) -> tuple[Array, Array]:
    """Carry a value along each strip, and mix the two that meet in a cell: before, and after."""
    before, after = np.empty((2, 2, cells.size))
    columns, rows = (len(edges) - 1 for edges in cells.edges)
    # A diagonal runs towards larger j and smaller i, so `down` is indexed by i from its far end.
    up, down = np.full(rows, -np.inf), np.full(columns, -np.inf)
    diagonals = list(cells.diagonals())[:: 1 if forwards else -1]
    for k, (start, stop, i, j) in enumerate(diagonals):
        here, n, i = slice(start, stop), stop - start, columns - 1 - i
        old, new = before[:, here], after[:, here]
        old[UP], old[DOWN] = (up[j : j + n], down[i : i + n]) if k else initial
        np.logaddexp(straight[:, here] + old, turn[:, here] + old[::-1], out=new)
        up[j : j + n], down[i : i + n] = new[UP], new[DOWN]
    return before, after
