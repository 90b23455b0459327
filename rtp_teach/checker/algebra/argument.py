"""Look for a proof of a claim."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from ..claim import Claim, Remainder, near
from ..errors import BadClaim
from ..given import apply_given, released
from ..kinds import CALCULUS
from .asymptotics import is_bounded
from .calculus import carry_out
from .nonzero import divisors
from .regions import cases, charts, is_contradictory
from .zero import is_zero


def argue(method: Callable[[Claim], bool], claim: Claim) -> bool:
    """The reader leaves a call such as |t| as it is written, and algebra expects it evaluated."""
    lhs, rhs = sp.bottom_up(sp.Tuple(claim.lhs, claim.rhs), _evaluated_call)
    return method(replace(claim, lhs=lhs, rhs=rhs))


def _evaluated_call(node: sp.Basic) -> sp.Basic:
    return node.func(*node.args) if node.is_Function and node.free_symbols else node


def has_proof(claim: Claim) -> bool:
    lhs, rhs, *conditions = released(sp.Tuple(claim.lhs, claim.rhs, *claim.conditions))
    claim = replace(claim, lhs=lhs, rhs=rhs, conditions=tuple(conditions))
    if is_contradictory(claim.conditions):
        raise BadClaim("where holds conditions that contradict one another: nothing meets them")
    if claim.remainder:
        return _is_within_remainder(claim, claim.remainder)
    sides = sp.Tuple(claim.lhs, claim.rhs)
    if not claim.has_calculus:
        # Where a ≠ b, both sides may be multiplied by a − b.
        factor = sp.Mul(*(c.lhs - c.rhs for c in claim.conditions if isinstance(c, sp.Ne)))
        sides = sp.Tuple(factor * claim.lhs, factor * claim.rhs)
        return any(map(_vanishes, charts(sides, claim.conditions)))
    if sides.has(sp.Derivative, AppliedUndef):
        sides = apply_given(_differentiated(sides), claim.rules)
        if any(map(_vanishes, charts(sides, claim.conditions))):
            return True
    return all(
        any(map(_vanishes, _evaluated(part, claim)))
        for part in _by_sign(sides, sp.Tuple(*conditions))
    )


def _by_sign(sides: sp.Tuple, conditions: sp.Tuple) -> list[sp.Tuple]:
    """With |x| in an integral up to ∞, as at a light cone: the cases x > 0, x < 0 and x = 0."""
    for integral in sp.ordered(sides.atoms(sp.Integral)):
        edges = sp.Tuple(*integral.limits, *integral.atoms(sp.Heaviside))
        for x in sp.ordered(kink.args[0] for kink in edges.atoms(sp.Abs)):
            if (
                x.is_real
                and x in integral.free_symbols - conditions.free_symbols
                and edges.has(sp.oo)
            ):
                size = sp.Dummy("size", positive=True)
                return [sides.subs(x, value) for value in (size, -size, 0)]
    return [sides]


def _differentiated(sides: sp.Tuple) -> sp.Tuple:
    return sides.replace(sp.Derivative, lambda body, *variables: sp.diff(body, *variables))


def _evaluated(sides: sp.Tuple, claim: Claim) -> Iterator[sp.Tuple]:
    attempts = [(sides, False)]
    if sides.has(sp.Integral):  # the table comes first, as SymPy may never return
        attempts = [(sides, True), *attempts, (sides.replace(sp.Integral, _backwards), False)]
    for form, by_table in dict.fromkeys(attempts):
        for chart, excluded in charts(sp.Tuple(form, _excluded(claim)), claim.conditions):
            with suppress(Exception):  # SymPy fails in many ways, and the next chart may do
                known = divisors(sp.Tuple(chart, excluded)) if chart.has(sp.Limit) else frozenset()
                yield apply_given(_differentiated(carry_out(chart, by_table, known)), claim.rules)


def _excluded(claim: Claim) -> sp.Tuple:
    """The condition a ≠ b excludes what a division by a − b would."""
    return sp.Tuple(*(1 / (c.lhs - c.rhs) for c in claim.conditions if isinstance(c, sp.Ne)))


def _backwards(body: sp.Expr, *limits: sp.Tuple) -> sp.Integral:
    """The integral from its upper end down, where SymPy often avoids a wrong branch."""
    (u, low, high), *outer = limits
    if not (high - low).is_finite:
        return sp.Integral(body, *limits)
    w = sp.Dummy("w", real=True)
    return sp.Integral(body.subs(u, high - w), (w, 0, high - low), *outer)


def _vanishes(sides: sp.Tuple) -> bool:
    sides = released(sides)
    if sides.has(sp.nan, sp.zoo, sp.AccumBounds):
        return False
    with suppress(Exception):
        if not sides.has(*CALCULUS):
            sides = sides.xreplace({d: sp.S.Zero for d in sides.atoms(sp.DiracDelta) if _is_off(d)})
        return sides[0] == sides[1] or all(map(is_zero, cases(sides[0] - sides[1])))
    return False


def _is_off(delta: sp.DiracDelta) -> bool:
    return all(sp.factor(case).is_nonzero for case in cases(delta.args[0]))


def _is_within_remainder(claim: Claim, remainder: Remainder) -> bool:
    variable, small = remainder.variable, sp.Dummy("epsilon", positive=True)
    conditions = tuple(c for c in claim.conditions if not c.has(variable))
    parts = sp.Tuple(claim.lhs - claim.rhs, remainder.size)
    parts = _differentiated(carry_out(parts)) if parts.has(*CALCULUS) else parts
    for side in remainder.sides:
        place = near(remainder.point, side, small)
        moved = sp.Tuple(*parts, claim.lhs, claim.rhs, _excluded(claim)).subs(variable, place)
        if not any(
            is_bounded(gap, size, small, divisors(sp.Tuple(*stated), small))
            for gap, size, *stated in charts(moved, conditions)
        ):
            return False
    return True
