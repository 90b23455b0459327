"""The map of the effective rate."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from ..physics.processes.process import Process, outline_of
from .paths import check_process
from .style import COLORS, panels


def plot_rate(process: Process, sigma: int, ax: Axes | None = None) -> None:
    """Map the effective rate out of the direction sigma, in units of γ, over the light cone.

    A heavy line marks the edge on which the δ in the rate turns every particle that reaches it.

    >>> plot_rate(rtp.Bridge(t_f=5), sigma=+1)
    """
    check_process(process, "rate")
    outline = outline_of(process)
    t = np.union1d(np.linspace(0, process.t_f, 60), outline.corners)[:, None]
    low, high = outline.support(t)
    x = low + (high - low) * np.linspace(1e-6, 1 - 1e-6, 60)
    t = np.broadcast_to(np.minimum(t, (1 - 1e-6) * process.t_f), x.shape)
    ratio = np.clip(outline.rate(x, t, sigma) / (process.gamma or 1), 0.1, 10)
    ax = ax or panels()
    mesh = ax.pcolormesh(t, x, ratio, norm=LogNorm(0.1, 10), cmap="BrBG_r", shading="gouraud")
    for edge in (low, high):
        ax.plot(t[:, 0], edge, color=COLORS["guide"], linewidth=1)
    if process.x_f is not None and process.sigma_f != sigma:
        home_run = process.x_f + sigma * process.v0 * (process.t_f - t[:, 0])
        on_it = abs((high if sigma > 0 else low)[:, 0] - home_run) < 1e-3 * process.v0 * process.t_f
        ax.plot(t[on_it, 0], home_run[on_it], color=COLORS["theory"], linewidth=3.5)
        if on_it.sum() > 1:
            middle = t[on_it, 0].mean(), home_run[on_it].mean()
            ax.annotate(
                r"$\delta$", middle, (8, 8 * sigma), textcoords="offset points", va="center"
            )
    strip = ax.inset_axes((1.03, 0, 0.04, 1))
    bar = ax.figure.colorbar(mesh, strip, extend="both", label=r"$\gamma^*/\gamma$")
    bar.set_ticks([0.1, 1, 10], labels=["0.1", "1", "10"])
    bar.minorticks_off()
    title = rf"moving {'up' if sigma > 0 else 'down'}, $\sigma = {sigma:+.0f}$"
    ax.set(xlabel="time $t$", ylabel="position $x$", title=title)
