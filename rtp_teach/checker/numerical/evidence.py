"""Try a claim at many points, and keep the score."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Any

import sympy as sp
from mpmath import mp
from sympy.core.function import AppliedUndef

from ..claim import Claim
from ..given import apply_given
from .accuracy import Effort, Number, OutOfTime
from .comparison import Finding, compare
from .points import ORDINARY_POINTS, Point, Sampler, in_sympy
from .trial_functions import trial_functions, with_one_negated

# In operations, of which about 40,000 take a second.
WORK_AT_AN_ORDINARY_POINT, WORK_AT_ANOTHER = 200_000, 6_000
MOST_POINTS = 150


@dataclass(frozen=True)
class Evidence:
    tried: int = 0
    agreed: int = 0
    unsure: int = 0  # among the ordinary points
    digits: int = 0  # the fewest at any point that agreed
    work: int = 0
    is_complete: bool = False
    witness: dict[Any, sp.Expr] | None = None
    difference: sp.Expr | None = None
    diverges_at: dict[Any, sp.Expr] | None = None

    @property
    def confirms(self) -> bool:
        is_clean = self.witness is None and self.diverges_at is None
        return self.is_complete and is_clean and self.agreed > self.unsure


def gather_evidence(
    claim: Claim, seconds: float = math.inf, so_far: Evidence | None = None, keen: bool = True
) -> Iterator[Evidence]:
    """Yield the score after each point, so that it survives if the time runs out.

    A search that is not `keen` is the shorter one that suffices to confirm a proof.

    Examples
    --------
    >>> from rtp_teach.checker.claim import state_claim
    >>> z = sp.Symbol("z", positive=True)
    >>> *_, evidence = gather_evidence(state_claim(abs(z - 5), 5 - z, {}, []))
    >>> evidence.witness
    {z: 6}
    """
    deadline, score = time.monotonic() + seconds, so_far or Evidence()
    trials = trial_functions(sp.Tuple(claim.lhs, claim.rhs, *claim.conditions))
    can_be_sampled = claim.can_be_sampled and trials is not None
    if keen and can_be_sampled and trials:
        with suppress(OutOfTime):
            if refutation := _try_negative_functions(claim, trials, deadline):
                yield refutation
                return
    stated, claim = claim, _with_functions(claim, trials or {})
    for point in islice(_points(claim), score.tried, MOST_POINTS):
        if not can_be_sampled:  # it is still worth knowing that the conditions can be met
            score = replace(score, tried=1)
            break
        if _is_enough(score, claim, keen):
            break
        is_ordinary = score.tried < ORDINARY_POINTS
        effort = Effort(WORK_AT_AN_ORDINARY_POINT if is_ordinary else WORK_AT_ANOTHER, deadline)
        try:
            finding = compare(claim, point, _levels(claim, score.tried), effort)
        except OutOfTime:
            return
        if trials and finding.kind == "differ" and not claim.remainder:
            # It may be only our stand-in that makes an integral diverge.
            finding = Finding("unsure") if mp.isinf(finding.difference) else finding
        is_shown = finding.kind in ("differ", "diverges")
        values = _shown(stated, trials or {}, point) if is_shown else {}
        score = _with_finding(score, finding, values, effort.spent)
        if score.witness is not None:
            break
        yield score
    yield replace(score, is_complete=True)


def _try_negative_functions(
    claim: Claim, trials: dict[Any, sp.Lambda], deadline: float
) -> Evidence | None:
    """With positive stand-ins alone, |f| would pass for f."""
    for others in with_one_negated(trials):
        trial = _with_functions(claim, others)
        for point in islice(_points(trial), 2):
            finding = compare(trial, point, _levels(trial, 1), Effort(WORK_AT_ANOTHER, deadline))
            if finding.kind == "differ" and not mp.isinf(finding.difference):
                score = Evidence(is_complete=True)
                return _with_finding(score, finding, _shown(claim, others, point), 0)
    return None


def _is_enough(score: Evidence, claim: Claim, keen: bool) -> bool:
    """The costlier the points, the fewer are tried."""
    if keen:
        stops = [(30, 40_000), (8, 150_000)]
    else:
        stops = [(24, 8_000), (12, 16_000), (8, 30_000)] if claim.has_calculus else [(8, 1_000)]
    return any(score.tried >= points and score.work > work for points, work in stops)


def _levels(claim: Claim, tried: int) -> list[int]:
    if not claim.has_calculus:
        return [33, 60, 120, 250]
    if claim.remainder:
        return [18, 27]
    is_nested = any(
        len(part.limits) > 1 or part.function.has(sp.Integral, sp.Sum)
        for part in sp.Tuple(claim.lhs, claim.rhs).atoms(sp.Integral, sp.Sum)
    )
    if is_nested:
        return [13, 18, 23]
    return (
        [15, 20, 26]
        if tried or sp.Tuple(claim.lhs, claim.rhs).has(sp.besselk, sp.bessely)
        else [21, 26, 32]
    )


def _points(claim: Claim) -> Iterator[Point]:
    sides, fixed = sp.Tuple(claim.lhs, claim.rhs), {}
    if remainder := claim.remainder:
        sides += (remainder.size, remainder.point)
        # A condition on the variable of O(...) needs to hold only near its point.
        far = Fraction(10**30)
        if remainder.point.is_infinite:
            fixed = {remainder.variable: far * int(sp.sign(remainder.point))}
        else:
            fixed = {remainder.variable: remainder.sides[0] / far}
            near = {remainder.variable: remainder.point + remainder.variable}
            claim = replace(claim, conditions=tuple(c.subs(near) for c in claim.conditions))
    points = Sampler(sides, sp.Tuple(*claim.conditions), fixed).points()
    while True:
        with mp.workdps(50):
            point = next(points, None)
        if point is None:
            return
        yield point


def _with_functions(claim: Claim, trials: dict[Any, sp.Lambda]) -> Claim:
    if not trials:
        return claim
    lhs, rhs, *conditions = (
        apply_given(part, trials) for part in (claim.lhs, claim.rhs, *claim.conditions)
    )
    return replace(claim, lhs=lhs, rhs=rhs, conditions=tuple(conditions))


def _shown(claim: Claim, trials: dict[Any, sp.Lambda], point: Point) -> dict[Any, sp.Expr]:
    """A stand-in solves no equation in `given`, but some solution shares its values at a point."""
    place, shown = {symbol: in_sympy(value) for symbol, value in point.items()}, {}
    equations = [key for key in claim.rules if isinstance(key, sp.Derivative)]
    parts = sp.Tuple(claim.lhs, claim.rhs, *claim.conditions).atoms(AppliedUndef, sp.Derivative)
    for function, trial in trials.items():
        if any(key.has(function) for key in equations):
            for part in sp.ordered(part for part in parts if part.has(function)):
                shown[part] = apply_given(part, trials).subs(place).evalf(6)
        else:
            variables = [sp.Symbol(u.name) for u in trial.variables]
            shown[function(*variables)] = trial(*variables)
    return shown | place


def _rounded(difference: Number) -> sp.Expr:
    """To three digits, without a real or imaginary part that is mere rounding."""
    parts = [mp.re(difference), mp.im(difference)]
    real, imaginary = (sp.sympify(0 if abs(p) < 1e-9 * abs(difference) else p) for p in parts)
    return real.evalf(3) + sp.I * imaginary.evalf(3)


def _with_finding(
    score: Evidence, finding: Finding, values: dict[Any, sp.Expr], work: int
) -> Evidence:
    is_ordinary = score.tried < ORDINARY_POINTS
    score = replace(score, tried=score.tried + 1, work=score.work + work)
    if finding.kind == "agree":
        digits = min(finding.digits, score.digits or finding.digits)
        return replace(score, agreed=score.agreed + 1, digits=digits)
    if finding.kind == "differ":
        return replace(score, witness=values, difference=_rounded(finding.difference))
    if finding.kind == "diverges" and score.diverges_at is None:
        return replace(score, diverges_at=values)
    return replace(score, unsure=score.unsure + (finding.kind == "unsure" and is_ordinary))
