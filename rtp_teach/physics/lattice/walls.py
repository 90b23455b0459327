"""A wall of lesson 13, read once: a table of its height that straight lines may join."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...support.arguments import Array

PARTS = 16  # into which an interval is cut at each closer look
MOST_SAMPLES = 3_000_000
TOO_WILD = "changes too often to be followed: make it smoother, or shorten t_f"
NEVER_SEEN = (
    "was absent at every time tried, and a very brief wall may be missed: "
    "mark an instant with np.isclose, or leave the wall out"
)


class Table(NamedTuple):
    """How far a wall lets a particle advance: the largest d, or minus the smallest."""

    t: Array
    height: Array
    doubt: str = ""  # why the table may not be the whole truth


def round_times(t_f: float) -> Array:
    """500 or more times that a user may single out, such as 2, 0.35 or t_f/3, correctly rounded."""
    digits = int(np.ceil(np.log10(500 / t_f)))
    whole = np.arange(t_f * 10.0**digits)
    decimals = whole / 10.0**digits if digits > 0 else whole * 10.0**-digits
    fractions = t_f * np.arange(60) / 60
    return np.union1d(decimals[decimals < t_f], [*fractions, t_f])


@lru_cache(maxsize=1)
def computed_times(t_f: float) -> Array:
    """Times as np.linspace, np.arange or 3 * 0.4 give them, off by a rounding or two, and π/n."""
    k, n = np.tril_indices(201, -1)[::-1]
    of_pi = np.pi * np.arange(1, 25)[:, None] / np.arange(1, 13)
    t = np.concatenate([round_times(t_f), t_f * (k / n), of_pi.ravel()])
    t = np.unique(t + np.arange(-2, 3)[:, None] * np.spacing(t))
    return t[(t > 1e-14 * t_f) & (t < t_f)]


@lru_cache(maxsize=1)
def close_times(t_f: float) -> list[Array]:
    """Times so close that a wall written with np.isclose(t, T), T ± (1e-8 + 1e-5 T), is seen."""
    offset = max(1e-3, 1e-9 * t_f)
    t = offset * np.expm1(np.arange(1e-5, np.log1p(t_f / offset), 1.99e-5))
    return np.array_split(t, len(t) // 15_000 + 1)  # blocks, for speed


def tabulate(wall: Callable[[Array], Array], t_f: float, rounding: float) -> Table:
    """Follow the wall from round times, and again from any brief feature that this has missed."""
    straight_enough, times = 1e-8 * t_f + rounding, round_times(t_f)
    table, missed = _follow(wall, times, straight_enough), []
    for t in [computed_times(t_f), *close_times(t_f)]:
        gap = np.clip(wall(t), -2 * t_f, 2 * t_f) - np.interp(t, table.t, table.height)
        is_off = abs(gap) > 10 * straight_enough
        missed += t[np.diff(is_off, prepend=False) & is_off].tolist()
    if table.doubt == TOO_WILD or not missed:
        return table
    return _follow(wall, np.union1d(times, missed[: MOST_SAMPLES // PARTS // 2]), straight_enough)


def _follow(wall: Callable[[Array], Array], times: Array, straight_enough: float) -> Table:
    """Look closer wherever the wall bends, until even a jump is located to within rounding."""
    starts, stops, t_f, was_there = times[:-1], times[1:], times[-1], False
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
