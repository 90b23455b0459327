"""Checks on what users pass in. Each returns the clean value, or raises and names the argument."""

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Seed = int | np.random.SeedSequence | np.random.Generator | None

# Wide enough for any system of units, and narrow enough that no product overflows.
SMALLEST, LARGEST = 1e-50, 1e50


def numbers(name: str, value: ArrayLike, low: float = -LARGEST, high: float = LARGEST) -> Array:
    if hasattr(value, "unit") or hasattr(value, "units") or np.ma.is_masked(value):
        raise TypeError(f"{name} must be plain numbers: a unit or a mask would be ignored")
    try:
        array = np.asarray(value)
    except ValueError:
        raise TypeError(f"{name} must be a number or a regular array of numbers") from None
    if array.dtype.kind not in "iuf" and not all(_is_real(item) for item in array.flat):
        raise TypeError(f"{name} must be an int or a float, got {value!r:.60}")
    try:
        array = array.astype(float, copy=False)
    except OverflowError:
        raise ValueError(f"{name} is too large for a float") from None
    allowed = (low <= array) & (array <= high)
    if not allowed.all():
        wrong = array[~allowed].flat[0]
        raise ValueError(f"{name} must be between {low:.12g} and {high:.12g}, got {wrong}")
    return array


def _is_real(item: object) -> bool:
    return isinstance(item, Real) and not isinstance(item, bool | np.timedelta64)


def single(name: str, array: Array) -> float:
    if array.ndim:
        raise TypeError(f"{name} must be a single number, got an array of shape {array.shape}")
    return float(array)


def number(name: str, value: ArrayLike) -> float:
    return single(name, numbers(name, value))


def positives(name: str, value: ArrayLike) -> Array:
    array = numbers(name, value, -np.inf, np.inf)
    if (array <= 0).any():
        raise ValueError(f"{name} must be positive, got {array.min()}")
    return numbers(name, array, SMALLEST, LARGEST)


def positive(name: str, value: ArrayLike) -> float:
    return single(name, positives(name, value))


def positive_or_zero(name: str, value: ArrayLike) -> float:
    return 0.0 if single(name, numbers(name, value, low=0)) == 0 else positive(name, value)


def only_for(name: str, value: ArrayLike | None, is_needed: bool, case: str) -> float:
    """A positive number that one case needs and no other takes; 0 in those others."""
    if (value is not None) != is_needed:
        raise ValueError(f"{name}, a positive number, is needed by {case} and in no other case")
    return 0.0 if value is None else positive(name, value)


def times(t: ArrayLike, t_f: float) -> Array:
    """Times in [0, t_f]. One that misses an end only by rounding, as 3 * 0.1 does 0.3, is on it."""
    array = numbers("t", t, -np.inf, np.inf)
    kind = np.asarray(t).dtype
    rounding = t_f * (4 * float(np.finfo(kind).eps) if kind in (np.float16, np.float32) else 1e-14)
    array = np.where(_is_the_end(array, t_f, kind), t_f, array)
    outside = (array < -rounding) | (array > t_f + rounding)
    if outside.any():
        raise ValueError(f"t must be between 0 and t_f = {t_f:.15g}, got {array[outside].flat[0]}")
    return np.clip(array, 0, t_f)


def _is_the_end(t: Array, t_f: float, kind: np.dtype) -> Array:
    """Whether t and t_f are one decimal, and one of them was rounded to single precision."""
    with np.errstate(over="ignore"):
        single = np.float32(t_f)
    if float(single) != t_f:
        return (t == float(single)) & (kind == np.float32 or float(single) > t_f)
    as_typed = float(str(single))
    return (abs(t - as_typed) <= 1e-14 * t_f) & (as_typed != t_f)


def directions(name: str, value: ArrayLike) -> Array:
    try:
        array = numbers(name, value)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name} must be +1 or -1, got {value!r:.60}") from None
    if (abs(array) != 1).any():
        raise ValueError(f"{name} must be +1 or -1, got {array[abs(array) != 1].flat[0]:g}")
    return array


def direction_or_none(name: str, value: ArrayLike | None) -> int | None:
    return None if value is None else int(single(name, directions(name, value)))


def points(name: str, value: ArrayLike) -> Array:
    array = numbers(name, value)
    if array.shape[-1:] != (2,):
        raise ValueError(f"{name} must have two coordinates in its last axis, got {value!r:.60}")
    return array


def point(name: str, value: ArrayLike) -> tuple[float, float]:
    first, second = points(name, value).T
    return single(name, first), single(name, second)


def one_of(name: str, value: object, options: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be {' or '.join(map(repr, options))}, got {value!r:.60}")


def count(name: str, value: ArrayLike) -> int:
    whole = single(name, numbers(name, value, low=0))
    if not whole.is_integer():
        raise ValueError(f"{name} must be a whole number, got {whole}")
    return int(whole)


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        message = f"rng must be None, a whole number >= 0 or a NumPy Generator, got {rng!r:.60}"
        raise type(error)(message) from None


def broadcast(**arrays: Array) -> tuple[Array, ...]:
    try:
        return np.broadcast_arrays(*arrays.values())
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise ValueError(f"these shapes must broadcast together, and do not: {shapes}") from None


PARAMETERS: dict[str, Callable[[str, Any], Any]] = {
    "t_f": positive,
    "v0": positive,
    "D": positive,
    "gamma": positive_or_zero,
    "x_0": number,
    "x_f": number,
    "tilt": number,
    "area": number,
    "sigma_0": direction_or_none,
    "sigma_f": direction_or_none,
}


def clean_parameters(process: object, **own_checks: Callable[[str, Any], Any]) -> None:
    """Check the fields of a frozen dataclass, and store each as a plain Python number."""
    for name, value in vars(process).items():
        object.__setattr__(process, name, (PARAMETERS | own_checks)[name](name, value))
