"""Call a wall, a potential or an H that a user wrote, whether for single numbers or for arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np

from . import arguments
from .arguments import Array


def values_of(name: str, takes: str, function: Callable[..., Any], *points: Array) -> Array:
    """A user's function at many points: all at once if it allows that, and else one by one."""
    columns = [array.ravel() for array in points]
    with np.errstate(all="ignore"):
        try:
            values = function(*(column.copy() for column in columns))
            is_vectorised = np.shape(values) == columns[0].shape
        except Exception:
            is_vectorised = False
        try:
            if not is_vectorised:
                values = list(map(function, *(column.tolist() for column in columns)))
        except Exception as error:
            raise ValueError(f"{name}({takes}) raised {error!r}") from error
    values = np.asarray(values)
    if (
        np.iscomplexobj(values)
        and values.size
        and abs(values.imag).max() <= 1e-12 * abs(values).max()
    ):
        values = values.real
    if values.dtype.kind not in "biuf" or values.shape != columns[0].shape:
        raise TypeError(f"{name} must return one real number for each point")
    return values.astype(float).reshape(points[0].shape)


def evaluate(name: str, function: Callable[..., Any], *points: Array) -> Array:
    """A wall at the times t, or a potential at the points (x, t)."""
    values = values_of(name, "t" if len(points) == 1 else "x, t", function, *points)
    bad = np.isnan(values) if len(points) == 1 else ~(abs(values) <= arguments.LARGEST)
    if bad.any():
        where = ", ".join(f"{array[bad][0]:g}" for array in points)
        problem = "NaN" if np.isnan(values[bad][0]) else "too large: use a wall to forbid a place"
        raise ValueError(f"{name}({where}) is {problem}")
    return values
