"""Exact paths in the plane: boost, stretch, boost (lesson 12).

A bridge with the proper time t_p has 2 + Poisson(γ t_p) runs, equation (12.9). Draw them freely,
boost them so that the path closes, and boost them towards the goal. Boosts are linear, so the
stretch can wait until the end, where it makes the path last t_f.

A run is held as one complex `root` z, with q₀ = |z|² and q₁ + i q₂ = z². Then no rounding error can
change its speed.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ...support import work
from ...support.arguments import Array
from ..laws.cone import proper_time
from ..paths import Paths2D, offsets_of
from . import blocks

Constraint = Callable[[Array], Array]  # from free roots to those of the wanted paths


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
        # An almost straight path loses digits as it is closed, which a second pass restores.
        return _boost(_close(_close(roots)), r / (t_f + t_p))

    work.check_memory(n, gamma * t_p, numbers_per_vertex=3)
    n_runs = 2 + rng.poisson(gamma * t_p, n) if t_p else np.ones(n, int)
    return _assemble(t_f, v0, x_0, n_runs, rng, constrain)


def _boost(roots: Array, w: Array | complex) -> Array:
    """Square this to get (12.4), stretched by 1 − |w|², for w = b/(1 + c) = r/(t + t_p)."""
    return roots + w * roots.conj()


def _close(roots: Array) -> Array:
    """Boost each path so that it ends where it began: b = −r/t_p, for its own total (t, r)."""
    t, r = _duration(roots), np.einsum("ij,ij->i", roots, roots)[:, None]  # Σ z² of each row
    t_p = np.maximum(proper_time(t, r), 1e-8 * t)
    return _boost(roots, -r / (t + t_p))


def _duration(roots: Array) -> Array:
    return np.einsum("ij,ij->i", roots.view(float), roots.view(float))[:, None]  # Σ |z|²


def _assemble(
    t_f: float, v0: float, x_0: complex, n_runs: Array, rng: Generator, constrain: Constraint
) -> Paths2D:
    offsets = offsets_of(n_runs + 1)
    times, positions = np.zeros(offsets[-1]), np.zeros(offsets[-1], complex)
    for block in blocks.alike(n_runs, n_runs):
        # If both parts of z are Gaussian, z² has an exponential length and a uniform angle.
        roots = constrain(rng.standard_normal((len(block), 2 * n_runs[block[0]])).view(complex))
        runs = roots**2 * (t_f / _duration(roots))
        blocks.put(times, offsets[block] + 1, np.cumsum(abs(runs), axis=1))
        blocks.put(positions, offsets[block] + 1, v0 * np.cumsum(runs, axis=1))
    positions += x_0
    times[offsets[1:] - 1] = t_f  # the sum reaches it only to within rounding
    return Paths2D(times, positions.view(float).reshape(-1, 2), t_f, offsets)
