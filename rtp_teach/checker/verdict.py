"""What `decide` returns."""

from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal

import sympy as sp

from . import display, markup
from .markup import Line, Strong, as_text
from .numerical import Example
from .statement import Statement, equation


@dataclass(frozen=True, repr=False)
class Verdict:
    """What became of lhs = rhs. It is true only if the outcome is "proved".

    `residual` is lhs − rhs. For a false identity, `counterexample` gives values of the symbols,
    and `difference` the residual there (∞ if it outgrows an O(...) term). `digits` says to how
    many digits the sides agreed at the points where they could be evaluated, and is 0 if none.
    `example` is the simplest counterexample found, with its `point`, and `left`, `right` and
    `difference` there. Of a list or a matrix, `entry` is the one in question, from 0 and by rows.
    `reason` says why a claim is undecided.

    Examples
    --------
    >>> from rtp_teach.symbolic import decide, t
    >>> verdict = decide(sp.cosh(t) - sp.sinh(t), sp.exp(-t))
    >>> verdict.outcome, verdict.digits
    ('proved', 30)
    """

    outcome: Literal["proved", "false", "undecided"]
    lhs: sp.Expr
    rhs: sp.Expr
    residual: sp.Expr
    counterexample: dict[Any, sp.Expr] = field(default_factory=dict)
    difference: sp.Expr | None = None
    _: KW_ONLY
    digits: int = 0
    example: Example | None = None
    entry: int | None = None
    reason: str = ""
    _statement: Statement | None = None
    _extended: dict[sp.Symbol, bool] = field(default_factory=dict)
    _remark: Line = ()
    _says: str = ""

    def __bool__(self) -> bool:
        return self.outcome == "proved"

    def __repr__(self) -> str:
        claim, finding = self._claim(), self._finding()
        rows = [display.own_words(self._says), display.claim(claim)]
        rows.insert(0 if self.outcome == "undecided" else 2, finding)
        rows += [self._remark, *display.premises(claim, self._extended)]
        if not self:
            rows.append((f"residual: {display.brief_text(self.residual)}",))
        return f"{self.outcome.capitalize()}{self._entry()}: " + "\n".join(
            as_text(row) for row in rows if row
        )

    def _repr_markdown_(self) -> str:
        claim, finding = self._claim(), self._finding()
        brief, is_whole = display.brief_claim(claim)
        heading = Strong(f"{self.outcome.capitalize()}{self._entry()}: ")
        if self._says:
            lines = [display.own_words(self._says), finding]
        elif self:
            lines = [brief if is_whole else ("Proved: ", *brief)]
        elif self.outcome == "false":
            lines = [(heading, *brief), finding, self._remark]
        else:
            lines = [(heading, *finding), brief, self._remark]
        fold = [display.claim(claim)] * (bool(self._says) or not is_whole)
        fold += display.premises(claim, self._extended)
        if self:
            agreement = f" The sides also agree to {self.digits} digits." * bool(self.digits)
            fold.append((f"Proved by algebra.{agreement}",))
        # How a text was read is the first thing to look at if it fails.
        is_open = not (self or self._says) and bool(claim.assumed)
        return markup.folded(self.outcome, lines, fold, is_open, is_optional=bool(self._says))

    def _claim(self) -> Statement:
        """The whole statement, or the entry that is in question."""
        whole = self._statement or Statement((equation(self.lhs, self.rhs),))
        if self.entry is None:
            return whole
        return replace(whole, equations=whole.equations[self.entry :][:1])

    def _entry(self) -> str:
        if self.entry is None or not self._statement:
            return ""
        return f" in entry {self.entry + 1} of {len(self._statement.equations)}"

    def _finding(self) -> Line:
        if self.outcome == "false":
            example = self.example or Example(self.counterexample, None, None, self.difference)
            return display.witness(self._claim(), example)
        return display.doubt(self.digits, self.reason)
