"""Problems whose answer is a formula."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, partial
from typing import Any

import sympy as sp

from ..checker.reading import Conditions, read_where
from ..support.time_limit import run_within
from . import reading
from .feedback import (
    Fact,
    NotJudged,
    NotYet,
    Problem,
    Refusal,
    Show,
    as_text,
    attempt,
    refuse_if_huge,
)
from .symptoms import dimensions_of, symptom
from .trial import Trial, digits, in_words

SECONDS = 30
ROUNDED = 2e-3  # 3.14 for π is off by less than this


@dataclass
class Expression(Problem):
    """A formula, in SymPy or as text, or a tuple of them named by `parts`.

    It is compared with ours at many points and at high precision, not by algebra, so that no right
    answer fails for a form that SymPy cannot simplify. A fact's measure takes the parts, and gives
    an expression. A Limit or an Integral is best left unevaluated.

    >>> D, t = sp.symbols("D t", positive=True)
    >>> Expression(2 * D * t).judge(t * (D + 1) + t * (D - 1))
    Read as: t*(D - 1) + t*(D + 1)
    'Your expression is equivalent to ours.'
    """

    expected: Any
    _: KW_ONLY
    where: Conditions = ()
    parts: Sequence[str] = ()  # a word of each, such as the u of "the drift u", serves as its key
    units: Mapping[sp.Symbol, str] = field(default_factory=dict)  # such as {u: "length/time"}
    meanings: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)  # of others it may use

    def __post_init__(self) -> None:
        self._dimensions = dimensions_of(self.units)

    def judge(self, answer: Any, show: Show = print) -> str:
        refuse_if_huge(answer)
        is_text = reading.holds_text(answer)  # which uses none of the notebook's variables
        others = sorted({*self._symbols, *self.meanings}, key=str)
        answer = reading.from_text(answer, self._each(self.expected), others)
        try:
            run = run_within(SECONDS, self._verdicts, reading.split(answer, self.parts))
        except NotJudged as refusal:
            raise (not is_text and self._blame_a_variable([])) or refusal from None
        if isinstance(run.error, Refusal):
            raise run.error
        theirs, *verdicts = run.results or [[]]
        if theirs:
            show(reading.Reading(theirs))
        how = "within the limit on memory" if run.out_of_memory else "accurately"
        unsure = NotJudged(
            f"We could not evaluate your expression {how}. If it holds an integral, a sum or a "
            "limit, give it in closed form."
        )
        if isinstance(verdict := verdicts[-1] if verdicts else unsure, Refusal):
            raise (not is_text and self._blame_a_variable(theirs)) or verdict
        return verdict

    @cached_property
    def _symbols(self) -> set[sp.Symbol]:
        slips = [part for slip, _ in self.slips for part in attempt(self._each, slip) or ()]
        return sp.Tuple(*self._each(self.expected), *slips, *read_where(self.where)).free_symbols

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

    def _verdicts(self, given: list[sp.Expr]) -> Iterator[Any]:
        """The answer as read, then ever more helpful verdicts: the last in time is the best."""
        yield (theirs := [reading.in_our_symbols(f, self._symbols, self.meanings) for f in given])
        ours, trial = self._each(self.expected), Trial(self._symbols, read_where(self.where))
        if sp.Tuple(*theirs).has(sp.nan, sp.zoo, sp.oo * sp.I):
            yield self._not_yet("Your expression has no finite value.")
            return
        right = list(map(trial.equal, theirs, ours))
        if all(right):
            yield "Your expression is equivalent to ours."
        elif unknown := sorted(sp.Tuple(*theirs).free_symbols - self._symbols, key=str):
            yield _unknown_symbol(unknown[0].name)
        elif False in right:
            yield self._not_yet("Your expression is not equivalent to ours.")
            yield self._diagnose(theirs, ours, right, trial)

    def _diagnose(
        self, theirs: list[sp.Expr], ours: list[sp.Expr], right: list[bool | None], trial: Trial
    ) -> Refusal:
        numbers = sp.Tuple(*theirs).atoms(sp.Number)
        has_decimals = any(n.is_Float or (n.is_Rational and n.q > 100) for n in numbers)
        if has_decimals and all(map(partial(trial.alike, tolerance=ROUNDED), theirs, ours)):
            return NotJudged(
                "Your expression is close to ours, and holds a decimal that may be rounded. Write "
                "constants exactly: sp.pi, sp.sqrt(2), sp.Rational(1, 3)."
            )
        slip = self._slip(lambda slip: all(map(trial.alike, theirs, self._each(slip))))
        if self.parts and all(map(trial.alike, theirs, ours[::-1])):
            order = f"The order is ({', '.join(self.parts)})."
            return NotYet(f"Your expressions are right if they are exchanged. {slip or order}")
        i = right.index(False)
        praise = f"You have {self.parts[right.index(True)]} right. " if True in right else ""
        subject = f"Your expression for {self.parts[i]}" if self.parts else "Your expression"
        finding = f"{praise}{subject} {symptom(theirs[i], ours[i], trial, self._dimensions)}."
        return self._not_yet(finding, slip, partial(_breach, theirs, ours, trial))


def _unknown_symbol(name: str) -> NotJudged:
    if name in ("C1", "C2", "C3", "C4"):
        return NotJudged(f"The constant {name} is still open: fix it by the conditions.")
    advice = "Write the answer in the symbols that the problem names."
    return NotJudged(f"We do not know what your symbol {as_text(name)} stands for. {advice}")


def _breach(theirs: list[sp.Expr], ours: list[sp.Expr], trial: Trial, fact: Fact) -> str | None:
    found, wanted = sp.sympify(fact.measure(*theirs)), fact.measure(*ours)
    for point in trial.points:
        value, right = trial.value(found, point), trial.value(wanted, point)
        if abs(value - right) > 1e-6 * abs(right) + 1e-12:  # never true of a NaN
            is_short = len(str(found)) < 40 and not found.has(sp.Limit, sp.Integral)
            there = f" (with {words})" if (words := in_words(point, found)) else ""
            return fact.says.format(found if is_short else digits(value) + there)
    return None
