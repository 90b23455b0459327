"""Doob's transform, for an H that is given as a plain function (lesson 13).

A payoff φ weights each path by φ(x(t_f), σ(t_f)), equation (13.1). Its H solves the backward
equation (13.3) with V = 0, and `Process` does the rest.
"""

from dataclasses import InitVar, dataclass, field

from .own_weight import Formula
from .process import Process


@dataclass(frozen=True)
class DoobTransform(Process):
    """The free particle, with each path weighted by H at its end: a `Process` with no subclass.

    Here the particle has to be moving up at t_f = 2:

    >>> def H(x, t, sigma):
    ...     return 1 + sigma * np.exp(-2 * (2 - t))
    >>> rtp.DoobTransform(t_f=2, H=H).sample(5).direction(2)
    array([1, 1, 1, 1, 1])

    Parameters
    ----------
    t_f, v0, gamma, x_0, sigma_0
        As for `Process`.
    H
        A function H(x, t, sigma), held to the same conditions as the method H of a `Process`.
    """

    t_f: float
    v0: float = 1
    gamma: float = 1
    x_0: float = 0
    sigma_0: int | None = +1
    H: InitVar[Formula] = field(kw_only=True)
    _given: Formula = field(init=False, repr=False)

    def __post_init__(self, H: Formula) -> None:
        object.__setattr__(self, "_given", H)
        super().__post_init__()

    def _formula(self) -> Formula:
        return self._given
