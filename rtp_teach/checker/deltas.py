"""A delta outside any integral is no number. Its meaning is what it does to a test function."""

import sympy as sp

from .kinds import CALCULUS, KINKS, NOT_SMOOTH

TEST = sp.Function("varphi_test")


def deltas_as_weights(sides: sp.Tuple, conditions: sp.Tuple) -> tuple[sp.Tuple, list[sp.Basic]]:
    """Put for each term w δ⁽ⁿ⁾(ax + b) its integral with an unknown function of x, if all allow.

    The conditions that come with it leave out the deltas' own places, where a step such as
    sign(x)² takes a value that means nothing to a distribution.
    """
    deltas = list(sp.ordered(sides.atoms(sp.DiracDelta)))
    if not deltas or sides.has(*CALCULUS):
        return sides, []
    for x in sorted(sides.free_symbols - conditions.free_symbols, key=str):
        slopes = [delta.args[0].diff(x) for delta in deltas]
        is_linear = all(slope.is_nonzero and not slope.has(x) for slope in slopes)
        if is_linear and x.assumptions0 == sp.Dummy(real=True).assumptions0:
            if None in (weighed := [_weighed(side, deltas, x) for side in sides]):
                break
            has_steps = sp.Tuple(*weighed).has(*NOT_SMOOTH)
            return sp.Tuple(*weighed), [sp.Ne(delta.args[0], 0) for delta in deltas if has_steps]
    return sides, []


def has_unseen_deltas(node: sp.Basic, variables: tuple[sp.Symbol, ...] = ()) -> bool:
    """Whether there is a delta that no integral takes up. At the points we try, it is just 0."""
    if isinstance(node, sp.DiracDelta):
        return not node.has(*variables)
    if isinstance(node, sp.Derivative | sp.Subs) and node.has(sp.floor, sp.ceiling, sp.frac):
        return True
    if isinstance(node, sp.Integral):
        variables += tuple(node.variables)
    return any(has_unseen_deltas(argument, variables) for argument in node.args)


def _weighed(side: sp.Expr, deltas: list[sp.DiracDelta], x: sp.Symbol) -> sp.Expr | None:
    total, mark = side.xreplace(dict.fromkeys(deltas, sp.S.Zero)), sp.Dummy()
    for delta in deltas:
        weight, slope = side.xreplace({delta: mark}).diff(mark), delta.args[0].diff(x)
        n = delta.args[1] if len(delta.args) > 1 else 0
        rough = [part for part in weight.atoms(*NOT_SMOOTH) if part.has(x)]
        if weight.has(mark) or any(n or not isinstance(part, KINKS) for part in rough):
            return None
        sifted = sp.diff(weight * TEST(x), x, n) / ((-slope) ** n * abs(slope))
        total += sifted.subs(x, -delta.args[0].subs(x, 0) / slope)
    return None if total.has(sp.nan, sp.zoo) else total
