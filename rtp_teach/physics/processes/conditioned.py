"""A constraint of your own (lesson 13): each path between two walls has the weight exp(−∫ V dt).

H solves ∂H(σ)/∂τ = σ v0 ∂H(σ)/∂x − γ H(σ) + γ H(−σ) − V H(σ), which `lattice` does numerically.
Its `Solution` gives three estimates of each logarithm, and `settled` the best, if they agree.
"""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ...support import arguments, work
from ...support.arguments import Array, Seed
from ..lattice.accuracy import Answer
from ..lattice.draw import LatticeSampler
from ..lattice.problem import Problem, Wall
from ..lattice.region import DOWN, SIGMA, UP, WAYS
from ..lattice.solution import Solution, settled
from ..laws.cone import Value
from ..laws.weights import Weight
from ..paths import Paths, in_batches
from .process import Atom, Outline, Process

FEWEST_STEPS, MOST_STEPS = 4, 100_000


@dataclass(frozen=True, repr=False)
class Conditioned(Process):
    """A particle that stays between two walls, ends as asked, and is weighed by a potential.

    The backward equation is solved when the object is made, on finer and finer lattices. If the
    weight may be off by 1%, there is a RuntimeWarning. `H`, `rate` and `pdf` are good to 1%, and
    NaN where the lattice cannot tell them so well. `cdf` and `atoms` are good to 0.01.

    >>> rtp.Conditioned(t_f=5, lower=-1, upper=1).sample(100).maximum().max() <= 1
    np.True_

    Parameters
    ----------
    t_f, v0, gamma, x_0, sigma_0
        As for `Free`.
    x_f, sigma_f
        The final position and direction. None leaves either free.
    lower, upper
        Walls that may be touched but not crossed: each a number, a function of t, or None.
        A function may return an infinity while its wall is absent.
    potential
        A function V(x, t). A path gets the weight exp(−∫ V dt). Like the walls, it may be
        written for single numbers or for arrays.
    steps
        None lets the resolution follow the problem. A number, at least gamma * t_f, asks for one
        lattice with the step t_f/steps. Its error is of second order, and may exceed 1%.
    """

    t_f: float
    v0: float = 1
    gamma: float = 1
    x_0: float = 0
    sigma_0: int | None = +1
    x_f: float | None = None
    sigma_f: int | None = None
    lower: Wall = None
    upper: Wall = None
    potential: Callable[[Any, Any], Any] | None = None
    steps: int | None = None
    _methods = ("direct", "rates")

    def __post_init__(self) -> None:
        arguments.clean_parameters(
            self, x_f=_optional, lower=_wall, upper=_wall, potential=_potential, steps=_steps
        )
        if self.steps is not None and self.gamma * self.t_f > self.steps:
            raise ValueError(f"steps must be at least gamma * t_f = {self.gamma * self.t_f:g}")
        self._problem.check()
        if self._answer.warning and self.steps is None:
            warnings.warn(self._answer.warning, RuntimeWarning, stacklevel=3)

    def __repr__(self) -> str:
        settings = ", ".join(f"{f.name}={getattr(self, f.name)!r}" for f in fields(self))
        return f"<Conditioned({settings}): log_weight = {self.log_weight:.8g} ± {self.error:.1g}>"

    @property
    def log_weight(self) -> float:
        """The logarithm of `weight`. It never underflows.

        >>> round(rtp.Conditioned(t_f=5, potential=lambda x, t: 200).log_weight)
        -1000
        """
        return self._answer.limit.log_weight

    @property
    def weight(self) -> float:
        """H at the start. For walls alone, the probability that a free particle obeys them.

        With x_f it is a density in x_f, and with a potential each path counts with its weight.

        >>> round(rtp.Conditioned(t_f=5, lower=0).weight, 3)
        0.348
        """
        with np.errstate(over="ignore"):
            return float(np.exp(self.log_weight))

    @property
    def error(self) -> float:
        """The estimated error of `log_weight`. If small, it is the relative error of `weight`.

        With `steps` it is found by solving again without them.

        >>> rtp.Conditioned(t_f=5, lower=-1, upper=1).error < 0.001
        True
        """
        return self._answer.error

    def rate(self, x: ArrayLike, t: ArrayLike, sigma: ArrayLike) -> Array:
        """The effective rate γ H(−σ)/H(σ), less its δ. It is 0 outside the cone and the walls.

        It is NaN where the lattice cannot tell it to 1%, as in the shadow of a wall.

        >>> rtp.Conditioned(t_f=5, lower=-1, upper=1).rate([0.5, 2], t=2, sigma=+1).round(1)
        array([2.2, 0. ])
        """
        x, t, sigma = self._state(x, t, sigma)
        with np.errstate(over="ignore"):
            return np.exp(settled(self._log_rates(x, t, sigma)))[()]

    def sample(
        self,
        n: int,
        method: str = "direct",
        rng: Seed = None,
        *,
        dt: float | None = None,
        tol: float | None = None,
    ) -> Paths:
        """Draw n independent paths. They obey the walls exactly, but their law is approximate.

        >>> rtp.Conditioned(t_f=5, lower=0, x_f=1).sample(3, rng=1).position(5)
        array([1., 1., 1.])

        Parameters
        ----------
        n, rng
            The number of paths, and a seed or a NumPy Generator.
        method
            "direct" and "rates" are the same here: both follow the rates of the finest lattice.
        dt, tol
            Leave these out. They belong to methods that only other processes have.
        """
        return super().sample(n, method, rng, dt=dt, tol=tol)

    def _point(self, x: Array, t: Value) -> tuple[Array, ...]:
        return np.broadcast_arrays(self._problem.displacement(x), t)

    def scaled_H(self, x: Array, t: Value) -> Weight:
        logs = settled(self._solution.log_H(*self._point(x, t)))
        exponent = np.nan_to_num(np.fmax(*logs), neginf=0)
        return Weight(exponent, *np.exp(logs - exponent))

    def _log_rates(self, x: Array, t: Array, sigma: Array) -> Array:
        """Each estimate of the rate. An error that H(+) and H(−) share does not spoil it."""
        up, down = self._solution.log_H(*self._point(x, t)).swapaxes(0, 1)
        turned, onward = np.where(sigma > 0, [down, up], [up, down])
        is_outside = abs(self._problem.displacement(x)) > t + self._problem.rounding
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(self.gamma) + turned - onward
        return np.where(is_outside | (turned == -np.inf) | (self.gamma == 0), -np.inf, logs)

    def _log_pdf(self, x: Array, t: Value, sigma: Array | None = None) -> Array:
        up, down = self._solution.log_density(*self._point(x, t)).swapaxes(0, 1)
        with np.errstate(invalid="ignore"):
            logs = np.logaddexp(up, down) if sigma is None else np.where(sigma > 0, up, down)
        return settled(logs) - np.log(self.v0)  # the lattice's density is in d = (x − x_0)/v0

    def _atoms(self, t: float) -> list[Atom]:
        atoms = []
        for way, sigma in enumerate(SIGMA):
            mass = self._solution.mass_on_first_run(way, t)
            atoms.append(Atom(self.x_0 + sigma * self.v0 * t, sigma, mass))
            if self.x_f is not None:
                mass = self._solution.mass_on_last_run(way, t)
                atoms.append(Atom(self.x_f - sigma * self.v0 * (self.t_f - t), sigma, mass))
        return atoms

    def _mass_below(self, x: Array, t: float) -> Value:
        grid, masses = self._solution.masses(t)
        below = np.append(0, np.cumsum(masses))
        if below[-1] > 0.01:  # let the cdf end at exactly 1
            below *= (1 - sum(atom.mass for atom in self._atoms(t))) / below[-1]
        return np.interp(x, self._problem.position(grid), below)

    def _draw(self, n: int, method: str, rng: Generator, dt: float, tol: float) -> Paths:
        if n * self._sampler.most_tumbles > 1e8:  # a constraint can force any number of tumbles
            work.check_memory(n, self._sampler.mean_tumbles())

        def batch(size: int, bar: Any) -> Paths:
            paths = self._sampler.draw(size, rng)
            bar.update(size)
            return paths

        return in_batches(batch, n, "lattice")

    @cached_property
    def _problem(self) -> Problem:
        return Problem(self._trip, (self.upper, self.lower), self.potential)

    @cached_property
    def _answer(self) -> Answer:
        return Answer(self._problem, self.steps)

    @cached_property
    def _solution(self) -> Solution:
        return Solution(self._answer.limit)

    @cached_property
    def _sampler(self) -> LatticeSampler:
        return LatticeSampler(self._answer.limit.lattices[-1], self._trip)

    def _outline(self) -> Outline:
        def walls(t: Value) -> tuple[Array, Array]:
            tables, wall = self._answer.limit.region.tables, self._problem.wall_as_read
            return wall(DOWN, tables[DOWN], t), wall(UP, tables[UP], t)

        def support(t: Value) -> tuple[Array, Array]:
            low, high = self._answer.limit.region.span(np.asarray(t))
            return self._problem.position(np.minimum(low, high)), self._problem.position(high)

        def rate(x: Array, t: Array, sigma: int) -> Array:
            return np.exp(self._log_rates(*self._state(x, t, sigma))[0])

        def pdf(x: Array, t: float, sigma: int | None) -> Array:
            up, down = self._solution.density(*self._point(x, t)) / self.v0
            return up + down if sigma is None else up if sigma > 0 else down

        def visible(t: float) -> tuple[float, float]:
            x = np.linspace(*support(t), 2001)
            density = pdf(x, t, None)
            likely = x[density >= 1e-4 * density.max()]
            return likely[0], likely[-1]

        borders = self._answer.limit.region.borders
        bends = np.concatenate([np.add(*borders[way].corners()) for way in WAYS])
        corners = np.union1d(np.minimum(bends, self.t_f), np.linspace(0, self.t_f, 201))
        return Outline(corners, support, walls, visible, rate, pdf)


def _optional(name: str, value: Any) -> float | None:
    return None if value is None else arguments.number(name, value)


def _wall(name: str, value: Any) -> Wall:
    if value is None or callable(value):
        return value
    return arguments.single(name, arguments.numbers(name, value, -np.inf, np.inf))


def _potential(name: str, value: Any) -> Any:
    if value is not None and not callable(value):
        raise TypeError(f"{name} must be a function of x and t, or None, got {value!r:.60}")
    if inspect.isfunction(value):
        first, second, *_ = *inspect.signature(value).parameters.values(), None, None
        is_a_setting = second and second.default is not second.empty and second.name[0] not in "t_"
        if is_a_setting or (first and first.name == "t"):
            raise TypeError(
                f"{name} must take (x, t), in that order, not {inspect.signature(value)}"
            )
    return value


def _steps(name: str, value: Any) -> int | None:
    if value is None:
        return None
    return arguments.count(name, arguments.numbers(name, value, FEWEST_STEPS, MOST_STEPS))
