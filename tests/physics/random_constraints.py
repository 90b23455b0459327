"""Constraints drawn at random, each with its log Z from tests/physics/known_weights.py.

`python tests/physics/random_constraints.py [FIRST_SEED [COUNT]]` prints the figures in the manual.
"""

import sys
import warnings
from collections import defaultdict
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


def known_law(d, kind):
    """A `Conditioned`, and the excursion, meander or bridge that it should equal."""
    units = {**d.units(shortest=1), "sigma_0": +1}
    end = {"x_f": d.uniform(-0.9, 0.9) * d.spread, "sigma_f": d.sigma_f}
    trip = d.t_f, d.v0, d.gamma
    settings, exact = [
        ({"lower": 0, "x_f": 0}, rtp.Excursion(*trip)),
        ({"lower": 0}, rtp.Meander(*trip)),
        (end, rtp.Bridge(**units, **end)),
    ][kind]
    return rtp.Conditioned(**units, **settings), exact


def relative_error(found, true):
    with np.errstate(all="ignore"):
        return np.where(found == true, 0, abs(found / true - 1))


def attempt_laws(seed, longest=500, n=400):
    """The relative errors of H, rate and pdf, NaN where they are, and the error of the cdf.

    Points are "visited" by exact paths, or lie "anywhere", crowding towards every edge.
    """
    d = Draw([len(KINDS), seed], longest)
    solved, exact = known_law(d, seed % 3)
    t = d.uniform(0, d.t_f, n // 20)
    x = exact.sample(20, rng=d.rng).position(t) * d.uniform(0.999, 1)  # not quite on a first run
    points = {"visited": (x.ravel(), np.tile(t, 20))}
    t = np.exp(d.uniform(np.log(0.003 / d.gamma), np.log(d.t_f / 2), n))
    t = np.where(d.rng.random(n) < 0.5, t, d.t_f - t)
    low, high = outline_of(exact).support(t)
    points["anywhere"] = low + (high - low) * d.rng.beta(0.7, 0.7, n), t
    for where, (x, t) in points.items():
        state = x, t, d.rng.choice([+1, -1], n)
        for name in ("H", "rate", "pdf"):
            found, true = (getattr(process, name)(*state) for process in (solved, exact))
            yield name, where, relative_error(found, true)
    yield "cdf", "anywhere", abs(solved.cdf(x[:4], t[:4]) - exact.cdf(x[:4], t[:4]))


def attempt_corridor(seed, longest=500, n=400):
    """The relative error of the rate, long before the end, at points that crowd towards a wall."""
    d = Draw([len(KINDS) + 1, seed], longest)
    settings = corridor(d)[0]
    _, mode = known.slowest_mode(d.v0, d.gamma, settings["upper"])
    x, sigma = settings["upper"] * d.rng.beta(0.7, 0.7, n), d.rng.choice([+1, -1], n)
    found = rtp.Conditioned(**settings).rate(x, d.uniform(0.1, 0.3, n) * d.t_f, sigma)
    return relative_error(found, d.gamma * mode(x, -sigma) / mode(x, sigma))


def spread_errors(positions, exact, times):
    """The relative error of the spread in each column, and its standard error."""
    moments = np.array([known.mean_and_spread(exact, t) for t in times])
    squares = ((positions - moments[:, 0]) / moments[:, 1]) ** 2
    return np.sqrt(squares.mean(axis=0)) - 1, squares.std(axis=0) / 2 / np.sqrt(len(squares))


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
    print_laws(range(first_seed, first_seed + count))
    print_spreads(first_seed)


def print_laws(seeds):
    errors = defaultdict(list)
    for seed in seeds:
        for name, where, off in attempt_laws(seed):
            errors[name, where].extend(off)
        errors["rate", "in a corridor"].extend(attempt_corridor(seed, longest=100))
    print(f"\n| What | where | points | NaN | over 1% | largest error |\n{'|---' * 6}|")
    for (name, where), off in sorted(errors.items()):
        counts = f"{len(off)} | {np.isnan(off).mean():.2%} | {np.greater(off, 0.01).sum()}"
        print(f"| `{name}` | {where} | {counts} | {np.nanmax(off):.2%} |", flush=True)


def print_spreads(seed, batches=40):
    d, runs = Draw(seed, longest=40), np.array([0.1, 0.3, 1])
    d.units(shortest=40)
    solved = rtp.Conditioned(d.t_f, d.v0, d.gamma, lower=0, x_f=0)
    times = np.r_[runs / d.gamma, d.t_f - runs / d.gamma]
    x = np.vstack([solved.sample(50_000, rng=d.rng).position(times) for _ in range(batches)])
    print(f"\nThe spread of {len(x)} excursions, with gamma t_f = 40:")
    for t, *off in zip(
        times, *spread_errors(x, rtp.Excursion(d.t_f, d.v0, d.gamma), times), strict=True
    ):
        print("gamma t = {:.1f}: {:+.2%} ± {:.2%}".format(d.gamma * t, *off))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
