"""Paths in the plane, and their territory: the convex hull of lesson 12."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from ...support import work
from ...support.arguments import Array
from .polylines import Polylines


@dataclass(frozen=True, eq=False, repr=False)
class Paths2D(Polylines):
    """Paths in the plane. Index them as `Paths`; each position has a last axis of length 2.

    >>> rtp.Paths2D.from_vertices([0, 3, 7], [(0, 0), (3, 0), (3, 4)]).position(5)
    array([[3., 2.]])
    """

    _point_shape = (2,)

    def hull_perimeter(self) -> Array:
        """The perimeter of each path's convex hull, shape (n,). A flat hull has two sides.

        >>> rtp.Paths2D.from_vertices([0, 3, 7], [(0, 0), (3, 0), (3, 4)]).hull_perimeter()
        array([12.])
        """
        return self._hulls[:, 0].copy()

    def hull_area(self) -> Array:
        """The area of each path's convex hull, shape (n,).

        >>> rtp.Paths2D.from_vertices([0, 3, 7], [(0, 0), (3, 0), (3, 4)]).hull_area()
        array([6.])
        """
        return self._hulls[:, 1].copy()

    @cached_property
    def _hulls(self) -> Array:
        sizes = np.empty((len(self), 2))
        with work.progress_bar(len(self), "hulls") as bar:
            for i in range(len(self)):
                sizes[i] = _perimeter_and_area(self.positions[slice(*self._offsets[i : i + 2])])
                bar.update()
        return sizes


def _perimeter_and_area(points: Array) -> tuple[float, float]:
    try:
        hull = ConvexHull(points - points[0])
    except QhullError:  # the points lie on one line
        return 2 * np.hypot(*np.ptp(points, axis=0)), 0
    return hull.area, hull.volume  # SciPy names them as in three dimensions
