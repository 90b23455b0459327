"""The value at a point of an expression without calculus, found by walking its tree."""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, Self

import sympy as sp
from mpmath import mp
from sympy.core.relational import Relational

from ..floats import bits
from . import functions
from .accuracy import Accuracy, Number, Undefined, Unsure, inexact

SIGNS = {"<": [-1], "<=": [-1, 0], ">": [1], ">=": [0, 1], "==": [0], "!=": [1]}


class Evaluator:
    """Values for the symbols. Each part of an expression is evaluated once."""

    def __init__(
        self,
        point: dict[Any, Number],
        accuracy: Accuracy,
        outer: Self | None = None,
        variable: sp.Symbol | None = None,
    ) -> None:
        self.point, self.accuracy = point, accuracy
        self._known, self._outer, self._variable = dict(point), outer, variable

    def at(self, variable: sp.Symbol, value: Number) -> Self:
        """The same with one more symbol set. What does not depend on that is not done again."""
        return type(self)(self.point | {variable: value}, self.accuracy, self, variable)

    def afresh(self, digits: int) -> Self:
        """The same point, for use at another precision."""
        return type(self)(self.point, replace(self.accuracy, digits=digits))

    def number(self, node: sp.Basic) -> Number:
        return inexact(self.value(node))

    def value(self, node: sp.Basic) -> Number:
        value = self._known.get(node)
        if value is None:
            if self._outer and self._variable not in _free_symbols(node):
                return self._outer.value(node)
            value = self._known[node] = self._evaluate(node)
        return value

    def piece(self, node: sp.Piecewise) -> sp.Expr:
        for piece, condition in node.args:
            if self.holds(condition):
                return piece
        raise Undefined

    def holds(self, condition: sp.Basic) -> bool:
        if isinstance(condition, Relational):
            left, right = self.value(condition.lhs), self.value(condition.rhs)
            gap = functions.add([left, -right], self.accuracy)
            size = abs(gap) if isinstance(condition, sp.Eq | sp.Ne) else gap
            return functions.sign_of(size) in SIGNS[condition.rel_op]
        if isinstance(condition, sp.And | sp.Or):
            return (all if isinstance(condition, sp.And) else any)(map(self.holds, condition.args))
        if isinstance(condition, sp.Not):
            return not self.holds(condition.args[0])
        if condition in (sp.true, sp.false):
            return bool(condition)
        raise Unsure

    def _evaluate(self, node: sp.Basic) -> Number:
        accuracy = self.accuracy
        accuracy.effort.spend(functions.cost(node.func) if node.is_Function else 1)
        if node.is_Add:
            return functions.add([self.value(term) for term in node.args], accuracy)
        if node.is_Mul:
            return functions.multiply([self.value(factor) for factor in node.args])
        if node.is_Pow:
            return functions.power(self.value(node.base), self.value(node.exp), accuracy)
        if node.is_Atom:
            return self._constant(node)
        if isinstance(node, sp.Piecewise):
            return self.value(self.piece(node))
        if isinstance(node, sp.UnevaluatedExpr):
            return self.value(node.args[0])
        if isinstance(node, sp.hyper):
            upper, lower = ([self.number(a) for a in row] for row in (node.ap, node.bq))
            return accuracy.rounded(mp.hyper(upper, lower, self.number(node.argument)))
        if node.is_Function or isinstance(node, sp.Max | sp.Min):
            return functions.call(node.func, [self.value(a) for a in node.args], accuracy)
        raise Unsure

    def _constant(self, node: sp.Basic) -> Number:
        if node.is_Rational:
            return Fraction(node.p, node.q)
        if node.is_Float:  # its last digits mean nothing
            value = mp.mpf(node._mpf_)
            return self.accuracy.shifted(value, mp.ldexp(value, 1 - bits(node)))
        if node.is_NumberSymbol:
            return self.accuracy.rounded(mp.mpf(node.evalf(mp.dps + 3)))
        special = {sp.I: mp.j, sp.oo: mp.inf, -sp.oo: mp.ninf}
        if node not in special:
            raise Unsure
        return special[node]


@lru_cache(maxsize=10_000)
def _free_symbols(node: sp.Basic) -> set[sp.Symbol]:
    return node.free_symbols
