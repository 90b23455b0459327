"""Problems whose answer draws random numbers. Only their distribution is judged."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ..support.arguments import Array
from .calling import Caller, FunctionProblem
from .cases import Case, describe, evaluate
from .distributions import SAME, difference, means_differ, p_value
from .feedback import Fact, Show, attempt
from .histogram import Histogram

FALSE_ALARM = 5e-5  # the most often that a right sampler fails a problem
OUR_SHARE = 4  # our sample is this many times the student's
FARTHEST = 1e50  # beyond this, the statistics of the draws could overflow


@dataclass(kw_only=True)
class Sampler(FunctionProblem):
    """A function (n, ..., rng) that returns n draws, or a tuple of such arrays named by `outputs`.

    `cases` gives the arguments between n and rng, as for a `Function`. `joint` names functions of
    all the outputs whose distribution must be right too. A fact's measure takes the outputs, and
    the case as keywords. It gives one number for each draw, and their mean is compared.

    >>> runs = Sampler(lambda n, gamma, rng: rng.exponential(1 / gamma, n), {"gamma": [0.4, 1.7]})
    >>> runs.judge(lambda n, gamma, rng: -np.log(rng.random(n)) / gamma)
    'Your draws follow the right distribution in all 2 cases tried.'
    """

    outputs: Sequence[str] = ("values",)
    joint: Mapping[str, Callable[..., Array]] = field(default_factory=dict)
    n: int = 20_000

    def judge(self, answer: Any, show: Show = print) -> str:
        call, shape = Caller(answer, self.forbids, show), (len(self.outputs), self.n)
        draws = [
            np.atleast_2d(call({"n": self.n, **case, "rng": seed}, shape[shape[0] == 1 :]))
            for seed, case in enumerate(self.cases)
        ]
        if (largest := np.abs(draws).max()) > FARTHEST:
            raise self._not_yet(f"One of your draws has the size {largest:.3g}.")
        for case, theirs in zip(self.cases, draws, strict=True):
            ours = self._draw(self.reference, case)
            if name := self._first_flaw(theirs, ours, FALSE_ALARM):
                a, b = self._statistics(theirs)[name], self._statistics(ours)[name]
                show(Histogram(name, a, b))
                how = attempt(difference, a, b) or "do not follow the right distribution"
                finding = f"With {describe(case)}, your {name} {how}."
                if name in self.joint:
                    finding = f"Each of your results passes by itself, but not together. {finding}"
                slip = self._slip(partial(self._gives, draws))
                raise self._not_yet(finding, slip, partial(_breach, theirs, ours, case))
        return f"Your draws follow the right distribution in all {len(self.cases)} cases tried."

    def _draw(self, model: Callable[..., Any], case: Case) -> Array:
        return np.atleast_2d(evaluate(model, {"n": OUR_SHARE * self.n, **case, "rng": 2021}))

    def _statistics(self, draws: Array) -> dict[str, Array]:
        joint = {name: function(*draws) for name, function in self.joint.items()}
        return {**dict(zip(self.outputs, draws, strict=True)), **joint}

    def _first_flaw(self, theirs: Array, ours: Array, alarm: float) -> str | None:
        a, b = self._statistics(theirs), self._statistics(ours)
        alarm /= len(a) * len(self.cases)
        return next((name for name in a if p_value(a[name], b[name]) < alarm), None)

    def _gives(self, draws: list[Array], slip: Callable[..., Any]) -> bool:
        pairs = zip(self.cases, draws, strict=True)
        return not any(self._first_flaw(rows, self._draw(slip, case), SAME) for case, rows in pairs)


def _breach(theirs: Array, ours: Array, case: Case, fact: Fact) -> str | None:
    a, b = (np.asarray(fact.measure(*draws, **case), float) for draws in (theirs, ours))
    return fact.says.format(f"{a.mean():.3g}") if means_differ(a, b) else None
