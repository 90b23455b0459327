"""Infinite series. Acceleration gives divergent ones a value too, so convergence comes first."""

from collections.abc import Callable
from functools import cache
from itertools import accumulate, groupby, pairwise

from mpmath import mp

from .accuracy import Accuracy, Estimate, NoValue, Number, Unsure, infinity_like

Term = Callable[[int], Number]
MOST_TERMS = 3000


def infinite_sum(term: Term, regular_from: int, accuracy: Accuracy, block: int = 6) -> Estimate:
    """term(0) + term(1) + ..., where nothing sudden happens after term(regular_from).

    The size of the terms far out is judged from `block` neighbours.
    """
    term, digits, tolerance = cache(term), accuracy.digits, accuracy.tolerance
    if regular_from > MOST_TERMS:
        raise Unsure
    if accuracy.by_second_method:
        return _by_partial_sums(term, regular_from)
    length = regular_from + 12
    while length <= MOST_TERMS:
        terms = [term(k) for k in range(length)]
        size = mp.fsum(terms, absolute=True)
        if not mp.isfinite(size):
            raise NoValue
        places = [length - 6, *(length * factor for factor in (2, 5, 30, 1000))]
        if all(k * _envelope(term, k, block) <= tolerance * size / 100 for k in places):
            return mp.fsum(terms), tolerance * size
        if length > regular_from + 12:
            if infinite := _divergence(term, block):
                return infinite, mp.zero
            places = [length // 2, 3 * length, 100 * length, 10**9]
            far = [_envelope(term, k, block) for k in places]
            if far == sorted(far, reverse=True):
                for method in [_levin] * _has_steady_ratio(term) + [_smooth_cutoff]:
                    rough, fine = method(terms, regular_from, digits)
                    if abs(rough - fine) <= tolerance * size:
                        return fine, tolerance * size
        length = max(2 * length - regular_from, regular_from + 2 * digits + 10)
    raise Unsure


def extrapolated(sequence: list[Number]) -> Estimate:
    """The limit by Wynn's ε-algorithm, which removes geometric transients one by one."""
    column = [value for value, _ in groupby(sequence)]
    if sequence[-8:] == [sequence[-1]] * 8 or len(column) < 3:
        return sequence[-1], mp.zero
    before, estimates = [mp.zero] * len(column), []
    for order in range(len(column) - 2):
        if order % 2 == 0:
            estimates.append((column[-1], 10 * max(abs(column[-1] - z) for z in column[-3:])))
        if not all(steps := [b - a for a, b in pairwise(column)]):
            break
        before, column = column, [z + 1 / step for z, step in zip(before[1:], steps, strict=False)]
    return min(estimates, key=lambda estimate: estimate[1])


def _by_partial_sums(term: Term, regular_from: int) -> Estimate:
    """The second method. A power law becomes geometric if the length is doubled each time."""
    longest = 8 * regular_from + 2048
    for length in (regular_from + 24, regular_from + 64, 4 * regular_from + 256, longest):
        totals = list(accumulate(map(term, range(length))))
        doubled = [totals[2**j - 1] for j in range(1, length.bit_length())]
        gains = [b - a for a, b in pairwise(doubled[-4:])]
        if not all(0 < 0.98 * abs(a) < abs(b) for a, b in pairwise(gains)):
            value, error = min(map(extrapolated, (totals[-30:], doubled)), key=lambda pair: pair[1])
            is_falling = _envelope(term, length - 6, 6) <= _envelope(term, length // 2, 6)
            if length == longest or (is_falling and error <= 1e-9 * max(map(abs, totals))):
                return value, error
    if len({mp.sign(gain) for gain in gains}) > 1:
        return extrapolated(totals[-30:])
    return infinity_like(gains), mp.zero


def _envelope(term: Term, k: int, block: int) -> Number:
    return max(abs(term(k + j)) for j in range(block))


def _has_steady_ratio(term: Term) -> bool:
    """Levin's transform assumes so. It would take the start of a slow wave for a polynomial."""
    places = [2 * int(mp.pi**power) for power in (33, 34, 35)]
    ratios = [term(k + 1) / term(k) for k in places if term(k)]
    return all(abs(a - b) < 1e-10 for a, b in pairwise(ratios))


def _divergence(term: Term, block: int) -> Number | None:
    """±∞ if k·term(k) keeps its sign and never falls, at many k unrelated to any period."""
    places = [int(mp.pi**power) for power in range(24, 38)]
    if _envelope(term, places[-1], block) * places[-1] < _envelope(term, places[0], block):
        return None
    moments = [(k + j) * term(k + j) for k in places for j in (0, 1)]
    has_one_sign = {mp.sign(moment) for moment in moments} in ({1}, {-1})
    if has_one_sign and all(abs(b) >= (1 - 1e-9) * abs(a) for a, b in pairwise(moments)):
        return infinity_like(moments)
    early, late = (max(abs(term(k)) for k in some) for some in (places[:5], places[-5:]))
    if late and late >= early / 2:
        raise NoValue  # the terms do not tend to 0
    return None


def _levin(terms: list[Number], regular_from: int, digits: int) -> tuple[Number, Number]:
    """Levin's u-transform at two orders. It suits power laws, alternating or not."""
    order, totals = min(digits + 10, len(terms) - regular_from - 6), list(accumulate(terms))
    if not all(terms[-order - 6 :]):
        return mp.nan, mp.nan

    def transform(first: int, order: int) -> Number:
        signed = ((-1) ** j * mp.binomial(order, j) for j in range(order + 1))
        weights = [c * mp.mpf(n + 1) ** (order - 2) / terms[n] for n, c in enumerate(signed, first)]
        return mp.fdot(weights, totals[first:]) / (mp.fsum(weights) or mp.nan)

    return transform(len(terms) - order - 6, order - 2), transform(len(terms) - order - 1, order)


def _smooth_cutoff(terms: list[Number], regular_from: int, digits: int) -> tuple[Number, Number]:
    """The sum with a smooth cutoff (an erfc filter), at two lengths. It suits Fourier series."""

    def cut_off(length: int) -> Number:
        steepness = 2 * mp.sqrt(digits * mp.ln10) / (length - regular_from)
        middle = (length + regular_from) / 2
        return mp.fsum(a * mp.erfc((k - middle) * steepness) / 2 for k, a in enumerate(terms))

    if len(terms) < regular_from + 150:
        return mp.nan, mp.nan
    return cut_off((3 * len(terms) + regular_from) // 4), cut_off(len(terms))
