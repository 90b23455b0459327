"""Problems whose answer draws random numbers. Only their distribution is judged."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..support.arguments import Array
from .calling import Ban, Caller, fresh
from .distributions import SAME, difference, means_differ, p_value
from .feedback import Case, Fact, Show, Slips, describe, not_yet, show_nothing
from .histogram import Histogram

FALSE_ALARM = 5e-5  # the most often that a right sampler fails a problem
OUR_SHARE = 4  # our sample is this many times the student's


@dataclass(frozen=True)
class Sampler:
    """A function (n, ..., rng) that returns n draws, or a tuple of such arrays named by `outputs`.

    Each case gives the arguments between n and rng. `joint` names functions of all the outputs
    whose distribution must be right too.

    A fact's measure takes the outputs, and the case as keywords. It gives one number for each
    draw, and their mean is compared.
    """

    reference: Callable[..., Any]
    cases: Sequence[Case]
    nudge: str  # a general hint, for when no slip is recognised
    slips: Slips = ()
    outputs: Sequence[str] = ("values",)
    joint: Mapping[str, Callable[..., Array]] = field(default_factory=dict)
    n: int = 20_000
    facts: Sequence[Fact] = ()
    forbids: Sequence[str | Ban] = ()  # PACKAGE, SAMPLERS or a list of bans

    def judge(self, answer: Any, show: Show = show_nothing) -> str:
        call, shape = Caller(answer, self.forbids, show), (len(self.outputs), self.n)
        draws = [
            np.atleast_2d(call({"n": self.n, **case, "rng": seed}, shape[shape[0] == 1 :]))
            for seed, case in enumerate(self.cases)
        ]
        for case, theirs in zip(self.cases, draws, strict=True):
            ours = self._draw(self.reference, case)
            if name := self._first_flaw(theirs, ours, FALSE_ALARM):
                a, b = self._statistics(theirs)[name], self._statistics(ours)[name]
                show(Histogram(name, a, b))
                finding = f"With {describe(case)}, your {name} {difference(a, b)}."
                if name in self.joint:
                    finding = f"Each of your results passes by itself, but not together. {finding}"
                slips = (text for slip, text in self.slips if self._gives(slip, draws))
                facts = self._broken_facts(theirs, ours, case)
                raise not_yet(finding, next(slips, None), facts, self.nudge)
        return f"Your draws follow the right distribution in all {len(self.cases)} cases tried."

    def _draw(self, model: Callable[..., Any], case: Case) -> Array:
        arguments = fresh({"n": OUR_SHARE * self.n, **case, "rng": 2021})
        return np.atleast_2d(np.asarray(model(*arguments.values()), float))

    def _statistics(self, draws: Array) -> dict[str, Array]:
        joint = {name: function(*draws) for name, function in self.joint.items()}
        return {**dict(zip(self.outputs, draws, strict=True)), **joint}

    def _first_flaw(self, theirs: Array, ours: Array, alarm: float) -> str | None:
        a, b = self._statistics(theirs), self._statistics(ours)
        alarm /= len(a) * len(self.cases)
        return next((name for name in a if p_value(a[name], b[name]) < alarm), None)

    def _gives(self, slip: Callable[..., Any], draws: list[Array]) -> bool:
        pairs = zip(self.cases, draws, strict=True)
        return not any(self._first_flaw(rows, self._draw(slip, case), SAME) for case, rows in pairs)

    def _broken_facts(self, theirs: Array, ours: Array, case: Case) -> Iterator[str]:
        for measure, says in self.facts:
            a, b = (np.asarray(measure(*draws, **case), float) for draws in (theirs, ours))
            if means_differ(a, b):
                yield says.format(f"{a.mean():.3g}")
