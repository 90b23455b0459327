"""Constraints drawn at random, each with its log Z from tests/physics/known_weights.py.

`python tests/physics/random_constraints.py [FIRST_SEED [COUNT]]` prints the figures in the manual.
"""

import sys
import warnings
from typing import NamedTuple

import numpy as np

import known_weights as known
import rtp_teach as rtp
from rtp_teach.physics.processes.process import outline_of


class Draw:
    """Units, directions and a duration. `run` is the mean length of a free run."""

    def __init__(self, seed, longest):
        self.rng, self.longest = np.random.default_rng(seed), longest
        self.v0, self.gamma = self.scale(0.03, 30), self.scale(0.03, 30)
        self.run, self.uniform = self.v0 / self.gamma, self.rng.uniform
        self.sigma_0, self.sigma_f = (self.pick(+1, -1, None) for _ in range(2))

    def scale(self, low, high):
        return float(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def pick(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def units(self, shortest=0.05, longest=np.inf):
        self.t_f = self.scale(shortest, max(shortest, min(longest, self.longest))) / self.gamma
        self.spread = min(self.v0 * self.t_f, self.run * np.sqrt(self.gamma * self.t_f))
        return {"t_f": self.t_f, "v0": self.v0, "gamma": self.gamma, "sigma_0": self.sigma_0}


def fixed_wall(d):
    units, x_0 = d.units(), d.uniform(-50, 50) * d.run
    gap = d.spread * d.scale(1e-4, 2)
    exact = known.one_wall(**units, gap=gap)
    if d.pick(True, False):
        return {**units, "x_0": x_0, "lower": x_0 - gap}, exact, 0
    mirrored = d.sigma_0 and -d.sigma_0
    return {**units, "x_0": x_0, "upper": x_0 + gap, "sigma_0": mirrored}, exact, 0


def straight_wall_and_end_point(d):
    units = d.units()
    speed = d.pick(0, 1, 1) * d.uniform(-0.9, 0.9) * d.v0
    gap, gap_f = (d.scale(1e-3, 1) * min(d.spread, (d.v0 - abs(speed)) * d.t_f) for _ in range(2))
    end = {"x_f": gap_f + speed * d.t_f - gap, "sigma_f": d.sigma_f}
    exact = known.one_wall(**units, gap=gap, gap_f=gap_f, sigma_f=d.sigma_f, speed=speed)
    return {**units, **end, "lower": lambda t: speed * t - gap}, exact, 0


def corridor(d):
    runs = d.scale(0.15, min(20, d.longest / 20))
    units, width = d.units(shortest=max(20 * runs, 1.2 * (runs + 1) ** 2)), runs * d.run
    x_0, x_f = d.uniform(0, width, 2)
    trip = {**units, "x_0": x_0, "x_f": d.pick(x_f, None), "sigma_f": d.sigma_f}
    return {**trip, "lower": 0, "upper": width}, known.corridor(**trip, width=width), 0


def moving_corridor(d):
    runs, speed = d.scale(0.3, min(10, d.longest / 40)), d.uniform(-0.7, 0.7) * d.v0
    units, width = d.units(shortest=40 * runs), runs * d.run
    x_0, gap_f = d.uniform(0, width, 2)
    x_f = gap_f + speed * d.t_f

    def at_rest(duration, scale, first, last):
        trip = scale * x_0, first, scale * gap_f, last
        return known.corridor(duration, d.v0, d.gamma, scale * width, *trip)

    ends = {"x_0": x_0, "x_f": x_f, "sigma_f": d.sigma_f}
    walls = {"lower": lambda t: speed * t, "upper": lambda t: speed * t + width}
    exact = known.moving(at_rest, **units, sigma_f=d.sigma_f, distance=x_f - x_0, speed=speed)
    return {**units, **ends, **walls}, exact, 0


def hurdle(d):
    units = d.units()
    begins, lasts = d.uniform(0.05, 0.6) * d.t_f, d.scale(3e-4, 0.4) * d.t_f
    height = d.uniform(-0.5, 0.99) * min(d.v0 * begins, 2 * d.spread)

    def lower(t):
        return np.where((begins < t) & (t < begins + lasts), height, -np.inf)

    exact = known.hurdle(d.v0, d.gamma, height, begins, lasts, d.sigma_0)
    return {**units, "lower": lower}, exact, 0


def linear_potential(d):
    units, x_0 = d.units(), d.uniform(-2, 2) * d.run
    strength = d.pick(+1, -1) * d.scale(0.1, 100) / (d.spread * d.t_f)
    frequency = d.pick(0, d.uniform(0, 10)) / d.t_f

    def slope(t):
        return strength * np.cos(frequency * t)

    exact = known.linear_potential(**units, slope=slope, x_0=x_0)
    return {**units, "x_0": x_0, "potential": lambda x, t: slope(t) * x}, exact, 0


def waving_walls(d):
    """Two walls, each with a top speed between 0.1 v0 and 3 v0."""

    def wall(sign):
        middle, phase = d.uniform(0.7, 1.5) * d.spread, d.uniform(0, 7)
        swing = d.uniform(0.1, 0.5) * middle
        frequency = d.scale(0.1, 3) * d.v0 / swing
        return lambda t: sign * (middle + swing * np.sin(frequency * t + phase))

    return {**d.units(0.5, 8), "lower": wall(-1), "upper": wall(+1)}


def moving_walls(d):
    settings = waving_walls(d)
    return settings, *_mean_weight(known.brute_force(1_000_000, d.rng, **settings))


def step_potential(d):
    units = d.units(0.5, 8)
    level, cost = d.uniform(-0.7, 0.7) * d.spread, d.pick(-0.1, 1) * d.scale(0.5, 15) / d.t_f
    free = known.brute_force(1_000_000, d.rng, **units, level=level, cost=cost)
    return {**units, "potential": lambda x, t: cost * (x > level)}, *_mean_weight(free)


def _mean_weight(free):
    mean = free.weight.mean()
    return np.log(mean), free.weight.std() / mean / np.sqrt(len(free.weight))


KINDS = [
    fixed_wall,
    straight_wall_and_end_point,
    corridor,
    moving_corridor,
    hurdle,
    linear_potential,
    moving_walls,
    step_potential,
]


class Outcome(NamedTuple):
    off: float  # the true error of log_weight
    noise: float  # how far the reference itself may be off
    error: float
    warned: bool

    @property
    def is_within_one_percent(self):
        return self.off < np.log(1.01)

    @property
    def is_underestimated(self):
        return self.off > 2 * self.error + self.noise


def attempt(kind, seed, longest=500):
    """`longest` bounds γ t_f."""
    settings, exact, standard_error = kind(Draw([KINDS.index(kind), seed], longest))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        solved = rtp.Conditioned(**settings)
    off, noise = abs(solved.log_weight - exact), 4 * standard_error + 1e-7
    return Outcome(off, noise, solved.error, bool(caught))


def attempt_H(seed, longest=500, points=40):
    """For one wall or one end point: the true error of log_H at random points, and if it warned."""
    d = Draw([len(KINDS), seed], longest)
    units, gap = d.units(), d.spread * d.scale(1e-3, 2)
    if seed % 2:
        end = {"x_f": d.uniform(-0.9, 0.9) * d.spread, "sigma_f": d.sigma_f}
        solved, exact = rtp.Conditioned(**units, **end), rtp.Bridge(**units, **end).log_H
    else:
        solved = rtp.Conditioned(**units, lower=-gap)

        def exact(x, t, sigma):
            return np.log(rtp.survival(x + gap, d.t_f - t, sigma, d.v0, d.gamma))

    for path, t in zip(solved.sample(points, rng=d.rng), d.uniform(0, d.t_f, points), strict=True):
        x = np.interp(t, path.times, path.positions)
        state = x * d.uniform(0.999, 1), t, d.pick(+1, -1)  # not quite on a first or last run
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found, true = solved.log_H(*state), exact(*state)
        yield 0.0 if found == true else abs(found - true), bool(caught)


def attempt_laws(seed, longest=500, points=12):
    """For an excursion, a meander or a bridge, at times that crowd towards 0 and t_f: the errors
    of pdf and rate (relative), of cdf and the atoms (absolute), each with whether it warned."""
    d = Draw([len(KINDS) + 1, seed], longest)
    units = {**d.units(shortest=1), "sigma_0": +1}
    end = {"x_f": d.uniform(-0.9, 0.9) * d.spread, "sigma_f": d.sigma_f}
    trip = d.t_f, d.v0, d.gamma
    settings, exact = [
        ({"lower": 0, "x_f": 0}, rtp.Excursion(*trip)),
        ({"lower": 0}, rtp.Meander(*trip)),
        (end, rtp.Bridge(**units, **end)),
    ][seed % 3]
    solved = rtp.Conditioned(**units, **settings)
    for _ in range(points):
        t = d.scale(0.01 / d.gamma, d.t_f / 2)
        t, sigma = d.pick(t, d.t_f - t), d.pick(+1, -1)
        x = d.uniform(*outline_of(exact).bulk(t))
        for name, state in [("pdf", (x, t, sigma)), ("rate", (x, t, sigma)), ("cdf", (x, t))]:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                found, true = (getattr(process, name)(*state) for process in (solved, exact))
            scale = 1 if name == "cdf" else true
            yield name, 0.0 if found == true else abs(found - true) / scale, bool(caught)
        found, true = (sum(atom.mass for atom in process.atoms(t)) for process in (solved, exact))
        yield "atoms", abs(found - true), False


def _print_row(name, found):
    counts = [
        len(found),
        sum(o.is_within_one_percent for o in found),
        sum(o.warned for o in found),
        sum(o.is_underestimated for o in found),
        sum(not (o.is_within_one_percent or o.warned) for o in found),
    ]
    cells = [name, *counts, f"{max(o.off for o in found):.2%}"]
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main(first_seed=5000, count=40):
    counts = "problems | within 1% | warn | over twice `error` | over 1% in silence"
    print(f"| Constraint | {counts} | largest error |\n{'|---' * 7}|")
    everything = []
    for kind in KINDS:
        found = [attempt(kind, seed) for seed in range(first_seed, first_seed + count)]
        _print_row(kind.__name__.replace("_", " "), found)
        everything += found
    _print_row("all", everything)
    print_H(first_seed, count)
    print_laws(first_seed, count)


def print_H(first_seed, count):
    seeds = range(first_seed, first_seed + count)
    off, warned = np.transpose([point for seed in seeds for point in attempt_H(seed)])
    print(f"\nH at {len(off)} points: {(off < 0.01).sum()} within 1%, {warned.sum():.0f} warn,")
    print(f"and the largest error in silence is {off[warned == 0].max():.2%}")


def print_laws(first_seed, count):
    found = [row for seed in range(first_seed, first_seed + count) for row in attempt_laws(seed)]
    for name in ("pdf", "rate", "cdf", "atoms"):
        off, warned = np.transpose([row[1:] for row in found if row[0] == name])
        print(
            f"{name} at {len(off)} points: {(off < 0.01).sum()} within 0.01, {warned.sum():.0f} "
            f"warn, largest error {off.max():.4f}, and in silence {off[warned == 0].max():.4f}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
