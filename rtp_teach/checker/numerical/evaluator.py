"""An enclosure of an expression without calculus at a point, found by walking its tree."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, Self

import sympy as sp
from flint import acb, arb, ctx
from mpmath import mp
from sympy.core.relational import Relational

from ..floats import bits
from ..kinds import CALCULUS
from . import balls, functions
from .accuracy import Accuracy, Imprecise, Number, Undefined, Unsure, inexact
from .balls import Value

SIGNS = {"<": [-1], "<=": [-1, 0], ">": [1], ">=": [0, 1], "==": [0], "!=": [1]}
CONSTANTS: dict[sp.Basic, Callable[[], Value]] = {
    sp.pi: acb.pi,
    sp.E: lambda: acb(1).exp(),
    sp.I: lambda: acb(0, 1),
    sp.EulerGamma: lambda: acb(arb.const_euler()),
    sp.Catalan: lambda: acb(arb.const_catalan()),
    sp.GoldenRatio: lambda: (1 + acb(5).sqrt()) / 2,
    sp.oo: lambda: mp.inf,
    -sp.oo: lambda: mp.ninf,
}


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
        self._outer, self._variable = outer, variable
        self._known: dict[sp.Basic, Value] = {}

    def at(self, variable: sp.Symbol, value: Number) -> Self:
        """The same with one more symbol set. What does not depend on that is not done again."""
        return type(self)(self.point | {variable: value}, self.accuracy, self, variable)

    def afresh(self, digits: int) -> Self:
        """The same point, for use at another precision."""
        return type(self)(self.point, replace(self.accuracy, digits=digits))

    def enclosure(self, node: sp.Basic) -> Value:
        """At mpmath's working precision."""
        with ctx.workprec(mp.prec):
            return self._enclosure(node)

    def value(self, node: sp.Basic, digits: int = 0) -> Number:
        """A fraction, or else the middle of the enclosure, which must fix so many digits."""
        value = self.enclosure(node)
        if digits and not balls.has_digits(value, digits):
            raise Imprecise
        return value if type(value) is Fraction else balls.midpoint(value)

    def number(self, node: sp.Basic) -> Number:
        return balls.midpoint(self.enclosure(node))

    def resolved(self, node: sp.Basic) -> Value:
        """The enclosure, at 9 times the precision if terms cancel."""
        digits = self.accuracy.digits
        with suppress(Imprecise):
            value = self.enclosure(node)
            if balls.has_digits(value, digits + 3) or node.has(*CALCULUS):
                return value
        with mp.workprec(9 * mp.prec):
            return self.afresh(digits).enclosure(node)

    def holds(self, condition: sp.Basic) -> bool:
        """For certain, or else it raises Imprecise."""
        if isinstance(condition, Relational):
            with ctx.workprec(mp.prec):
                gap = balls.add([self.enclosure(condition.lhs), -self.enclosure(condition.rhs)])
            is_order = not isinstance(condition, sp.Eq | sp.Ne)
            return balls.sign_of(gap if is_order else balls.size(gap)) in SIGNS[condition.rel_op]
        if isinstance(condition, sp.And | sp.Or):
            return (all if isinstance(condition, sp.And) else any)(map(self.holds, condition.args))
        if isinstance(condition, sp.Not):
            return not self.holds(condition.args[0])
        if condition not in (sp.true, sp.false):
            raise Unsure
        return bool(condition)

    def _enclosure(self, node: sp.Basic) -> Value:
        value = self._known.get(node)
        if value is None:
            if self._outer and self._variable not in _free_symbols(node):
                return self._outer._enclosure(node)
            value = self._evaluate(node)
            if type(value) is acb and not value.is_finite():
                raise Imprecise
            self._known[node] = value
        return value

    def _evaluate(self, node: sp.Basic) -> Value:
        if node.is_Atom:
            return self._atom(node)
        self.accuracy.effort.spend(1)
        if isinstance(node, sp.Piecewise):
            for piece, condition in node.args:
                if self.holds(condition):
                    return self._enclosure(piece)
            raise Undefined
        if isinstance(node, sp.hyper):
            rows = node.ap, node.bq, [node.argument]
            upper, lower, (z,) = ([balls.ball(self._enclosure(a)) for a in row] for row in rows)
            return z.hypgeom([*upper], [*lower])
        arguments = [self._enclosure(argument) for argument in node.args]
        if node.is_Add or isinstance(node, sp.UnevaluatedExpr):
            return balls.add(arguments)
        if node.is_Mul:
            return balls.multiply(arguments)
        if node.is_Pow:
            return balls.power(*arguments)
        if node.is_Function or isinstance(node, sp.Max | sp.Min):
            return functions.call(node.func, arguments, self.accuracy)
        raise Unsure

    def _atom(self, node: sp.Basic) -> Value:
        if node in self.point:
            value = self.point[node]
            return value if type(value) is Fraction else balls.ball(value)
        if node.is_Rational:
            return Fraction(node.p, node.q)
        if node.is_Float:  # its last digits mean nothing
            return balls.widened(mp.mpf(node), mp.ldexp(abs(mp.mpf(node)), 2 - bits(node)))
        if node not in CONSTANTS:
            raise Unsure
        return CONSTANTS[node]()


class Samples:
    """An integrand or a summand as a function for mpmath, which keeps count of what is lost."""

    def __init__(self, body: sp.Expr, u: sp.Symbol, scope: Evaluator, ends: list[Number]) -> None:
        self.body, self.u, self.scope, self.ends = body, u, scope, ends
        self.lost = mp.zero  # the largest radius times the distance from the nearest end

    def __call__(self, place: Number) -> Number:
        value = self.scope.at(self.u, place).resolved(self.body)
        if not balls.has_digits(value, 8):
            distance = min(abs(inexact(place) - inexact(end)) for end in self.ends)
            self.lost = max(self.lost, balls.radius(value) * distance)
        return balls.midpoint(value)

    def estimate(self, total: Number, error: Number) -> Value:
        self.scope.accuracy.is_certified = False
        return total if mp.isinf(total) else balls.widened(total, error + 10 * self.lost)


@lru_cache(maxsize=10_000)
def _free_symbols(node: sp.Basic) -> set[sp.Symbol]:
    return node.free_symbols
