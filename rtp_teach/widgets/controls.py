"""The controls that a figure can have."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import ipywidgets
import numpy as np

from ..support import arguments

LOOK = {"style": {"description_width": "initial"}}


@dataclass(frozen=True)
class Slider:
    """A number from `low` to `high` that starts at `value`.

    It moves in steps of `step`, by default about a fiftieth of the range, and gives whole numbers
    if `step` is an int. With ``log=True`` the scale is logarithmic and `step` is in decades.

    >>> duration = Slider("duration", low=1, high=100, value=5, log=True)
    """

    label: str
    low: float
    high: float
    value: float
    step: float | None = None
    log: bool = False

    def __post_init__(self) -> None:
        low = (arguments.positive if self.log else arguments.number)("low", self.low)
        if not low < arguments.number("high", self.high):
            raise ValueError(f"high must be above low = {self.low}, got {self.high}")
        arguments.numbers("value", self.value, self.low, self.high)
        if self.step is not None:
            arguments.positive("step", self.step)

    def _build(self) -> ipywidgets.ValueWidget:
        low, high = np.log10([self.low, self.high]) if self.log else (self.low, self.high)
        step = self.step or float(f"{(high - low) / 50:.0e}")
        options = {"min": low, "max": high, "step": step, "value": self.value, **LOOK}
        if isinstance(step, int) and not self.log:
            return ipywidgets.IntSlider(description=self.label, **options)
        kind = ipywidgets.FloatLogSlider if self.log else ipywidgets.FloatSlider
        return kind(description=self.label, readout_format=".3", **options)


@dataclass(frozen=True)
class Choice:
    """One of several options, given as a list or as {name: value}. It starts at the first.

    >>> direction = Choice("moving", {"up": +1, "down": -1})
    """

    label: str
    options: Sequence[Any] | Mapping[str, Any]

    def __post_init__(self) -> None:
        if isinstance(self.options, str) or not len(self.options):
            raise ValueError(f"options must be a list or dict of choices, got {self.options!r}")

    def _build(self) -> ipywidgets.ValueWidget:
        options = list(self.options.items() if isinstance(self.options, Mapping) else self.options)
        return ipywidgets.Dropdown(description=self.label, options=options, **LOOK)


def widget_for(control: Slider | Choice) -> ipywidgets.ValueWidget:
    return control._build()
