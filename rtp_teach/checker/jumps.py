"""Differentiate a Piecewise with the deltas of its jumps, which SymPy leaves out."""

from itertools import combinations

import sympy as sp
from sympy.core.relational import Relational

from .errors import Unsupported
from .kinds import STEPS

UNKNOWN_JUMPS = "the jumps of this Piecewise cannot be differentiated: write them with Heaviside"


def switches(expression: sp.Basic, *variables: sp.Expr) -> list[Relational]:
    """The relations by which a Piecewise changes its formula as the variables move."""
    conditions = [pair.cond for part in expression.atoms(sp.Piecewise) for pair in part.args]
    return [r for r in sp.ordered(sp.Tuple(*conditions).atoms(Relational)) if r.has(*variables)]


def derivative_with_jumps(expression: sp.Expr, x: sp.Symbol) -> sp.Expr:
    edges: dict[sp.Expr, dict[Relational, sp.Expr]] = {}
    for relation in switches(expression, x):
        gap = relation.lhs - relation.rhs
        slope = gap.diff(x)
        scale = slope if slope.is_nonzero and not slope.has(x) else sp.S.One
        edges.setdefault(sp.expand(gap / scale), {})[relation] = sp.sign(scale)
    if not all((a - b).is_nonzero for a, b in combinations(edges, 2)):
        raise Unsupported(UNKNOWN_JUMPS)  # two edges may meet
    total = expression.diff(x)
    for edge, signs in edges.items():
        above, below = (
            expression.xreplace({r: r.func(side * sign, 0) for r, sign in signs.items()})
            for side in (+1, -1)
        )
        jump = above - below
        has_steps = any(step.has(x) for step in jump.atoms(*STEPS))
        jump = jump.subs(x, x - edge) if edge.diff(x) == 1 else jump * edge.diff(x)
        if has_steps or jump.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            raise Unsupported(UNKNOWN_JUMPS)
        total += jump * sp.DiracDelta(edge)
    return total


def refuse_folded_derivatives(expression: sp.Basic) -> None:
    """As it builds an Integral, SymPy moves a derivative into the pieces and loses the jumps."""
    for integral in expression.atoms(sp.Integral, sp.Sum):
        for part in integral.atoms(sp.Piecewise):
            if any(switches(part, *slope.variables) for slope in part.atoms(sp.Derivative)):
                raise Unsupported(UNKNOWN_JUMPS)
