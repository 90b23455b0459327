"""A figure that is drawn again when a control moves."""

import html
import inspect
import io
import sysconfig
import traceback
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets
import numpy as np

from ..support import arguments
from ..support.errors import Impossible
from ..support.places import PACKAGE
from .canvas import picture
from .controls import Choice, Slider, widget_for

LIBRARIES = (str(PACKAGE), *map(sysconfig.get_path, ("stdlib", "purelib", "platlib")))


class Explorer:
    """One live figure. It owns its controls, its axes and its seed, and shares none of them."""

    def __init__(
        self, draw: Callable[..., object], panels: int, controls: Mapping[str, Slider | Choice]
    ) -> None:
        self.draw, self.panels, self.seed = draw, panels, 0
        self.is_random = "rng" in inspect.signature(draw).parameters
        self.error: Exception | None = None
        self.picture = ipywidgets.Image(format="png", layout={"max_width": "100%"})
        self.message = ipywidgets.HTML()
        self.button = ipywidgets.Button(description="New sample")
        self.button.on_click(self.resample)
        self.controls, self.values = {}, {}
        for name, control in controls.items():
            self.controls[name], self.values[name] = widget_for(control)
            self.controls[name].observe(self.redraw, "index")
        row = [*self.controls.values(), *([self.button] if self.is_random else [])]
        panel = ipywidgets.Box(row, layout={"flex_flow": "row wrap"})
        self.view = ipywidgets.VBox([panel, self.message, ipywidgets.Box([self.picture])])
        self.redraw()

    def resample(self, _: object = None) -> None:
        self.seed += 1
        self.redraw()

    def redraw(self, _: object = None) -> None:
        __tracebackhide__ = True
        settings = {name: self.values[name][c.index] for name, c in self.controls.items()}
        if self.is_random:
            settings["rng"] = np.random.default_rng(self.seed)
        self.error = None
        try:
            with io.BytesIO() as png:
                picture(self.panels, self.draw, **settings).save(png, "png", compress_level=1)
                self.picture.value = png.getvalue()
        except Exception as error:
            self.error = error
        text = html.escape(self.complaint)
        self.message.value = text and f'<div style="white-space: pre-wrap">{text}</div>'
        # A picture of other settings would mislead. Hiding it keeps its place on the page.
        self.picture.layout.visibility = "hidden" if self.error else "visible"

    @property
    def complaint(self) -> str:
        if self.error is None:
            return ""
        if isinstance(self.error, Impossible):
            return f"Nothing to draw with these settings: {self.error}"
        frames = traceback.extract_tb(self.error.__traceback__)
        own = [f for f in frames if f.line and not f.filename.startswith(LIBRARIES)]
        lines = [f"In {frame.name}, line {frame.lineno}: {frame.line}" for frame in own[-5:]]
        return "\n".join([*lines, f"{type(self.error).__name__}: {self.error}"])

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
        ``rng``, it gets a seeded Generator and the figure gets a "New sample" button. An
        error is shown with its line, in place of the picture. Any but a ValueError is also raised,
        if it comes with the first picture.
    panels
        The number of axes side by side. For more than one, ``ax`` is an array.
    **controls
        A `Slider` or a `Choice` for each parameter of `draw`.
    """
    __tracebackhide__ = True
    if not callable(draw):
        raise TypeError(f"draw must be a function, got {draw!r}")
    if "rng" in controls:
        raise ValueError("rng is the name of the random Generator: give the control another")
    for name, control in controls.items():
        if not isinstance(control, Slider | Choice):
            raise TypeError(f"{name} must be a Slider or a Choice, got {control!r}")
    panels = arguments.count("panels", arguments.positive("panels", panels))
    figure = Explorer(draw, panels, controls)
    if figure.error and not isinstance(figure.error, ValueError):
        raise figure.error
    return figure
