"""SymPy's LaTeX, with the brackets that make a derivative unambiguous."""

from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter


def latex(expression: Any, order: str | None = None) -> str:
    return str(_Printer({"order": order}).doprint(expression))


class _Printer(LatexPrinter):
    def _print_Derivative(self, derivative: sp.Derivative) -> str:
        whole, body = str(super()._print_Derivative(derivative)), self._print(derivative.expr)
        if (derivative.expr.is_Mul or derivative.expr.is_Add) and whole.endswith(body):
            return rf"{whole.removesuffix(body)}\left({body}\right)"
        return whole

    def _needs_mul_brackets(self, factor: sp.Expr, first: bool = False, last: bool = False) -> bool:
        reaches_on = isinstance(factor, sp.Derivative | sp.Limit) and not last
        return reaches_on or super()._needs_mul_brackets(factor, first, last)

    def _print_Order(self, order: sp.Order) -> str:
        """A verdict says in words what tends where."""
        return rf"O\left({self._print(order.expr)}\right)"

    def _print_beta(self, call: sp.beta, exp: str | None = None) -> str:
        """SymPy leaves its arguments in plain text."""
        a, b = self._print(call.args[0]), self._print(call.args[-1])
        return r"\operatorname{B}" + (f"^{{{exp}}}" if exp else "") + rf"\left({a}, {b}\right)"
