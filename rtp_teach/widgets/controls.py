"""The controls that a figure can have.

A browser rounds the numbers that it is given. So it only says which of a control's stops is
chosen, and the values stay here.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral
from typing import Any

import ipywidgets

from ..support import arguments

LOOK = {"style": {"description_width": "initial"}}
MOST_STOPS = 10_000


@dataclass(frozen=True)
class Slider:
    """A number from `low` to `high` that starts at `value`.

    It moves from there in steps of `step`, and gives whole numbers if `step` is an int and `value`
    is whole. By default it reaches both ends, in about fifty steps. With ``log=True`` the scale is
    logarithmic and `step` is in decades. Beyond 10,000 steps, it takes several at a time.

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

    def _stops(self) -> list[float]:
        scale = math.log10 if self.log else float
        below, above = scale(self.value) - scale(self.low), scale(self.high) - scale(self.value)
        step = _as_typed(self.step or float(f"{(below + above) / 50:.0e}"))
        step *= math.ceil((below + above) / float(step) / MOST_STOPS)
        down, up = (int(span / float(step) + 1e-6) for span in (below, above))
        shifts, start = [k * step for k in range(-down, up + 1) if k], _as_typed(self.value)
        if self.log:
            digits = max(2, 1 - step.adjusted())
            others = [float(f"{float(start) * 10 ** float(shift):.{digits}e}") for shift in shifts]
        else:
            others = [float(start + shift) for shift in shifts]
        stops = {min(max(stop, self.low), self.high) for stop in others} | {self.value}
        if self.step is None:
            stops |= {self.low, self.high}
        is_whole = isinstance(self.step, Integral) and self.value % 1 == 0 and not self.log
        return sorted(map(int if is_whole else float, stops))

    def _build(self) -> tuple[Any, list[Any]]:
        stops = self._stops()
        options = [(f"{stop:.12g}", stop) for stop in stops]
        settings = {"options": options, "index": stops.index(float(self.value)), **LOOK}
        return ipywidgets.SelectionSlider(description=self.label, **settings), stops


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

    def _build(self) -> tuple[Any, list[Any]]:
        values = self.options.values() if isinstance(self.options, Mapping) else self.options
        names = [str(name) for name in self.options]
        return ipywidgets.Dropdown(description=self.label, options=names, **LOOK), list(values)


def _as_typed(number: float) -> Decimal:
    """So that three steps of 0.1 make 0.3."""
    return Decimal(str(float(number)))


def widget_for(control: Slider | Choice) -> tuple[Any, list[Any]]:
    """The widget, and the value that each of its indices stands for."""
    return control._build()
