"""Bridges whose area A = ∫ x dt is favoured, or fixed (lesson 14).

The tilt λ gives each path the weight e^(−λA). H is then equation (14.4), for the rest of the trip.
A fixed area is a fixed B in A = A_max − 2 v0 B, equation (14.1). Between any two points, A_max is
the area under the straight line that joins them, plus v0 T₊T₋.
"""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np

from ...support import arguments, work
from ...support.arguments import Array, Seed
from ...support.errors import Impossible
from ..laws import tilted
from ..laws.cone import ROUNDING, Value, light_cone
from ..laws.weights import Weight
from ..paths import Paths
from ..samplers import fixed_area, records
from ..samplers.trip import Trip
from .paper import Bridge
from .process import Outline, outline_of

CLOSEST = 1e-9  # to an end of the range of areas, as a share of that range


@dataclass(frozen=True)
class TiltedBridge(Bridge):
    """Bridges that count exp(−tilt × area) times each. A positive tilt presses them down.

    H includes that factor for the rest of the path. The other parameters are those of `Bridge`.
    There is no method "rejection".

    >>> low, high = (rtp.TiltedBridge(t_f=20, tilt=tilt).sample(100, rng=1) for tilt in (+1, -1))
    >>> print(low.area().max() < 0 < high.area().min())
    True
    """

    _: KW_ONLY
    tilt: float
    _methods = ("direct", "rates", "euler")
    _direct = staticmethod(records.tilted_bridge)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.gamma == 0:
            raise ValueError("gamma must be positive, or there is only one path to tilt")
        points = abs(self._trip.strength) * self._trip.box
        work.refuse_above(records.MAX_POINTS, points, "terms of a series", "bring tilt nearer to 0")

    @cached_property
    def _trip(self) -> Trip:
        return replace(super()._trip, tilt=self.tilt)

    def scaled_H(self, x: Array, t: Value) -> Weight:
        # As for a Bridge: run backwards, a path keeps its area.
        cone = light_cone(x, self.t_f, self.v0, self.gamma, self.x_f, t)
        scale, up, down = self.gamma / (2 * self.v0), self.sigma_f != +1, self.sigma_f != -1
        weight = tilted.propagator(cone, scale, self._trip.strength, up, down).reversed()
        return weight.times_exp(-self.tilt * (self.t_f - t) * (x + self.x_f) / 2)


@dataclass(frozen=True)
class AreaBridge:
    """Bridges that have exactly the given area. They leave moving up, and arrive moving down.

    The other parameters are those of `Bridge`. The largest area is that of the path with one
    tumble, and the smallest, that of its mirror image, is never quite reached.

    >>> rtp.AreaBridge(t_f=20, area=90).sample(3).area().round(9)
    array([90., 90., 90.])
    """

    t_f: float
    v0: float = 1
    gamma: float = 1
    x_0: float = 0
    x_f: float = 0
    _: KW_ONLY
    area: float

    def __post_init__(self) -> None:
        arguments.clean_parameters(self)
        if abs(self.x_f - self.x_0) >= self.v0 * self.t_f * (1 - 4 * ROUNDING):
            raise Impossible(
                f"x_f = {self.x_f:.15g} leaves no time to turn: it must be nearer than v0 * t_f = "
                f"{self.v0 * self.t_f:.15g} to x_0 = {self.x_0:.15g}"
            )
        middle, half = self._range
        if not (self._is_largest or abs(self.area - middle) <= half * (1 - 2 * CLOSEST)):
            raise Impossible(
                f"area must be above {middle - half:.12g} and at most {middle + half:.12g}, and "
                f"not within {2 * CLOSEST * half:.1g} of either unless it is the largest, "
                f"got {self.area:.15g}"
            )

    def sample(self, n: int, method: str = "direct", rng: Seed = None) -> Paths:
        """Draw n independent paths. "direct" is exact, and the only method.

        >>> rtp.AreaBridge(t_f=4, area=4).sample(1, rng=1).positions
        array([0., 2., 0.])
        """
        n, rng = arguments.count("n", n), arguments.generator(rng)
        arguments.one_of("method", method, ["direct"])
        if self._is_largest:
            work.check_memory(n, 1)
            no_corners, never = np.empty((0, n)), np.full(n, False)
            stairs = records.Stairs(no_corners, no_corners, np.zeros(n, int), never, never)
            return records.as_paths(stairs, self._trip)
        middle, half = self._range
        B_0 = (middle + half - self.area) / (2 * half)  # as a share of T₊T₋
        return fixed_area.sample(self._trip, B_0, n, rng)

    @cached_property
    def _bridge(self) -> Bridge:
        return Bridge(self.t_f, self.v0, self.gamma, self.x_0, self.x_f)

    @cached_property
    def _trip(self) -> Trip:
        plain = self._bridge  # which checks the other parameters
        return Trip(plain.t_f, plain.v0, plain.gamma, plain.x_0, +1, plain.x_f, -1)

    @property
    def _range(self) -> tuple[float, float]:
        """The middle of the possible areas, and how far they reach on either side."""
        time_up, time_down = map(self._trip.longest_first_run, (+1, -1))
        return self.t_f * (self.x_0 + self.x_f) / 2, self.v0 * time_up * time_down

    @property
    def _is_largest(self) -> bool:
        middle, half = self._range
        return abs(self.area - middle - half) <= 4 * ROUNDING * (abs(middle) + half)

    def _outline(self) -> Outline:
        return outline_of(self._bridge)
