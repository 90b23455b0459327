"""Fourier series with the coefficients 1/m^p, which are Bernoulli polynomials (DLMF §24.8)."""

from typing import Any

import sympy as sp


def sum_of_waves(node: sp.Sum) -> sp.Expr | None:
    """Σ sin(mθ)/m^p or Σ cos(mθ)/m^p over all m ≥ 1, alternating or not, or over the odd m."""
    (k, low, high), *others = node.limits
    waves = [wave for wave in node.function.atoms(sp.sin, sp.cos) if wave.has(k)]
    if others or high != sp.oo or len(waves) != 1:
        return None
    m, wave = sp.Dummy(integer=True, positive=True), waves[0]
    for step, sign in [(1, 1), (1, -1), (2, 1)]:
        term = sp.Tuple(node.function / wave, *wave.args).subs(k, low + (m - 1) / step)
        factor, p = sp.factor(sp.powsimp(term[0] * sign**m)).as_coeff_exponent(m)
        factor = factor.replace(sp.Pow, lambda base, power: base ** sp.expand(power))
        theta = sp.expand(term[1] / m) + (sp.pi if sign < 0 else 0)
        if p.is_Integer and p < 0 and not (factor.has(m) or theta.has(m)):
            every, even = (_clausen(wave.func, -p, multiple * theta) for multiple in (1, step))
            if every is not None and even is not None:
                return factor * (every if step == 1 else every - 2**p * even)
    return None


def _clausen(wave: Any, p: sp.Integer, theta: sp.Expr) -> sp.Expr | None:
    margins = [sp.factor(theta), sp.factor(2 * sp.pi - theta)]
    if not all(gap.is_positive if p == 1 else gap.is_nonnegative for gap in margins):
        return None
    if (wave is sp.sin) == p.is_odd:
        scale = (-1) ** (p // 2 + 1) * (2 * sp.pi) ** p / (2 * sp.factorial(p))
        return scale * sp.bernoulli(p, theta / (2 * sp.pi))
    return -sp.log(2 * sp.sin(theta / 2)) if p == 1 else None
