"""A definition holds for the values that its symbols can take.

With a positive t, SymPy has turned {f(t): abs(t)} into {f(t): t} before we see it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from .algebra.regions import charts
from .claim import Claim, sides_of
from .errors import Unsupported
from .given import Rules, apply_given, general_definition
from .kinds import TRANSFORMS

KINDS = ("real", "imaginary", "integer", "rational", "irrational", "even", "odd", "prime")
SIGNS = ("positive", "negative", "nonnegative", "nonpositive", "nonzero")
SMALL = sp.Dummy("small", positive=True)
Values = dict[sp.Symbol, sp.Expr]


class Use(NamedTuple):
    call: sp.Expr
    symbol: sp.Symbol
    argument: sp.Expr
    conditions: tuple[sp.Basic, ...]


def extensions(stated: sp.Tuple, where: Sequence[sp.Basic], claim: Claim) -> dict[sp.Symbol, bool]:
    """The symbols whose range must be extended, and whether only to 0. The verdict shows them.

    A Lambda is a function in its own right, and may be extended further. Nothing else may.
    """
    extended: dict[sp.Symbol, bool] = {}
    for use in _uses(stated, claim.rules, {}, tuple(where)):
        facts = [fact for fact in SIGNS + KINDS if use.symbol.assumptions0.get(fact)]
        if not (doubts := [fact for fact in facts if not _is_known(fact, use, claim)]):
            continue
        only_zero = set(doubts) <= {"positive", "nonzero"} and _is_known("nonnegative", use, claim)
        if not only_zero and use.call.func not in claim.rules:
            raise Unsupported(
                f"given holds for {doubts[0]} arguments only, "
                f"and no condition is seen to ensure that at {use.call}"
            )
        extended[use.symbol] = only_zero and extended.get(use.symbol, True)
    return extended


def _is_known(fact: str, use: Use, claim: Claim) -> bool:
    if getattr(use.argument, f"is_{fact}"):
        return True
    argument = apply_given(use.argument, claim.rules)
    conditions = [apply_given(condition, claim.rules) for condition in use.conditions]
    if fact == "real" and argument.is_rational_function():  # wherever it is defined
        return all(atom.is_real for atom in argument.atoms())
    forms = [argument]
    if fact in SIGNS and _is_known("real", use, claim):
        centre = argument.subs(SMALL, 0)
        if (order := claim.remainder) and order.point.is_finite:
            centre = centre.subs(order.variable, order.point)
        is_continuous = argument.is_rational_function()
        if is_continuous and any(sp.factor(c).is_nonzero for c in charts(centre, conditions)):
            forms.append(centre)  # close to a point, it has the sign that it has there
    charted = (chart for form in forms for chart in charts(form, conditions))
    return any(getattr(sp.factor(chart), f"is_{fact}") for chart in charted)


def _uses(
    node: sp.Basic, rules: Rules, values: Values, conditions: tuple[sp.Basic, ...]
) -> Iterator[Use]:
    """Each argument that a defined function gets. `values` is what bound variables stand for."""
    if isinstance(node, TRANSFORMS):
        node = node.as_integral
    if isinstance(node, sp.Integral | sp.Sum | sp.Product):
        for variable, *ends in reversed(node.limits):
            yield from _uses(sp.Tuple(*ends), rules, values, conditions)
            low, high = (end.xreplace(values) for end in ends)
            inside = _between(low, high, isinstance(node, sp.Integral))
            if inside.is_integer and high.is_finite and (high - low + 1).is_nonnegative:
                conditions += (inside <= high,)
            values = values | {variable: inside}
        yield from _uses(node.function, rules, values, conditions)
    elif isinstance(node, sp.Limit):
        body, variable, point, _ = node.args
        for side in sides_of(node):
            near = point.xreplace(values) + side * SMALL
            if point.is_infinite:
                near = sp.sign(point) * sp.Dummy(positive=True, integer=variable.is_integer)
            yield from _uses(body, rules, values | {variable: near}, conditions)
    elif isinstance(node, sp.Subs):
        moved = dict(zip(node.variables, node.point.xreplace(values), strict=True))
        yield from _uses(node.point, rules, values, conditions)
        yield from _uses(node.expr, rules, values | moved, conditions)
    else:
        for argument in node.args:
            yield from _uses(argument, rules, values, conditions)
        variables, body = _definition(node, rules)
        arguments = sp.Tuple(*node.args).xreplace(values) if variables else ()
        moved = {v: a for v, a in zip(variables, arguments, strict=True) if v.is_Symbol and v != a}
        yield from (Use(node, *pair, conditions) for pair in moved.items())
        if body is not None:
            others = {key: value for key, value in rules.items() if value is not body}
            outer = {symbol: value for symbol, value in values.items() if symbol not in variables}
            yield from _uses(body, others, outer | moved, conditions)


def _definition(node: sp.Basic, rules: Rules) -> tuple[tuple[sp.Expr, ...], sp.Expr | None]:
    """The variables and the formula that `given` has for this node."""
    if node in rules:
        return node.args if isinstance(node, AppliedUndef) else (), rules[node]
    if isinstance(function := rules.get(node.func), sp.Lambda):
        return function.variables, function.expr
    if isinstance(node, AppliedUndef) and (key := general_definition(node, rules)):
        return key.args, rules[key]
    return (), None


def _between(low: sp.Expr, high: sp.Expr, is_continuous: bool) -> sp.Expr:
    """Any point of the range of an integral, or of a sum."""
    step = sp.Dummy(positive=True) if is_continuous else sp.Dummy(integer=True, nonnegative=True)
    if low.is_infinite and high.is_infinite:
        return sp.Dummy(real=True, integer=step.is_integer)
    if low.is_infinite:
        return high + sp.sign(low) * step
    if high.is_infinite:
        return low + sp.sign(high) * step
    return (low + high * step) / (1 + step) if is_continuous else low + step
