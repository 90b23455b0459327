"""The weight (13.1) of lesson 13, in the lattice's terms: a trip, its walls and its potential."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...support.arguments import Array
from ...support.errors import Impossible
from ...support.user_functions import evaluate
from ..laws.cone import Value
from ..samplers.trip import Trip, allowed
from .region import SIGMA, WAYS, Region
from .sweep import Physics
from .walls import Table, tabulate

Wall = float | Callable[[Any], Any] | None
NAMES = "upper", "lower"


@dataclass(frozen=True)
class Problem:
    """`walls` holds the upper wall and then the lower one, as the index `way` does."""

    trip: Trip
    walls: tuple[Wall, Wall]
    potential: Callable[[Any, Any], Any] | None

    @property
    def rounding(self) -> float:
        """Times, and values of d, that are this close count as equal."""
        return 1e-13 * self.trip.t_f + 1e-15 * abs(self.trip.x_0) / self.trip.v0

    def displacement(self, x: Value) -> Any:
        return (x - self.trip.x_0) / self.trip.v0

    def wall_as_read(self, way: int, table: Table, t: Value) -> Array:
        """The wall, from its table: the user's function may have changed since it was read."""
        if not callable(self.walls[way]):
            return self._wall(way, t)
        height = np.interp(t, table.t, table.height)
        return self.position(SIGMA[way] * np.where(height < 2 * self.trip.t_f, height, np.inf))

    def position(self, d: Value) -> Any:
        return self.trip.x_0 + self.trip.v0 * d

    def _wall(self, way: int, t: Value) -> Array:
        wall, t = self.walls[way], np.asarray(t, float)
        if callable(wall):
            return evaluate(NAMES[way], wall, t)
        return np.full(t.shape, SIGMA[way] * np.inf if wall is None else wall)

    def check(self) -> None:
        trip, t = self.trip, np.linspace(0, self.trip.t_f, 201)
        reach = trip.t_f - 4 * self.rounding
        if trip.x_f is not None and abs(self.displacement(trip.x_f)) >= reach:
            raise Impossible("x_f leaves no time to turn: bring it nearer than v0 * t_f to x_0")
        upper, lower = (self._wall(way, t) for way in WAYS)
        slack = trip.v0 * self.rounding
        if (crossed := lower > upper + slack).any():
            raise Impossible(f"the walls cross: lower is above upper at t = {t[crossed][0]:g}")
        for name, x, k in [("x_0", trip.x_0, 0), ("x_f", trip.x_f, -1)]:
            if x is not None and not lower[k] - slack <= x <= upper[k] + slack:
                limits = f"lower = {lower[k]:g} and upper = {upper[k]:g}"
                raise Impossible(f"{name} must be between {limits}")

    def region(self) -> Region:
        d_f = None if self.trip.x_f is None else self.displacement(self.trip.x_f)
        return Region([self._table(way) for way in WAYS], self.trip.t_f, d_f, self.rounding)

    def physics(self) -> Physics:
        trip = self.trip
        log_start, log_end = (
            np.array([0 if sigma in allowed(given) else -np.inf for sigma in SIGMA])
            for given in (trip.sigma_0, trip.sigma_f)
        )
        log_start = log_start - np.log(len(allowed(trip.sigma_0)))
        potential = None if self.potential is None else self._potential
        return Physics(trip.gamma, trip.v0, log_start, log_end, potential)

    def _potential(self, d: Array, t: Array) -> Array:
        assert self.potential is not None
        return evaluate("potential", self.potential, self.position(d), t)

    def _height(self, way: int, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return SIGMA[way] * self.displacement(self._wall(way, t))

    def _table(self, way: int) -> Table:
        t_f, height = self.trip.t_f, partial(self._height, way)
        if callable(self.walls[way]):
            return tabulate(height, t_f, self.rounding)
        ends = np.array([0.0, t_f])
        return Table(ends, np.clip(height(ends), -2 * t_f, 2 * t_f))
