"""Arithmetic on balls: each is a midpoint and a radius, and certainly holds the true value."""

import math
from fractions import Fraction
from typing import Any

from flint import acb, arb, fmpq
from mpmath import mp

from .accuracy import Imprecise, NoValue, Number, Undefined, Unsure, inexact

Value = Any  # a ball, a Fraction, which is exact, or mpmath's ±∞


def ball(value: Value | Number) -> acb:
    if type(value) is acb:
        return value
    if type(value) is Fraction:
        return acb(fmpq(value.numerator, value.denominator))
    if mp.isinf(value):
        raise Unsure
    return acb(value)


def widened(value: Value | Number, error: Number) -> acb:
    """A real value stays real."""
    centre, spread = ball(value), arb(0, arb(mp.mpf(error)))
    return centre + (spread if centre.imag.is_zero() else acb(spread, spread))


def midpoint(value: Value) -> Number:
    """For mpmath. A part whose sign is unknown counts as 0."""
    if type(value) is not acb:
        return inexact(value)
    real, imaginary = (mp.zero if p.contains(0) else mp.mpf(p) for p in (value.real, value.imag))
    return mp.mpc(real, imaginary) if imaginary else real


def radius(value: Value) -> Number:
    return mp.mpf(value.rad()) if type(value) is acb else mp.zero


def size(value: Value) -> Value:
    return acb(abs(value)) if type(value) is acb else abs(value)


def has_digits(value: Value, digits: int) -> bool:
    return type(value) is not acb or value.rel_accuracy_bits() >= digits * math.log2(10)


def is_infinite(value: Value) -> bool:
    return type(value) is mp.mpf


def add(terms: list[Value]) -> Value:
    if all(type(term) is Fraction for term in terms):
        return sum(terms, Fraction(0))
    if infinities := set(filter(is_infinite, terms)):
        if len(infinities) > 1:
            raise NoValue
        return infinities.pop()
    return sum(map(ball, terms))


def multiply(factors: list[Value]) -> Value:
    if all(type(factor) is Fraction for factor in factors):
        return math.prod(factors, start=Fraction(1))
    if any(map(is_infinite, factors)):
        if not (sign := math.prod(map(sign_of, factors))):
            raise NoValue
        return sign * mp.inf
    return math.prod(map(ball, factors))


def power(base: Value, exponent: Value) -> Value:
    if base == 0:
        if exponent != 0 and sign_of(acb(ball(exponent).real)) <= 0:
            raise Undefined
        return Fraction(1 if exponent == 0 else 0)
    if type(base) is type(exponent) is Fraction and exponent.denominator == 1:
        length = base.numerator.bit_length() + base.denominator.bit_length()
        if abs(base) == 1 or (abs(exponent) - 4) * length < 2000:
            return base**exponent.numerator
    return ball(base) ** ball(exponent)


def real_ball(value: Value) -> arb:
    value = ball(value)
    if not value.imag.is_zero():
        raise Imprecise if value.imag.contains(0) else Undefined
    return value.real


def sign_of(value: Value) -> int:
    """−1, 0 or +1, if that is certain."""
    value = real_ball(value) if type(value) is acb else value
    if not (value > 0 or value < 0 or value == 0):
        raise Imprecise
    return (value > 0) - (value < 0)
