"""K of a whole order. mpmath takes it as a limit, which is too slow inside an integral."""

from mpmath import mp

from .accuracy import Number


def besselk(order: Number, z: Number) -> Number:
    """By the power series of DLMF §10.31, until mpmath's expansion for large z takes over."""
    if not (mp.isint(order) and abs(order) < 50 and 0 < abs(z) < mp.prec * 0.45):
        return mp.besselk(order, z)
    n = int(abs(order))
    with mp.extraprec(3 * int(abs(z)) + 30):  # terms of size e^z cancel down to e^−z
        square = z * z / 4
        head = mp.fsum(mp.fac(n - k - 1) / mp.fac(k) * (-square) ** k for k in range(n))
        term, weight = 1 / mp.fac(n), mp.harmonic(n) - 2 * (mp.euler + mp.log(z / 2))
        total, k, negligible = term * weight, 0, term * mp.eps
        while abs(term) > negligible:
            k += 1
            term *= square / (k * (n + k))
            weight += mp.mpf(n + 2 * k) / (k * (n + k))
            total += term * weight
        return (head / (z / 2) ** n + (-z / 2) ** n * total) / 2
