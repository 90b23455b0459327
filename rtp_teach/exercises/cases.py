"""The arguments with which a function is tried, and how the feedback names them."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

Case = Mapping[str, Any]  # the arguments of one call, in order


def each_case(cases: Case | Sequence[Case]) -> list[Case]:
    """A list stands for each of its values, in every combination with those of other lists."""
    return [
        dict(zip(case, chosen, strict=True))
        for case in ([cases] if isinstance(cases, Mapping) else cases)
        for chosen in product(*(v if isinstance(v, list) else [v] for v in case.values()))
    ]


def fresh(case: Case) -> dict[str, Any]:
    """The arguments with arrays copied, and with a new Generator for the seed called rng."""
    copied = {k: v.copy() if isinstance(v, np.ndarray) else v for k, v in case.items()}
    return {k: np.random.default_rng(v) if k == "rng" else v for k, v in copied.items()}


def evaluate(ours: Any, case: Case) -> Any:
    with np.errstate(all="ignore"):
        return np.asarray(ours(*fresh(case).values()), float)


def setting(name: str, value: Any) -> str:
    if isinstance(value, int | float):
        return f"{name} = {value:{'+' if name.startswith('sigma') else ''}g}"
    return f"{name} = {value}" if isinstance(value, tuple | str) else f"our own `{name}`"


def describe(case: Case) -> str:
    return ", ".join(setting(k, v) for k, v in case.items() if k != "rng") or "no parameters"
