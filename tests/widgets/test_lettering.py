"""The widgets' stamped text, against the same text as Matplotlib draws it."""

import io

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox, IdentityTransform

from rtp_teach.widgets import lettering

OPTIONS = {
    "text": ["−0.25", "Jy", r"$\langle x^2 \rangle_f$", "two\nlonger lines"],
    "color": ["k", "#D55E00", [0, 0.4, 0.7]],
    "alpha": [None, 0.4],
    "fontsize": [9, 13, 30],
    "fontstyle": ["normal", "italic"],
    "rotation": [0, 90, 33],
    "rotation_mode": ["default", "anchor"],
    "ha": ["left", "center", "right"],
    "va": ["top", "baseline", "center_baseline"],
    "linespacing": [1.2, 2],
    "visible": [True, True, False],
    "path_effects": [[], [], [], [withStroke(linewidth=12, foreground="y")]],
    "bbox": [None, None, None, {"facecolor": "y"}],
    "clip_box": [None, None, None, Bbox([[0, 0], [210, 400]])],
}


def figure_with(place, look):
    figure = Figure((4, 4), dpi=100)
    figure.text(*place, "", transform=IdentityTransform()).set(**look)
    return figure


def pixels(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba(), dtype=int)


def largest_difference(steps):
    """Change one property at a time, as a draw function would, so that a stale stamp shows."""
    rng = np.random.default_rng(0)
    look, largest = {name: values[0] for name, values in OPTIONS.items()}, 0
    for _ in range(steps):
        name = rng.choice(list(OPTIONS))
        look[name] = OPTIONS[name][rng.integers(len(OPTIONS[name]))]
        place = rng.integers(150, 250, 2)
        plain, stamped = figure_with(place, look), figure_with(place, look)
        lettering.stamp_text(stamped)
        ink = [(255 - pixels(figure)[..., :3]) for figure in (plain, stamped)]
        # Matplotlib 3.9 rounds half a pixel to the even row, which depends on the place.
        difference = min(abs(ink[0] - np.roll(ink[1], rows, 0)).sum() for rows in (-1, 0, 1))
        largest = max(largest, difference / (ink[0].sum() + 1))
    return largest


def test_a_stamp_looks_like_the_text_and_few_are_kept(monkeypatch):
    monkeypatch.setattr(lettering, "MOST_REMEMBERED", 30)
    monkeypatch.setattr(lettering, "remembered", {})
    assert largest_difference(200) < 0.05
    assert 0 < len(lettering.remembered) <= 30


def test_a_stale_stamp_would_be_noticed(monkeypatch):
    monkeypatch.setattr(lettering, "NOT_ITS_LOOK", {*lettering.NOT_ITS_LOOK, "_rotation"})
    monkeypatch.setattr(lettering, "remembered", {})
    assert largest_difference(200) > 0.5


@pytest.mark.parametrize("options", [{"format": "svg"}, {"format": "png", "dpi": 200}])
def test_a_draw_function_can_still_save_its_figure(options):
    sizes = []
    for is_stamped in (False, True):
        figure = figure_with((150, 150), {"text": "saved"})
        if is_stamped:
            lettering.stamp_text(figure)
            pixels(figure)
        figure.savefig(file := io.BytesIO(), **options)
        sizes.append(file.tell())
    assert sizes[1] == pytest.approx(sizes[0], rel=0.02)
