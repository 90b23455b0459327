"""Solve for log Z and its error, as under "The slalom" in lesson 13, or else say why not."""

from functools import cached_property

import numpy as np

from ...support.errors import Impossible
from . import refine
from .mesh import TooLarge
from .potential import refuse_pulses
from .problem import NAMES, Problem
from .region import NoPath

TOLERANCE = 0.005  # an estimated error above this draws a warning: twice it is 1%
NO_PATH = (
    "no path can meet this constraint: check that lower and upper leave a way through "
    "at the speed v0, from x_0 and sigma_0 to x_f and sigma_f"
)
TOO_LARGE = (
    "this needs a larger lattice than the memory allows: lower {}, "
    "or make the walls smoother or closer together"
)
INACCURATE = (
    "log_weight = {:.6g} has an estimated error of {:.2g}, so the weight, the laws and the paths "
    "may be off by more than 1%. A finer lattice would be too large. Shorten t_f, widen the way "
    "between the walls, or make the potential weaker and smoother"
)


class Answer:
    """A problem, solved. Its walls and its potential are called here, and never again."""

    def __init__(self, problem: Problem, steps: int | None) -> None:
        try:
            self._region, self._physics = region, physics = problem.region(), problem.physics()
            if steps is None:
                self.limit = refine.to_tolerance(region, physics)
            else:
                self.limit = refine.with_steps(region, physics, steps)
        except NoPath:
            raise Impossible(NO_PATH) from None
        except TooLarge:
            raise ValueError(TOO_LARGE.format("steps" if steps else "gamma * t_f")) from None
        tables = zip(NAMES, region.tables, strict=True)
        self._doubts = [f"{name} {table.doubt}" for name, table in tables if table.doubt]
        if problem.rounding > 1e-6 * problem.trip.t_f:
            self._doubts.append("x_0 is so large that positions are rounded: measure them from x_0")
        self._has_one_lattice = steps is not None
        if physics.potential:
            refuse_pulses(physics.potential, region)
            # Fill the cached property at once: the potential may have changed when it is read.
            self.error = self._error(enough_cells=self.limit.lattices[-1].cells.size)

    @cached_property
    def error(self) -> float:
        return self._error(enough_cells=np.inf)

    @property
    def warning(self) -> str:
        if self._doubts:
            return f"the error of log_weight is unknown, because {self._doubts[0]}"
        if self.limit.error > TOLERANCE:
            return INACCURATE.format(self.limit.log_weight, self.limit.error)
        return ""

    def _error(self, enough_cells: float) -> float:
        """A single lattice is measured against the limit of many."""
        if self._doubts or not self._has_one_lattice:
            return np.inf if self._doubts else self.limit.error
        try:
            best = refine.to_tolerance(self._region, self._physics, enough_cells)
        except (NoPath, TooLarge, ValueError):
            return np.inf
        return abs(self.limit.log_weight - best.log_weight) + best.error
