"""A figure that is drawn again when a control moves."""

import html
import inspect
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets
import numpy as np

from ..support import arguments
from .canvas import Canvas
from .controls import Choice, Slider, widget_for


class Explorer:
    """One live figure. It owns its controls, its axes and its seed, and shares none of them."""

    def __init__(
        self, draw: Callable[..., object], panels: int, controls: Mapping[str, Slider | Choice]
    ) -> None:
        self.draw, self.seed = draw, 0
        self.is_random = "rng" in inspect.signature(draw).parameters
        self.error: Exception | None = None
        self.canvas = Canvas(panels)
        self.picture = ipywidgets.Image(format="png", layout={"max_width": "100%"})
        self.message = ipywidgets.HTML()
        self.button = ipywidgets.Button(description="New sample")
        self.button.on_click(self.resample)
        self.controls = {name: widget_for(control) for name, control in controls.items()}
        for control in self.controls.values():
            control.observe(self.redraw, "value")
        row = [*self.controls.values(), *([self.button] if self.is_random else [])]
        panel = ipywidgets.Box(row, layout={"flex_flow": "row wrap"})
        self.view = ipywidgets.VBox([panel, self.message, ipywidgets.Box([self.picture])])
        self.redraw()

    def resample(self, _: object = None) -> None:
        self.seed += 1
        self.redraw()

    def redraw(self, _: object = None) -> None:
        settings = {name: control.value for name, control in self.controls.items()}
        if self.is_random:
            settings["rng"] = np.random.default_rng(self.seed)
        self.error = None
        try:
            self.picture.value = self.canvas.render(lambda ax: self.draw(ax, **settings))
        except Exception as error:
            self.error = error
            if not isinstance(error, ValueError):
                raise
        finally:
            self.message.value = html.escape(self.complaint)
            # A picture of other settings would mislead. Hiding it keeps its place on the page.
            self.picture.layout.visibility = "hidden" if self.error else "visible"

    @property
    def complaint(self) -> str:
        if isinstance(self.error, ValueError):
            return f"Nothing to draw with these settings: {self.error}"
        return f"The drawing function failed: {self.error!r}" if self.error else ""

    def __repr__(self) -> str:
        labels = ", ".join(control.description for control in self.controls.values())
        return f"<Interactive figure: {labels}> {self.complaint}".strip()

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """The live view, and a still picture for viewers that cannot run it."""
        still = {} if self.error else {"image/png": bytes(self.picture.value)}
        return {**self.view._repr_mimebundle_(**options), **still, "text/plain": repr(self)}


def explore(
    draw: Callable[..., object], /, *, panels: int = 1, **controls: Slider | Choice
) -> Explorer:
    """A figure that is drawn again whenever a control moves. Make it the last line of a cell.

    >>> def draw(ax, rng, t_f):
    ...     ax.hist(rtp.Bridge(t_f).sample(100, rng=rng).maximum())
    >>> explore(draw, t_f=Slider("duration", 1, 10, 5))
    <Interactive figure: duration>

    Parameters
    ----------
    draw
        Called as ``draw(ax, **values)`` with one keyword for each control. If it has a parameter
        ``rng``, it gets a seeded Generator and the figure gets a "New sample" button. A
        ValueError that it raises is shown as a plain message.
    panels
        The number of axes side by side. For more than one, ``ax`` is an array.
    **controls
        A `Slider` or a `Choice` for each parameter of `draw`.
    """
    if not callable(draw):
        raise TypeError(f"draw must be a function, got {draw!r}")
    for name, control in controls.items():
        if not isinstance(control, Slider | Choice):
            raise TypeError(f"{name} must be a Slider or a Choice, got {control!r}")
    return Explorer(draw, arguments.count("panels", arguments.positive("panels", panels)), controls)
