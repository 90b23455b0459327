"""Say how the sides of a false equation differ: by a sign, a factor or one term.

Values at the counterexample suggest a correction. It is named only if it is then proved.
"""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ..support.time_limit import run_within
from .display import formula
from .given import Rules, apply_given, released
from .kinds import CALCULUS
from .markup import Line
from .numerical import Example
from .proofs import holds
from .statement import Statement, Written

CONSTANTS = [sp.sqrt(2**i * sp.pi**j) for j in (0, 2, -2, 1, -1, 4, -4) for i in (0, 1)] + [sp.I]
USUAL_FACTORS = (sp.S.NegativeOne, sp.S.Half, sp.S(2))


class Correction(NamedTuple):
    left: sp.Expr
    right: sp.Expr
    words: Line
    is_a_number: bool = False  # a wrong sign or coefficient, which no further equation explains


def find_correction(step: Statement, example: Example, seconds: float) -> Correction | None:
    (claim,) = step.equations
    run = run_within(seconds / 4, _guesses, *claim.sides, step.rules, example)
    deadline = time.monotonic() + seconds - run.seconds
    for guess in run.results:
        corrected = replace(claim, left=Written(guess.left), right=Written(guess.right))
        if holds(replace(step, equations=(corrected,)), (deadline - time.monotonic()) / 2):
            return guess
    return None


def _guesses(left: sp.Expr, right: sp.Expr, rules: Rules, at: Example) -> Iterator[Correction]:
    lefts, rights = sp.Add.make_args(left), sp.Add.make_args(right)
    if at.left is None or at.right is None:  # a claim with O(...) has no values
        terms = [term for term in rights if not term.has(sp.Order)]
        yield from (_term_scaled(left, right, t, c, "right") for c in USUAL_FACTORS for t in terms)
        return
    if factor := _recognised(at.left / at.right):
        yield _scaled(left, right, factor)
    for side, terms, sign in (("right", rights, +1), ("left", lefts, -1)):
        for term in terms if terms[1:] else ():
            with suppress(Exception):  # SymPy evaluates only some integrals, sums and limits
                change = sign * (at.left - at.right) / _value(term, rules, at.point)
                if (factor := _recognised(change)) is not None:
                    yield _term_scaled(left, right, term, 1 + factor, side)
    only_left, only_right = set(lefts) - set(rights), set(rights) - set(lefts)
    if len(only_left) == len(only_right) == 1 and lefts[1:]:
        old, new = only_left.pop(), only_right.pop()
        words = ("One term differs: ", formula(old), " has become ", formula(new), ".")
        yield Correction(left, right - new + old, words)
    first, second = released(apply_given(sp.Tuple(left, right), rules))
    if not (first - second).has(*CALCULUS):
        if not (gap := sp.expand(first - second)).is_Add and sp.expand(first).is_Add and right != 0:
            yield Correction(left, right + gap, ("The right lacks a term ", formula(gap), "."))
        ratio = sp.simplify(first / second)
        if ratio != 0 and not ratio.has(sp.Add, sp.Function, sp.zoo, sp.nan):
            yield _scaled(left, right, ratio)


def _value(term: sp.Expr, rules: Rules, point: Rules) -> sp.Expr:
    functions = {k: v for k, v in point.items() if isinstance(k, AppliedUndef) and v.free_symbols}
    return released(apply_given(term, rules | functions)).subs(point).evalf(12)


def _recognised(number: sp.Expr) -> sp.Expr | None:
    """A simple fraction, perhaps times a root of 2 or a power of π."""
    for constant in CONSTANTS if number.is_finite and 1e-3 < abs(number) < 1e3 else ():
        value = complex(number / constant)
        fraction = Fraction(value.real).limit_denominator(48)
        if abs(value - fraction) < 1e-7 * abs(value):
            return sp.Rational(fraction) * constant
    return None


def _scaled(left: sp.Expr, right: sp.Expr, factor: sp.Expr) -> Correction:
    words: Line = (
        "The sides differ by a factor: the left is ",
        formula(factor),
        " times the right.",
    )
    words = ("The sides differ by a sign.",) if factor == -1 else words
    return Correction(left, factor * right, words, factor.is_number)


def _term_scaled(
    left: sp.Expr, right: sp.Expr, term: sp.Expr, factor: sp.Expr, side: str
) -> Correction:
    change: Line = ("is multiplied by ", formula(factor))
    change = ("changes sign",) if factor == -1 else ("is left out",) if factor == 0 else change
    words = ("It holds if the term ", formula(term), f" on the {side} ", *change, ".")
    if side == "left":
        return Correction(left - term + factor * term, right, words, factor != 0)
    return Correction(left, right - term + factor * term, words, factor != 0)
