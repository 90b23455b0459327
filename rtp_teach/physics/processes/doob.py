"""The paper's method as a tool: bring a solution H of the backward equation, and get the paths."""

from collections.abc import Callable
from dataclasses import InitVar, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...support import arguments
from ...support.arguments import Array
from ...support.user_functions import values_of
from ..laws.cone import Value
from ..laws.weights import Weight
from .backward_check import check_backward_equation
from .process import Process


@dataclass(frozen=True)
class DoobTransform(Process):
    """The free particle, with each path weighted by H at its end.

    H must solve the backward equation ∂H(σ)/∂t + σ v0 ∂H(σ)/∂x + γ H(−σ) − γ H(σ) = 0. That is
    tested along some hundreds of runs when the object is made, and a ValueError says where it
    fails. The methods "direct" and "rates" of `sample` are the same, and there is no "rejection".

    Here the particle has to be moving up at t_f = 2:

    >>> def H(x, t, sigma):
    ...     return 1 + sigma * np.exp(-2 * (2 - t))
    >>> rtp.DoobTransform(t_f=2, H=H).sample(5).direction(2)
    array([1, 1, 1, 1, 1])

    Parameters
    ----------
    t_f, v0, gamma, x_0, sigma_0
        As for `Free`.
    H
        A smooth function H(x, t, sigma) of the clock time, written for single numbers or, much
        faster, for arrays x and t. It must be positive wherever the particle can be before t_f.
    """

    t_f: float
    v0: float = 1
    gamma: float = 1
    x_0: float = 0
    sigma_0: int | None = +1
    H: InitVar[Callable[[Any, Any, int], Any]] = field(kw_only=True)
    _formula: Callable[[Any, Any, int], Any] = field(init=False, repr=False)
    x_f = sigma_f = None
    _methods = ("direct", "rates", "euler")

    def __post_init__(self, H: Callable[[Any, Any, int], Any]) -> None:
        arguments.clean_parameters(self)
        if not callable(H):
            raise TypeError(f"H must be a function of x, t and sigma, got {H!r:.60}")
        object.__setattr__(self, "_formula", H)
        check_backward_equation(self._trip, self.scaled_H)

    def scaled_H(self, x: Array, t: Value) -> Weight:
        if not np.allclose(self._fingerprint(), self._first_fingerprint, rtol=1e-9, atol=0):
            raise ValueError(
                "H has changed since this DoobTransform was made: does it use a variable that has "
                "a new value? Make the DoobTransform again"
            )
        x, t = np.broadcast_arrays(x, np.asarray(t, float))
        return Weight(np.zeros(x.shape), self._values(x, t, +1), self._values(x, t, -1))

    def _values(self, x: Array, t: Array, sigma: int) -> Array:
        values = self._call(x, t, sigma)
        rounding = 1e-12 * abs(self._first_fingerprint).min()
        if (wrong := ~((values >= -rounding) & (values < np.inf))).any():
            where = f"x = {x[wrong][0]:g}, t = {t[wrong][0]:g}, sigma = {sigma:+d}"
            raise ValueError(f"H must be positive and finite, but is {values[wrong][0]} at {where}")
        return np.maximum(values, 0)

    def _call(self, x: Array, t: Array, sigma: int) -> Array:
        return values_of("H", "x, t, sigma", lambda x, t: self._formula(x, t, sigma), x, t)

    def _fingerprint(self) -> Array:
        t = self.t_f * np.array([0, 0.83])
        return np.nan_to_num(self._call(self.x_0 + 0.37 * self.v0 * t, t, +1))

    @cached_property
    def _first_fingerprint(self) -> Array:
        return self._fingerprint()

    def _log_pdf(self, x: Array, t: Value, sigma: Array | None = None) -> Array:
        # Beyond the particle's reach, H need not make sense.
        reachable = np.clip(x, *self._trip.support(t))
        return np.where(x == reachable, super()._log_pdf(reachable, t, sigma), -np.inf)
