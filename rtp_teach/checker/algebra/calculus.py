"""Evaluate integrals, sums and limits, innermost first. The numerical route must confirm it."""

from collections.abc import Iterator
from itertools import pairwise

import sympy as sp

from ..claim import near, sides_of
from ..kinds import CALCULUS
from .asymptotics import limit_by_expansion
from .fourier_series import sum_of_waves
from .integral_table import look_up
from .nonzero import Divisors, has_no_special_cases


def carry_out(node: sp.Basic, by_table: bool = False, known: Divisors = frozenset()) -> sp.Basic:
    """With `by_table`, only if all its integrals are in the table.

    A LookupError says that they are not, or that a limit may have special cases.
    """
    if not node.has(*CALCULUS):
        return node
    if isinstance(node, sp.Integral):
        value = carry_out(node.function, by_table)
        for variable, low, high in node.limits:
            value = _integrate(value, variable, carry_out(low), carry_out(high), by_table)
        return value
    node = node.func(*(carry_out(argument, by_table, known) for argument in node.args))
    if isinstance(node, sp.Limit):
        return _limit(node, known)
    for method in (_sum_of_fractions, sum_of_waves) if isinstance(node, sp.Sum) else ():
        if (value := method(node)) is not None:
            return value
    return node.doit() if isinstance(node, (*CALCULUS, sp.Subs)) else node


def _integrate(
    body: sp.Expr, variable: sp.Symbol, low: sp.Expr, high: sp.Expr, by_table: bool
) -> sp.Expr:
    # The range, not the declaration of the symbol, says what the variable can be.
    is_positive = low.is_extended_nonnegative and high.is_extended_nonnegative
    u = sp.Dummy("u", positive=True) if is_positive else sp.Dummy("u", real=True)
    body = body.subs(variable, u)
    for step in sp.Mul.make_args(body) if high == sp.oo else ():
        if isinstance(step, sp.Heaviside) and (slope := step.args[0].diff(u)).is_positive:
            start = sp.factor(u - step.args[0] / slope)
            if not start.has(u) and (start - low).is_positive:
                body, low = body / step, start
    if (known := look_up(body, u, low, high)) is not None:
        return known
    if by_table:
        raise LookupError
    return sp.Add(*(sp.integrate(piece, (u, a, b)) for piece, a, b in _pieces(body, u, low, high)))


def _pieces(body: sp.Expr, u: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Iterator[tuple]:
    """The body without |sin(...)| and |cos(...)|, between their zeros. SymPy misses those."""
    waves = [part for part in body.atoms(sp.Abs) if part.has(sp.sin, sp.cos)]
    kinks = [part for part in waves if part.free_symbols == {u} and part.args[0].is_real]
    if kinks and (high - low).is_positive and low.is_number and high.is_number:
        factors = [factor for kink in kinks for factor in sp.Mul.make_args(kink.args[0])]
        zeros = sp.Union(*(sp.solveset(f, u, sp.Interval(low, high)) for f in factors))
        if zeros.is_FiniteSet or zeros.is_empty:
            for a, b in pairwise(sorted({low, high, *zeros})):
                plain = {k: k.args[0] * sp.sign(k.args[0].subs(u, (a + b) / 2)) for k in kinks}
                yield body.xreplace(plain), a, b
            return
    yield body, low, high


def _sum_of_fractions(node: sp.Sum) -> sp.Expr | None:
    """An infinite sum of a rational function, by partial fractions and DLMF §5.15."""
    body, (k, low, high) = node.function, node.limits[0]
    if len(node.limits) > 1 or high != sp.oo or not body.is_rational_function(k):
        return None
    halves = [(body, 0), (body.subs(k, -k), 1)] if low == -sp.oo else [(body, low)]
    total = sp.S.Zero
    for half, first in halves:
        residues = sp.S.Zero
        for term in sp.Add.make_args(sp.apart(half, k)):
            factor, rest = sp.factor(term).as_independent(k, as_Add=False)
            line, power = rest.as_base_exp()
            if not (slope := line.diff(k)).is_nonzero or slope.has(k) or power >= 0:
                return None
            factor, start = factor * slope**power, sp.expand(line.subs(k, first) / slope)
            if not start.is_positive and start.is_integer is not False:
                return None  # a term may have no value
            residues += factor if power == -1 else 0
            total += factor * _tail(-power, start)
        if sp.cancel(residues) != 0:
            return None  # it diverges
    return total


def _tail(power: sp.Expr, start: sp.Expr) -> sp.Expr:
    """Σ (start + j)^−power over j ≥ 0. For the power 1, less a constant that is infinite."""
    w, whole = sp.Dummy(), sp.ceiling(start.as_coeff_Add()[0]) - 1
    shifted = sp.expand_func(sp.polygamma(power - 1, w + whole)).subs(w, start - whole)
    return (-1) ** power * sp.expand_func(shifted) / sp.factorial(power - 1)


def _limit(node: sp.Limit, known: Divisors) -> sp.Expr:
    body, variable, point, _ = node.args
    small = sp.Dummy("epsilon", positive=True)
    bodies = [body.subs(variable, near(point, side, small)) for side in sides_of(node)]
    can_expand = len(bodies) == 1 and (point.is_infinite or not variable.is_integer)
    if can_expand and (value := limit_by_expansion(bodies[0], small, known)) is not None:
        return value
    if not all(has_no_special_cases(body, small, known) for body in bodies):
        raise LookupError
    return node.doit()
