"""One equation in the form that both routes take: what is given is in, and O(...) is set apart."""

from dataclasses import dataclass

import sympy as sp
from sympy.integrals.transforms import IntegralTransform

from .deltas import deltas_as_weights
from .errors import BadClaim, Unsupported
from .floats import exact_floats
from .given import Rules, apply_given, leaves_unknowns_free
from .jumps import refuse_folded_derivatives
from .kinds import CALCULUS


def near(point: sp.Expr, side: int, small: sp.Symbol) -> sp.Expr:
    """What tends to the point, from above (+1) or below (−1), as small → 0+."""
    return sp.sign(point) / small if point.is_infinite else point + side * small


def sides_of(limit: sp.Limit) -> list[int]:
    return [+1 if sign == "+" else -1 for sign in str(limit.args[3])]


@dataclass(frozen=True)
class Remainder:
    """O(size) as variable → point."""

    size: sp.Expr
    variable: sp.Symbol
    point: sp.Expr

    @property
    def sides(self) -> list[int]:
        """+1 if the variable can come from above, and −1 if from below."""
        if self.point != 0:
            return [+1] if self.point.is_infinite else [+1, -1]
        above, below = not self.variable.is_nonpositive, not self.variable.is_nonnegative
        return [+1] * above + [-1] * below


@dataclass(frozen=True)
class Claim:
    lhs: sp.Expr
    rhs: sp.Expr
    conditions: tuple[sp.Basic, ...]
    rules: Rules
    remainder: Remainder | None
    can_be_sampled: bool  # False if trial values might contradict what is given

    @property
    def has_calculus(self) -> bool:
        return self.remainder is not None or sp.Tuple(self.lhs, self.rhs).has(*CALCULUS)


def state_claim(lhs: sp.Expr, rhs: sp.Expr, given: Rules, where: list[sp.Basic]) -> Claim:
    """The claim lhs = rhs, made ready. No integral, sum or limit is evaluated."""
    formulas = {key: value for key, value in given.items() if isinstance(value, sp.Basic)}
    refuse_folded_derivatives(sp.Tuple(lhs, rhs, *formulas.values()))
    orders: dict[sp.Dummy, sp.Order] = {}
    rules = given | {key: exact_floats(_mark(value, orders)) for key, value in formulas.items()}
    left, right = (apply_given(exact_floats(_mark(side, orders)), rules) for side in (lhs, rhs))
    conditions = [apply_given(exact_floats(condition), rules) for condition in where]
    left, right, remainder = _set_remainder_apart(left, right, orders, rules)
    left, right, conditions = _use_equalities(left, right, conditions)
    if sp.false in conditions:
        raise BadClaim("where contradicts what is given: nothing meets the conditions")
    (left, right), off_deltas = deltas_as_weights(sp.Tuple(left, right), sp.Tuple(*conditions))
    conditions += off_deltas
    everything = sp.Tuple(left, right, *conditions)
    _refuse_the_unsupported(everything)
    if remainder:
        everything += (sp.O(remainder.variable),)
    is_free = leaves_unknowns_free(rules, everything)
    return Claim(left, right, tuple(c for c in conditions if c != True), rules, remainder, is_free)  # noqa: E712


def _mark(expression: sp.Basic, orders: dict[sp.Dummy, sp.Order]) -> sp.Basic:
    """Put a symbol for each O(...), which would otherwise swallow terms by SymPy's own limits."""
    marks = {o: sp.Dummy("O", real=True) for o in sorted(expression.atoms(sp.Order), key=str)}
    orders.update({mark: order for order, mark in marks.items()})
    return expression.xreplace(marks)


def _set_remainder_apart(
    left: sp.Expr, right: sp.Expr, orders: dict[sp.Dummy, sp.Order], rules: Rules
) -> tuple[sp.Expr, sp.Expr, Remainder | None]:
    used = {mark: order for mark, order in orders.items() if left.has(mark) or right.has(mark)}
    if not used:
        return left, right, None
    approach, *others = {order.args[1:] for order in used.values()}
    if others or len(approach) != 1 or approach[0][0] in rules:
        raise Unsupported("O(...) needs one free variable and one point, as in O(1/z, (z, oo))")
    holder = right if right.has(*used) else left
    marks = [mark for mark in used if holder.has(mark)]
    factors = [holder.diff(mark) for mark in marks]
    is_enclosed = any(part.has(*used) for part in (left + right).atoms(sp.Derivative, *CALCULUS))
    if is_enclosed or any(factor.has(*used) for factor in factors):
        raise Unsupported("O(...) may only be added, or multiplied by a factor")
    sizes = {mark: apply_given(order.expr, rules) for mark, order in used.items()}
    terms = [factor * sizes[mark] for mark, factor in zip(marks, factors, strict=True)]
    size = terms[0] if len(terms) == 1 else sp.Add(*map(sp.Abs, terms))
    # With O(...) on both sides, the one on the left stands for any multiple of its size.
    values = {mark: sp.S.Zero if mark in marks else mark * sizes[mark] for mark in used}
    return left.xreplace(values), right.xreplace(values), Remainder(size, *approach[0])


def _use_equalities(
    left: sp.Expr, right: sp.Expr, conditions: list[sp.Basic]
) -> tuple[sp.Expr, sp.Expr, list[sp.Basic]]:
    """Eliminate a symbol for each condition such as Eq(a + b, 1), which no sample would meet."""
    for index in range(len(conditions)):
        if not isinstance(equality := conditions[index], sp.Eq):
            continue
        gap = equality.lhs - equality.rhs
        for symbol in sorted(gap.free_symbols, key=str):
            if gap.diff(symbol).is_nonzero and not gap.diff(symbol).has(symbol):
                value = -gap.subs(symbol, 0) / gap.diff(symbol)
                left, right = apply_given(sp.Tuple(left, right), {symbol: value})
                others = [apply_given(c, {symbol: value}) for c in conditions]
                # The equality stays, so that the symbol keeps its own assumptions.
                conditions = [equality if i == index else c for i, c in enumerate(others)]
                break
    return left, right, conditions


def _refuse_the_unsupported(expression: sp.Basic) -> None:
    calls = [call.func(*call.args) for call in expression.atoms(sp.Function)]  # if unevaluated
    if sp.Tuple(expression, *calls).has(sp.nan, sp.zoo, sp.AccumBounds):
        raise Unsupported("a side has no value")
    ranges = [limit for part in expression.atoms(sp.Integral) for limit in part.limits]
    if any(limit.has(sp.I) for limit in ranges):
        raise Unsupported("a path in the complex plane is not supported: give it a real parameter")
    if any(len(limit) != 3 for limit in ranges):
        raise Unsupported("an integral has no limits: give them, or differentiate both sides")
    if not all(symbol.is_commutative for symbol in expression.free_symbols):
        raise Unsupported("symbols that do not commute are not supported")
    if expression.has(IntegralTransform):
        raise Unsupported("write this transform as an Integral over a real variable")
    if expression.has(sp.Indexed, sp.MatrixSymbol):
        raise Unsupported("indexed and matrix symbols are not supported: use a Function")
