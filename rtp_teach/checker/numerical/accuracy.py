"""How precisely to work, and the ways in which an evaluation can fail."""

import time
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from mpmath import mp

Number = Any  # a Fraction, which is exact, or an mpf or mpc
Estimate = tuple[Number, Number]  # a value, and its likely error


class Unsure(Exception):
    """The method did not reach its tolerance here."""


class Imprecise(Unsure):
    """A ball is too wide to go on with. More digits may help."""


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
    by_second_method: bool = False
    is_certified: bool = True  # until a radius has had to be estimated

    def __post_init__(self) -> None:
        self.tolerance = mp.mpf(10) ** -self.digits


def inexact(value: Number) -> Number:
    return mp.mpf(value.numerator) / value.denominator if type(value) is Fraction else value


def infinity_like(values: list[Number]) -> Number:
    """+∞ or −∞, for the terms of something divergent that keep one sign."""
    signs = {mp.sign(value) for value in values}
    if signs in ({1}, {-1}):
        return signs.pop() * mp.inf
    raise NoValue
