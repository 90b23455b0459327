"""Run-and-tumble particles in the plane (lesson 12).

    P(x, t) = γ e^(−γ(t − t_p)) / (2π v0² t_p),    t_p = √(t² − |x|²/v0²)        (12.7), (12.3)

Here gamma is the rate of drawing a new direction, uniformly, so D = v0²/2γ as on the line.
A point of the plane is held as a complex number, and r = x/v0 is a displacement as a time.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ...support import arguments
from ...support.arguments import Array, Seed
from ...support.errors import Impossible
from ..laws.cone import ROUNDING, proper_time
from ..paths import Paths2D
from ..samplers import plane


class Ring(NamedTuple):
    """The probability `mass` of being exactly `radius` away from `centre`."""

    centre: tuple[float, float]
    radius: float
    mass: float


class PlanarProcess(ABC):
    t_f: float
    v0: float
    gamma: float
    x_0: tuple[float, float]
    x_f: tuple[float, float] | None

    def __post_init__(self) -> None:
        arguments.clean_parameters(self, x_0=arguments.point, x_f=arguments.point)

    def pdf(self, x: ArrayLike, t: ArrayLike) -> Array:
        """The density, per unit area, of the position at time t, without the `rings`.

        The last axis of x holds the two coordinates; the others broadcast with t.

        >>> rtp.Free2D(t_f=5).pdf([(0, 0), (3, 0)], t=2).round(3)
        array([0.08, 0.  ])
        """
        x = arguments.points("x", x)
        x, t = arguments.broadcast(x=x[..., 0] + 1j * x[..., 1], t=arguments.times(t, self.t_f))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # out of reach
            density, in_reach = self._pdf(x, t)
        return np.where(in_reach, density, 0)[()]

    def rings(self, t: float) -> list[Ring]:
        """The circles that hold the paths on their first run, and those on their last.

        >>> rtp.Free2D(t_f=5, gamma=np.log(2)).rings(1)
        [Ring(centre=(0.0, 0.0), radius=1.0, mass=0.5)]
        """
        t = arguments.single("t", arguments.times(t, self.t_f))
        return [ring for ring in self._rings(t) if ring.mass > 0]

    def sample(self, n: int, method: str = "direct", rng: Seed = None) -> Paths2D:
        """Draw n independent paths, exactly. "direct" is the only method.

        >>> rtp.Free2D(t_f=5).sample(100).position([1, 2, 3]).shape
        (100, 3, 2)
        """
        n, rng = arguments.count("n", n), arguments.generator(rng)
        arguments.one_of("method", method, ["direct"])
        return self._direct(n, rng)

    @abstractmethod
    def _pdf(self, x: Array, t: Array) -> tuple[Array, Array]: ...

    @abstractmethod
    def _rings(self, t: float) -> list[Ring]: ...

    @abstractmethod
    def _direct(self, n: int, rng: Generator) -> Paths2D: ...

    def _exponent(self, t: Array | float, r: Array | complex) -> Array:
        """−γ(t − t_p), without the subtraction."""
        return -self.gamma * np.abs(r) ** 2 / (t + proper_time(t, r))


@dataclass(frozen=True)
class Free2D(PlanarProcess):
    """A particle that leaves x_0 in a uniform direction, and draws a new one at the rate gamma.

    At a distance ρ its density is γ e^(−γ(t − t_p))/(2π v0² t_p), with t_p = √(t² − ρ²/v0²).

    >>> print(rtp.Free2D(t_f=5).pdf((3, 0), t=5).round(4))
    0.0146
    """

    t_f: float
    v0: float = 1
    gamma: float = 1
    x_0: tuple[float, float] = (0, 0)
    x_f = None

    def _pdf(self, x: Array, t: Array) -> tuple[Array, Array]:
        r = (x - complex(*self.x_0)) / self.v0
        t_p = proper_time(t, r)
        return self.gamma * np.exp(self._exponent(t, r)) / (2 * np.pi * self.v0**2 * t_p), t_p > 0

    def _rings(self, t: float) -> list[Ring]:
        return [Ring(self.x_0, self.v0 * t, float(np.exp(-self.gamma * t)))]

    def _direct(self, n: int, rng: Generator) -> Paths2D:
        return plane.free(self.t_f, self.v0, self.gamma, complex(*self.x_0), n, rng)


@dataclass(frozen=True)
class Bridge2D(PlanarProcess):
    """A `Free2D` particle that is at x_f at the time t_f, at most v0 t_f away from x_0.

    >>> rtp.Bridge2D(t_f=5, x_f=(1, 2)).sample(1).position(5).round(9)
    array([[1., 2.]])
    """

    t_f: float
    v0: float = 1
    gamma: float = 1
    x_0: tuple[float, float] = (0, 0)
    x_f: tuple[float, float] = (0, 0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if abs(self._r) > self.t_f + self._rounding:
            raise Impossible(
                f"x_f = {self.x_f} is out of reach: it must be within v0 * t_f = "
                f"{self.v0 * self.t_f:.15g} of x_0 = {self.x_0}"
            )
        if self._t_p > 0 and self.gamma == 0:
            raise Impossible("gamma must be positive: this bridge has to turn to reach x_f")

    @property
    def _r(self) -> complex:
        """The displacement of the whole trip."""
        return (complex(*self.x_f) - complex(*self.x_0)) / self.v0

    @property
    def _rounding(self) -> float:
        return min(ROUNDING * (self.t_f + np.hypot(*self.x_0) / self.v0), self.t_f / 2)

    @property
    def _t_p(self) -> float:
        """The proper time of the whole trip. It is 0 for a straight one."""
        has_time_to_turn = abs(self._r) < self.t_f - self._rounding
        return float(proper_time(self.t_f, self._r)) * has_time_to_turn

    def _pdf(self, x: Array, t: Array) -> tuple[Array, Array]:
        # Forward times backward; no lesson derives it. With a given direction n at one end, (12.7)
        # divides by t − r·n, not t_p. `average` is the mean of 1/((t − a·n)(τ − b·n)) over n.
        a, b = (x - complex(*self.x_0)) / self.v0, (complex(*self.x_f) - x) / self.v0
        tau = self.t_f - t
        t_a, t_b = proper_time(t, a), proper_time(tau, b)  # of the two legs
        average = (t / t_a + tau / t_b) / (t_a * t_b + t * tau - (a * b.conj()).real)
        exponent = self._exponent(t, a) + self._exponent(tau, b)
        weight = self._t_p * np.exp(exponent - self._exponent(self.t_f, self._r))
        in_reach = (t_a > 0) & (t_b > 0) & (self._t_p > 0)
        return self.gamma / (2 * np.pi * self.v0**2) * weight * average, in_reach

    def _rings(self, t: float) -> list[Ring]:
        if self._t_p == 0:
            return [Ring(self.x_0, self.v0 * t, 1.0)]
        tau = self.t_f - t
        # Half way through a round trip, the path with one tumble is on both rings at once.
        first = self._still_running(t) if 2 * t < self.t_f + abs(self._r) else 0.0
        last = self._still_running(tau) if 2 * tau <= self.t_f + abs(self._r) else 0.0
        return [Ring(self.x_0, self.v0 * t, first), Ring(self.x_f, self.v0 * tau, last)]

    def _still_running(self, t: float) -> float:
        """The chance that the first run outlasts t: a mean over its angle before the last boost."""
        from scipy.integrate import quad  # slow to import, and needed only here

        distance, mean_count = abs(self._r), self.gamma * self._t_p

        def chance(angle: float) -> float:
            used = min(2 * t / (self.t_f + distance * np.cos(angle)), 1)  # t / longest such run
            return np.exp(-mean_count * used / (1 + np.sqrt(1 - used)))

        widest = np.arccos(np.clip((2 * t - self.t_f) / distance, -1, 1)) if distance else np.pi
        return quad(chance, 0, widest, epsabs=1e-12, limit=200)[0] / np.pi

    def _direct(self, n: int, rng: Generator) -> Paths2D:
        start = complex(*self.x_0)
        return plane.bridge(self.t_f, self.v0, self.gamma, start, self._r, self._t_p, n, rng)
