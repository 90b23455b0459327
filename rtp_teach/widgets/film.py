"""A short film, as an animated PNG: it plays wherever a picture shows, with no kernel."""

import io
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from PIL import Image

from ..support import arguments
from .canvas import picture

MOST_FRAMES = 200
PAUSE = 1200  # milliseconds on the last frame, before the film starts again


class Film:
    def __init__(self, png: bytes) -> None:
        self.png = png

    def __repr__(self) -> str:
        return "<Film>"

    def _repr_png_(self) -> bytes:
        return self.png


def film(
    draw: Callable[[Any, Any], object],
    moments: Iterable[Any],
    *,
    still: Any,
    panels: int = 1,
    seconds: float = 5,
) -> Film:
    """A film with the frame ``draw(ax, moment)`` for each moment. Make it the last line of a cell.

    `still` is the moment that is shown in print. Fix the limits of the axes, or they will jump.

    >>> def draw(ax, t):
    ...     ax.plot([0, t], [0, t])
    ...     ax.set(xlim=(0, 1), ylim=(0, 1))
    >>> film(draw, [0, 0.5, 1], still=1)
    <Film>
    """
    moments, seconds = list(moments), arguments.positive("seconds", seconds)
    if not 2 <= len(moments) <= MOST_FRAMES:
        raise ValueError(f"moments must hold 2 to {MOST_FRAMES} values, got {len(moments)}")
    panels = arguments.count("panels", arguments.positive("panels", panels))
    poster, *frames = _in_one_palette([picture(panels, draw, now) for now in [still, *moments]])
    durations = [round(1000 * seconds / len(frames))] * (len(frames) - 1) + [PAUSE]
    with io.BytesIO() as png:
        options = {"append_images": frames, "duration": durations, "default_image": True}
        poster.save(png, "png", save_all=True, **options)
        return Film(png.getvalue())


def _in_one_palette(pictures: list[Image.Image]) -> list[Image.Image]:
    """They are reduced as one sheet, since Pillow fits a given palette only roughly."""
    width, height = pictures[0].size
    sheet = Image.new("RGB", (width, height * len(pictures)))
    for row, frame in enumerate(pictures):
        sheet.paste(frame, (0, row * height))
    reduced = sheet.quantize(256, Image.Quantize.MAXCOVERAGE)
    # Each colour becomes the mean of the pixels that it stands for, or greys would be tinted.
    colour, bands = np.array(reduced).ravel(), np.array(sheet).reshape(-1, 3).T
    totals = np.transpose([np.bincount(colour, band) for band in bands])
    means = totals / np.maximum(np.bincount(colour), 1)[:, None]
    reduced.putpalette(means.round().astype(np.uint8).tobytes())
    return [reduced.crop((0, top, width, top + height)) for top in range(0, sheet.height, height)]
