"""SymPy's functions, on balls."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial, reduce
from typing import Any

import sympy as sp
from flint import acb, arb
from mpmath import mp

from ..floats import bits
from ..kinds import CALCULUS
from . import balls
from .accuracy import Accuracy, Imprecise, Undefined, Unsure
from .balls import Value, add, ball, midpoint, multiply, real_ball, sign_of, size

MEROMORPHIC = "exp sin cos tan cot sec csc sinh cosh tanh coth sech csch sinc erf erfc erfi"
ELEMENTARY = f"{MEROMORPHIC} log asin acos atan asinh acosh atanh"
SPECIAL = "gamma Si Ci Shi Chi Ei li elliptic_k zeta conjugate"
RENAMED = {sp.airyai: "airy_ai", sp.airybi: "airy_bi", sp.loggamma: "lgamma", sp.rf: "rising"}
RENAMED |= {sp.fresnels: "fresnel_s", sp.fresnelc: "fresnel_c"}
# FLINT takes the argument first, and then the orders.
WITH_ORDERS = {getattr(sp, f"bessel{letter}"): f"bessel_{letter}" for letter in "ijky"}
WITH_ORDERS |= {sp.uppergamma: "gamma_upper", sp.lowergamma: "gamma_lower", sp.expint: "expint"}
WITH_ORDERS |= {sp.polygamma: "polygamma", sp.polylog: "polylog", sp.legendre: "legendre_p"}
WITH_ORDERS |= {sp.hermite: "hermite_h", sp.laguerre: "laguerre_l", sp.assoc_laguerre: "laguerre_l"}
WITH_ORDERS |= {sp.chebyshevt: "chebyshev_t", sp.chebyshevu: "chebyshev_u"}
WITH_ORDERS |= {sp.gegenbauer: "gegenbauer_c", sp.jacobi: "jacobi_p"}
SPHERICAL = {sp.jn: (1, 0), sp.yn: (0, 1), sp.hn1: (1, 1j), sp.hn2: (1, -1j)}  # shares of J and Y


def _spherical(of_j: complex, of_y: complex, order: acb, z: acb) -> acb:
    """SymPy takes √(π/2z) for the factor, which has the wrong sign on the negative axis."""
    cylindrical = of_j * z.bessel_j(order + 0.5) + (of_y and of_y * z.bessel_y(order + 0.5))
    return (acb.pi() / 2).sqrt() / z.sqrt() * cylindrical


def _erfc(z: acb) -> acb:
    """Far out, FLINT's own erfc of an inexact number has no correct digit."""
    return (z * z).gamma_upper(0.5) / acb.pi().sqrt() if z.real > 1000 else z.erfc()


def _binomial(n: acb, k: acb) -> acb:
    if k.imag.is_zero() and k.real.is_integer():
        return (n - k + 1).rising(k) * (k + 1).rgamma() if k.real >= 0 else acb(0)
    return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


def _harmonic(n: acb, s: Value = 1) -> acb:
    return (n + 1).digamma() + arb.const_euler() if s == 1 else s.zeta() - s.zeta(n + 1)


ON_BALLS: dict[Any, Callable[..., acb]] = {
    **{getattr(sp, f): getattr(acb, f.lower()) for f in f"{ELEMENTARY} {SPECIAL}".split()},
    **{kind: getattr(acb, method) for kind, method in RENAMED.items()},
    **{kind: lambda *a, f=f: getattr(a[-1], f)(*a[:-1]) for kind, f in WITH_ORDERS.items()},
    **{kind: partial(_spherical, *mix) for kind, mix in SPHERICAL.items()},
    sp.hankel1: lambda order, z: z.bessel_j(order) + 1j * z.bessel_y(order),
    sp.hankel2: lambda order, z: z.bessel_j(order) - 1j * z.bessel_y(order),
    sp.erfc: _erfc,
    sp.airyaiprime: lambda z: z.airy_ai(derivative=1),
    sp.airybiprime: lambda z: z.airy_bi(derivative=1),
    sp.factorial: lambda z: (z + 1).gamma(),
    sp.binomial: _binomial,
    sp.FallingFactorial: lambda z, k: (z - k + 1).rising(k),
    sp.beta: lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(),
    sp.harmonic: _harmonic,
    sp.LambertW: lambda z, branch=None: z.lambertw(0 if branch is None else branch.unique_fmpz()),
    sp.elliptic_e: lambda a, m=None: a.elliptic_e() if m is None else acb.elliptic_e_inc(a, m),
    sp.erfinv: lambda z: acb(real_ball(z).erfinv()),
    sp.log: lambda z, base=None: z.log() if base is None else z.log() / base.log(),
    sp.acot: lambda z: acb.pi() / 2 if z == 0 else (1 / z).atan(),
    sp.acoth: lambda z: (1 / z).atanh(),
    sp.asec: lambda z: (1 / z).acos(),
    sp.acsc: lambda z: (1 / z).asin(),
    sp.atan2: lambda y, x: acb(acb(real_ball(x), real_ball(y)).log().imag),
    sp.arg: lambda z: acb(z.log().imag),
    sp.re: lambda z: acb(z.real),
    sp.im: lambda z: acb(z.imag),
}


def _floor(value: Value) -> Fraction:
    if type(value) is Fraction:
        return Fraction(math.floor(value))
    if not abs(value) < 1e300 or (whole := real_ball(value).floor().unique_fmpz()) is None:
        raise Imprecise
    return Fraction(int(whole))


def _modulo(a: Value, b: Value) -> Value:
    return add([a, -multiply([b, _floor(multiply([a, 1 / b]))])])


def _delta(value: Value, order: Value = 0) -> Fraction:
    if sign_of(value) == 0:
        raise Undefined
    return Fraction(0)


def _largest(*values: Value) -> Value:
    if all(type(value) is Fraction for value in values):
        return max(values)
    return acb(reduce(arb.max, map(real_ball, values)))


PIECEWISE: dict[Any, Callable[..., Value]] = {
    sp.Abs: size,
    sp.sign: lambda z: Fraction(sign_of(z)) if ball(z).imag.is_zero() else z.sgn(),
    sp.Heaviside: lambda z, at_0=Fraction(1, 2): (Fraction(0), at_0, Fraction(1))[sign_of(z) + 1],
    sp.DiracDelta: _delta,
    sp.KroneckerDelta: lambda a, b: Fraction(1 - sign_of(size(add([a, -b])))),
    sp.floor: _floor,
    sp.ceiling: lambda z: -_floor(-z),
    sp.frac: lambda z: _modulo(z, Fraction(1)),
    sp.Mod: _modulo,
    sp.Max: _largest,
    sp.Min: lambda *values: -_largest(*(-z for z in values)),
}
CHEAP = {getattr(sp, name) for name in ELEMENTARY.split()} | set(PIECEWISE)


def call(function: Any, arguments: list[Value], accuracy: Accuracy) -> Value:
    accuracy.effort.spend(1 if function in CHEAP else 14 if function in ON_BALLS else 60)
    if function in PIECEWISE:
        return PIECEWISE[function](*arguments)
    if function not in ON_BALLS:
        return _ask_sympy(function, arguments, accuracy)
    value = ON_BALLS[function](*map(ball, arguments))
    if not value.is_finite() and all(map(_is_small_integer, arguments)):
        raise Undefined  # a pole, as of log 0 or Γ(−1)
    return value


def _is_small_integer(z: Value) -> bool:
    return type(z) is Fraction and z.denominator == 1 and abs(z) < 50


def _ask_sympy(function: Any, arguments: list[Value], accuracy: Accuracy) -> acb:
    """The user's own function is defined by its values. For a rare one we have no second method."""
    accuracy.is_certified = False
    if accuracy.by_second_method and function.__module__.startswith("sympy."):
        raise Unsure
    if not all(balls.has_digits(z, accuracy.digits + 5) for z in arguments):
        raise Imprecise
    value = function(*(sp.S(z if _is_small_integer(z) else midpoint(z)) for z in arguments))
    if value.has(sp.zoo, sp.nan, *CALCULUS):
        raise Unsure
    parts = value.evalf(mp.dps + 3).as_real_imag()
    # SymPy marks a result that it could not get in full by a lower precision.
    if not all(part.is_zero or (part.is_Float and bits(part) >= mp.prec - 4) for part in parts):
        raise Unsure
    number = mp.mpc(*(mp.mpf(sp.Float(part, mp.dps + 3)) for part in parts))
    return balls.widened(number, abs(number) * accuracy.tolerance / 1e5)
