"""The laws at 60 digits, written as plainly as possible and with nothing from the package."""

import decimal
from decimal import Decimal

import mpmath as mp

mp.mp.dps = 60


def exact(function):
    return lambda *args: function(*map(mp.mpf, args))


@exact
def p(k, x, t, v0, gamma):
    f, g = gamma * (t - x / v0), gamma * (t + x / v0)
    if f < 0 or g < 0:
        return mp.mpf(0)
    series = mp.hyp0f1(abs(k) + 1, f * g / 4) / mp.factorial(abs(k))
    return mp.exp(-gamma * t) * ((g if k > 0 else f) / 2) ** abs(k) * series


@exact
def propagator(x, t, sigma, sigma_0, v0, gamma):
    return gamma / (2 * v0) * p((sigma + sigma_0) / 2, x, t, v0, gamma)


@exact
def first_passage(x, t, sigma, v0, gamma):
    k = 0 if sigma > 0 else 1
    return gamma / 2 * (p(k, x, t, v0, gamma) - p(k - 2, x, t, v0, gamma))


@exact
def absorbing(x, t, sigma, sigma_0, v0, gamma, x_0):
    image = p((sigma - sigma_0) / 2 - 1, x + x_0, t, v0, gamma)
    return propagator(x - x_0, t, sigma, sigma_0, v0, gamma) - gamma / (2 * v0) * image


@exact
def survival(x, t, sigma, v0, gamma):
    """The sum of p_k over k, with I_k from the downward recurrence."""
    if x >= v0 * t:
        return mp.mpf(1)
    f, g = gamma * (t - x / v0), gamma * (t + x / v0)
    h, r = mp.sqrt(f * g), mp.sqrt(f / g)
    with decimal.localcontext(prec=70, Emax=decimal.MAX_EMAX):  # far faster than mpmath in a loop
        step, ratio = Decimal(str(2 / h)), Decimal(str(r))
        above, here, total = Decimal(0), Decimal(1), Decimal(0)
        for k in range(int(20 * mp.sqrt(h)) + 80, 0, -1):
            total = total * ratio + here
            above, here = here, above + k * step * here
        quotient = mp.mpf(str(total / here))
    p_0 = p(0, x, t, v0, gamma)
    c_minus_1 = p_0 * r * quotient
    other = c_minus_1 - p(-1, x, t, v0, gamma) if sigma > 0 else c_minus_1 + p_0
    return 1 - c_minus_1 - other
