"""Most steps of a derivation rewrite an integrand or a summand, and need no integral done."""

from dataclasses import replace

import sympy as sp

from ..claim import Claim
from .argument import has_proof


def has_equal_integrands(claim: Claim) -> bool:
    """Whether left − right is one integral or sum of 0. The numerical route must confirm it."""
    gap = claim.lhs - claim.rhs
    parts = list(gap.atoms(sp.Integral, sp.Sum))
    kinds = {(part.func, len(part.limits), part.limits[0][1:]) for part in parts}
    if len(parts) < 2 or len(kinds) > 1 or claim.remainder or gap.has(sp.DiracDelta):
        return False
    ((kind, depth, ends),) = kinds
    marks = [sp.Dummy() for _ in parts]
    linear = gap.xreplace(dict(zip(parts, marks, strict=True)))
    factors = [linear.diff(mark) for mark in marks]
    if depth > 1 or sp.Tuple(*factors).has(*marks) or linear.has(sp.Derivative, sp.Limit, sp.Subs):
        return False
    if linear.has(sp.Product) or sp.expand(linear.subs(dict.fromkeys(marks, 0))) != 0:
        return False
    facts = {"integer": True} if kind is sp.Sum else {"real": True}
    if all(end.is_extended_nonnegative for end in ends):
        facts["nonnegative" if kind is sp.Sum else "positive"] = True
    variable = sp.Dummy("u", **facts)
    bodies = (part.function.subs(part.variables[0], variable) for part in parts)
    body = sp.Add(*(factor * body for factor, body in zip(factors, bodies, strict=True)))
    return has_proof(replace(claim, lhs=body, rhs=sp.S.Zero))
