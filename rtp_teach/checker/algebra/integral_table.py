"""Integrals of this subject on which SymPy stalls or errs."""

from collections.abc import Callable
from functools import partial

import sympy as sp

from .zero import tidy


def look_up(body: sp.Expr, u: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    """The integral, if every term of the body is in the table."""
    entries: list[Callable[[sp.Expr, sp.Symbol], sp.Expr | None]]
    terms = sp.Add.make_args(sp.expand_mul(body) if body.has(sp.besseli) else body)
    if (low, high) == (0, sp.oo):
        entries = [_laplace_of_bessel, _first_passage]
    elif (low, high) == (-sp.oo, sp.oo):
        entries = [_fourier_of_peak]
    elif low in (0, -sp.pi) and (high - low) / sp.pi in (1, 2):
        entries = [_mean_of_reciprocal, _mean_of_exponential]
    elif high.is_positive and low in (0, -high):
        entries = [
            partial(_mean_of_powers, low=low, high=high),
            partial(_mean_across_cone, edge=high),
        ]
    elif low.is_positive and high == sp.oo:
        entries, terms = [partial(_laplace_inside_cone, edge=low)], _by_bessel_function(body)
    else:
        return None
    total = sp.S.Zero
    for term in terms:
        factor, rest = term.as_independent(u, as_Add=False)
        values = [value for entry in entries if (value := entry(rest, u)) is not None]
        if not values:
            return None
        total += factor * values[0]
    return total if high == sp.oo else total * (high - low)


def _by_bessel_function(body: sp.Expr) -> list[sp.Expr]:
    """One term for each I_n, if the body is a linear combination of them."""
    marks = {bessel: sp.Dummy() for bessel in body.atoms(sp.besseli)}
    marked = body.xreplace(marks)
    weights = {bessel: marked.diff(mark) for bessel, mark in marks.items()}
    rest = marked.xreplace(dict.fromkeys(marks.values(), sp.S.Zero))
    if rest != 0 or sp.Tuple(*weights.values()).has(*marks.values()):
        return [body]
    return [bessel * sp.factor_terms(weight) for bessel, weight in weights.items()]


def _split(term: sp.Expr, u: sp.Symbol) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """(m, E, rest) for term = u^m e^E rest."""
    power, exponent, rest = sp.S.Zero, sp.S.Zero, sp.S.One
    for factor in sp.Mul.make_args(term):
        base, index = factor.as_base_exp()
        if base == sp.E:
            exponent += index
        elif base == u and not index.has(u):
            power += index
        else:
            rest *= factor
    return power, sp.expand(exponent), rest


def _laplace_of_bessel(term: sp.Expr, u: sp.Symbol) -> sp.Expr | None:
    """∫ u^m e^(−su) C_ν(au) du, for C = I or J."""
    m, exponent, bessel = _split(term, u)
    if not isinstance(bessel, sp.besseli | sp.besselj) or not m.is_Integer or m < -1:
        return None
    order, a, rate = bessel.order, bessel.argument / u, sp.expand(-exponent / u)
    is_modified = isinstance(bessel, sp.besseli)
    margin = sp.factor(rate - a) if is_modified else rate
    if sp.Tuple(order, a, rate).has(u) or not (a.is_positive and (order + m + 1).is_positive):
        return None
    if not (margin.is_positive or (margin.is_nonnegative and m == -1)):
        return None
    s = sp.Dummy(positive=True)
    root = sp.sqrt(s**2 - a**2 if is_modified else s**2 + a**2)
    decay = (a / (s + root)) ** order
    value = decay / order if m == -1 else (-1) ** m * sp.diff(decay / root, s, m)
    return value.subs(s, rate)


def _laplace_inside_cone(term: sp.Expr, u: sp.Symbol, edge: sp.Expr) -> sp.Expr | None:
    """∫ e^(−su) ((u − b)/(u + b))^(ν/2) I_ν(a√(u² − b²)) du from b on is e^(−br) (a/(s + r))^ν/r.

    Here r = √(s² − a²). At ν = −1 the formula includes a delta of weight 2/a at u = b.
    """
    bessels = term.atoms(sp.besseli)
    if len(bessels) != 1 or not (n := (bessel := bessels.pop()).order).is_Integer:
        return None
    m, exponent, rest = _split(term / bessel, u)
    square, s = sp.factor(bessel.argument**2 / (u**2 - edge**2)), sp.expand(-exponent).coeff(u)
    constant, gap = sp.expand(exponent + s * u), sp.factor(s**2 - square)
    if sp.Tuple(square, s, constant).has(u) or not all(z.is_positive for z in (square, s, gap)):
        return None
    # With w = u − b, the rest must be [α w^n + β (w + 2b)^n] / (w (w + 2b))^(n/2).
    n, w, a, r = abs(n), sp.Dummy(positive=True), sp.sqrt(square), sp.sqrt(gap)
    top = sp.factor(tidy((u**m * rest * (u**2 - edge**2) ** (n / 2)).subs(u, edge + w)))
    beta = top.subs(w, 0) / (2 * edge) ** n if n == 1 else 0
    alpha = sp.factor((top - beta * (w + 2 * edge)) / w**n)
    if alpha.has(w, sp.nan, sp.zoo):
        return None
    value = (alpha * (a / (s + r)) ** n + beta * (s + r) / a) * sp.exp(-edge * r) / r
    return sp.exp(constant) * (value - beta * 2 / a * sp.exp(-edge * s))


def _fourier_of_peak(term: sp.Expr, u: sp.Symbol) -> sp.Expr | None:
    """∫ e^(−a|u|) cos ku du = 2a/(a² + k²)."""
    m, exponent, wave = _split(term, u)
    if m != 0 or not isinstance(wave, sp.cos):
        return None
    a, k = sp.expand(-exponent / abs(u)), sp.expand(wave.args[0] / u)
    if sp.Tuple(a, k).has(u) or not (a.is_positive and k.is_real):
        return None
    return 2 * a / (a**2 + k**2)


def _mean_across_cone(term: sp.Expr, u: sp.Symbol, edge: sp.Expr) -> sp.Expr | None:
    """With z = c√(1 − u²/b²), I_0(z) has the mean sinh(c)/c and I_1(z)/z has (cosh c − 1)/c²."""
    for bessel in term.atoms(sp.besseli):
        z = bessel.argument
        square = sp.factor(z**2 / (1 - u**2 / edge**2))
        if bessel.order not in (0, 1) or square.has(u) or not square.is_positive:
            continue
        factor, c = sp.simplify(term / bessel * z**bessel.order), sp.sqrt(square)
        if not factor.has(u):
            return factor * (sp.sinh(c) / c if bessel.order == 0 else (sp.cosh(c) - 1) / square)
    return None


def _first_passage(term: sp.Expr, u: sp.Symbol) -> sp.Expr | None:
    """∫ u^(ν−1) e^(c − au − b/u) du = 2 e^c (b/a)^(ν/2) K_ν(2√(ab))."""
    m, exponent, rest = _split(term, u)
    a, b = -exponent.coeff(u, 1), -exponent.coeff(u, -1)
    constant = sp.expand(exponent + a * u + b / u)
    if rest != 1 or sp.Tuple(a, b, constant).has(u) or not a.is_positive:
        return None
    if m == -sp.S.Half and b.is_nonnegative:  # this one holds at b = 0 too
        return sp.sqrt(sp.pi / a) * sp.exp(constant - 2 * sp.sqrt(a * b))
    if not b.is_positive:
        return None
    return 2 * sp.exp(constant) * (b / a) ** ((m + 1) / 2) * sp.besselk(m + 1, 2 * sp.sqrt(a * b))


def _mean_of_reciprocal(term: sp.Expr, u: sp.Symbol) -> sp.Expr | None:
    """The mean of 1/(a + b cos u) over a half or a whole turn."""
    cosine = sp.Dummy()
    line = sp.expand((1 / term).subs(sp.cos(u), cosine))
    a, b = line.subs(cosine, 0), line.diff(cosine)
    if line.has(u) or b.has(cosine) or not a.is_positive:
        return None
    square = sp.factor(a**2 - b**2)
    return 1 / sp.sqrt(square) if square.is_positive else None


def _mean_of_powers(term: sp.Expr, u: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    """The mean of u^m (b − u)^p or u^m (b² − u²)^p, by Euler's beta integral."""
    m, exponent, rest = _split(term, u)
    base, p = rest.as_base_exp()
    for degree in (1, 2):
        is_symmetric = low == 0 or (degree == 2 and m.is_even)
        if exponent == 0 and base == high**degree - u**degree and is_symmetric and not p.has(u):
            a, b = (m + 1) / degree, p + 1
            if a.is_positive and b.is_positive:
                return high ** (m + degree * p) * sp.beta(a, b).rewrite(sp.gamma) / degree
    return None


def _mean_of_exponential(term: sp.Expr, u: sp.Symbol) -> sp.Expr | None:
    """The mean of e^(z cos u) cos nu over a half or a whole turn is I_n(z)."""
    m, exponent, wave = _split(term, u)
    z = sp.expand(exponent / sp.cos(u))
    n = wave.args[0] / u if isinstance(wave, sp.cos) else sp.S.Zero if wave == 1 else None
    return sp.besseli(n, z) if m == 0 and n is not None and n.is_integer and not z.has(u) else None
