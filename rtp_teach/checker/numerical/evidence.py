"""Compare the sides of a claim at many points, and count the outcomes."""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

import sympy as sp
from mpmath import mp
from sympy.core.function import AppliedUndef

from ..claim import Claim
from ..given import apply_given
from .accuracy import Effort, Number, OutOfTime
from .comparison import Finding, compare
from .points import (
    ORDINARY_POINTS,
    Point,
    in_sympy,
    is_allowed,
    of_ordinary_size,
    simpler_points,
    trial_points,
)
from .trial_functions import Trials, trial_functions, with_one_negated

# In operations, of which about 40,000 take a second.
WORK_AT_AN_ORDINARY_POINT, WORK_AT_ANOTHER = 200_000, 6_000
MOST_POINTS = 150


class Example(NamedTuple):
    """A point at which a claim fails. The sides have no values if it has an O(...) term."""

    point: dict[Any, sp.Expr]
    left: sp.Expr | None
    right: sp.Expr | None
    difference: sp.Expr


@dataclass
class Evidence:
    tried: int = 0
    agreed: int = 0
    unsure: int = 0  # among the ordinary points
    digits: int = 0  # the fewest at any point that agreed
    work: int = 0
    is_complete: bool = False
    witness: dict[Any, sp.Expr] | None = None
    difference: sp.Expr | None = None
    example: Example | None = None  # at the simplest point found, which may not be the witness
    diverges_at: dict[Any, sp.Expr] | None = None
    doubted_at: dict[Any, sp.Expr] | None = None  # they differ there, but it is too far out

    @property
    def confirms(self) -> bool:
        is_clean = self.witness is None and self.diverges_at is None and self.doubted_at is None
        return self.is_complete and is_clean and self.agreed > self.unsure

    def keep(self, example: Example) -> None:
        self.example = example
        if self.witness is None:
            self.witness, self.difference = example.point, example.difference

    def record(self, finding: Finding, claim: Claim, trials: Trials, point: Point) -> None:
        if finding.kind == "agree":
            self.agreed += 1
            self.digits = min(finding.digits, self.digits or finding.digits)
        elif _refutes(finding, claim, trials):
            # Quadrature and extrapolation have no error bounds, and fail first at extreme scales.
            if not finding.is_certified and of_ordinary_size(point) != point:
                self.doubted_at = _shown(claim, trials, point)
            else:
                self.keep(_example(finding, claim, trials, point))
        elif finding.kind == "diverges" and self.diverges_at is None:
            self.diverges_at = _shown(claim, trials, point)
        elif finding.kind != "undefined" and self.tried < ORDINARY_POINTS:
            self.unsure += 1
        self.tried += 1


def gather_evidence(
    claim: Claim, seconds: float = math.inf, so_far: Evidence | None = None, thorough: bool = True
) -> Iterator[Evidence]:
    """Yield the evidence after each point, so that it survives if the time runs out.

    A search that is not `thorough` is the shorter one that suffices to confirm a proof.

    Examples
    --------
    >>> from rtp_teach.checker.claim import state_claim
    >>> z = sp.Symbol("z", positive=True)
    >>> *_, evidence = gather_evidence(state_claim(abs(z - 5), 5 - z, {}, []))
    >>> evidence.witness
    {z: 6}
    """
    deadline, evidence = time.monotonic() + seconds, so_far or Evidence()
    trials = trial_functions(sp.Tuple(claim.lhs, claim.rhs, *claim.conditions))
    concrete = _with_functions(claim, trials or {})
    if trials is None or not claim.can_be_sampled:
        # It is still worth knowing whether the conditions can be met.
        yield Evidence(tried=len(list(islice(_points(concrete), 1))), is_complete=True)
        return
    with suppress(OutOfTime):
        if thorough:
            _try_negative_functions(claim, trials, evidence, deadline)
        for point in islice(_points(concrete), evidence.tried, MOST_POINTS):
            if evidence.witness is not None or _is_enough(evidence, claim, thorough):
                break
            is_ordinary = evidence.tried < ORDINARY_POINTS
            effort = Effort(WORK_AT_AN_ORDINARY_POINT if is_ordinary else WORK_AT_ANOTHER, deadline)
            finding = compare(concrete, point, effort, is_first=not evidence.tried)
            evidence.record(finding, claim, trials, point)
            evidence.work += effort.spent
            yield evidence
            if _refutes(finding, claim, trials):
                _try_simpler_points(claim, trials, point, evidence, deadline)
        evidence.is_complete = True
        yield evidence


def _refutes(finding: Finding, claim: Claim, trials: Trials) -> bool:
    """It may be only a trial function that makes an integral diverge."""
    is_suspect = trials and not claim.remainder and mp.isinf(finding.difference)
    return finding.kind == "differ" and not is_suspect


def _try_negative_functions(
    claim: Claim, trials: Trials, evidence: Evidence, deadline: float
) -> None:
    """With positive trial functions alone, |f| would pass for f."""
    for others in with_one_negated(trials):
        concrete = _with_functions(claim, others)
        for point in islice(_points(concrete), 2):
            finding = compare(concrete, point, Effort(WORK_AT_ANOTHER, deadline))
            if finding.kind == "differ" and not mp.isinf(finding.difference):
                evidence.record(finding, claim, others, point)
                return


def _try_simpler_points(
    claim: Claim, trials: Trials, point: Point, evidence: Evidence, deadline: float
) -> None:
    """For an example that is easy to check, or for a witness in place of a doubt."""
    concrete, closer = _with_functions(claim, trials), of_ordinary_size(point)
    for other in [*simpler_points(closer), *[closer] * (closer != point)]:
        if is_allowed(other, *_conditions(concrete)):
            finding = compare(concrete, other, Effort(WORK_AT_AN_ORDINARY_POINT / 5, deadline))
            if _refutes(finding, claim, trials):
                evidence.keep(_example(finding, claim, trials, other))
                return


def _is_enough(evidence: Evidence, claim: Claim, thorough: bool) -> bool:
    """The costlier the points, the fewer are tried."""
    if thorough:
        stops = [(30, 40_000), (8, 150_000)]
    else:
        stops = [(24, 8_000), (12, 16_000), (8, 30_000)] if claim.has_calculus else [(8, 1_000)]
    return any(evidence.tried >= points and evidence.work > work for points, work in stops)


def _points(claim: Claim) -> Iterator[Point]:
    sides = sp.Tuple(claim.lhs, claim.rhs)
    if claim.remainder:
        sides += (claim.remainder.size, claim.remainder.point)
    return trial_points(sides, *_conditions(claim))


def _conditions(claim: Claim) -> tuple[sp.Tuple, Point]:
    """With a value for the variable of O(...): a condition needs to hold only near its point."""
    conditions, far = sp.Tuple(*claim.conditions), Fraction(10**30)
    if not (remainder := claim.remainder):
        return conditions, {}
    variable, point = remainder.variable, remainder.point
    if point.is_infinite:
        return conditions, {variable: far * int(sp.sign(point))}
    return conditions.subs(variable, point + variable), {variable: remainder.sides[0] / far}


def _with_functions(claim: Claim, trials: Trials) -> Claim:
    if not trials:
        return claim
    lhs, rhs, *conditions = (
        apply_given(part, trials) for part in (claim.lhs, claim.rhs, *claim.conditions)
    )
    return replace(claim, lhs=lhs, rhs=rhs, conditions=tuple(conditions))


def _shown(claim: Claim, trials: Trials, point: Point) -> dict[Any, sp.Expr]:
    """A trial function solves no equation in `given`, but some solution has its values here."""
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


def _example(finding: Finding, claim: Claim, trials: Trials, point: Point) -> Example:
    left, right = (z if z is None else _rounded(z, 10) for z in (finding.left, finding.right))
    return Example(_shown(claim, trials, point), left, right, _rounded(finding.difference, 3))


def _rounded(value: Number, digits: int) -> sp.Expr:
    real, imaginary = (sp.sympify(part or 0) for part in (mp.re(value), mp.im(value)))
    return real.evalf(digits) + sp.I * imaginary.evalf(digits)
