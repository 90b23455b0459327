"""A student's draws beside ours."""

import io

import numpy as np

from ..support.arguments import Array
from .feedback import attempt


class Histogram:
    """Drawn only when it is displayed, and apart from the student's own figures."""

    def __init__(self, name: str, theirs: Array, ours: Array) -> None:
        self.name, self.theirs, self.ours = name.rstrip(","), theirs, ours

    def __repr__(self) -> str:
        return f"<Histogram of your {self.name}, beside the right one>"

    def _repr_png_(self) -> bytes | None:
        return attempt(self._png)

    def _png(self) -> bytes:
        import matplotlib.style  # here, so that the worker starts without it
        from matplotlib.figure import Figure

        from ..plots.style import COLORS, STYLE

        with matplotlib.style.context(STYLE), io.BytesIO() as png:
            figure, edges = Figure(figsize=(6, 2.8)), self._edges()
            theirs, ours = (np.histogram(s, edges)[0] / len(s) for s in (self.theirs, self.ours))
            ax = figure.subplots()
            ax.stairs(theirs, edges, label="yours", color=COLORS["approximate"], fill=True)
            ax.stairs(ours, edges, label="right", color=COLORS["theory"], linewidth=2)
            ax.set(xlabel=self.name, ylabel="share in each bin")
            ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderpad=0)
            figure.savefig(png, format="png")
            return png.getvalue()

    def _edges(self) -> Array:
        ends = np.quantile(self.theirs, [0.002, 0.998]), np.quantile(self.ours, [0.002, 0.998])
        low, high = np.min(ends), np.max(ends)
        if (self.ours == self.ours.round()).all() and high - low < 1e9:  # whole numbers in each bin
            width = (high - low) // 40 + 1
            return np.arange(np.floor(low) - 0.5, high + width, width)
        margin = (high - low) / 100 or 0.5
        return np.linspace(low - margin, high + margin, 41)
