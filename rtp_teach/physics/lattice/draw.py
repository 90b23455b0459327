"""Paths at the effective rate γ H(−σ)/H(σ) of lesson 13's (13.4), taken from one lattice.

A run outlasts s with the probability G = e^(−Λ), where Λ is the integral of the rate (6.1). So it
ends where Λ reaches −ln u, an exponential random number, and paths tumble at continuous times.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import Generator

from ...support.arguments import Array
from ..paths import Paths, from_history
from ..samplers.trip import Trip
from .mesh import ranges
from .region import SIGMA, UP, WAYS
from .strips import Strips
from .sweep import Lattice

CERTAIN = 50  # no exponential random number exceeds this Λ


class Runs:
    """How far runs in one direction go, at a rate γ H(−σ)/H(σ) that is constant in each cell."""

    def __init__(self, lattice: Lattice, way: int) -> None:
        self._strips = strips = Strips.of(lattice.cells, way)
        last_alive = strips.last_alive(lattice.H.entering[way, strips.order])
        self._last = np.maximum(last_alive, strips.first)
        self._Lambda = _Lambda_of_cells(lattice, way, strips)
        self._total = np.append(0, np.cumsum(self._Lambda))  # one search then serves all strips
        final = strips.order.take(strips.offsets + self._last, mode="clip")
        self._has_dead_end = lattice.H.leaving[way, final] == -np.inf

    def ends(
        self, along: Array, across: Array, place: Array, strip: Array, rng: Generator
    ) -> tuple[Array, Array, Array]:
        """Where runs end that begin in these cells, in which cells, and whether by a tumble."""
        edges, offset, last = self._strips.along, self._strips.offsets[strip], self._last[strip]
        stop = np.maximum(np.minimum(self._strips.stop(across), edges[last + 1]), along)
        width = edges[place + 1] - edges[place]
        done = np.divide(along - edges[place], width, out=np.zeros(len(width)), where=width > 0)
        target = self._total[offset + place] + done * self._Lambda[offset + place]
        target += rng.standard_exponential(len(along))
        cell = np.minimum(self._total.searchsorted(target, side="right") - 1, offset + last)
        with np.errstate(divide="ignore"):
            done = np.minimum((target - self._total[cell]) / self._Lambda[cell], 1)
        place = cell - offset
        end = edges[place] + done * (edges[place + 1] - edges[place])
        tumbles = (end < stop) & (done < 1)
        # Before a dead end H falls linearly to 0, so the last chance to turn is spread evenly.
        late = np.flatnonzero(~tumbles & self._has_dead_end[strip])
        on_last_run = edges[last[late]] == stop[late]
        final = np.clip(edges.searchsorted(stop[late]) - 1, self._strips.first[strip[late]], None)
        place[late] = np.where(on_last_run, last[late], np.minimum(final, last[late]))
        earliest = np.clip(edges[place[late]], along[late], stop[late])
        end[late], tumbles[late] = rng.uniform(earliest, stop[late]), True
        return np.clip(end, along, stop), place, tumbles


def _Lambda_of_cells(lattice: Lattice, way: int, strips: Strips) -> Array:
    """The rate times the width, for each cell but those with a dead end."""
    # Take V out of each cell: left in, a constant potential would change the rates.
    first, second = lattice.potential_integrals()
    entering = (lattice.H.entering + first).take(strips.order, axis=1)
    leaving = (lattice.H.leaving - second).take(strips.order, axis=1)
    strip, place = ranges(strips.first, strips.last + 1)
    with np.errstate(all="ignore"):
        gap = abs(entering - leaving) + 1e-300
        mean = np.maximum(entering, leaving) + np.log(-np.expm1(-gap) / gap)  # of an exponential
        to_wall = entering[1 - way] - np.log(2)
        opposite = np.where(leaving[1 - way] > -np.inf, mean[1 - way], to_wall)
        Lambda = lattice.physics.gamma * np.diff(strips.along)[place] * np.exp(opposite - mean[way])
    Lambda[leaving[way] == -np.inf] = 0
    if lattice.cells.region.is_pinned:
        Lambda[strip == len(strips.first) - 1] = 0  # the last run
    return np.minimum(np.nan_to_num(Lambda), CERTAIN)


class LatticeSampler:
    """Draws runs in turn, until each path has reached the end."""

    def __init__(self, lattice: Lattice, trip: Trip) -> None:
        self._lattice, self._trip = lattice, trip
        self._runs = [Runs(lattice, way) for way in WAYS]
        self.most_tumbles = 20 * sum(map(len, lattice.cells.edges)) + 1000

    def mean_tumbles(self) -> float:
        return float(sum(tumbles.sum() for tumbles in self._lattice.tumbles()))

    def draw(self, n: int, rng: Generator) -> Paths:
        lattice = self._lattice
        log_up = lattice.physics.start[UP] + lattice.H.entering[UP, 0] - lattice.log_weight
        sigma_0 = np.where(rng.random(n) < np.exp(log_up), 1, -1)
        history = [(np.arange(n), 0.0, self._trip.x_0)]
        for way in WAYS:
            history += self._vertices(np.flatnonzero(sigma_0 == SIGMA[way]), way, rng)
        return from_history(history, sigma_0, self._trip.t_f)

    def _vertices(self, which: Array, way: int, rng: Generator) -> Iterator[Any]:
        trip = self._trip
        along, across = np.zeros((2, len(which)))
        place, strip = np.zeros((2, len(which)), int)
        for _ in range(self.most_tumbles):
            if not len(which):
                return
            along, place, turned = self._runs[way].ends(along, across, place, strip, rng)
            t = np.where(turned, np.minimum(along + across, trip.t_f), trip.t_f)
            x = trip.x_0 + SIGMA[way] * trip.v0 * (along - across)
            yield which, t, x if trip.x_f is None else np.where(turned, x, trip.x_f)
            along, across, place, strip = (
                across[turned],
                along[turned],
                strip[turned],
                place[turned],
            )
            which, way = which[turned], 1 - way
        raise ValueError("the way between lower and upper is too narrow for these steps")
