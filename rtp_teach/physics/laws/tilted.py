"""The propagator of paths that are weighted by e^(−λA), for the tilt λ and the area A (lesson 14).

    K = Σ γ² (γ² + κ) ... (γ² + (n − 1)κ) (T₊T₋)ⁿ / n!² = M(γ²/κ, 1, κT₊T₋)        (14.3)

κ = 2λ v0, and the times spent going up and down give T₊T₋ in place of the lesson's T². Without
units, `box` is γ²T₊T₋ = fg/4 and `strength` is κ/γ². The series is summed for κ ≥ 0 only.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from ...support.arguments import Array
from .cone import Cone, Value
from .weights import Weight

NODES = 96  # terms that are evaluated, however many matter
BLOCK = 4096  # series at a time, which bounds the memory


def log_rising(n: Value, strength: float) -> Array:
    """The logarithm of 1 (1 + strength) (1 + 2 strength) ..., with n factors."""
    theta = 1 / max(strength, 1e-100)
    if theta < 1000:
        return gammaln(theta + n) - gammaln(theta) - n * np.log(theta)
    # Those three nearly cancel at a weak tilt. In Stirling's series it is done by hand.
    corrections = 1 / (12 * (theta + n)) - 1 / (12 * theta) + (theta**-3 - (theta + n) ** -3) / 360
    return (theta + n - 0.5) * np.log1p(n / theta) - n + corrections


def largest_term(box: Value, strength: float) -> Array:
    """Where boxⁿ rising(n) / n!² stops growing, for box = γ²T₊T₋."""
    z = strength * box
    return (z + np.sqrt(z * z + 4 * box)) / 2


def terms_that_matter(box: Value, strength: float) -> tuple[Array, Array]:
    """The first and the last of them. The others add up to less than 1e-17 of the whole."""
    peak = largest_term(box, strength)
    return np.floor(np.maximum(peak - 9 * np.sqrt(peak), 0)), peak + 9 * np.sqrt(peak) + 18


class Kummer(NamedTuple):
    """Three of Kummer's functions of z = κT₊T₋, with θ = γ²/κ, each over e^exponent."""

    exponent: Array
    up_down: Array  # K = M(θ, 1, z), for a path that leaves moving up and arrives moving down
    down_up: Array  # M(θ + 1, 1, z) = e^z M(−θ, 1, −z): K in a mirror, where κ changes sign
    same_way: Array  # M(θ + 1, 2, z) = (dK/dz)/θ, from γu₊ = ∂u₋/∂b in (14.2)


def kummer(box: Value, strength: float) -> Kummer:
    flat = np.ravel(box)
    blocks = np.split(flat, range(BLOCK, len(flat), BLOCK))
    columns = np.hstack([_kummer(block[:, None], strength) for block in blocks])
    return Kummer(*columns.reshape(4, *np.shape(box)))


def _kummer(box: Array, strength: float) -> Array:
    first, last = terms_that_matter(box, strength)
    # Many terms form a smooth bell in n, so every stride-th term, times stride, gives their sum.
    stride = np.ceil((last - first) / NODES)
    n = first + stride * np.arange(NODES)
    log_terms = xlogy(n, box) + log_rising(n + 1, strength) - 2 * gammaln(n + 1)
    top = log_terms.max(axis=1, keepdims=True)
    terms = np.exp(log_terms - top) * stride
    up_down = np.exp(-top[:, 0]) + (box * terms / (n + 1) ** 2).sum(axis=1)
    return np.array([top[:, 0], up_down, terms.sum(axis=1), (terms / (n + 1)).sum(axis=1)])


def propagator(cone: Cone, scale: float, strength: float, up: bool, down: bool) -> Weight:
    """As `weights.free`, with a tilt. The caller adds that of the area under the straight line."""
    inside = (cone.f >= 0) & (cone.g >= 0)
    time_up, time_down = cone.g / 2 * inside, cone.f / 2 * inside
    box = time_up * time_down
    exponent, up_down, down_up, same_way = kummer(box, abs(strength))
    if strength < 0:  # the mirror image of a positive tilt
        up_down, down_up = down_up, up_down
    plus = up * time_up * same_way + down * down_up
    minus = up * up_down + down * time_down * same_way
    exponent = exponent - (time_up + time_down) - abs(strength) * box / 2  # the rest of λA_max
    return Weight(exponent, scale * inside * plus, scale * inside * minus)
