"""Call a wall, a potential or an H that a user wrote, whether for single numbers or for arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np

from . import arguments
from .arguments import Array


class NotElementwise(Exception):
    """On an array, a function does not give what it gives at each point alone."""


class _Masked(Exception):
    pass


class _StrictArray(np.ndarray):
    """An array that refuses two steps in which NumPy would change a value without a word."""

    def __array_finalize__(self, source: Any) -> None:
        if source is not None and source.dtype == object and self.dtype.kind in "biu":
            raise NotElementwise("np.vectorize cuts its values to integers: give it otypes=[float]")

    def __add__(self, other: Any) -> Any:
        total = super().__add__(other)
        if total.dtype == bool:
            raise NotElementwise("True + True is True: write | for 'or', or add integers")
        return total


def values_of(name: str, takes: str, function: Callable[..., Any], *points: Array) -> Array:
    """A user's function at many points: all at once if that gives the same, or else one by one."""
    columns, on_arrays = [array.ravel() for array in points], ""
    with np.errstate(all="ignore"):
        try:
            values = _all_at_once(function, columns)
        except _Masked:
            raise TypeError(f"{name} must return plain numbers: a mask would be ignored") from None
        except Exception as failure:
            if isinstance(failure, NotElementwise):
                on_arrays = f" for single numbers, and for arrays {failure}"
            try:
                values = _one_by_one(function, columns)
            except Exception as error:
                raise ValueError(f"{name}({takes}) raised {error!r}{on_arrays}") from error
    if (
        np.iscomplexobj(values)
        and values.size
        and abs(values.imag).max() <= 1e-12 * abs(values).max()
    ):
        values = values.real
    if values.dtype.kind not in "biuf" or values.shape != columns[0].shape:
        raise TypeError(f"{name} must return one real number for each point")
    return values.astype(float).reshape(points[0].shape)


def _all_at_once(function: Callable[..., Any], columns: list[Array]) -> Array:
    """A few points are tried alone too, which shows up a max, a mean or a len of the array."""
    result = function(*(column.copy().view(_StrictArray) for column in columns))
    if np.ma.is_masked(result):
        raise _Masked
    values = np.asarray(result)
    if values.shape != columns[0].shape:
        raise TypeError("not written for arrays")
    count = min(len(values) - 1, 2 + len(values) // 2000, 30)
    tried = [1 + k * (len(values) - 2) // max(count - 1, 1) for k in range(count)]
    alone = [np.asarray(function(*(column[[k]] for column in columns))).item() for k in tried]
    if alone != values[tried].tolist():
        rounding = 1e-9 * abs(values[np.isfinite(values)]).max(initial=0)
        if not np.allclose(alone, values[tried], rtol=0, atol=rounding, equal_nan=True):
            raise NotElementwise("its value at one point depends on the other points")
    return values


def _one_by_one(function: Callable[..., Any], columns: list[Array]) -> Array:
    if isinstance(function, np.vectorize):
        function = function.pyfunc  # the same values, far sooner
    return np.array(list(map(function, *(column.tolist() for column in columns))))


def evaluate(name: str, function: Callable[..., Any], *points: Array) -> Array:
    """A wall at the times t, or a potential at the points (x, t)."""
    values = values_of(name, "t" if len(points) == 1 else "x, t", function, *points)
    bad = np.isnan(values) if len(points) == 1 else ~(abs(values) <= arguments.LARGEST)
    if bad.any():
        where = ", ".join(f"{array[bad][0]:g}" for array in points)
        problem = "NaN" if np.isnan(values[bad][0]) else "too large: use a wall to forbid a place"
        raise ValueError(f"{name}({where}) is {problem}")
    return values
