"""The figures do not depend on the user's matplotlibrc."""

import io

import matplotlib.pyplot as plt
import pytest

import rtp_teach as rtp
from rtp_teach import plots
from rtp_teach.widgets import Slider, explore

SETTINGS = [
    {"text.color": "white", "axes.labelcolor": "white", "xtick.color": "white"},
    {"text.usetex": True, "font.family": "serif", "mathtext.fontset": "cm"},
    {"axes.grid": True, "savefig.transparent": True, "savefig.dpi": 20, "lines.linestyle": ":"},
    {"figure.autolayout": True, "text.parse_math": False, "axes.xmargin": 0.4},
    "dark_background",
]


def draw(ax, t_f=5):
    plots.plot_paths(rtp.Bridge(t_f).sample(3, rng=1), rtp.Bridge(t_f), ax)
    ax.set_title(r"γ and $\tau$")


def still():
    plots.use_style()
    ax = plots.panels()
    draw(ax)
    with io.BytesIO() as png:
        ax.figure.savefig(png)
        plt.close(ax.figure)
        return png.getvalue()


def live():
    before = plt.rcParams.copy()
    figure = explore(draw, t_f=Slider("duration", 1, 10, 5))
    figure.controls["t_f"].value = 6
    assert plt.rcParams == before
    return bytes(figure.picture.value)


@pytest.mark.parametrize("picture", [still, live])
def test_the_picture_is_the_same_under_any_settings(picture):
    plt.switch_backend("agg")
    with plt.style.context("default"):
        expected = picture()
    for settings in SETTINGS:
        with plt.style.context(settings):
            assert picture() == expected, settings
