"""Decide whether two SymPy expressions are equal: proved, false, or undecided."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from ..support import arguments
from ..support.time_limit import Run, run_within
from .algebra.argument import has_proof
from .claim import Claim, state_claim
from .deltas import has_unseen_deltas
from .display import point_as_text
from .domains import extensions
from .errors import BadClaim, Unsupported
from .given import Held
from .names import refuse_namesakes
from .numerical import Evidence, gather_evidence
from .reading import Conditions, read_given, read_sides, read_where
from .size import refuse_if_too_large
from .verdict import Verdict

Given = Mapping[Any, Any] | None


def decide(
    lhs: Any, rhs: Any = None, *, given: Given = None, where: Conditions = (), seconds: float = 10
) -> Verdict:
    """Try to prove lhs = rhs, wherever both sides are defined, or to find a counterexample.

    "Proved" needs algebra, and if there is an integral, a sum, a limit or an O(...), also the
    agreement of a numerical evaluation. "False" needs a point where the sides differ.

    Parameters
    ----------
    lhs, rhs
        SymPy expressions, or lists or matrices of them. Or `lhs` alone, as an ``Eq`` or a list of
        them. Write ``Integral``, ``Sum`` and ``Limit``: what SymPy has evaluated is not checked.
    given
        What to substitute first: definitions such as ``{P: formula}``, or equations solved for a
        derivative, such as ``{P.diff(t): -v0 * P.diff(x)}``. With a positive t, a definition of
        f(t) holds for positive arguments only. If it is used at 0 too, the verdict says so.
    where
        Conditions that may be assumed, such as ``inside_cone(x, t)`` or ``abs(x) <= 1``.
    seconds
        The time limit.

    Examples
    --------
    >>> z = sp.Symbol("z", positive=True)
    >>> decide(abs(z - 5), 5 - z).counterexample
    {z: 6}
    """
    clock = _Clock(arguments.positive("seconds", seconds))
    where = list(where) if isinstance(where, Iterable) else [where]
    refuse_if_too_large(lhs, rhs, given, where)
    lhs, rhs, pairs = read_sides(lhs, rhs)
    rules, conditions = read_given(given), read_where(where)
    formulas = [part for part in (*rules, *rules.values()) if isinstance(part, sp.Basic)]
    refuse_namesakes(*(side for pair in pairs for side in pair), *formulas, *conditions)
    cases = [_open_case(*pair, rules, conditions, clock) for pair in pairs]
    _investigate([case for case in cases if case.claim], clock)

    stated: dict[str, Any] = {"_given": rules, "_where": tuple(conditions)}
    extended = sorted((pair for c in cases for pair in c.extended.items()), key=lambda p: not p[1])
    stated["_extended"] = dict(extended)
    for index, case in enumerate(cases):
        if (found := case.evidence).witness is not None:
            stated |= {"example": found.example, "entry": None if lhs is pairs[0][0] else index}
            return Verdict(
                "false", lhs, rhs, case.residual, found.witness, found.difference, **stated
            )
    stated["digits"] = min(case.digits for case in cases)
    for case in cases:
        if doubt := case.doubt(seconds):
            return Verdict("undecided", lhs, rhs, case.residual, _reason=doubt, **stated)
    return Verdict("proved", lhs, rhs, sp.S.Zero, **stated)


def prove(
    lhs: Any, rhs: Any = None, *, given: Given = None, where: Conditions = (), seconds: float = 10
) -> Verdict:
    """As `decide`, but raise an AssertionError unless the identity is proved.

    Examples
    --------
    >>> z = sp.Symbol("z", positive=True)
    >>> prove(abs(z - 5), 5 - z, where=z <= 5).outcome
    'proved'
    """
    return _expect("proved", decide(lhs, rhs, given=given, where=where, seconds=seconds))


def disprove(
    lhs: Any, rhs: Any = None, *, given: Given = None, where: Conditions = (), seconds: float = 10
) -> Verdict:
    """As `decide`, but raise an AssertionError unless a counterexample is found.

    Examples
    --------
    >>> disprove(sp.pi, sp.Rational(22, 7)).difference
    -0.00126
    """
    return _expect("false", decide(lhs, rhs, given=given, where=where, seconds=seconds))


def _expect(outcome: str, verdict: Verdict) -> Verdict:
    if verdict.outcome != outcome:
        raise AssertionError(repr(verdict))
    return verdict


@dataclass
class _Clock:
    left: float

    def run(self, share: float, function: Callable[..., Any], *inputs: Any) -> Run:
        run = run_within(share * self.left, function, *inputs)
        self.left -= run.seconds
        if isinstance(run.error, BadClaim):
            raise ValueError(str(run.error))
        return run


@dataclass
class _Case:
    """What the two routes have found about one equation."""

    residual: sp.Expr
    claim: Claim | None = None
    extended: dict[sp.Symbol, bool] = field(default_factory=dict)
    obstacle: str = ""
    evidence: Evidence = field(default_factory=Evidence)
    has_proof: bool = False
    algebra_was_stopped: bool = False

    @property
    def digits(self) -> int:
        misses_deltas = self.claim and has_unseen_deltas(sp.Tuple(self.claim.lhs, self.claim.rhs))
        is_clean = self.evidence.diverges_at is None and self.evidence.doubted_at is None
        return self.evidence.digits if is_clean and not misses_deltas else 0

    def doubt(self, seconds: float) -> str:
        """Why it is not proved, or nothing if it is."""
        if self.claim is None:
            return self.obstacle
        if (point := self.evidence.diverges_at) is not None:
            return f"an integral, sum or limit seems not to converge{point_as_text(point)}"
        if (point := self.evidence.doubted_at) is not None:
            return (
                f"the sides seem to differ, but on too far a scale to tell,{point_as_text(point)}"
            )
        late = f"ran out of time (seconds={seconds:g})"
        if self.algebra_was_stopped:
            return f"algebra {late}"
        if self.claim.conditions and not self.evidence.tried and self.evidence.is_complete:
            return "no point was found that meets the conditions"
        if not self.has_proof:
            return "algebra found no proof"
        needs_a_point = self.claim.conditions and not self.evidence.tried
        needs_numbers = self.claim.has_calculus or sp.Tuple(self.claim.lhs, self.claim.rhs).has(
            Held
        )
        if needs_a_point or (needs_numbers and not self.evidence.confirms):
            failure = "could not confirm it" if self.evidence.is_complete else late
            return f"algebra agrees, but the numerical route {failure}"
        return ""


def _open_case(lhs: sp.Expr, rhs: sp.Expr, rules: Any, conditions: Any, clock: _Clock) -> _Case:
    run = clock.run(1, _state, lhs, rhs, rules, conditions)
    if run.results:
        return run.results[0]
    residual = sp.Add(lhs, sp.Mul(-1, rhs, evaluate=False), evaluate=False)
    if isinstance(run.error, Unsupported):
        return _Case(residual, obstacle=str(run.error))
    cause = "SymPy failed" if run.error else "the time ran out"
    return _Case(residual, obstacle=f"{cause} while substituting and differentiating")


def _state(lhs: sp.Expr, rhs: sp.Expr, rules: Any, conditions: Any) -> _Case:
    claim = state_claim(lhs, rhs, rules, conditions)
    extended = extensions(sp.Tuple(lhs, rhs, *conditions), conditions, claim)
    return _Case(claim.lhs - claim.rhs, claim, extended)


def _investigate(cases: list[_Case], clock: _Clock) -> None:
    """Numbers first, as they refute quickly. Then algebra, then numbers where they left off."""
    for done, case in enumerate(cases):
        share = 0.5 if case.claim and case.claim.has_calculus else 0.1
        _gather(case, clock, share / (len(cases) - done), thorough=False)
        if case.evidence.witness is not None:
            return
    for case in cases:
        if case.evidence.diverges_at is None:
            run = clock.run(0.8, has_proof, case.claim)
            case.has_proof = any(run.results)
            case.algebra_was_stopped = not (run.finished or run.error)
        if not case.has_proof:
            break
    unfinished = [c for c in cases if not (c.has_proof and c.evidence.is_complete)]
    for done, case in enumerate(unfinished):
        _gather(case, clock, 1 / (len(unfinished) - done), thorough=not case.has_proof)
        if case.evidence.witness is not None:
            return


def _gather(case: _Case, clock: _Clock, share: float, thorough: bool) -> None:
    seconds = 0.9 * share * clock.left  # it stops by itself, well before it would be killed
    run = clock.run(
        min(1, share + 0.1), gather_evidence, case.claim, seconds, case.evidence, thorough
    )
    case.evidence = run.results[-1] if run.results else case.evidence
