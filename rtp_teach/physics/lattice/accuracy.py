"""Solve a problem, and tell the user what became of it: an error, a warning, or a refusal."""

import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...support.arguments import Array
from . import refine
from .mesh import TooLarge
from .problem import NAMES, Problem
from .region import NoPath

TOLERANCE = 0.005  # twice this is still within 1%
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
ROUGH = (
    "{} changes too fast for the lattice at {} of these points: its logarithm has an estimated "
    "error of up to {:.2g}. {}"
)
REMEDIES = {
    "H": "For a better value, start another Conditioned at the point, and take its weight",
    "rate": "For a better value, start a Conditioned there each way, and divide their weights",
    "pdf": "For the probability of an interval, use cdf",
}


@dataclass(frozen=True)
class Answer:
    problem: Problem
    limit: refine.Limit
    has_fixed_steps: bool

    @cached_property
    def error(self) -> float:
        """A single lattice is measured against the limit of many."""
        if not self.has_fixed_steps:
            return np.inf if self._doubts else self.limit.error
        try:
            best = solve(self.problem, None)
        except ValueError:
            return np.inf
        return abs(self.limit.log_weight - best.limit.log_weight) + best.error

    @property
    def warning(self) -> str:
        if self._doubts:
            return f"the error of log_weight is unknown, because {self._doubts[0]}"
        if self.limit.error > TOLERANCE:
            return INACCURATE.format(self.limit.log_weight, self.limit.error)
        return ""

    @property
    def _doubts(self) -> list[str]:
        tables = zip(NAMES, self.limit.region.tables, strict=True)
        doubts = [f"{name} {table.doubt}" for name, table in tables if table.doubt]
        if self.problem.rounding > 1e-6 * self.problem.trip.t_f:
            doubts.append("x_0 is so large that positions are rounded: measure them from x_0")
        return doubts


def warn_if_rough(name: str, errors: Callable[[], Array], stacklevel: int) -> None:
    """Warn the caller of H, rate or pdf. The package's own callers only draw, and need no 1%."""
    if sys._getframe(stacklevel).f_globals.get("__name__", "").startswith("rtp_teach."):
        return
    error = errors()
    if count := (error > TOLERANCE).sum():
        message = ROUGH.format(name, count, error.max(), REMEDIES[name])
        warnings.warn(message, RuntimeWarning, stacklevel=stacklevel + 1)


def solve(problem: Problem, steps: int | None) -> Answer:
    try:
        region, physics = problem.region(steps), problem.physics()
        if steps is None:
            return Answer(problem, refine.to_tolerance(region, physics), has_fixed_steps=False)
        return Answer(problem, refine.with_steps(region, physics, steps), has_fixed_steps=True)
    except NoPath:
        raise ValueError(NO_PATH) from None
    except TooLarge:
        raise ValueError(TOO_LARGE.format("steps" if steps else "gamma * t_f")) from None
