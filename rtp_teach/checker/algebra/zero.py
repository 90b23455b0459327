"""Show that an expression is 0, without evaluating any integral, sum or limit in it."""

from collections.abc import Iterator
from functools import lru_cache

import sympy as sp

from ..kinds import CALCULUS
from .special import fewest_functions

LARGEST_TO_SIMPLIFY = 400  # operations; beyond this, sp.simplify can run for minutes
_factored = lru_cache(maxsize=1000)(sp.factor)


def is_zero(residual: sp.Expr) -> bool:
    if residual.has(sp.nan, sp.zoo):
        return False
    residual = tidy(_masked(residual))
    numerator, denominator = sp.together(fewest_functions(residual)).as_numer_denom()
    numerator = sp.expand(numerator)
    if denominator == 0 or numerator.has(sp.nan):
        return False
    if numerator == 0 or sp.count_ops(numerator) > LARGEST_TO_SIMPLIFY:
        return bool(numerator == 0)
    return any(sp.simplify(form, doit=False) == 0 for form in _forms(numerator))


def tidy(expression: sp.Expr) -> sp.Expr:
    """Split roots into factors, and write the arguments of functions in one way."""
    expression = expression.replace(
        lambda part: part.is_Pow and not (part.exp.is_Integer and part.exp > 0),
        lambda power: sp.expand_power_base(_factored(power.base) ** power.exp, deep=False),
    )
    return expression.replace(
        lambda part: part.is_Function and not isinstance(part, sp.Piecewise),
        lambda call: call.func(*(sp.expand(a) if isinstance(a, sp.Expr) else a for a in call.args)),
    )


def _forms(numerator: sp.Expr) -> Iterator[sp.Expr]:
    yield numerator
    if numerator.has(sp.exp):  # products of Gaussians
        yield sp.powsimp(numerator).replace(sp.exp, lambda exponent: sp.exp(sp.cancel(exponent)))
    yield numerator.rewrite(sp.erf).rewrite(sp.exp)
    if numerator.has(sp.gamma, sp.factorial, sp.binomial, sp.beta, sp.RisingFactorial):
        yield sp.gammasimp(sp.expand_func(numerator.rewrite(sp.gamma)))
    if numerator.has(
        sp.polygamma, sp.uppergamma, sp.lowergamma, sp.expint, sp.jn, sp.yn, sp.hn1, sp.hn2
    ):
        yield sp.expand_func(numerator)
    if numerator.has(sp.asinh, sp.acosh, sp.atanh, sp.log):
        yield sp.expand_log(numerator.rewrite(sp.log), factor=True)


def _masked(expression: sp.Expr) -> sp.Expr:
    """A symbol for each integral, sum and limit, so that `simplify` cannot evaluate it."""
    symbols: dict[sp.Basic, sp.Dummy] = {}
    masks = {}
    for part in sp.ordered(expression.atoms(*CALCULUS)):
        factor, rest = sp.S.One, part
        if isinstance(part, sp.Integral | sp.Sum):
            factor, body = sp.factor_terms(part.function).as_independent(
                *part.variables, as_Add=False
            )
            rest = part.func(body, *part.limits).as_dummy()
        masks[part] = factor * symbols.setdefault(rest, sp.Dummy())
    return expression.xreplace(masks)
