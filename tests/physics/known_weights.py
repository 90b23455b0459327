"""log Z and other answers, for constraints that can be solved without a lattice."""

from types import SimpleNamespace

import numpy as np
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

import rtp_teach as rtp
from rtp_teach.physics.processes.process import outline_of


def ways(sigma):
    return [+1, -1] if sigma is None else [sigma]


def one_wall(t_f, v0, gamma, gap, sigma_0, gap_f=None, sigma_f=None, speed=0.0):
    """A lower wall, `gap` below the start and `gap_f` below the end. With an end, it may move."""
    if gap_f is None:
        return np.log(np.mean(rtp.survival(gap, t_f, ways(sigma_0), v0, gamma)))

    def at_rest(duration, scale, first, last):
        start, end = scale * gap, scale * gap_f
        with np.errstate(divide="ignore"):
            return np.log(rtp.absorbing_propagator(end, duration, last, first, v0, gamma, start))

    return moving(at_rest, t_f, v0, gamma, sigma_0, sigma_f, gap_f + speed * t_f - gap, speed)


def moving(at_rest, t_f, v0, gamma, sigma_0, sigma_f, distance, speed):
    """log Z between walls that move at one speed, from that between walls at rest.

    Stretching the time up by k and the time down by 1/k brings such walls to rest. Apart from
    e^(−γt), a path's weight is a product over its free runs, so it changes by a known factor.
    """
    k = np.sqrt((v0 - speed) / (v0 + speed))
    duration = k * (t_f + distance / v0) / 2 + (t_f - distance / v0) / 2 / k
    logs = [
        at_rest(duration, (k + 1 / k) / 2, first, last) - np.log(k) * (first + last) / 2
        for first in ways(sigma_0)
        for last in ways(sigma_f)
    ]
    return np.logaddexp.reduce(logs) - np.log(len(ways(sigma_0))) + gamma * (duration - t_f)


def slowest_mode(v0, gamma, width):
    """The slowest pole of the Laplace transform in the corridor (0, width), and its H(x, σ)."""
    runs = gamma * width / v0
    sin, cos, top = (np.sin, np.cos, np.pi) if runs > 1 else (np.sinh, np.cosh, 50)
    angle = brentq(lambda angle: runs * sin(angle) - angle, 1e-7, top)

    def mode(x, sigma):
        return sin(angle * np.where(np.asarray(sigma) > 0, 1 - x / width, x / width))

    return gamma * (1 + cos(angle)), mode


def corridor(t_f, v0, gamma, width, x_0, sigma_0, x_f=None, sigma_f=None):
    """Right once the other poles have died out. P has the shape of H with σ reversed."""
    decay, mode = slowest_mode(v0, gamma, width)
    norm = 2 * quad(lambda x: mode(x, +1) * mode(x, -1), 0, width)[0]
    end = sum(
        quad(mode, 0, width, (-sigma,))[0] if x_f is None else mode(x_f, -sigma)
        for sigma in ways(sigma_f)
    )
    return np.log(np.mean(mode(x_0, ways(sigma_0))) * end / norm) - decay * t_f


def hurdle(v0, gamma, height, begins, lasts, sigma_0):
    """The free law when the hurdle begins, times survival above it. The start is at 0."""

    def clears(x, sigma):
        return rtp.survival(x - height, lasts, sigma, v0, gamma) if lasts else 1.0 * (x >= height)

    reach, total = v0 * begins, 0.0
    nodes, weights = np.polynomial.legendre.leggauss(60)
    cuts = np.clip([height, height + v0 * lasts, reach], -reach, reach)
    x = cuts[:-1] + np.diff(cuts) * (1 + nodes[:, None]) / 2
    for first in ways(sigma_0):
        total += np.exp(-gamma * begins) * clears(first * reach, first)
        for sigma in (+1, -1):
            density = rtp.propagator(x, begins, sigma, first, v0, gamma)
            total += weights @ (density * clears(x, sigma)) @ np.diff(cuts) / 2
    return np.log(total / len(ways(sigma_0)))


def linear_potential(t_f, v0, gamma, slope, x_0, sigma_0):
    """For V = slope(t) x, H = c_σ(t) e^(−k(t) x) with k' = −slope. This follows k and log c."""

    def change(t, state):
        k, up, down = state
        gains = gamma * np.expm1([down - up, up - down])
        return [-slope(t), v0 * k - gains[0], -v0 * k - gains[1]]

    k, up, down = solve_ivp(change, (t_f, 0), [0, 0, 0], "LSODA", rtol=1e-11, atol=1e-11).y[:, -1]
    logs = [up if sigma > 0 else down for sigma in ways(sigma_0)]
    return np.logaddexp.reduce(logs) - np.log(len(logs)) - k * x_0


def mean_and_spread(process, t):
    """Of the position at time t, from the exact density and its point masses."""
    low, high = outline_of(process).support(t)
    nodes, weights = np.polynomial.legendre.leggauss(100)
    x, atoms = low + (high - low) * (1 + nodes) / 2, process.atoms(t)
    mass = np.r_[weights * (high - low) / 2 * process.pdf(x, t), [atom.mass for atom in atoms]]
    x = np.r_[x, [atom.x for atom in atoms]]
    return mass @ x, np.sqrt(mass @ (x - mass @ x) ** 2)


def brute_force(n, rng, t_f, v0, gamma, sigma_0, lower=None, upper=None, level=0.0, cost=0.0):
    """Free particles from 0, run by run, each with its weight. V is `cost` above `level`."""
    grid = np.linspace(0, t_f, 100_001)

    def highest(wall):
        """The highest point from which the wall can still be dodged."""
        return np.minimum.accumulate((wall + v0 * grid)[::-1])[::-1] - v0 * grid

    def since_hit(wall):
        """Above this, a rising particle has come through the wall."""
        return np.minimum.accumulate(wall - v0 * grid) + v0 * grid

    far = np.full(grid.shape, 2 * v0 * t_f)
    walls = [sign * wall(grid) if wall else far for sign, wall in [(+1, upper), (-1, lower)]]
    top, bottom = (np.minimum(highest(wall), since_hit(wall)) for wall in walls)
    sigma = rng.choice(ways(sigma_0), n)
    t, x, area, maximum, tumbles = np.zeros((5, n))
    weight, i = np.ones(n), np.arange(n)
    while len(i):
        run = np.minimum(rng.exponential(1 / gamma, len(i)), t_f - t[i])
        new = x[i] + sigma[i] * v0 * run
        above = abs(np.maximum(new, level) - np.maximum(x[i], level)) / v0
        area[i] += (x[i] + new) / 2 * run
        x[i], t[i], maximum[i] = new, t[i] + run, np.maximum(maximum[i], new)
        nearest = np.rint(t[i] / grid[1]).astype(int)
        weight[i] *= np.exp(-cost * above) * (-bottom[nearest] <= new) * (new <= top[nearest])
        i = i[(t[i] < t_f * (1 - 1e-12)) & (weight[i] > 0)]
        sigma[i] *= -1
        tumbles[i] += 1
    return SimpleNamespace(weight=weight, end=x, area=area, maximum=maximum, tumbles=tumbles)
