"""How precisely to work, and the ways in which an evaluation can fail.

Each inexact result is shifted at random by about its estimated error. Whatever cancels or
amplifies afterwards then acts on the errors too, and shows when the precision is changed.
"""

import random
import time
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any

from mpmath import mp

Number = Any  # a Fraction, which is exact, or an mpf or mpc


class Unsure(Exception):
    """The method did not reach its tolerance here."""


class Undefined(Exception):
    """The formula has no value here, as with 1/0. The claim says nothing about such points."""


class NoValue(Exception):
    """An integral, a sum or a limit seems not to converge."""


class OutOfTime(Exception):
    """Raised in good time, which spares the worker from being killed and started again."""


@dataclass
class Effort:
    """Work is counted in operations, so that what is tried does not depend on the machine."""

    allowed: float
    deadline: float
    spent: int = 0

    def spend(self, operations: int) -> None:
        self.spent += operations
        if self.spent > self.allowed:
            raise Unsure
        if time.monotonic() > self.deadline:
            raise OutOfTime


@dataclass
class Accuracy:
    digits: int  # asked of integrals, sums and limits
    effort: Effort
    is_cross_check: bool = False  # then integrals and sums are cut at other places
    rng: random.Random = field(init=False)

    def __post_init__(self) -> None:
        self.rng = random.Random(self.digits)
        self.tolerance = mp.mpf(10) ** -self.digits
        self.precision = mp.prec

    def shifted(self, value: Number, error: Number) -> Number:
        return value + error * (self.rng.choice((-1, 1)) * (1 + self.rng.random()))

    def rounded(self, value: Number) -> Number:
        """The value, wrong in its last few bits, so that erf(100) does not pass for exactly 1."""
        return value + value * mp.ldexp(2 * self.rng.getrandbits(8) - 255, -mp.prec)


def inexact(value: Number) -> Number:
    if type(value) is Fraction:
        return _quotient(value.numerator, value.denominator, mp.prec)
    return value


@lru_cache(maxsize=1000)
def _quotient(numerator: int, denominator: int, precision: int) -> Number:
    return mp.mpf(numerator) / denominator


def real(value: Number) -> Number:
    if isinstance(value, mp.mpc):
        if not abs(value.imag) <= abs(value.real) * mp.eps * 1e8 < mp.inf:
            raise Undefined
        return value.real
    return value


def infinity_like(values: list[Number]) -> Number:
    """+∞ or −∞, for the terms of something divergent that keep one sign."""
    signs = {mp.sign(value) for value in values}
    if signs in ({1}, {-1}):
        return signs.pop() * mp.inf
    raise NoValue
