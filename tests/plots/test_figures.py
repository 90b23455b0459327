"""Plots and widgets. The notebooks' own widgets are swept in their kernels: see conftest.py."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import rtp_teach as rtp
from cases import PAPER, UNITS, label
from rtp_teach import plots
from rtp_teach.widgets import Choice, Slider, explore, film

CORRIDOR = rtp.Conditioned(**UNITS, lower=lambda t: 0.1 * t - 0.3, upper=0.5)


@pytest.fixture
def ax():
    return Figure().subplots()


def test_histogram_and_its_error_bars(ax):
    plots.plot_histogram([0.1] * 9 + [0.7] * 16, [0, 0.5, 1], ax, total=100)
    dots, _, (bars,) = ax.containers[0]
    assert dots.get_xydata() == pytest.approx(np.array([[0.25, 0.18], [0.75, 0.32]]))
    lengths = [np.ptp(bar[:, 1]) for bar in bars.get_segments()]
    assert lengths == pytest.approx(2 * np.sqrt([9 * 0.91, 16 * 0.84]) / 50)


@pytest.mark.parametrize("process", [*PAPER, CORRIDOR], ids=label)
def test_a_point_mass_is_an_arrow_and_not_part_of_the_histogram(process, ax):
    plots.plot_marginal(process, 0.5, process.sample(20_000, rng=0), ax=ax)
    (atom,) = process.atoms(0.5)
    assert f"mass {atom.mass:.3f}" in [text.get_text() for text in ax.texts]
    x, density = ax.containers[0][0].get_xydata().T
    assert density.sum() * (x[1] - x[0]) == pytest.approx(1 - atom.mass, abs=0.025)


@pytest.mark.parametrize("process", [*PAPER, CORRIDOR, rtp.Free(2, gamma=0)], ids=label)
def test_paths_rates_and_end_times(process):
    left, right, *ends = Figure().subplots(1, 4)
    paths = process.sample(3, rng=0)
    plots.plot_paths(paths, process, left)
    assert left.collections[0].get_segments()[0][:, 1] == pytest.approx(paths[1].positions)
    plots.plot_rate(process, -1, right)
    assert np.isfinite(right.collections[0].get_array()).all()
    for ax, t in zip(ends, (0, process.t_f), strict=True):
        plots.plot_marginal(process, t, paths, ax=ax)
    assert ends[0].texts[0].get_text() == "mass 1.000"


def picture(explorer):
    return bytes(explorer.picture.value)


def draw_bridge(ax, rng, x_f):
    plots.plot_paths(rtp.Bridge(5, x_f=x_f).sample(3, rng=rng), ax=ax)


def test_widgets_share_no_state_and_resample_on_request():
    slider = Slider("end", 0, 9, 1)
    first, second = explore(draw_bridge, x_f=slider), explore(draw_bridge, x_f=slider)
    start = picture(first)
    first.button.click()
    assert picture(first) != start
    first.controls["x_f"].value = 2
    second.redraw()
    assert picture(second) == start


def test_an_impossible_setting_gets_a_plain_message():
    explorer = explore(draw_bridge, x_f=Slider("end", 0, 9, 1))
    explorer.controls["x_f"].value = 9
    assert "out of reach" in explorer.message.value
    assert explorer.picture.layout.visibility == "hidden"
    explorer.controls["x_f"].value = 1
    assert explorer.message.value == "" and explorer.picture.layout.visibility == "visible"


def test_a_bug_is_not_hidden():
    with pytest.raises(ZeroDivisionError):
        explore(lambda ax, k: 1 / k, k=Choice("k", [0, 1]))


def test_there_is_a_still_picture():
    bundle = explore(draw_bridge, x_f=Slider("end", 0, 9, 1))._repr_mimebundle_()
    assert bundle["image/png"].startswith(b"\x89PNG")
    assert "application/vnd.jupyter.widget-view+json" in bundle


@pytest.mark.parametrize(
    "detour",
    [
        lambda ax: ax.bar(["a", "b"], [1, 2]),
        lambda ax: ax.imshow(np.eye(3)),
        lambda ax: ax.loglog([1, 10], [1, 100], label="line") and ax.legend(),
        lambda ax: ax.set(xticks=[1], xticklabels=["one"], title="title", ylim=(5, 0)),
        lambda ax: ax.twinx().plot([1, 2]),
        lambda ax: ax.grid(True),
        lambda ax: ax.figure.colorbar(ax.pcolormesh(np.eye(3))),
        lambda ax: plots.plot_rate(rtp.Bridge(5), +1, ax),
    ],
)
def test_a_drawing_leaves_no_trace_on_the_next(detour):
    drawings = {"line": lambda ax: ax.plot([0, 3]), "detour": detour}
    explorer = explore(lambda ax, how: how(ax), how=Choice("how", drawings))
    start = picture(explorer)
    explorer.controls["how"].index = 1
    assert picture(explorer) != start
    explorer.controls["how"].index = 0
    assert picture(explorer) == start


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("value", lambda: Slider("a", 0, 1, 2)),
        ("high", lambda: Slider("a", 1, 0, 0)),
        ("low", lambda: Slider("a", 0, 1, 1, log=True)),
        ("options", lambda: Choice("a", [])),
        ("x_f", lambda: explore(draw_bridge, x_f=(0, 1))),
        ("paths", lambda: plots.plot_paths([1, 2])),
    ],
)
def test_bad_input(name, call):
    with pytest.raises((TypeError, ValueError), match=name):
        call()


def test_a_film_has_its_still_and_then_a_frame_for_each_moment():
    def fill(ax, shade):
        ax.set_facecolor((shade, shade, shade))

    reel = Image.open(io.BytesIO(film(fill, [0.2, 0.4, 0.6], still=0.8)._repr_png_()))
    shades = []
    for frame in range(reel.n_frames):
        reel.seek(frame)
        shades.append(reel.convert("L").getpixel((350, 150)) / 255)
    assert shades == pytest.approx([0.8, 0.2, 0.4, 0.6], abs=0.02)
    with pytest.raises(ValueError, match="moments"):
        film(fill, [0.5], still=0.5)


def test_a_film_of_many_colours_keeps_grey_grey_and_white_white():
    def speckle(ax, seed):
        ax.set(facecolor="0.92", xlim=(0, 2), ylim=(0, 1))
        x, y, *colour = np.random.default_rng(seed).random((5, 400))
        ax.scatter(x, y, c=np.transpose(colour))

    still = Image.open(io.BytesIO(film(speckle, [1, 2], still=3)._repr_png_())).convert("RGB")
    assert still.getpixel((0, 0)) == (255, 255, 255)
    assert still.getpixel((still.width * 3 // 4, still.height // 2)) == (235, 235, 235)


@pytest.mark.parametrize(("sigma_f", "marked"), [(-1, [+1]), (+1, [-1]), (None, [+1, -1])])
def test_a_rate_map_marks_the_edge_of_the_delta(sigma_f, marked):
    for sigma in (+1, -1):
        ax = Figure().subplots()
        plots.plot_rate(rtp.Bridge(**UNITS, x_f=0.3, sigma_f=sigma_f), sigma, ax)
        heavy = [line.get_xydata().T for line in ax.lines if line.get_linewidth() > 3]
        assert len(heavy) == (sigma in marked)
        for t, x in heavy:
            assert x == pytest.approx(0.3 + sigma * 0.6 * (2 - t))
            assert t[0] == pytest.approx(1 + sigma * 0.25)


@pytest.mark.parametrize("plot", [plots.plot_marginal, plots.plot_rate])
@pytest.mark.parametrize(
    "other", [rtp.AreaBridge(5, area=1), rtp.Bridge2D(5), rtp.BrownianBridge(5), rtp.Bridge, None]
)
def test_only_a_process_with_those_laws_is_plotted(plot, other):
    with pytest.raises(TypeError, match="process must be a run-and-tumble process"):
        plot(other, 1)
