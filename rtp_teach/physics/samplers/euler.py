"""The paper's scheme: step by dt, and tumble with probability γ* dt (lesson 6, equation 6.2).

A hard constraint stands in for the δ. A particle that meets the edge of the light cone turns on
it and flies home. One whose next step would reach the wall, or an edge from which it would arrive
facing the wrong way, turns before that step.
"""

from functools import partial
from math import ceil

import numpy as np
from numpy.random import Generator
from tqdm import tqdm

from ...support import work
from ...support.arguments import Array
from ..paths import Paths, Vertices, from_history, in_batches
from .rates import WeightFunction, first_directions
from .trip import Trip, allowed

MARGIN = 1 + 1e-6  # an edge that is a whole number of steps away may be missed by rounding


def sample(trip: Trip, H: WeightFunction, n: int, rng: Generator, dt: float) -> Paths:
    if dt > trip.t_f:
        raise ValueError(f"dt must be at most t_f = {trip.t_f}, got {dt}")
    steps = ceil(trip.t_f / dt * (1 - 1e-12))
    work.check_memory(n, min(trip.typical_tumbles, steps))
    work.refuse_above(work.MAX_STEPS, steps, "time steps", "raise dt")
    work.refuse_above(work.MAX_UPDATES, n * steps, "steps in all", "raise dt or lower n")
    for sigma in allowed(trip.sigma_0):
        if _is_blocked(trip, np.array(trip.x_0), 0, np.array(sigma), trip.t_f / steps):
            room = trip.longest_first_run(sigma)
            raise ValueError(f"dt must be below {room:g}, the longest first run, got {dt:g}")
    return in_batches(partial(_batch, trip, H, rng, steps), n, "euler")


def _is_blocked(trip: Trip, x: Array, t: float, sigma: Array, dt: float) -> Array:
    room, may_finish = trip.room(x, t, sigma)
    return ~may_finish & (room <= MARGIN * dt)


def _batch(trip: Trip, H: WeightFunction, rng: Generator, steps: int, n: int, bar: tqdm) -> Paths:
    dt = trip.t_f / steps
    sigma = sigma_0 = first_directions(trip, H, n, rng)
    which, x = np.arange(n), np.full(n, trip.x_0)  # of the paths that are not yet flying home
    net_steps, tumbles = np.zeros(n), np.zeros(n, bool)
    history: list[Vertices] = [(which, 0, trip.x_0)]
    for step in range(steps):
        t = step * dt
        wanted = np.where(tumbles, -sigma, sigma)  # by the coin of the step before
        taken = np.where(_is_blocked(trip, x, t, wanted, dt), -wanted, wanted)
        turns, sigma = taken != sigma, taken
        if turns.any():
            history.append((which[turns], t, x[turns]))
        if trip.x_f is not None:
            room, may_finish = trip.room(x, t, sigma)
            homing = may_finish & (room <= MARGIN * dt)
            if homing.any():
                edge = x + sigma * trip.v0 * room
                history.append((which[homing], t + room[homing], edge[homing]))
                out = ~homing
                which, x, sigma, net_steps = which[out], x[out], sigma[out], net_steps[out]
        rate = trip.gamma * H(x, t).ratio(-sigma, sigma)
        tumbles = rng.random(len(which)) < rate * dt
        net_steps += sigma  # whole numbers, so that no rounding builds up
        x = trip.x_0 + trip.v0 * dt * net_steps
        bar.update(n / steps)
    history.append((np.arange(n), trip.t_f, x if trip.x_f is None else trip.x_f))
    return from_history(history, sigma_0, trip.t_f)
