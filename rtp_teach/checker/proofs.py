"""Decide whether two SymPy expressions are equal: proved, false, or undecided."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import sympy as sp

from ..support.time_limit import Run, run_within
from ..support.work import refuse_above
from .algebra.argument import argue, has_proof
from .algebra.integrands import has_equal_integrands
from .claim import Claim, state_claim
from .deltas import has_unseen_deltas
from .display import point_as_text
from .domains import extensions
from .errors import BadClaim, Unsupported
from .given import Held, Rules
from .names import refuse_namesakes
from .numerical import Evidence, Example, gather_evidence
from .statement import Equation, Statement, equation
from .verdict import Verdict

MOST_CASES = 64


def judge(statement: Statement, seconds: float, sides: tuple[Any, Any] | None = None) -> Verdict:
    """The verdict on all of its equations. `sides` are the lists or matrices they came from."""
    clock, rules = _Clock(seconds), statement.rules
    formulas = [part for part in (*rules, *rules.values()) if isinstance(part, sp.Basic)]
    refuse_namesakes(*statement.formulas, *formulas)
    entries, cases = [], []
    for entry, claim in enumerate(statement.equations):
        for conditions in _alternatives([c.expr for c in (*statement.where, *claim.where)]):
            entries.append(entry)
            cases.append(_open_case(claim, rules, conditions, clock))
    _investigate([case for case in cases if case.claim], clock)

    lhs, rhs = sides or statement.equations[0].sides
    is_list = isinstance(lhs, sp.Tuple | sp.MatrixBase)
    numbered = list(zip(entries if is_list else [None] * len(cases), cases, strict=True))
    extended = sorted((pair for c in cases for pair in c.extended.items()), key=lambda p: not p[1])
    stated: dict[str, Any] = {"_statement": statement, "_extended": dict(extended)}
    for index, case in numbered:
        if (found := case.evidence).witness is not None:
            example = found.example and Example(_own(found.example.point), *found.example[1:])
            stated |= {"example": example, "entry": index}
            return Verdict(
                "false", lhs, rhs, case.residual, _own(found.witness), found.difference, **stated
            )
    stated["digits"] = min(case.digits for case in cases)
    for index, case in numbered:
        if doubt := case.doubt(seconds):
            return Verdict(
                "undecided", lhs, rhs, case.residual, entry=index, reason=doubt, **stated
            )
    return Verdict("proved", lhs, rhs, sp.S.Zero, **stated)


def missing_definitions(statement: Statement, usual: Rules, seconds: float) -> list[Equation]:
    """Those of the usual definitions with which a false statement would be proved, if any."""
    letters = statement.formulas.free_symbols - set(statement.rules)
    fitting = [
        equation(letter, value)
        for letter, value in usual.items()
        if letter in letters and value.free_symbols & letters
    ]
    attempts = [[rule] for rule in fitting] + [fitting] * (len(fitting) > 1)
    for rules in attempts:
        if holds(statement.also_given(rules), seconds / len(attempts)):
            return rules
    return []


def holds(guess: Statement, seconds: float) -> bool:
    """Whether a guess of ours is proved. It may well contradict the user's conditions."""
    try:
        return bool(judge(guess, seconds))
    except ValueError:
        return False


def _alternatives(conditions: list[sp.Basic]) -> list[list[sp.Basic]]:
    """The conditions in each case, where one such as σ = ±1 leaves a choice."""
    choices = [
        c.args if isinstance(c, sp.Or) and all(a.is_Equality for a in c.args) else [c]
        for c in conditions
    ]
    refuse_above(MOST_CASES, math.prod(map(len, choices)), "cases", "leave fewer choices in where")
    cases = [list(case) for case in product(*choices)]
    return [case for case in cases if cases[1:] and _is_possible(case)] or cases


def _is_possible(conditions: list[sp.Basic]) -> bool:
    values = {c.lhs: c.rhs for c in conditions if isinstance(c, sp.Eq) and c.rhs.is_Rational}
    return sp.false not in sp.Tuple(*conditions).xreplace(values)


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
    out_of_memory: set[str] = field(default_factory=set)  # the routes that were stopped for it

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
            return f"an integral, sum or limit seems not to converge{point_as_text(_own(point))}"
        if (point := self.evidence.doubted_at) is not None:
            place = point_as_text(_own(point))
            return f"the sides seem to differ, but on too far a scale to tell,{place}"
        late = dict.fromkeys(("algebra", "numbers"), f"ran out of time (seconds={seconds:g})")
        late |= dict.fromkeys(self.out_of_memory, "ran out of memory")
        if self.algebra_was_stopped:
            return f"algebra {late['algebra']}"
        if self.claim.conditions and not self.evidence.tried and self.evidence.is_complete:
            return "no point was found that meets the conditions"
        if not self.has_proof:
            return "algebra found no proof"
        needs_a_point = self.claim.conditions and not self.evidence.tried
        needs_numbers = self.claim.has_calculus or sp.Tuple(self.claim.lhs, self.claim.rhs).has(
            Held
        )
        if needs_a_point or (needs_numbers and not self.evidence.confirms):
            failure = "could not confirm it" if self.evidence.is_complete else late["numbers"]
            return f"algebra agrees, but the numerical route {failure}"
        return ""


def _open_case(claim: Equation, rules: Any, conditions: Any, clock: _Clock) -> _Case:
    lhs, rhs = claim.sides
    residual = sp.Add(lhs, sp.Mul(-1, rhs, evaluate=False), evaluate=False)
    if claim.obstacle:
        return _Case(residual, obstacle=claim.obstacle)
    run = clock.run(1, _state, lhs, rhs, rules, conditions)
    if run.results:
        return run.results[0]
    if isinstance(run.error, Unsupported):
        return _Case(residual, obstacle=str(run.error))
    cause = f"the {'memory' if run.out_of_memory else 'time'} ran out"
    cause = "SymPy failed" if run.error else cause
    return _Case(residual, obstacle=f"{cause} while substituting and differentiating")


def _state(lhs: sp.Expr, rhs: sp.Expr, rules: Any, conditions: Any) -> _Case:
    claim = state_claim(lhs, rhs, rules, conditions)
    extended = extensions(sp.Tuple(lhs, rhs, *conditions), conditions, claim)
    gap = claim.lhs - claim.rhs
    multiples = filter(_is_multiple, gap.free_symbols)
    return _Case(gap.xreplace(dict.fromkeys(multiples, sp.S.Zero)), claim, extended)


def _is_multiple(key: Any) -> bool:
    """Whether it is the factor that a claim gives to an O(...) on its left."""
    return isinstance(key, sp.Dummy) and key.name == "O"


def _own(point: dict[Any, sp.Expr]) -> dict[Any, sp.Expr]:
    return {key: value for key, value in point.items() if not _is_multiple(key)}


def _investigate(cases: list[_Case], clock: _Clock) -> None:
    """Numbers first, as they refute quickly. Then algebra, then numbers where they left off."""
    for done, case in enumerate(cases):
        share = 0.5 if case.claim and case.claim.has_calculus else 0.1
        _gather(case, clock, share / (len(cases) - done), thorough=False)
        if case.evidence.witness is not None:
            return
    for case in cases:
        if case.evidence.diverges_at is None and case.claim and case.claim.has_calculus:
            case.has_proof = any(clock.run(0.25, argue, has_equal_integrands, case.claim).results)
        if case.evidence.diverges_at is None and not case.has_proof:
            run = clock.run(0.8, argue, has_proof, case.claim)
            case.has_proof = any(run.results)
            case.algebra_was_stopped = not (run.finished or run.error)
            if run.out_of_memory:
                case.out_of_memory.add("algebra")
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
    if run.out_of_memory:
        case.out_of_memory.add("numbers")
