"""Check the vertices that a user brings."""

from typing import Any

import numpy as np

from ...support import arguments
from ...support.arguments import Array


def read(times: Any, positions: Any, point_shape: tuple[int, ...]) -> tuple[list, list]:
    """The times and the positions of each path's start, tumbles and end."""
    times, positions = _items("times", times), _items("positions", positions)
    if np.ndim(times[0]) == 0:
        given = {"": (times, positions)}
    elif len(times) == len(positions):
        given = {f"[{i}]": path for i, path in enumerate(zip(times, positions, strict=True))}
    else:
        raise ValueError(f"times holds {len(times)} paths, but positions holds {len(positions)}")
    paths = [_one_path(label, *path, point_shape) for label, path in given.items()]
    t_f = paths[0][0][-1]
    for label, (t, _) in zip(given, paths, strict=True):
        if abs(t[-1] - t_f) > 1e-6 * t_f or t[-2] >= t_f:
            raise ValueError(f"times{label} must end at {t_f} as the first path does, not {t[-1]}")
        t[-1] = t_f
    return [t for t, _ in paths], [x for _, x in paths]


def _items(name: str, value: Any) -> list[Any]:
    if not np.iterable(value) or not (items := list(value)):
        raise ValueError(f"{name} must be an array, or a list of arrays, got {value!r:.60}")
    return items


def _one_path(label: str, t: Any, x: Any, point_shape: tuple[int, ...]) -> tuple[Array, Array]:
    t, x = arguments.numbers(f"times{label}", t), arguments.numbers(f"positions{label}", x)
    if t.ndim != 1 or len(t) < 2 or t[0] != 0:
        raise ValueError(f"times{label} must be a row of two or more times that starts at 0")
    if (falls := np.flatnonzero(np.diff(t) <= 0)).size:
        raise ValueError(f"times{label} must rise, but {t[falls[0] + 1]} follows {t[falls[0]]}")
    if x.shape != (shape := (len(t), *point_shape)):
        raise ValueError(
            f"positions{label} must match its times, with the shape {shape} and not {x.shape}"
        )
    kept = _bends(t, x) if point_shape else _reversals(label, t, x)
    return t[kept], x[kept]


def _bends(t: Array, x: Array) -> Array:
    velocity = np.diff(x @ [1, 1j]) / np.diff(t)
    return np.r_[True, abs(np.diff(velocity)) > 1e-9 * abs(velocity[1:]), True]


def _reversals(label: str, t: Array, x: Array) -> Array:
    sigma = np.sign(np.diff(x))
    kept = np.r_[True, sigma[1:] != sigma[:-1], True]
    is_off_its_run = abs(np.interp(t, t[kept], x[kept]) - x) > 1e-6 * np.ptp(x)
    for wrong, fault in [(sigma == 0, "stands still"), (is_off_its_run, "changes its speed")]:
        if wrong.any():
            raise ValueError(
                f"positions{label} must be straight runs that alternate between up and down, "
                f"but the run through t = {t[wrong.argmax()]:g} {fault}. For noisy or rounded "
                "data, give only the start, the tumbles and the end"
            )
    return kept
