"""What may be divided by. s/(s + c) tends to 0 with s, but not where c = 0."""

from collections.abc import Iterator

import sympy as sp

from ..kinds import CALCULUS, ENTIRE
from .zero import tidy

Divisors = frozenset[sp.Expr]


def divisors(expression: sp.Basic, *moving: sp.Symbol) -> Divisors:
    """The factors that a claim itself divides by. It says nothing of where they are 0."""
    bases = {base for base in _denominators(expression) if not base.has(*moving)}
    return frozenset(factor for base in bases for factor in _factors(base))


def is_nonzero(value: sp.Expr, known: Divisors, denominator: sp.Expr = sp.S.One) -> bool:
    """Whether it is, wherever the claim is defined and the denominator is not 0 throughout."""
    return value.is_zero is False or all(
        factor.is_number
        or factor in known
        or sp.expand(-factor) in known
        or _with_signs(factor).is_zero is False
        or (factor.is_Symbol and denominator.subs(factor, 0) == 0)
        for factor in _factors(value)
    )


def has_no_special_cases(body: sp.Expr, small: sp.Symbol, known: Divisors) -> bool:
    """Whether SymPy's limit, which takes every coefficient to be nonzero, can be relied on."""
    for node in sp.preorder_traversal(body):
        is_singular_power = node.is_Pow and not node.exp.is_positive
        parts = [node.base] if is_singular_power else node.args if node.is_Function else []
        for part in parts:
            if part.has(small) and part.free_symbols != {small}:
                try:
                    lead, power = part.leadterm(small)
                except Exception:  # SymPy fails in many ways
                    return False
                is_harmless = isinstance(node, ENTIRE) and power >= 0 and not lead.has(small)
                lead = lead.subs(sp.log(small), sp.Dummy(negative=True))
                denominator = part if node.is_Pow and node.exp.is_negative else sp.S.One
                if not (is_harmless or is_nonzero(lead, known, denominator)):
                    return False
    return True


def _denominators(node: sp.Basic) -> Iterator[sp.Expr]:
    if isinstance(node, sp.Limit):
        yield from (base for base in _denominators(node.args[0]) if not base.has(node.args[1]))
    elif not isinstance(node, (sp.Piecewise, sp.Subs, *CALCULUS)):
        if node.is_Pow and node.exp.is_negative and sp.count_ops(node.base) < 50:
            yield node.base
        for argument in node.args:
            yield from _denominators(argument)


def _factors(value: sp.Expr) -> Iterator[sp.Expr]:
    numerator = sp.factor(tidy(value)).as_numer_denom()[0]
    for factor in sp.Mul.make_args(numerator):
        yield sp.expand(factor.base if factor.is_Pow else factor)


def _with_signs(factor: sp.Expr) -> sp.Expr:
    """The same, with signs that SymPy does not know of."""

    def is_positive(part: sp.Basic) -> bool:
        if isinstance(part, sp.besseli | sp.besselk):
            return bool(part.order.is_nonnegative and sp.factor(part.argument).is_positive)
        return isinstance(part, sp.erf | sp.erfc) and bool(sp.factor(part.args[0]).is_positive)

    def is_above_one(part: sp.Basic) -> bool:
        return isinstance(part, sp.exp) and bool(part.args[0].is_positive)

    factor = factor.replace(is_positive, lambda _: sp.Dummy(positive=True))
    return sp.expand(factor.replace(is_above_one, lambda _: 1 + sp.Dummy(positive=True)))
