"""The light-cone coordinates, in which every law of the course is written (lesson 2).

f = γt − γx/v0,    g = γt + γx/v0        (2.5)
"""

from typing import NamedTuple

import numpy as np

from ...support.arguments import Array

Value = Array | float

ROUNDING = 4 * float(np.finfo(float).eps)


class Cone(NamedTuple):
    """A displacement x in a time t, as y = γx/v0, f = γt − y and g = γt + y."""

    f: Array
    g: Array
    y: Array

    def where(self, chosen: Array) -> "Cone":
        return Cone(self.f[chosen], self.g[chosen], self.y[chosen])


def light_cone(x: Value, t: Value, v0: Value, gamma: Value, x_0: Value = 0, t_0: Value = 0) -> Cone:
    """The coordinates of (x, t) as seen from (x_0, t_0). Out of reach, f or g is negative."""
    # f and g are (reach ∓ distance) γ/v0. Beside the cone one of them is the small difference of
    # large numbers, so each `_error` carries the digits lost in rounding. You may read it as 0.
    distance, distance_error = _difference(x, x_0)
    duration, duration_error = _difference(t, t_0)
    reach, reach_error = _product(v0, duration)
    reach_error = reach_error + v0 * duration_error
    f = (reach - distance) + (reach_error - distance_error)
    g = (reach + distance) + (reach_error + distance_error)
    # A point that misses the cone only by the rounding of its own coordinates is on it.
    slack = ROUNDING * (np.abs(x) + np.abs(x_0) + v0 * t)
    f, g = (np.where(gap < -slack, gap, np.maximum(gap, 0)) for gap in (f, g))
    return Cone(*np.broadcast_arrays(gamma / v0 * f, gamma / v0 * g, gamma / v0 * distance))


def proper_time(t: Value, r: Array | complex) -> Array:
    """t_p = √(t² − |r|²) of (12.3), for the point r = x/v0 of the plane; 0 out of reach."""
    return np.sqrt(np.maximum(t - np.abs(r), 0)) * np.sqrt(t + np.abs(r))


def _difference(a: Value, b: Value) -> tuple[Value, Value]:
    """a − b, and its rounding error: Knuth's two-sum."""
    rounded = a - b
    b_seen = a - rounded
    return rounded, (a - (rounded + b_seen)) + (b_seen - b)


def _product(a: Value, b: Value) -> tuple[Value, Value]:
    """a b, and its rounding error: Dekker's product. Halves of 26 bits multiply exactly."""
    a_high, b_high = ((2**27 + 1) * c - ((2**27 + 1) * c - c) for c in (a, b))
    a_low, b_low = a - a_high, b - b_high
    rounded = a * b
    return rounded, (a_high * b_high - rounded) + a_high * b_low + a_low * b_high + a_low * b_low
