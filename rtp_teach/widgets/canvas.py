"""One picture of a widget or a film. The margins are fixed, so the axes do not jump about."""

from collections.abc import Callable
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from ..plots.style import STYLE, figure_size

LEFT, RIGHT, BOTTOM, TOP, COLOR_BAR = 1.0, 0.2, 0.6, 0.35, 0.75  # inches
FIXED_STYLE = [*STYLE, {"axes.titley": 1, "figure.constrained_layout.use": False}]


def picture(panels: int, draw: Callable[..., object], /, *args: Any, **kwargs: Any) -> Image.Image:
    """What draw(ax, ...) puts on a new figure, which has nothing left of an earlier drawing."""
    __tracebackhide__ = True  # IPython then starts an error at the student's own line
    with matplotlib.style.context(FIXED_STYLE):
        figure = Figure(figure_size(panels))
        axes = figure.subplots(1, panels, squeeze=False)[0]
        for ax in axes:
            ax.locator_params(nbins=6)
        _place(figure, axes)
        draw(axes if panels > 1 else axes[0], *args, **kwargs)
        _place(figure, axes)  # again, in case a colour bar has appeared
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _place(figure: Figure, axes: Any) -> None:
    width, height = figure.get_size_inches()
    edges = np.linspace(0, width, len(axes) + 1)
    for ax, start, end in zip(axes, edges, edges[1:], strict=False):
        right = RIGHT + COLOR_BAR * bool(ax.child_axes)
        box = [[start + LEFT, BOTTOM], [end - right, height - TOP]]
        ax.set_position(Bbox(np.divide(box, [width, height])))
        ax.xaxis.set_label_coords(0.5, -0.12)
