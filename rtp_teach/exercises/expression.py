"""Problems whose answer is a formula."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from ..checker.reading import Conditions, read_where
from ..support.time_limit import run_within
from . import reading
from .feedback import Fact, NotJudged, NotYet, Refusal, Show, Slips, as_text, not_yet, show_nothing
from .symptoms import Dimension, symptoms
from .trial import Trial, digits, in_words

SECONDS = 30
ROUNDED = 2e-3  # 3.14 for π is off by less than this


@dataclass(frozen=True)
class Expression:
    """A SymPy expression, or a tuple of them named by `parts`.

    It is compared with ours at many points and at high precision, not by algebra, so that no right
    answer fails for a form that SymPy cannot simplify.

    A fact's measure takes the parts, and gives an expression. A Limit or an Integral is best left
    unevaluated.
    """

    expected: Any
    nudge: str  # a general hint, for when no slip is recognised
    slips: Slips = ()
    where: Conditions = ()
    parts: Sequence[str] = ()
    facts: Sequence[Fact] = ()
    units: Mapping[sp.Symbol, Dimension] = field(default_factory=dict)  # of the problem's symbols
    meanings: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)  # of others it may use

    def judge(self, answer: Any, show: Show = show_nothing) -> str:
        try:
            given = reading.split(answer, self.parts)
        except NotJudged as refusal:
            raise self._blame_a_variable([]) or refusal from None
        theirs = [reading.in_our_symbols(part, self._symbols, self.meanings) for part in given]
        show(reading.Reading(theirs))
        run = run_within(SECONDS, self._verdicts, theirs)
        if run.results and not isinstance(run.results[-1], Refusal):
            return run.results[-1]
        unsure = NotJudged(
            "We could not evaluate your expression accurately. If it holds an integral, a sum or a "
            "limit, give it in closed form."
        )
        raise self._blame_a_variable(theirs) or (run.results[-1] if run.results else unsure)

    @property
    def _symbols(self) -> set[sp.Symbol]:
        models = [self.expected, *(slip for slip, _ in self.slips)]
        formulas = [part for model in models for part in self._each(model)]
        return sp.Tuple(*formulas, *read_where(self.where)).free_symbols

    def _each(self, model: Any) -> list[sp.Expr]:
        return list(map(sp.sympify, model if self.parts else [model]))

    def _blame_a_variable(self, theirs: list[sp.Expr]) -> NotJudged | None:
        """A formula that was built after `gamma = 1.7` lacks gamma through no fault of its own."""
        needed = sp.Tuple(*self._each(self.expected)).free_symbols - sp.Tuple(*theirs).free_symbols
        for symbol, (name, value) in reading.overwritten(needed).items():
            kind = f"the number {value}" if isinstance(value, int | float) else "something else"
            return NotJudged(
                f"In this notebook `{name}` is now {kind}, and no longer the symbol {symbol}. "
                "Give your own variable another name. Then run the cell that defines the symbol "
                "again, and your answer after it."
            )
        return None

    def _verdicts(self, theirs: list[sp.Expr]) -> Iterator[str | Refusal]:
        """Each is more helpful than the one before, so the last that comes in time is the best."""
        ours, trial = self._each(self.expected), Trial(self._symbols, read_where(self.where))
        if sp.Tuple(*theirs).has(sp.nan, sp.zoo, sp.oo * sp.I):
            yield not_yet("Your expression has no finite value.", None, [], self.nudge)
            return
        right = list(map(trial.equal, theirs, ours))
        if all(right):
            yield "Your expression is equivalent to ours."
        elif unknown := sorted(sp.Tuple(*theirs).free_symbols - self._symbols, key=str):
            yield self._unknown_symbol(unknown[0].name)
        elif False in right:
            yield not_yet("Your expression is not equivalent to ours.", None, [], self.nudge)
            yield self._diagnose(theirs, ours, right, trial)

    def _unknown_symbol(self, name: str) -> NotJudged:
        if name in ("C1", "C2", "C3", "C4"):
            return NotJudged(f"The constant {name} is still open: fix it by the conditions.")
        return NotJudged(
            f"We do not know what your symbol {as_text(name)} stands for. Write the answer in "
            "the symbols that the problem names."
        )

    def _diagnose(
        self, theirs: list[sp.Expr], ours: list[sp.Expr], right: list[bool | None], trial: Trial
    ) -> Refusal:
        if _has_decimals(theirs) and all(
            trial.alike(*p, ROUNDED) for p in zip(theirs, ours, strict=True)
        ):
            return NotJudged(
                "Your expression is close to ours, and holds a decimal that may be rounded. Write "
                "constants exactly: sp.pi, sp.sqrt(2), sp.Rational(1, 3)."
            )
        slips = (
            text for slip, text in self.slips if all(map(trial.alike, theirs, self._each(slip)))
        )
        slip = next(slips, None)
        if self.parts and all(map(trial.alike, theirs, ours[::-1])):
            order = f"The order is ({', '.join(self.parts)})."
            return NotYet(f"Your expressions are right if they are exchanged. {slip or order}")
        i = right.index(False)
        praise = f"You have {self.parts[right.index(True)]} right. " if True in right else ""
        subject = f"Your expression for {self.parts[i]}" if self.parts else "Your expression"
        finding = f"{praise}{subject} {next(symptoms(theirs[i], ours[i], trial, self.units))}."
        return not_yet(finding, slip, self._broken_facts(theirs, ours, trial), self.nudge)

    def _broken_facts(
        self, theirs: list[sp.Expr], ours: list[sp.Expr], trial: Trial
    ) -> Iterator[str]:
        for measure, says in self.facts:
            found, wanted = sp.sympify(measure(*theirs)), measure(*ours)
            for point in trial.points:
                value, right = trial.value(found, point), trial.value(wanted, point)
                if abs(value - right) > 1e-6 * abs(right) + 1e-12:  # never true of a NaN
                    is_short = len(str(found)) < 40 and not found.has(sp.Limit, sp.Integral)
                    there = f" (with {words})" if (words := in_words(point, found)) else ""
                    yield says.format(found if is_short else digits(value) + there)


def _has_decimals(formulas: list[sp.Expr]) -> bool:
    numbers = sp.Tuple(*formulas).atoms(sp.Number)
    return any(number.is_Float or (number.is_Rational and number.q > 100) for number in numbers)
