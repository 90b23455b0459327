"""What `decide` returns."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

import sympy as sp

from . import display
from .numerical import Example


@dataclass(frozen=True, repr=False)
class Verdict:
    """What became of lhs = rhs. It is true only if the outcome is "proved".

    `residual` is lhs − rhs. For a false identity, `counterexample` gives values of the symbols,
    and `difference` the residual there (∞ if it outgrows an O(...) term). `digits` says to how
    many digits the sides agreed at the points where they could be evaluated, and is 0 if none.
    `example` is the simplest counterexample found, with its `point`, and `left`, `right` and
    `difference` there. Of a list or a matrix, `entry` is the one that fails, from 0 and by rows.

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
    _given: dict[Any, Any] = field(default_factory=dict)
    _where: tuple[sp.Basic, ...] = ()
    _extended: dict[sp.Symbol, bool] = field(default_factory=dict)
    _reason: str = ""

    def __bool__(self) -> bool:
        return self.outcome == "proved"

    def __repr__(self) -> str:
        rows = display.as_text(self.lhs, self.rhs, self._premises(), self._finding())
        if not self:
            rows.append(f"residual: {display.brief_text(self.residual)}")
        return f"{self.outcome.capitalize()}: " + "\n".join(rows)

    def _repr_latex_(self) -> str:
        rows = display.as_latex(self.lhs, self.rhs, self._premises(), self._finding())
        heading = rf"\textbf{{{self.outcome.capitalize()}:}}\quad & "
        return (
            rf"$\displaystyle \begin{{aligned}}{heading}" + r" \\ & ".join(rows) + r"\end{aligned}$"
        )

    def _premises(self) -> display.Premises:
        return display.Premises(self._given, self._where, self._extended)

    def _finding(self) -> display.Finding:
        if self.outcome == "false":
            if size := display.size_beyond_print(self.difference):
                return display.Finding(f"left - right is {size}", None, self.counterexample)
            if self.difference is None or not self.difference.is_infinite:
                return display.Finding("left - right =", self.difference, self.counterexample)
            has_order = sp.Tuple(self.lhs, self.rhs).has(sp.Order)
            words = "left - right outgrows the O term" if has_order else "left - right is infinite"
            return display.Finding(words, None, self.counterexample)
        if self.outcome == "undecided" and self.digits:
            return display.Finding(f"the sides agree to {self.digits} digits; {self._reason}")
        return display.Finding(self._reason)
