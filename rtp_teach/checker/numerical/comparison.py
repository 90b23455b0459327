"""Compare the two sides of a claim at one point."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import sympy as sp
from mpmath import mp

from ..claim import Claim
from ..floats import bits
from ..kinds import CALCULUS
from .accuracy import Accuracy, Effort, NoValue, Number, OutOfTime, Undefined, Unsure
from .cancellation import is_steady, is_well_conditioned
from .limits import approach, is_unbounded, may_oscillate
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


def compare(claim: Claim, point: Point, effort: Effort, is_first: bool = False) -> Finding:
    """Evaluate with each number of digits in turn, until the sides agree or clearly do not."""
    try:
        method = _compare_remainder if claim.remainder else _compare_values
        try:
            finding = method(claim, point, _precisions(claim, is_first), effort)
        except NoValue:
            finding = Finding("diverges")
        if finding.kind != "agree" or finding.difference:
            _distrust_far_scales(claim, finding, Scope(point, Accuracy(15, effort)))
        return finding
    except OutOfTime:
        raise
    except Undefined:
        return Finding("undefined")
    except Exception:  # Unsure, or one of the many ways in which mpmath gives up
        return Finding("unsure")


def _precisions(claim: Claim, is_first: bool) -> list[int]:
    sides = sp.Tuple(claim.lhs, claim.rhs)
    if not claim.has_calculus:
        return [33, 60, 120, 250]
    if claim.remainder:
        return [18]
    parts = sides.atoms(sp.Integral, sp.Sum)
    if any(len(part.limits) > 1 or part.function.has(sp.Integral, sp.Sum) for part in parts):
        return [13, 18, 23]
    return [21, 26, 32] if is_first and not sides.has(sp.besselk, sp.bessely) else [15, 20, 26]


def _distrust_far_scales(claim: Claim, finding: Finding, scope: Scope) -> None:
    """With a rate of 10⁻⁵⁰, e^(−rate·t) looks constant as far out as we look."""
    sides = sp.Tuple(claim.lhs, claim.rhs)
    seems_divergent = finding.kind == "diverges" or mp.isinf(finding.difference)
    ranges = []
    if claim.remainder:
        ranges.append((sides, claim.remainder.variable, [claim.remainder.point], 13))
    for part in sides.atoms(*CALCULUS):
        if isinstance(part, sp.Limit):
            ranges.append((part.args[0], part.args[1], [part.args[2]], 13))
        else:
            decades = 4 if seems_divergent else 13
            ranges += [(part.function, u, ends, decades) for u, *ends in part.limits]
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
    sides = claim.lhs, claim.rhs
    floats = sp.Tuple(*sides).atoms(sp.Float)
    wanted = min([precisions[0] - SPARE, *(int(bits(z) * 0.3) - SPARE for z in floats)])
    tolerance = mp.mpf(10) ** -wanted
    scopes: list[Scope] = []
    differences: list[Number] = []
    sizes: list[Number] = []
    for level, digits in enumerate(precisions):
        with mp.workdps(2 * digits + 22 if claim.has_calculus else digits + 10):
            scopes.append(Scope(point, Accuracy(digits, effort, is_cross_check=level == 1)))
            left, right = map(scopes[-1].number, sides)
            differences.append(left - right)
        sizes.append(min(abs(left), abs(right)))
        if mp.isnan(left) or mp.isnan(right):
            raise NoValue
        if mp.isinf(left) and mp.isinf(right):
            if not (claim.lhs.is_Number or claim.rhs.is_Number):
                raise NoValue  # two things that diverge are not thereby equal
            if left == right:
                return Finding("agree", wanted, mp.inf)
        elif abs(differences[-1]) <= tolerance * sizes[-1]:
            return Finding("agree", wanted)
        if level and is_steady(*differences[-2:]):
            rough, fine = scopes[-2:]
            if all(is_well_conditioned(part, rough, fine) for part in sides + claim.conditions):
                with mp.workprec(fine.accuracy.precision):
                    if not all(map(fine.holds, claim.conditions)):
                        raise Undefined  # it was rounding that let the point in
                pairs = [(rough.number(side), fine.number(side)) for side in sides]
                values = [b if is_steady(a, b) else mp.zero for a, b in pairs]
                return Finding("differ", 0, differences[-1], *values)
        elif level and _both_vanish(differences, sizes, tolerance):
            return Finding("agree", wanted)
    raise Unsure


def _both_vanish(differences: list[Number], sizes: list[Number], tolerance: Number) -> bool:
    before, after = abs(differences[-2]), abs(differences[-1])
    return after < 1e-3 * before and after < tolerance and sizes[-1] <= 1e-3 * sizes[-2]


def _compare_remainder(
    claim: Claim, point: Point, precisions: list[int], effort: Effort
) -> Finding:
    """Whether (lhs − rhs)/size stays bounded, from each side that the variable can come from."""
    assert claim.remainder
    variable, place = claim.remainder.variable, claim.remainder.point
    gap = sp.Add(claim.lhs, -claim.rhs, evaluate=False)
    ratio = sp.Mul(gap, 1 / claim.remainder.size, evaluate=False)
    for side in claim.remainder.sides:
        with mp.workdps(2 * precisions[0]):
            scope = Scope(point, Accuracy(precisions[0], effort))
            values = approach(ratio, variable, place, side, scope)
            if is_unbounded(values, ratio, variable, place, side, scope):
                return Finding("differ", difference=mp.inf)
        sizes = [abs(value) for value in values]
        if not max(sizes[2:]) <= (30 if may_oscillate(ratio, variable) else 1.001) * max(sizes[:2]):
            raise Unsure
    return Finding("agree", precisions[0] - SPARE)
