"""Compare the two sides of a claim at one point.

They differ if a certified enclosure of left − right excludes 0. Where a radius is only an
estimate, as for an infinite sum, a second method must find the same difference.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import sympy as sp
from flint import ctx
from mpmath import mp

from ..claim import Claim, Remainder
from ..floats import bits
from ..kinds import CALCULUS
from . import balls
from .accuracy import Accuracy, Effort, Imprecise, NoValue, Number, OutOfTime, Undefined, Unsure
from .limits import approach, distrust_slow_growth, grows, may_oscillate
from .points import Point
from .scope import Scope

STEEP = (sp.exp, sp.Pow, sp.sinh, sp.cosh, sp.erfc, sp.besseli, sp.besselk, sp.airyai, sp.airybi)
SPARE = 3  # digits that are computed but not relied on


@dataclass(frozen=True)
class Finding:
    kind: Literal["agree", "differ", "diverges", "undefined", "unsure"]
    digits: int = 0
    difference: Number = 0  # ∞ also where both sides are ∞
    left: Number = None
    right: Number = None
    is_certified: bool = False
    radius: Number = 0  # of the difference


def compare(claim: Claim, point: Point, effort: Effort, is_first: bool = False) -> Finding:
    """Evaluate with each number of digits in turn, until the sides agree or clearly do not."""
    try:
        try:
            if claim.remainder:
                finding = _compare_remainder(claim, claim.remainder, point, effort)
            else:
                finding = _compare_values(claim, point, _precisions(claim, is_first), effort)
        except NoValue:
            finding = Finding("diverges")
        if (finding.kind != "agree" or finding.difference) and not finding.is_certified:
            _distrust_far_scales(claim, finding, Scope(point, Accuracy(15, effort)))
        return finding
    except OutOfTime:
        raise
    except Undefined:
        return Finding("undefined")
    except Exception:  # Unsure, or one of the many ways in which mpmath gives up
        return Finding("unsure")


def _precisions(claim: Claim, is_first: bool) -> list[int]:
    parts = sp.Tuple(claim.lhs, claim.rhs).atoms(sp.Integral, sp.Sum)
    if any(len(part.limits) > 1 or part.function.has(sp.Integral, sp.Sum) for part in parts):
        return [13, 18, 23]
    return [33, 120, 500] if not claim.has_calculus else [21, 26, 32] if is_first else [15, 20, 26]


def _distrust_far_scales(claim: Claim, finding: Finding, scope: Scope) -> None:
    """With a rate of 10⁻⁵⁰, e^(−rate·t) looks constant as far out as we look."""
    sides = sp.Tuple(claim.lhs, claim.rhs)
    seems_divergent = finding.kind == "diverges" or mp.isinf(finding.difference)
    ranges = [(z.args[0], z.args[1], [z.args[2]], 13) for z in sides.atoms(sp.Limit)]
    ranges += [(sides, order.variable, [order.point], 13) for order in [claim.remainder] if order]
    for part in sides.atoms(sp.Integral, sp.Sum, sp.Product):
        ranges += [(part.function, u, e, 4 if seems_divergent else 13) for u, *e in part.limits]
    for body, variable, ends, decades in ranges:
        for scale in _scales(body, variable, ends):
            if scale.free_symbols <= set(scope.point) and not scale.has(sp.nan, sp.zoo, *CALCULUS):
                with suppress(Undefined):
                    size = abs(scope.number(scale))
                    if 0 < size < mp.inf and abs(mp.log10(size)) > decades:
                        raise Unsure


def _scales(body: sp.Basic, variable: sp.Symbol, ends: list[sp.Expr]) -> Iterator[sp.Expr]:
    """The constant factors in the body, and its exponentials and the like at the ends."""
    for node in sp.preorder_traversal(body):
        if isinstance(node, sp.Expr) and not isinstance(node, sp.Derivative):
            yield sp.Mul(*(factor for factor in sp.Mul.make_args(node) if not factor.has(variable)))
            if isinstance(node, STEEP) and node.has(variable) and not node.has(*CALCULUS):
                values = [node.subs(variable, end) for end in ends]
                yield from (v for v in values if not v.has(sp.oo, -sp.oo, sp.AccumBounds))


def _compare_values(claim: Claim, point: Point, precisions: list[int], effort: Effort) -> Finding:
    floats = sp.Tuple(claim.lhs, claim.rhs).atoms(sp.Float)
    wanted = min([precisions[0] - SPARE, *(int(bits(z) * 0.3) - SPARE for z in floats)])
    for digits in precisions:
        try:
            first = _measure(claim, point, Accuracy(digits, effort), wanted)
        except Imprecise:
            continue
        if first.kind == "agree" and not (first.left or claim.has_calculus or digits > 100):
            continue  # a side that seems to be 0 gets a closer look
        if first.kind == "agree" or first.is_certified:
            return first
        second = _measure(claim, point, Accuracy(digits + 5, effort, True), wanted)
        a, b = first.difference, second.difference
        is_same = a == b if mp.isinf(a) else abs(a - b) + second.radius < 1e-3 * abs(a)
        if second.is_certified or (second.kind == "differ" and is_same):
            return second if second.is_certified else first
        break
    raise Unsure


def _measure(claim: Claim, point: Point, accuracy: Accuracy, wanted: int) -> Finding:
    """Whether the sides agree to the digits wanted, or differ. Imprecise if it shows neither."""
    digits = 2 * accuracy.digits + 22 if claim.has_calculus else accuracy.digits + 10
    with mp.workdps(digits), ctx.workprec(mp.prec):
        scope = Scope(point, accuracy)
        if not all(map(scope.holds, claim.conditions)):  # they too may need the second method
            raise Undefined
        sides = [scope.enclosure(claim.lhs), scope.enclosure(claim.rhs)]
        left, right = (balls.midpoint(side) for side in sides)
        if all(map(balls.is_infinite, sides)):
            if not (claim.lhs.is_Number or claim.rhs.is_Number):
                raise NoValue  # two things that diverge are not thereby equal
            if left == right:
                return Finding("agree", wanted, mp.inf, left, right)
        gap = balls.add([sides[0], -sides[1]])
        difference, radius = balls.midpoint(gap), balls.radius(gap)
    is_apart = abs(difference) > 100 * radius  # so that its leading digits can be shown
    is_exact = accuracy.is_certified and not sp.Tuple(claim.lhs, claim.rhs).has(sp.Float)
    size = min(abs(left), abs(right)) if left or right else 1
    if abs(difference) + radius <= size * mp.mpf(10) ** -wanted and not (is_apart and is_exact):
        return Finding("agree", wanted, 0, left, right, accuracy.is_certified)
    if not is_apart:
        raise Imprecise
    return Finding("differ", 0, difference, left, right, accuracy.is_certified, radius)


def _compare_remainder(claim: Claim, order: Remainder, point: Point, effort: Effort) -> Finding:
    """Whether (lhs − rhs)/size stays bounded, from each side that the variable can come from."""
    gap = sp.Add(claim.lhs, -claim.rhs, evaluate=False)
    ratio, variable = sp.Mul(gap, 1 / order.size, evaluate=False), order.variable
    first, second = (Scope(point, Accuracy(18, effort, flag)) for flag in (False, True))
    for side in order.sides:
        values = approach(ratio, variable, order.point, side, first)
        if grows(values) and grows(approach(ratio, variable, order.point, side, second)):
            distrust_slow_growth(ratio, variable, first)
            return Finding("differ", difference=mp.inf)
        sizes = [abs(value) for value in values]
        if not max(sizes[2:]) <= (30 if may_oscillate(ratio, variable) else 1.001) * max(sizes[:2]):
            raise Unsure
    return Finding("agree", first.accuracy.digits - SPARE)
