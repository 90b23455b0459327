"""Arithmetic on expansions e^E (Σ c ε^k + O(ε^order)) as ε → 0+, with the order kept exactly."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from .zero import tidy


class NoExpansion(Exception):
    """The expression has none of this form, or too few terms were kept to find it."""


@dataclass(frozen=True)
class Expansion:
    terms: dict[sp.Rational, sp.Expr]  # k: c
    order: sp.Expr = sp.oo
    growth: sp.Expr = sp.S.Zero  # E, a sum of negative powers of ε

    @property
    def start(self) -> sp.Expr:
        return min(self.terms, default=self.order)

    def __add__(self, other: "Expansion") -> "Expansion":
        """Both must have the same growth."""
        terms = dict(self.terms)
        for k, c in other.terms.items():
            terms[k] = terms.get(k, 0) + c
        return cleaned(terms, min(self.order, other.order), self.growth)

    def __mul__(self, other: "Expansion") -> "Expansion":
        order = min(self.order + other.start, other.order + self.start)
        terms: dict[sp.Rational, sp.Expr] = {}
        for j, a in self.terms.items():
            for k, b in other.terms.items():
                if j + k < order:
                    terms[j + k] = terms.get(j + k, 0) + a * b
        return cleaned(terms, order, sp.expand(self.growth + other.growth))

    def power_series(self, coefficient: Callable[[int], sp.Expr], depth: int) -> "Expansion":
        """Σ coefficient(j) self^j, for something that tends to 0."""
        if self.start <= 0 or self.growth != 0:
            raise NoExpansion
        order = min(self.order, depth)
        total, power, j = cleaned({sp.S.Zero: coefficient(0)}, order), constant(sp.S.One), 0
        while (j := j + 1) * self.start < order:
            power = cleaned(power.terms, min(power.order, order - self.start)) * self
            total += power * constant(coefficient(j))
        return total

    def to_the(self, exponent: sp.Expr, depth: int) -> "Expansion":
        if not self.terms or not (exponent.is_Rational or (self.start == 0 and self.growth == 0)):
            raise NoExpansion
        lead = sp.factor(self.terms[self.start])
        if not (exponent.is_integer or lead.is_positive):
            raise NoExpansion
        head = Expansion(
            {self.start * exponent: tidy(lead**exponent)}, sp.oo, self.growth * exponent
        )
        rest = {k - self.start: c / lead for k, c in self.terms.items() if k != self.start}
        if not rest and self.order == sp.oo:
            return head
        small = cleaned(rest, self.order - self.start)
        return head * small.power_series(lambda j: sp.ff(exponent, j) / sp.factorial(j), depth)


def constant(value: sp.Expr) -> Expansion:
    return cleaned({sp.S.Zero: value}, sp.oo)


def cleaned(terms: dict[sp.Rational, sp.Expr], order: sp.Expr, growth: sp.Expr = 0) -> Expansion:
    expanded = {k: sp.expand(c) for k, c in terms.items() if k < order}
    if any(c.has(sp.nan, sp.zoo, sp.oo, -sp.oo) for c in expanded.values()):
        raise NoExpansion
    return Expansion({k: c for k, c in expanded.items() if c != 0}, sp.S(order), sp.S(growth))
