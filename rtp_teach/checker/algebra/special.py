"""Recurrences and Wronskians (DLMF §§8.8, 9.2, 10.5, 10.6, 10.28, 10.29, 13.3, 18.9)."""

from functools import partial
from typing import Any

import sympy as sp

# C(ν+1) = a C(ν−1) + b (2ν/z) C(ν)
RECURRENCES = {sp.besseli: (1, -1), sp.besselk: (1, 1), sp.besselj: (-1, 1), sp.bessely: (-1, 1)}


def fewest_functions(expression: sp.Expr) -> sp.Expr:
    """The same, with two neighbouring orders of each Bessel function, less one by a Wronskian."""
    expression = expression.replace(
        lambda part: part.func in RECURRENCES, lambda call: _lowest_orders(call.func, *call.args)
    )
    expression = expression.replace(sp.hermite, _lowest_hermite)
    expression = expression.replace(sp.uppergamma, partial(_lowest_gamma, sp.uppergamma, +1))
    expression = expression.replace(sp.lowergamma, partial(_lowest_gamma, sp.lowergamma, -1))
    changes = {}
    for call in expression.atoms(sp.besselk, sp.bessely):
        order, z = call.args[0] - 1, call.args[1]
        partner = sp.besseli if call.func is sp.besselk else sp.besselj
        if order.as_coeff_Add()[0] >= 0 and expression.has(partner(order, z)):
            crossed = partner(order + 1, z) * call.func(order, z)
            product = 1 / z - crossed if partner is sp.besseli else crossed - 2 / (sp.pi * z)
            changes[call] = product / partner(order, z)
    for call in expression.atoms(sp.airybiprime):
        (z,) = call.args
        changes[call] = (1 / sp.pi + sp.airyaiprime(z) * sp.airybi(z)) / sp.airyai(z)
    return _two_kummer_functions(expression.xreplace(changes))


def _two_kummer_functions(expression: sp.Expr) -> sp.Expr:
    """Write each M(a + i, b − j, z) through M(a, b, z) and its derivative."""
    calls = [call for call in expression.atoms(sp.hyper) if len(call.ap) == len(call.bq) == 1]
    changes = {}
    for call in calls:
        (a,), (b,), z = call.ap, call.bq, call.argument
        near = [c for c in calls if sp.expand(c.argument - z) == 0 and c.bq[0].is_Integer]
        raised = max((k for c in near if (k := sp.expand(a - c.ap[0])).is_Integer), default=0)
        if b.is_Integer and b > 0 and not a.is_number:
            lowered = max(c.bq[0] for c in near) - b
            changes[call] = _shifted_kummer(sp.expand(a - raised), b + lowered, z, raised, lowered)
    return expression.xreplace(changes)


def _shifted_kummer(a: sp.Expr, b: sp.Expr, z: sp.Expr, raised: int, lowered: int) -> sp.Expr:
    """M(a + 1, b) = M + z M′/a and M(a, b − 1) = M + z M′/(b − 1). Kummer's equation gives M″."""
    w = sp.Dummy()
    p, q = sp.S.One, sp.S.Zero  # p M + q w M′
    for divisor in [*(a + i for i in range(raised)), *(b - 1 - j for j in range(lowered))]:
        p, q = (
            p + (w * p.diff(w) + a * w * q) / divisor,
            q + (p + w * q.diff(w) + (1 - b + w) * q) / divisor,
        )
    z = sp.expand(z)
    slope = a / b * sp.hyper([a + 1], [b + 1], z)
    return p.subs(w, z) * sp.hyper([a], [b], z) + q.subs(w, z) * z * slope


def _lowest_hermite(n: sp.Expr, z: sp.Expr) -> sp.Expr:
    if not (0 < n.as_coeff_Add()[0] < 9 and n.is_integer and (n - 1).is_nonnegative):
        return sp.hermite(n, z)
    return 2 * z * _lowest_hermite(n - 1, z) - 2 * (n - 1) * _lowest_hermite(n - 2, z)


def _lowest_gamma(kind: Any, sign: int, a: sp.Expr, z: sp.Expr) -> sp.Expr:
    if not (1 <= a.as_coeff_Add()[0] < 9 and (a - 1).is_positive):
        return kind(a, z)
    return (a - 1) * _lowest_gamma(kind, sign, a - 1, z) + sign * z ** (a - 1) * sp.exp(-z)


def _lowest_orders(kind: Any, order: sp.Expr, z: sp.Expr) -> sp.Expr:
    if order.is_Rational and order.q == 2 and z.is_positive:
        return sp.besselsimp(kind(order, z))  # elementary
    (a, b), shift = RECURRENCES[kind], order.as_coeff_Add()[0]
    if shift >= 2:
        below, further = (_lowest_orders(kind, order - step, z) for step in (1, 2))
        return a * further + b * 2 * (order - 1) / z * below
    if shift < 0:
        above, further = (_lowest_orders(kind, order + step, z) for step in (1, 2))
        return a * (further - b * 2 * (order + 1) / z * above)
    return kind(order, z)
