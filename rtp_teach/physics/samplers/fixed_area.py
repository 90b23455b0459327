"""Bridges with a given area, exactly: tilted staircases, stretched until they have it (lesson 14).

Areas are shares of T₊T₋, and z = κT₊T₋. A shape with m valleys has the area B with the density

    ρ(B) ∝ B^(m−1) e^(zB)        (14.7)

The lesson weighs each shape by ρ(B₀). Here a staircase, proposed at a higher rate γ′, is kept or
not instead: if B ≤ B₀ and it has room to grow to B₀, with a chance proportional to

    (m + k) (B/B₀)^k e^(z(B₀ − B)) (γ/γ′)^2m,    where k = max(z, 0) B₀.

Its integral with ρ(B) up to B₀ is B₀ ρ(B₀) (γ/γ′)^2m: the lesson's weight, with γ′ undone.
Any z and γ′ > γ are right, so `best_proposal` searches for those that waste the fewest staircases.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize
from tqdm import tqdm

from ...support import work
from ...support.arguments import Array
from ..laws import tilted
from ..paths import Paths, in_batches
from . import records
from .records import Stairs
from .trip import Trip


class Proposal(NamedTuple):
    wanted: float  # B₀
    z: float
    log_gain: float  # of each valley in the proposal: ln(γ′²/γ²)

    def log_weight(self, m: Array | float) -> Array:
        """The logarithm of (m + k) (γ/γ′)^2m. The rest of the chance is at most 1."""
        return np.log(m + max(self.z, 0) * self.wanted) - self.log_gain * m

    @property
    def log_bound(self) -> float:
        """The largest `log_weight`. Dividing by it keeps the probability below 1."""
        return float(self.log_weight(max(1 / self.log_gain - max(self.z, 0) * self.wanted, 1)))


def sample(trip: Trip, wanted: float, n: int, rng: Generator) -> Paths:
    """The trip leaves moving up and arrives moving down."""
    if trip.typical_tumbles > work.MAX_RUNS:  # some areas would need too strong a tilt
        raise ValueError(
            f"a plain bridge tumbles about {trip.typical_tumbles:.3g} times here, and the limit is "
            f"{work.MAX_RUNS:.3g} for any area: lower gamma * t_f"
        )
    proposal = best_proposal(trip.box, wanted)
    tilt = proposal.z * trip.gamma**2 / (2 * trip.v0 * trip.box)
    proposed = replace(trip, gamma=trip.gamma * np.exp(proposal.log_gain / 2), tilt=tilt)
    work.check_memory(n, proposed.typical_tumbles)
    valleys = proposed.typical_tumbles / 2 + 1
    tries = 4 * np.sqrt(valleys) + 4  # for each path that is kept, roughly
    work.refuse_above(work.MAX_UPDATES, n * tries * valleys, "runs", "lower n or gamma * t_f")
    staircases = records.Staircases(records.mirror_image(proposed) if tilt < 0 else proposed)

    def batch(missing: int, bar: tqdm) -> Paths:
        stairs = staircases.draw(int(min(tries * (missing + 3), staircases.batch)), rng)
        stairs = _stretched(_mirrored(stairs) if tilt < 0 else stairs, proposal, rng)
        kept = records.as_paths(stairs.where(slice(missing)), trip)
        bar.update(len(kept))
        return kept

    return in_batches(batch, n, "direct", most=n)


def best_proposal(box: float, wanted: float) -> Proposal:
    def proposal(q: Array) -> Proposal:  # in q, the search spans many orders of magnitude
        return Proposal(wanted, float(np.sinh(q[0])), float(np.exp(q[1])))

    def log_tries(q: Array) -> float:
        """The logarithm of the tries for each path that is kept, but for a constant."""
        _, z, log_gain = proposal(q)
        box_prime = box * np.exp(log_gain)
        kummer = tilted.kummer(box_prime, abs(z) / box_prime)
        log_Z = kummer.exponent + (np.log(kummer.up_down) if z > 0 else z + np.log(kummer.down_up))
        return float(log_Z - z * wanted + proposal(q).log_bound)

    most = np.arcsinh(records.MAX_POINTS)
    guess = np.array([np.log(wanted / (1 - wanted)), -np.log1p(np.sqrt(box))])
    options = {"initial_simplex": guess + np.eye(3, 2), "xatol": 0.02, "fatol": 0.01}
    limits = [(-most, most), (-25, np.log(max(10, 10 - np.log(box))))]
    best = minimize(log_tries, guess, method="Nelder-Mead", bounds=limits, options=options)
    return proposal(best.x)


def _mirrored(stairs: Stairs) -> Stairs:
    """In a mirror, the peaks of a path that leaves downwards and arrives upwards are valleys."""
    never = ~stairs.starts_down
    return Stairs(stairs.b[:-1], stairs.a[1:], stairs.n_valleys - 1, never, never)


def _stretched(stairs: Stairs, proposal: Proposal, rng: Generator) -> Stairs:
    """Those that are accepted, with all their levels scaled to give the wanted area."""
    wanted, z, _ = proposal
    is_valley = np.arange(len(stairs.b))[:, None] < stairs.n_valleys
    area = (np.diff(stairs.a, axis=0, append=1) * stairs.b).sum(axis=0)
    highest = (stairs.b * is_valley).max(axis=0, initial=0)
    fits = np.flatnonzero((area > 0) & (area <= wanted) & (highest * wanted <= area))
    share = area[fits] / wanted
    log_chance = max(z, 0) * wanted * np.log(share) + z * wanted * (1 - share)
    log_chance += proposal.log_weight(stairs.n_valleys[fits]) - proposal.log_bound
    is_kept = -rng.standard_exponential(len(fits)) < log_chance
    kept = stairs.where(fits[is_kept])
    levels = np.where(is_valley[:, fits[is_kept]], kept.b / share[is_kept], 1)
    return Stairs(kept.a, levels, kept.n_valleys, kept.starts_down, kept.ends_up)
