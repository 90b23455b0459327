"""Exact paths in the plane: boost, stretch, boost (lesson 12).

A bridge with the proper time t_p has 2 + Poisson(γ t_p) runs, equation (12.9). Draw them freely,
boost them so that the path closes, boost them towards the goal, and stretch them to last t_f.

A point is a complex number, divided by v0 to make it a time. A run of duration |z|² and
displacement z² is held as its root z. The boost (12.4) is linear in z, so no rounding error can
change the speed.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ...support import work
from ...support.arguments import Array
from ..laws.cone import proper_time
from ..paths import Paths2D, offsets_of
from . import blocks


def free(t_f: float, v0: float, gamma: float, x_0: complex, n: int, rng: Generator) -> Paths2D:
    work.check_memory(n, gamma * t_f, numbers_per_vertex=3)
    return _assemble(t_f, v0, x_0, 1 + rng.poisson(gamma * t_f, n), rng, lambda roots: roots)


def bridge(
    t_f: float,
    v0: float,
    gamma: float,
    x_0: complex,
    r: complex,
    t_p: float,
    n: int,
    rng: Generator,
) -> Paths2D:
    """Paths with the displacement v0 r and the proper time t_p. At t_p = 0 they are straight."""

    def constrain(roots: Array) -> Array:
        if t_p == 0:
            return np.full_like(roots, np.sqrt(r))
        # An almost straight path loses digits on its way to rest, which a second pass restores.
        return _boost(_to_rest(_to_rest(roots)), r / (t_f + t_p))

    work.check_memory(n, gamma * t_p, numbers_per_vertex=3)
    n_runs = 2 + rng.poisson(gamma * t_p, n) if t_p else np.ones(n, int)
    return _assemble(t_f, v0, x_0, n_runs, rng, constrain)


def _boost(roots: Array, w: Array | complex) -> Array:
    """A Lorentz boost of velocity 2w/(1 + |w|²), up to a change of scale."""
    return roots + w * roots.conj()


def _to_rest(roots: Array) -> Array:
    """Boost each path to the frame in which it ends where it began."""
    duration, displacement = _duration(roots), np.einsum("ij,ij->i", roots, roots)[:, None]
    t_p = np.maximum(proper_time(duration, displacement), 1e-8 * duration)
    return _boost(roots, -displacement / (duration + t_p))


def _duration(roots: Array) -> Array:
    return np.einsum("ij,ij->i", roots.view(float), roots.view(float))[:, None]


def _assemble(
    t_f: float,
    v0: float,
    x_0: complex,
    n_runs: Array,
    rng: Generator,
    constrain: Callable[[Array], Array],
) -> Paths2D:
    offsets = offsets_of(n_runs + 1)
    times, positions = np.zeros(offsets[-1]), np.zeros(offsets[-1], complex)
    for block in blocks.alike(n_runs, n_runs):
        # The square of a complex Gaussian has an exponential length and a uniform angle.
        roots = constrain(rng.standard_normal((len(block), 2 * n_runs[block[0]])).view(complex))
        runs = roots**2 * (t_f / _duration(roots))
        blocks.put(times, offsets[block] + 1, np.cumsum(abs(runs), axis=1))
        blocks.put(positions, offsets[block] + 1, v0 * np.cumsum(runs, axis=1))
    positions += x_0
    times[offsets[1:] - 1] = t_f  # the sum reaches it only to within rounding
    return Paths2D(times, positions.view(float).reshape(-1, 2), t_f, offsets)
