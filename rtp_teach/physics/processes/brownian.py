"""The Brownian bridge, excursion and meander: the limits γ, v0 → ∞ at fixed D = v0²/2γ.

    dx/dt = μ(x, t) + √(2D) η(t),    with the force μ = 2D ∂ ln H/∂x        (4.2), (4.13)

η is a white noise. Lesson 4 derives the bridge, and lesson 10 finds all three as limits.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.special import erf, gammainc, ndtr

from ...support import arguments, work
from ...support.arguments import Array, Seed
from ..laws.quadrature import integrals


def _gaussian(z: Array) -> Array:
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)


class BrownianProcess(ABC):
    t_f: float
    D: float
    x_0: float
    x_f: float | None

    def __post_init__(self) -> None:
        arguments.clean_parameters(self)

    def force(self, x: ArrayLike, t: ArrayLike) -> Array:
        """The effective force for t < t_f. Where there is a wall, x must not be below it.

        >>> rtp.BrownianBridge(t_f=5).force(x=[-1, 2], t=3)
        array([ 0.5, -1. ])
        """
        x, t = self._point(arguments.numbers("x", x, low=self._lowest), t)
        if (t == self.t_f).any():
            raise ValueError(f"t must be below t_f = {self.t_f:g}, where the force is singular")
        with np.errstate(divide="ignore", over="ignore"):  # it is infinite on the wall
            return self._force(x, self.t_f - t)

    def pdf(self, x: ArrayLike, t: ArrayLike) -> Array:
        """The density of x at time t. It is 0 at a fixed end, where all the mass is in a point.

        >>> rtp.BrownianExcursion(t_f=4).pdf(x=[0, 1], t=2).round(3)
        array([0.   , 0.484])
        """
        x, t = self._point(arguments.numbers("x", x), t)
        result, spread_out = np.zeros(x.shape), self._is_spread_out(t) & (x >= self._lowest)
        with np.errstate(divide="ignore", over="ignore"):
            result[spread_out] = self._pdf(x[spread_out], t[spread_out])
        return result[()]

    def cdf(self, x: ArrayLike, t: ArrayLike) -> Array:
        """The probability of a position at or below x at time t.

        >>> rtp.BrownianBridge(t_f=4).cdf(x=[0, 1], t=2).round(3)
        array([0.5  , 0.841])
        """
        x, t = self._point(arguments.numbers("x", x, -np.inf, np.inf), t)
        result = np.array(x >= np.where(t == 0, self.x_0, self.x_f or 0), float)
        spread_out = self._is_spread_out(t)
        x = np.clip(x, self._lowest, arguments.LARGEST)
        with np.errstate(divide="ignore", over="ignore"):
            result[spread_out] = self._cdf(x[spread_out], t[spread_out])
        return result[()]

    def sample(self, n: int, t: ArrayLike, rng: Seed = None) -> Array:
        """The exact positions of n paths at the times t, with shape (n,) or (n, len(t)).

        A Brownian path has no vertices to store, so the times are chosen beforehand.

        >>> rtp.BrownianMeander(t_f=5).sample(100, t=[1, 2, 3]).shape
        (100, 3)
        """
        n, t, rng = arguments.count("n", n), arguments.times(t, self.t_f), arguments.generator(rng)
        gigabytes = 8e-9 * n * (t.size + 1) * 4  # the result and its working copies
        work.refuse_above(work.MAX_GIGABYTES, gigabytes, "GB", "lower n, or ask for fewer t")
        ordered, place = np.unique(t, return_inverse=True)
        return self._sample(n, ordered, rng)[:, place.reshape(t.shape)]

    _lowest = 0.0

    @abstractmethod
    def _force(self, x: Array, tau: Array) -> Array: ...

    @abstractmethod
    def _pdf(self, x: Array, t: Array) -> Array: ...

    @abstractmethod
    def _cdf(self, x: Array, t: Array) -> Array: ...

    @abstractmethod
    def _sample(self, n: int, t: Array, rng: Generator) -> Array: ...

    def _point(self, x: Array, t: ArrayLike) -> tuple[Array, ...]:
        return arguments.broadcast(x=x, t=arguments.times(t, self.t_f))

    def _is_spread_out(self, t: Array) -> Array:
        return (t > 0) & ((t < self.t_f) | (self.x_f is None))

    def _width(self, t: Array) -> Array:
        """The standard deviation of a bridge."""
        return np.sqrt(2 * self.D * (self.t_f - t) / self.t_f) * np.sqrt(t)

    def _loop(self, n: int, t: Array, rng: Generator) -> Array:
        """Bridges from 0 to 0: free paths, less the straight line to their end."""
        widths = np.sqrt(2 * self.D * np.diff(t, prepend=0, append=self.t_f))
        free = np.cumsum(widths * rng.standard_normal((n, len(widths))), axis=1)
        return free[:, :-1] - t / self.t_f * free[:, -1:]

    def _distance(self, end: Array, t: Array, rng: Generator) -> Array:
        """The distance from the origin of bridges in three dimensions that finish `end` away.

        It feels the force 2D/x, as a path that avoids a wall does, and so has the same law.
        """
        squared = (self._loop(len(end), t, rng) + end[:, None] * t / self.t_f) ** 2
        for _ in range(2):
            squared += self._loop(len(end), t, rng) ** 2
        return np.sqrt(squared)


@dataclass(frozen=True)
class BrownianBridge(BrownianProcess):
    """Brownian motion with diffusion coefficient D, from x_0 to x_f in the time t_f.

    >>> rtp.BrownianBridge(t_f=5, x_f=2).sample(3, t=5)
    array([2., 2., 2.])
    """

    t_f: float
    D: float = 0.5
    x_0: float = 0
    x_f: float = 0
    _lowest = -arguments.LARGEST

    def _mean(self, t: Array) -> Array:
        return (1 - t / self.t_f) * self.x_0 + t / self.t_f * self.x_f

    def _force(self, x: Array, tau: Array) -> Array:
        return (self.x_f - x) / tau

    def _pdf(self, x: Array, t: Array) -> Array:
        return _gaussian((x - self._mean(t)) / self._width(t)) / self._width(t)

    def _cdf(self, x: Array, t: Array) -> Array:
        return ndtr((x - self._mean(t)) / self._width(t))  # the cdf of a Gaussian

    def _sample(self, n: int, t: Array, rng: Generator) -> Array:
        return self._mean(t) + self._loop(n, t, rng)


@dataclass(frozen=True)
class BrownianExcursion(BrownianProcess):
    """Brownian motion with diffusion coefficient D that leaves 0 and first returns at t_f.

    >>> rtp.BrownianExcursion(t_f=5).force(x=[0.5, 2], t=3)
    array([ 1.75, -0.5 ])
    """

    t_f: float
    D: float = 0.5
    x_0, x_f = 0.0, 0.0

    def _force(self, x: Array, tau: Array) -> Array:
        return 2 * self.D / x - x / tau

    def _pdf(self, x: Array, t: Array) -> Array:
        z = np.minimum(x / self._width(t), 50)  # further out it is 0, and z² could overflow
        return 2 * z**2 * _gaussian(z) / self._width(t)

    def _cdf(self, x: Array, t: Array) -> Array:
        return gammainc(3 / 2, (x / self._width(t)) ** 2 / 2)  # the integral of _pdf

    def _sample(self, n: int, t: Array, rng: Generator) -> Array:
        return self._distance(np.zeros(n), t, rng)


@dataclass(frozen=True)
class BrownianMeander(BrownianProcess):
    """Brownian motion with diffusion coefficient D that leaves 0 and stays positive until t_f.

    >>> rtp.BrownianMeander(t_f=5).force(x=[0.5, 2], t=3).round(2)
    array([1.92, 0.25])
    """

    t_f: float
    D: float = 0.5
    x_0, x_f = 0.0, None

    def _force(self, x: Array, tau: Array) -> Array:
        z = x / np.sqrt(4 * self.D * tau)
        return np.sqrt(4 * self.D / (np.pi * tau)) * np.exp(-(z**2)) / erf(z)

    def _survival(self, x: Array, t: Array) -> Array:
        return erf(x / (np.sqrt(4 * self.D * (self.t_f - t)) + 1e-250))  # the shift avoids 0/0

    def _pdf(self, x: Array, t: Array) -> Array:
        z = x / (np.sqrt(4 * self.D) * np.sqrt(t))
        return z * np.exp(-(z**2)) * self._survival(x, t) * np.sqrt(self.t_f / self.D) / t

    def _cdf(self, x: Array, t: Array) -> Array:
        width = self._width(t)
        lost = np.sqrt(self.t_f) / np.sqrt(t) * np.exp(-(x**2) / (4 * self.D) / t)
        result = erf(x / (np.sqrt(2) * width + 1e-250)) - lost * self._survival(x, t)
        near = x < width  # here the two terms cancel
        result[near] = integrals(self._pdf, x[near], t[near])
        return result

    def _sample(self, n: int, t: Array, rng: Generator) -> Array:
        end = rng.rayleigh(np.sqrt(2 * self.D * self.t_f), n)  # density ∝ x e^(−x²/4D t_f)
        return self._distance(end, t, rng)
