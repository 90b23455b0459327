"""Free particles simulated run by run, with nothing from the package."""

from types import SimpleNamespace

import numpy as np


def free_particles(n, t_f, v0, gamma, x_0=0.0, sigma_0=1, seed=0):
    rng = np.random.default_rng(seed)
    sigma = np.full(n, sigma_0) if sigma_0 else rng.choice([1, -1], n)
    t, area, tumbles = np.zeros((3, n))
    x, top, bottom = np.full((3, n), float(x_0))
    crossing = np.full(n, np.inf)
    going = np.arange(n)
    while len(going):
        i = going
        run = rng.exponential(1 / gamma, len(i))
        tumbled = t[i] + run < t_f
        run = np.minimum(run, t_f - t[i])
        new = x[i] + sigma[i] * v0 * run
        crossing[i] = np.minimum(crossing[i], np.where(new < 0, t[i] + x[i] / v0, np.inf))
        area[i] += (x[i] + new) / 2 * run
        top[i], bottom[i] = np.maximum(top[i], new), np.minimum(bottom[i], new)
        x[i], t[i] = new, t[i] + run
        going = i[tumbled]
        sigma[going] *= -1
        tumbles[going] += 1
    return SimpleNamespace(
        x=x, sigma=sigma, top=top, bottom=bottom, area=area, tumbles=tumbles, crossing=crossing
    )
