"""A wall that is given as a function, turned into a table that straight lines may join."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...support.arguments import Array

PARTS = 16  # into which an interval is cut at each closer look
MOST_SAMPLES = 3_000_000
TOO_WILD = "changes too often to be followed: make it smoother, or shorten t_f"
NEVER_SEEN = (
    "was absent at every time tried, and a very brief wall may be missed: "
    "let it last for t_f/8000 or more, or leave it out"
)


class Table(NamedTuple):
    """How far a wall lets a particle advance: the largest lead, or minus the smallest."""

    t: Array
    height: Array
    doubt: str = ""  # why the table may not be the whole truth


def round_times(t_f: float, at_least: int) -> Array:
    """Times that a user may single out, such as 2, 0.35 or t_f/3, each correctly rounded."""
    digits = int(np.ceil(np.log10(at_least / t_f)))
    whole = np.arange(t_f * 10.0**digits)
    decimals = whole / 10.0**digits if digits > 0 else whole * 10.0**-digits
    fractions = t_f * np.arange(60) / 60
    return np.union1d(decimals[decimals < t_f], [*fractions, t_f])


def tabulate(wall: Callable[[Array], Array], t_f: float, steps: int, rounding: float) -> Table:
    """Look closer wherever the wall bends, until even a jump is located to within rounding."""
    straight_enough = 1e-8 * t_f * (1000 / steps) ** 2 + rounding
    times = round_times(t_f, at_least=steps // 2)
    starts, stops, was_there = times[:-1], times[1:], False
    seen: list[Array] = []
    heights: list[Array] = []
    while len(starts) and sum(map(len, seen)) + PARTS * len(starts) < MOST_SAMPLES:
        t = np.linspace(starts, stops, PARTS + 1, axis=1)
        height = wall(t)
        was_there |= bool((height < np.inf).any())
        height = np.clip(height, -2 * t_f, 2 * t_f)  # anything further is out of reach
        bend = np.full((len(t), PARTS + 1), np.inf)
        bend[:, 1:-1] = abs(np.diff(height, 2))
        seen.append(t[bend > 0])
        heights.append(height[bend > 0])
        bend[:, [0, -1]] = 0
        is_bent = np.maximum(bend[:, :-1], bend[:, 1:]) > straight_enough
        look = is_bent & (np.diff(t) > 1e-14 * t_f)
        starts, stops = t[:, :-1][look], t[:, 1:][look]
    t, first = np.unique(np.concatenate(seen), return_index=True)
    doubt = TOO_WILD if len(starts) else "" if was_there else NEVER_SEEN
    return Table(t, np.concatenate(heights)[first], doubt)
