"""Arithmetic and special functions on numbers, exact where that is cheap."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import sympy as sp
from mpmath import mp

from ..floats import bits
from ..kinds import ENTIRE
from .accuracy import Accuracy, Number, Undefined, Unsure, inexact, real
from .bessel_k import besselk

ELEMENTARY = "sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan asinh acosh"
SPECIAL = "erf erfc erfi gamma loggamma factorial besselj bessely airyai airybi Si Ci Ei"
SPHERICAL = {sp.jn: mp.besselj, sp.yn: mp.bessely, sp.hn1: mp.hankel1, sp.hn2: mp.hankel2}


def _spherical(cylindrical: Callable[..., Number], order: Number, z: Number) -> Number:
    """SymPy takes √(π/2z) for the factor, which has the wrong sign on the negative axis."""
    value = mp.sqrt(mp.pi / 2) / mp.sqrt(z) * cylindrical(order + 0.5, z)
    is_real = cylindrical in (mp.besselj, mp.bessely) and mp.isint(order) and not mp.im(z)
    return mp.re(value) if is_real else value


IN_MPMATH: dict[Any, Callable[..., Number]] = {
    **{getattr(sp, name): getattr(mp, name.lower()) for name in f"{ELEMENTARY} {SPECIAL}".split()},
    **{kind: partial(_spherical, cylindrical) for kind, cylindrical in SPHERICAL.items()},
    sp.log: mp.log,
    # mpmath takes a negative whole order as a limit, very slowly.
    sp.besseli: lambda order, z: mp.besseli(abs(order) if mp.isint(order) else order, z),
    sp.exp: lambda z: mp.zero if mp.re(z) < -(mp.mpf(10) ** 600) else mp.exp(_not_huge(z)),
    sp.airyaiprime: lambda z: mp.airyai(z, derivative=1),
    sp.airybiprime: lambda z: mp.airybi(z, derivative=1),
    sp.besselk: besselk,
    sp.binomial: lambda n, k: mp.zero if mp.isint(k) and k < 0 else mp.binomial(n, k),
    sp.re: mp.re,
    sp.im: mp.im,
    sp.arg: lambda z: mp.arg(z) if z else mp.nan,
    sp.conjugate: mp.conj,
}
CHEAP = {getattr(sp, name) for name in ELEMENTARY.split()} | {sp.exp, sp.log, sp.Abs}
COSTS = {sp.besselk: 60, sp.bessely: 300, sp.airyai: 60, sp.airybi: 60}  # in additions


def cost(function: Any) -> int:
    return 2 if function in CHEAP else COSTS.get(function, 15)


def add(terms: list[Number], accuracy: Accuracy) -> Number:
    if all(type(term) is Fraction for term in terms):
        return sum(terms)
    terms = [inexact(term) for term in terms]
    total, largest = mp.fsum(terms), max(map(mp.mag, terms))
    if not isinstance(largest, int):  # all are zero, or one is infinite
        return total
    return total + mp.ldexp(2 * accuracy.rng.getrandbits(6) - 63, largest - mp.prec)


def multiply(factors: list[Number]) -> Number:
    if all(type(factor) is Fraction for factor in factors):
        return math.prod(factors)
    return math.prod(map(inexact, factors[1:]), start=inexact(factors[0]))


def power(base: Number, exponent: Number, accuracy: Accuracy) -> Number:
    if base == 0:
        if exponent != 0 and mp.re(inexact(exponent)) <= 0:
            raise Undefined
        return Fraction(exponent == 0)
    if type(exponent) is Fraction and exponent.denominator == 1:
        if type(base) is Fraction and (
            abs(base) == 1 or (abs(exponent) - 4) * _length(base) < 2000
        ):
            return base**exponent.numerator
        if abs(exponent) < 10**6:
            return inexact(base) ** exponent.numerator
    base, exponent = inexact(base), inexact(exponent)
    if mp.re(base) < 0:
        _keep_off_cuts(base)
    return accuracy.rounded(base ** _not_huge(exponent))


def call(function: Any, arguments: list[Number], accuracy: Accuracy) -> Number:
    if function in PIECEWISE:
        return PIECEWISE[function](*arguments)
    numbers = [inexact(argument) for argument in arguments]
    if function not in (*ENTIRE, sp.re, sp.im):
        for number in numbers:
            _keep_off_cuts(number)
    if function not in (sp.exp, sp.log):
        numbers = [_not_huge(number) for number in numbers]
    try:
        known = IN_MPMATH.get(function)
        value = known(*numbers) if known else _ask_sympy(function, arguments)
    except (ValueError, ZeroDivisionError) as error:
        raise (Unsure if "converge" in str(error) else Undefined) from None
    if not mp.isfinite(value):
        if all(map(mp.isfinite, numbers)):
            raise Undefined
        return value
    return accuracy.rounded(value if mp.im(value) else mp.re(value))


def sign_of(value: Number) -> int:
    """−1, 0 or +1, unless the value may be mere rounding."""
    value = real(value)
    if type(value) is not Fraction and value and abs(value) < mp.eps * 1e6:
        raise Unsure
    return (value > 0) - (value < 0)


def _floor(value: Number) -> Fraction:
    if type(value) is Fraction:
        return Fraction(math.floor(value))
    if isinstance(value, mp.mpc) or abs(value - mp.nint(value)) <= abs(value) * mp.eps * 1e6:
        raise Unsure
    return Fraction(int(mp.floor(_not_huge(value))))


def _delta(value: Number, order: Number = 0) -> Fraction:
    if sign_of(value) == 0:
        raise Undefined
    return Fraction(0)


def _by_size(value: Number) -> Number:
    return inexact(real(value))


PIECEWISE: dict[Any, Callable[..., Number]] = {
    sp.Abs: abs,
    sp.sign: lambda z: mp.sign(z) if isinstance(z, mp.mpc) else Fraction(sign_of(z)),
    sp.Heaviside: lambda z, middle=Fraction(1, 2): (Fraction(0), middle, Fraction(1))[
        sign_of(z) + 1
    ],
    sp.DiracDelta: _delta,
    sp.KroneckerDelta: lambda a, b: Fraction(a == b),
    sp.floor: _floor,
    sp.ceiling: lambda z: -_floor(-z),
    sp.Max: lambda *values: max(values, key=_by_size),
    sp.Min: lambda *values: min(values, key=_by_size),
}


def _ask_sympy(function: Any, arguments: list[Number]) -> Number:
    """A rarer function, or the user's own, at plain numbers."""

    def in_sympy(z: Number) -> sp.Expr:
        is_small_integer = type(z) is Fraction and z.denominator == 1 and abs(z) < 500
        return sp.Integer(z.numerator) if is_small_integer else sp.sympify(inexact(z))

    value = function(*map(in_sympy, arguments))
    if value.has(sp.Integral, sp.Sum, sp.Product, sp.Limit):
        raise Unsure
    if value.has(sp.zoo, sp.nan):
        raise Undefined
    parts = value.evalf(mp.dps + 3).as_real_imag()
    # SymPy marks a result that it could not get in full by a lower precision.
    if not all(part.is_zero or (part.is_Float and bits(part) >= mp.prec - 4) for part in parts):
        raise Unsure
    return mp.mpc(*(mp.mpf(sp.Float(part, mp.dps + 3)) for part in parts))


def _keep_off_cuts(z: Number) -> None:
    """Rounding must not choose the side of a branch cut."""
    if isinstance(z, mp.mpc):
        smaller, larger = sorted([abs(z.real), abs(z.imag)])
        if 0 < smaller < larger * mp.eps * 1e6:
            raise Unsure


def _not_huge(z: Number) -> Number:
    if mp.isfinite(z) and mp.mag(z) > 2500:  # mpmath would need that many bits of π or log 2
        raise Unsure
    return z


def _length(fraction: Fraction) -> int:
    return fraction.numerator.bit_length() + fraction.denominator.bit_length()
