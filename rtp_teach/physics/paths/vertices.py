"""Read the paths that a user brings: straight runs between tumbles, as in lesson 1."""

from collections.abc import Set
from typing import Any

import numpy as np

from ...support import arguments
from ...support.arguments import Array
from . import tumbles


def read(times: Any, positions: Any, point_shape: tuple[int, ...]) -> tuple[list, list]:
    """The times and the positions of each path's start, tumbles and end."""
    given = _paired(_collection("times", times), _collection("positions", positions))
    paths = [_one_path(label, *path, point_shape) for label, path in given.items()]
    t_f = paths[0][0][-1]
    for label, (t, _) in zip(given, paths, strict=True):
        if abs(t[-1] - t_f) > 1e-6 * t_f or t[-2] >= t_f:
            raise ValueError(f"times{label} must end at {t_f} as the first path does, not {t[-1]}")
        t[-1] = t_f
    return [t for t, _ in paths], [x for _, x in paths]


def _collection(name: str, value: Any) -> Any:
    if np.iterable(value) and not isinstance(value, Set | str | bytes):
        value = value if hasattr(value, "keys") or hasattr(value, "__array__") else list(value)
        if any(True for _ in value):
            return value
    raise ValueError(f"{name} must be an array, or a list of arrays, got {value!r:.60}")


def _is_table(value: Any) -> bool:
    """Whether a loop over it gives labels, as with a dict or a DataFrame, but not a Series."""
    return hasattr(value, "keys") and getattr(value, "ndim", None) != 1


def _paired(times: Any, positions: Any) -> dict[str, tuple[Any, Any]]:
    """The times and the positions of each path, under the label that an error gives it."""
    if not _is_table(times) and not np.iterable(next(iter(times))):
        return {"": (times, positions)}
    if hasattr(times, "keys") and hasattr(positions, "keys"):
        labels, others = list(times.keys()), list(positions.keys())
        if set(labels) != set(others):
            raise ValueError(f"times has the labels {labels!r:.60}, but positions {others!r:.60}")
        return {f"[{label!r}]": (times[label], positions[label]) for label in labels}
    if _is_table(times) or _is_table(positions):
        raise ValueError("times and positions must both label their paths, or neither")
    times, positions = list(times), list(positions)
    if len(times) != len(positions):
        raise ValueError(f"times holds {len(times)} paths, but positions holds {len(positions)}")
    return {f"[{i}]": path for i, path in enumerate(zip(times, positions, strict=True))}


def _one_path(
    label: str, times: Any, positions: Any, point_shape: tuple[int, ...]
) -> tuple[Array, Array]:
    t = arguments.numbers(f"times{label}", times)
    x = arguments.numbers(f"positions{label}", positions)
    if t.ndim != 1 or len(t) < 2 or t[0] != 0:
        raise ValueError(f"times{label} must be a row of two or more times that starts at 0")
    if (falls := np.flatnonzero(np.diff(t) <= 0)).size:
        raise ValueError(f"times{label} must rise, but {t[falls[0] + 1]} follows {t[falls[0]]}")
    if x.shape != (shape := (len(t), *point_shape)):
        raise ValueError(
            f"positions{label} must match its times, with the shape {shape} and not {x.shape}"
        )
    z = x @ [1, 1j] if point_shape else x
    error = tumbles.rounding(t, z, tumbles.precision(times), tumbles.precision(positions))
    kept = tumbles.bends(t, z, error) if point_shape else tumbles.reversals(label, t, z, error)
    return t[kept], x[kept]
