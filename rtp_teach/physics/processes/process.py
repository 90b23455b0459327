"""What all processes on the line share. A constraint is its weight H, and the rest follows."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ...support import arguments
from ...support.arguments import Array, Seed
from ..laws.cone import Value
from ..laws.quadrature import bulk, mass_below
from ..laws.weights import Weight
from ..paths import Paths
from ..samplers import euler, rates, rejection
from ..samplers.trip import Trip, allowed


class Atom(NamedTuple):
    """A point mass: the probability `mass` of being exactly at `x` with direction `sigma`."""

    x: float
    sigma: int
    mass: float


class Outline(NamedTuple):
    """What a figure needs to know of where the paths can be. Each function gives (low, high)."""

    corners: Array  # the times at which the outline bends
    support: Callable[[Any], tuple[Array, Array]]
    walls: Callable[[Any], tuple[Value, Value]]
    bulk: Callable[[float], tuple[float, float]]  # where the density is large enough to see


def outline_of(process: "Process") -> Outline:
    return process._outline()


class Process(ABC):
    """A run-and-tumble particle on 0 ≤ t ≤ t_f under a constraint. A subclass gives `scaled_H`."""

    t_f: float
    v0: float
    gamma: float
    x_0: float
    sigma_0: int | None
    x_f: float | None  # None: the end is free
    sigma_f: int | None
    _has_wall = False
    _methods: ClassVar[tuple[str, ...]] = ("direct", "rates", "euler", "rejection")

    def __post_init__(self) -> None:
        arguments.clean_parameters(self)

    @abstractmethod
    def scaled_H(self, x: Array, t: Value) -> Weight:
        """The continuous part of H, for both directions.

        >>> print(rtp.Free(5).scaled_H(np.array(0.0), 1).value(+1))
        1.0
        """

    def H(self, x: ArrayLike, t: ArrayLike, sigma: ArrayLike) -> Array:
        """The weight with which a free particle meets the constraint from (x, sigma) at time t.

        t is the clock time. The point mass of a straight run home is left out.

        >>> rtp.Meander(t_f=5).H(x=1, t=3, sigma=[+1, -1]).round(3)
        array([0.853, 0.499])
        """
        x, t, sigma = self._state(x, t, sigma)
        with np.errstate(over="ignore"):
            H = self.scaled_H(x, t).value(sigma)
        if np.isinf(H).any():
            warnings.warn("H is too large for a float: use log_H", RuntimeWarning, stacklevel=2)
        return H

    def log_H(self, x: ArrayLike, t: ArrayLike, sigma: ArrayLike) -> Array:
        """The logarithm of `H`, which stays accurate where H underflows or overflows.

        >>> print(rtp.Bridge(t_f=5000).log_H(x=4000, t=0, sigma=+1).round(1))
        -2005.6
        """
        x, t, sigma = self._state(x, t, sigma)
        return self.scaled_H(x, t).log(sigma)

    def rate(self, x: ArrayLike, t: ArrayLike, sigma: ArrayLike) -> Array:
        """The effective rate γ H(−σ)/H(σ) of tumbling out of the direction sigma.

        The δ that turns a particle on the edge of the light cone is left out: there the value is
        the limit from inside. The rate is infinite where only a turn can save the path, and 0
        where nothing can. The arguments broadcast.

        >>> rtp.Bridge(t_f=5).rate(x=0, t=2.5, sigma=[+1, -1]).round(2)
        array([0.76, 1.31])
        """
        x, t, sigma = self._state(x, t, sigma)
        if not self._can_tumble:
            return np.zeros(x.shape)[()]
        with np.errstate(over="ignore"):  # a hair from the wall, inf is the right answer
            return self.gamma * self.scaled_H(x, t).ratio(-sigma, sigma)

    def pdf(self, x: ArrayLike, t: ArrayLike, sigma: ArrayLike | None = None) -> Array:
        """The density P H / Z of (x, sigma) at time t, without the `atoms`.

        P is the forward propagator, and Z is H at the start. None sums both directions.

        >>> rtp.Excursion(t_f=5).pdf(x=[0.5, 1.5], t=2).round(3)
        array([0.246, 0.529])
        """
        x, t, way = self._state(x, t, +1 if sigma is None else sigma)
        low, high = self._trip.support(t)
        return np.exp(self._log_pdf(x, t, None if sigma is None else way)) * (low < high)

    def atoms(self, t: float) -> list[Atom]:
        """The point masses at time t: paths that have not tumbled yet, or will not again.

        Together with `pdf` they add up to 1.

        >>> rtp.Free(t_f=5, gamma=np.log(2)).atoms(1)
        [Atom(x=1.0, sigma=1, mass=0.5)]
        """
        t = arguments.single("t", arguments.times(t, self.t_f))
        return sorted(atom for atom in self._atoms(t) if atom.mass > 0)

    def cdf(self, x: ArrayLike, t: ArrayLike) -> Array:
        """The probability of a position at or below x at time t, atoms included.

        >>> rtp.Free(t_f=5, sigma_0=None).cdf(x=[0, 2], t=2).round(6)
        array([0.5, 1. ])
        """
        x = arguments.numbers("x", x, -np.inf, np.inf)
        x, t = arguments.broadcast(x=x, t=arguments.times(t, self.t_f))
        result = np.zeros(x.shape)
        for time in np.unique(t):
            now = t == time
            point_masses = sum(atom.mass * (x[now] >= atom.x) for atom in self.atoms(time))
            result[now] = point_masses + self._mass_below(x[now], time)
        return np.minimum(result, 1)

    def sample(
        self,
        n: int,
        method: str = "direct",
        rng: Seed = None,
        *,
        dt: float | None = None,
        tol: float | None = None,
    ) -> Paths:
        """Draw n independent paths.

        >>> rtp.Bridge(t_f=5, x_f=1).sample(3, "rates", rng=1).position(5)
        array([1., 1., 1.])

        Parameters
        ----------
        n
            The number of paths.
        method
            "direct" is exact and the fastest. "rates" is exact too, and follows the effective
            rates. "euler" follows them in time steps, with an error of first order in `dt`.
            "rejection" draws free paths and keeps those that meet the constraint.
        rng
            A seed or a NumPy Generator.
        dt
            For "euler": the time step. It is shortened, if need be, to divide t_f.
        tol
            For "rejection" with a fixed end point: by how much a path may miss x_f.
        """
        n, rng = arguments.count("n", n), arguments.generator(rng)
        arguments.one_of("method", method, self._methods)
        needs_tol = method == "rejection" and self.x_f is not None
        dt = arguments.only_for("dt", dt, method == "euler", "method='euler'")
        tol = arguments.only_for("tol", tol, needs_tol, "method='rejection' with a fixed x_f")
        return self._draw(n, method, rng, dt, tol)

    def _draw(self, n: int, method: str, rng: Generator, dt: float, tol: float) -> Paths:
        if method == "rates":
            return rates.sample(self._trip, self.scaled_H, n, rng)
        if method == "euler":
            return euler.sample(self._trip, self.scaled_H, n, rng, dt)
        if method == "rejection":
            return rejection.sample(self._trip, n, rng, tol)
        return self._direct(n, rng)

    def _direct(self, n: int, rng: Generator) -> Paths:
        """The fastest exact sampler. Unless a subclass knows better, it follows the rates."""
        return rates.sample(self._trip, self.scaled_H, n, rng)

    @cached_property
    def _trip(self) -> Trip:
        start, end = (self.x_0, self.sigma_0), (self.x_f, self.sigma_f)
        return Trip(self.t_f, self.v0, self.gamma, *start, *end, self._has_wall)

    @property
    def _can_tumble(self) -> bool:
        return self.gamma > 0

    def _state(self, x: ArrayLike, t: ArrayLike, sigma: ArrayLike) -> tuple[Array, ...]:
        x, t = arguments.numbers("x", x), arguments.times(t, self.t_f)
        return arguments.broadcast(x=x, t=t, sigma=arguments.directions("sigma", sigma))

    @cached_property
    def _log_Z(self) -> float:
        """log H at the start, summed over the allowed first directions as P is."""
        return np.logaddexp.reduce(self.log_H(self.x_0, 0, allowed(self.sigma_0)))

    def _log_pdf(self, x: Array, t: Value, sigma: Array | None = None) -> Array:
        P, H = self._trip.propagator(x, t), self.scaled_H(x, t)
        if sigma is None:
            return np.logaddexp(P.log(+1) + H.log(+1), P.log(-1) + H.log(-1)) - self._log_Z
        return P.log(sigma) + H.log(sigma) - self._log_Z

    def _atoms(self, t: float) -> list[Atom]:
        """P H / Z again, with the point mass of a straight run in place of P or of H."""
        trip, tau, found = self._trip, self.t_f - t, []
        for sigma in allowed(self.sigma_0):
            if self.x_f is None or t < trip.longest_first_run(sigma):
                x = self.x_0 + sigma * self.v0 * t
                log_H = self.scaled_H(np.array(x), t).log(sigma)
                found.append((x, sigma, trip.log_run(self.x_0, sigma, t) + log_H))
        for sigma in allowed(self.sigma_f):
            # At equality the path with one tumble moves over from the first run to the last.
            if self.x_f is not None and t >= trip.longest_first_run(-sigma):
                x = self.x_f - sigma * self.v0 * tau
                reachable = np.clip(x, self.x_0 - self.v0 * t, self.x_0 + self.v0 * t)  # rounding
                log_P = trip.propagator(reachable, t).log(sigma)
                found.append((x, sigma, log_P + trip.log_run(x, sigma, tau)))
        return [Atom(x, sigma, float(np.exp(log_PH - self._log_Z))) for x, sigma, log_PH in found]

    def _mass_below(self, x: Array, t: float) -> Value:
        low, high = map(float, self._trip.support(t))
        log_pdf = partial(self._log_pdf, t=t)
        return mass_below(log_pdf, x, low, high, self._breaks(t)) if low < high else 0.0

    def _breaks(self, t: float) -> list[float]:
        """Positions where the density jumps or bends sharply."""
        return []

    def _outline(self) -> Outline:
        def visible(t: float) -> tuple[float, float]:
            low, high = map(float, self._trip.support(t))
            log_pdf = partial(self._log_pdf, t=t)
            return bulk(log_pdf, low, high, depth=9) if low < high else (low, high)

        corners = np.unique([0, *map(self._trip.longest_first_run, (+1, -1)), self.t_f])
        walls = (0 if self._has_wall else -np.inf, np.inf)
        return Outline(corners, self._trip.support, lambda t: walls, visible)
