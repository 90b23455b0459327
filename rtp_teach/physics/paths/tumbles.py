"""Which of a user's points are tumbles, and which lie inside a run, but for rounding.

Inside a run the velocity is constant (lesson 1, equation 1.1), so a point there is on the chord
between the run's ends. In the plane, a position is a complex number.
"""

from typing import Any

import numpy as np

from ...support.arguments import Array


def precision(given: Any) -> float:
    """The relative rounding of these numbers. Fractions show if they were once float32."""
    values = np.asarray(given)
    if values.dtype in (np.float16, np.float32):
        return float(np.finfo(values.dtype).eps)
    values = values.astype(float)
    with np.errstate(over="ignore"):
        were_single = (values == values.astype(np.float32)).all() and (values % 1).any()
    return float(np.finfo(np.float32 if were_single else float).eps)


def rounding(t: Array, x: Array, eps_t: float, eps_x: float) -> Array:
    """How far rounding may have moved each point off its run."""
    steps = np.pad(abs(np.diff(x)), 1, "edge")
    speeds = steps / np.pad(np.diff(t), 1, "edge")
    speed, step = np.maximum(speeds[:-1], speeds[1:]), np.minimum(steps[:-1], steps[1:])
    return 2 * (eps_x * abs(x).max() + eps_t * speed * t) + 1e-9 * step


def reversals(label: str, t: Array, x: Array, error: Array) -> Array:
    """The indices of the start, the tumbles and the end of a path on the line."""
    moves = np.flatnonzero(np.diff(x))  # rounding may repeat a position
    turns = np.flatnonzero(np.diff(np.sign(np.diff(x))[moves]))
    kept = np.r_[0, (moves[turns] + moves[turns + 1] + 1) // 2, len(t) - 1]
    expected = np.interp(t, t[kept], x[kept])
    rests = (np.diff(x) == 0) & ((abs(np.diff(expected)) > error[1:]) | (len(moves) == 0))
    strays = _excess(t, x, error, kept) > 1e-6 * np.ptp(x)
    for wrong, fault in [(rests, "stands still"), (strays, "changes its speed")]:
        if wrong.any():
            raise ValueError(
                f"positions{label} must be straight runs that alternate between up and down, "
                f"but the run through t = {t[wrong.argmax()]:g} {fault}. For noisy data, or data "
                "cut to a few decimals, give only the start, the tumbles and the end"
            )
    return kept


def bends(t: Array, x: Array, error: Array) -> Array:
    """The same in the plane, by the Douglas–Peucker algorithm: split a run at its worst point."""
    share = np.diff(t)[:-1] / (t[2:] - t[:-2])
    off_its_neighbours = abs(x[:-2] + share * (x[2:] - x[:-2]) - x[1:-1]) > error[1:-1]
    kept = obvious = np.flatnonzero(np.r_[True, off_its_neighbours, True])
    while (excess := _excess(t, x, error, kept)).max() > 0:
        worst = np.repeat(np.maximum.reduceat(excess, kept[:-1]), np.diff(kept))
        kept = np.union1d(kept, np.flatnonzero((excess[:-1] == worst) & (worst > 0)))
    # A split can fall beside a tumble, or on a run that is parallel to the chord.
    for point in np.setdiff1d(kept, obvious):
        i = np.searchsorted(kept, point)
        run = slice(kept[i - 1], kept[i + 1] + 1)
        ends = np.array([0, kept[i + 1] - kept[i - 1]])
        if _excess(t[run], x[run], error[run], ends).max() <= 0:
            kept = np.delete(kept, i)
    return kept


def _excess(t: Array, x: Array, error: Array, kept: Array) -> Array:
    """The distance of each point from its run between kept points, less what rounding explains."""
    n_steps, length = (
        np.append(np.repeat(of_run, np.diff(kept)), 0)
        for of_run in (np.diff(kept), abs(np.diff(x[kept])))
    )
    drift = np.minimum(n_steps * error, 1e-3 * length)  # of a sum that is rounded at each step
    return abs(np.interp(t, t[kept], x[kept]) - x) - error - drift
