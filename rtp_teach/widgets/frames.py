"""A live figure as plain HTML: its first slider chooses among pictures drawn beforehand."""

import base64
import html
import io

import ipywidgets
import numpy as np
from PIL import Image

from .explorer import Explorer

FRAMES = 13
SHOW = (
    "this.closest('.frames').querySelectorAll('figure')"
    ".forEach((figure, i) => figure.hidden = i != this.value)"
)


def as_html(explorer: Explorer, alt: str) -> str:
    """Empty if the figure has no slider."""
    controls = explorer.controls.values()
    slider = next((c for c in controls if isinstance(c, ipywidgets.SelectionSlider)), None)
    if slider is None:
        return ""
    start, spread = slider.index, np.linspace(0, len(slider.options) - 1, FRAMES).round()
    spread[abs(spread - start).argmin()] = start
    indices, figures = np.unique(spread).astype(int).tolist(), []
    for slider.index in indices:
        named = [slider, *(control for control in controls if control is not slider)]
        caption = html.escape(", ".join(f"{c.description} = {c.label}" for c in named))
        text = html.escape(alt) if slider.index == start else f"The same figure, with {caption}."
        body = html.escape(explorer.complaint) or f'<img alt="{text}" src="{_data(explorer)}">'
        hidden = "" if slider.index == start else " hidden"
        figures.append(f"<figure{hidden}><figcaption>{caption}</figcaption>{body}</figure>")
    slider.index = start
    control = (
        f'<input type="range" max="{len(indices) - 1}" value="{indices.index(start)}" '
        f'autocomplete="off" oninput="{SHOW}">'
    )
    label = f"<label>{html.escape(slider.description)} {control}</label>"
    return f'<div class="frames">{label}{"".join(figures)}</div>'


def _data(explorer: Explorer) -> str:
    with io.BytesIO() as png:
        picture = Image.open(io.BytesIO(explorer.picture.value))
        picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(png, "png")
        return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
