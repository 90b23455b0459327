"""What paths on the line (lesson 1) and in the plane (lesson 12) have in common.

A path is straight between its vertices, so they give x(t) exactly, as in equation (1.7). Those of
all paths lie in one flat array, one path after another.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from ...support import arguments
from ...support.arguments import Array
from . import files, search, vertices


def offsets_of(n_vertices: ArrayLike) -> Array:
    return np.append(0, np.cumsum(n_vertices, dtype=int))


@dataclass(frozen=True, eq=False, repr=False)
class Polylines:
    times: Array
    positions: Array
    t_f: float
    _offsets: Array  # path i has the vertices from _offsets[i] up to _offsets[i + 1]
    _point_shape: ClassVar[tuple[int, ...]]

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def __iter__(self) -> Iterator[Self]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, index: Any) -> Self:
        starts, stops = np.ravel(self._offsets[:-1][index]), np.ravel(self._offsets[1:][index])
        offsets = offsets_of(stops - starts)
        vertex = np.repeat(starts - offsets[:-1], stops - starts) + np.arange(offsets[-1])
        times, positions = self.times[vertex], self.positions[vertex]
        return replace(self, times=times, positions=positions, _offsets=offsets)

    def __array__(self, dtype: object = None, copy: object = None) -> NoReturn:
        raise TypeError(
            "paths are not an array, since each has vertices of its own: "
            "paths.position(t) gives their positions at the times t"
        )

    def __repr__(self) -> str:
        name, span = type(self).__name__, f"to t_f = {self.t_f:g}"
        if len(self) == 1:
            return f"<{name}: 1 path {span}, tumbles: {self.n_tumbles[0]}>"
        tumbles = f", mean tumbles: {self.n_tumbles.mean():.2f}" if len(self) else ""
        return f"<{name}: {len(self):,} paths {span}{tumbles}>"

    @property
    def n_tumbles(self) -> Array:
        """The number of tumbles of each path, shape (n,).

        >>> rtp.Paths.from_vertices([0, 1, 3], [0, 2, -2]).n_tumbles
        array([1])
        """
        return np.diff(self._offsets) - 2

    def position(self, t: ArrayLike) -> Array:
        """x(t): shape (n,) for one time, (n, len(t)) for several. The plane adds an axis of 2.

        >>> rtp.Paths.from_vertices([0, 1, 3], [0, 2, -2]).position([0.5, 2])
        array([[1., 0.]])
        """
        t = arguments.times(t, self.t_f)
        result = np.empty((len(self), t.size, *self._point_shape))
        for block, last in search.last_vertices(self.times, self._offsets, t.ravel()):
            result[block] = self._onwards_from(last, t.ravel())
        return result.reshape(len(self), *t.shape, *self._point_shape)

    def _onwards_from(self, vertex: Array, t: Array) -> Array:
        # At t_f the next vertex is another path's, but it gets no share.
        t_0, t_1, x_0, x_1 = (
            values.take(index, axis=0, mode="wrap")
            for values in (self.times, self.positions)
            for index in (vertex, vertex + 1)
        )
        share = (t - t_0) / (t_1 - t_0)
        return x_0 + (share[..., None] if self._point_shape else share) * (x_1 - x_0)

    @classmethod
    def from_vertices(cls, times: Any, positions: Any) -> Self:
        """Paths of your own: one array each for one path, or a list of arrays for several.

        Two dicts or DataFrames will do too, with a path under each label.
        Times rise from 0 to t_f, which all paths share. Between vertices a path is straight, and
        on the line each run reverses the one before. A point inside a run is left out.

        >>> rtp.Paths.from_vertices([[0, 1, 3], [0, 3]], [[0, 2, -2], [1, 7]])
        <Paths: 2 paths to t_f = 3, mean tumbles: 0.50>
        """
        times, positions = vertices.read(times, positions, cls._point_shape)
        offsets = offsets_of([len(t) for t in times])
        more = [] if cls._point_shape else [np.array([1 if x[1] > x[0] else -1 for x in positions])]
        t_f = float(times[0][-1])
        return cls(np.concatenate(times), np.concatenate(positions), t_f, offsets, *more)

    def save(self, file: files.File) -> None:
        """Write the paths to a NumPy .npz file. If that fails, an older file stays whole.

        >>> rtp.Bridge(t_f=5).sample(100).save("bridges.npz")
        >>> len(rtp.Paths.load("bridges.npz"))
        100
        """
        arrays = {field.name.lstrip("_"): getattr(self, field.name) for field in fields(self)}
        files.write(file, type(self).__name__, arrays)

    @classmethod
    def load(cls, file: files.File) -> Self:
        """Read what `save` wrote. A damaged or foreign file raises a ValueError.

        >>> rtp.Bridge2D(t_f=5).sample(100).save("loops.npz")
        >>> len(rtp.Paths2D.load("loops.npz"))
        100
        """
        return cls(*files.read(file, cls.__name__, cls._point_shape))
