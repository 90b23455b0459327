"""Paths, and the light cone that holds them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..physics.paths import Paths, Paths2D
from ..physics.processes.process import Process, outline_of
from .style import COLORS, panels

MOST_PATHS = 200


def check_process(process: Process, needed: str) -> None:
    if not isinstance(process, Process):
        kind = f"a run-and-tumble process on the line with a known {needed}, such as a Bridge"
        raise TypeError(f"process must be {kind}, got {process!r:.60}")


def plot_cone(process: Process, ax: Axes | None = None) -> None:
    """Shade the part of the (t, x) plane that the process can visit, and mark its walls.

    >>> plot_cone(rtp.Excursion(t_f=5))
    """
    ax, outline = ax or panels(), outline_of(process)
    t = outline.corners
    ax.fill_between(t, *outline.support(t), color=COLORS["cone"], linewidth=0, zorder=0)
    for wall in np.broadcast_arrays(*outline.walls(t), t)[:2]:
        if np.isfinite(wall).any():
            ax.plot(t, wall, color=COLORS["guide"], linewidth=3, zorder=1, scaley=False)
    ax.set(xlabel="time $t$", ylabel="position $x$")


def plot_paths(
    paths: Paths | Paths2D, process: Process | None = None, ax: Axes | None = None
) -> None:
    """Draw up to 200 paths, in the light cone of `process` if it is given.

    The first path is bold and coloured by direction. Where the paths fill only a sliver of the
    cone, the view closes in on them. Paths in the plane are drawn as seen from above.

    >>> bridge = rtp.Bridge(t_f=5)
    >>> plot_paths(bridge.sample(20), bridge)
    """
    if isinstance(paths, Paths2D):
        return _plot_from_above(paths[:MOST_PATHS], ax or panels())
    if not isinstance(paths, Paths):
        raise TypeError(f"paths must be what a process's sample() returns, got {paths!r:.60}")
    ax, shown = ax or panels(), paths[:MOST_PATHS]
    lines = [np.column_stack([path.times, path.positions]) for path in shown]
    opacity = min(0.6, 2 / np.sqrt(len(lines) + 1))
    ax.add_collection(LineCollection(lines[1:], color=COLORS["sample"], lw=1, alpha=opacity))
    if lines:
        runs = np.stack([lines[0][:-1], lines[0][1:]], axis=1)
        colors = [COLORS[+1 if end[1] >= start[1] else -1] for start, end in runs]
        width = 2.5 if len(runs) < 100 else 1.2
        ax.add_collection(LineCollection(list(runs), colors=colors, lw=width, capstyle="round"))
    ax.autoscale_view()
    ax.set(xlabel="time $t$", ylabel="position $x$")
    if process is not None:
        low, high = ax.get_ylim()
        plot_cone(process, ax)
        if lines and np.ptp(ax.get_ylim()) > 3 * (high - low):
            ax.set_ylim(low, high)


def _plot_from_above(paths: Paths2D, ax: Axes) -> None:
    lines = [path.positions for path in paths]
    ax.add_collection(LineCollection(lines[1:], color=COLORS["sample"], lw=1, alpha=0.4))
    for line in lines[:1]:
        ax.plot(*line.T, color=COLORS["sample"], linewidth=2.5 if len(line) < 100 else 1.2)
        ax.plot(*line[[0, -1]].T, "o", color=COLORS["theory"])
    ax.set(xlabel="$x_1$", ylabel="$x_2$", aspect="equal")
