"""Read a float as the exact number that it stands for."""

import sympy as sp

ROUNDING = sp.Rational(45, 10**17)  # two units in the last place


def exact_floats(expression: sp.Basic) -> sp.Basic:
    """Turn 0.5 into 1/2, and 0.7071… into √2/2. A float that is not recognised stays a float."""
    return expression.xreplace({z: _meaning(z) for z in expression.atoms(sp.Float)})


def bits(z: sp.Float) -> int:
    """The precision, which SymPy makes public only for pickling."""
    return z.__getnewargs_ex__()[1]["precision"]


def _meaning(z: sp.Float) -> sp.Expr:
    stored = sp.Rational(z)
    for simple in (sp.Rational(f"{z:.11e}"), stored.limit_denominator(10**4)):
        if abs(simple - stored) <= abs(stored) * min(ROUNDING, sp.Rational(4, 2 ** bits(z))):
            return simple
    # SymPy turns sqrt(0.5*t) into 0.7071…*sqrt(t) before we see it.
    square = (stored**2).limit_denominator(10**4)
    if bits(z) == 53 and square < 10**4 and abs(square - stored**2) <= 2 * ROUNDING * square:
        return sp.sign(stored) * sp.sqrt(square)
    return z
