"""Problems whose answer is a function that computes or measures numbers."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..support.arguments import Array
from .calling import Ban, Caller, Raised, fresh
from .feedback import (
    Case,
    Fact,
    NotJudged,
    Refusal,
    Show,
    Slips,
    describe,
    not_yet,
    setting,
    show_nothing,
)

NEAR_MISS = 1e-3
POWERS = {1: "{}", -1: "1/{}", 2: "{}²", -2: "1/{}²", 0.5: "√{}", -0.5: "1/√{}"}


@dataclass(frozen=True)
class Function:
    """A function that must agree with `reference` in every case, within rtol and atol.

    A measurement takes an ``rng``, which its cases give as a seed. Its `reference` returns the
    exact value, and its tolerance must be five standard errors or more.

    A fact's measure is handed the function with the first case filled in: f(t=0.01) changes t.
    """

    reference: Callable[..., Any]
    cases: Sequence[Case]
    nudge: str  # a general hint, for when no slip is recognised
    slips: Slips = ()
    rtol: float = 1e-6
    atol: float = 0
    vectors: Sequence[str] = ()  # arguments that a vectorised answer may need as arrays
    facts: Sequence[Fact] = ()
    forbids: Sequence[str | Ban] = ()  # PACKAGE, SAMPLERS or a list of bans

    def judge(self, answer: Any, show: Show = show_nothing) -> str:
        student = partial(self._theirs, Caller(answer, self.forbids, show))
        theirs = [student(case, v.shape) for case, v in zip(self.cases, self._ours, strict=True)]
        right = list(map(self._close, theirs, self._ours))
        if all(right):
            return f"Your function agrees with ours in all {len(right)} cases tried."
        slips = (text for slip, text in self.slips if self._gives(slip, theirs))
        if not (slip := next(slips, None)):
            self._refuse_a_near_miss(theirs)
        finding = f"{self._where(right)} {self._how(theirs, right)}."
        raise not_yet(finding, slip, self._broken_facts(student), self.nudge)

    @cached_property
    def _ours(self) -> list[Array]:
        return [_value(self.reference, case) for case in self.cases]

    def _theirs(self, call: Caller, case: Case, shape: tuple[int, ...]) -> Array:
        try:
            return call(case, shape)
        except Raised:
            if self.vectors:
                with contextlib.suppress(Refusal):
                    return call({**case, **{k: np.array([case[k]]) for k in self.vectors}}, shape)
            raise

    def _close(self, a: Array, b: Array) -> bool:
        return np.allclose(a, b, self.rtol, self.atol)

    def _gives(self, slip: Callable[..., Any], theirs: list[Array]) -> bool:
        return all(map(self._close, theirs, (_value(slip, case) for case in self.cases)))

    def _refuse_a_near_miss(self, theirs: list[Array]) -> None:
        a, b = _joined(theirs), _joined(self._ours)
        if np.allclose(a, b, NEAR_MISS, self.atol):
            error = np.max(abs(a - b) / (abs(b) + self.atol / NEAR_MISS))
            raise NotJudged(
                f"Your results are close to ours: they differ by up to {error:.1g} of their size, "
                f"and the check needs {self.rtol:g}. That could be a rounded constant (write np.pi "
                "for 3.1416), a coarse grid, or a small missing term."
            )

    def _broken_facts(self, student: Callable[..., Array]) -> Iterator[str]:
        def ours(**changes: Any) -> Array:
            return _value(self.reference, {**self.cases[0], **changes})

        def theirs(**changes: Any) -> Array:
            return student({**self.cases[0], **changes}, ours(**changes).shape)

        for measure, says in self.facts:
            with contextlib.suppress(Refusal), np.errstate(all="ignore"):
                # Far beyond the tolerance, so that noise or a grid cannot break a fact.
                value, tolerance = measure(theirs), max(2 * self.rtol, NEAR_MISS)
                if (
                    abs(value - measure(ours))
                    > tolerance * abs(measure(ours)) + 2 * self.atol + 1e-9
                ):
                    yield says.format(f"{value:.4g}")

    def _where(self, right: list[bool]) -> str:
        """The cases that fail, told by one argument if one tells them from those that pass."""
        passed = [case for case, ok in zip(self.cases, right, strict=True) if ok]
        failed = [case for case, ok in zip(self.cases, right, strict=True) if not ok]
        if not passed:
            return "In every case tried, your result"
        # The fewer values an argument takes, the less likely it tells them apart by chance.
        for name in sorted(failed[0], key=lambda k: len({setting(k, c[k]) for c in self.cases})):
            good, bad = ({setting(name, case[name]) for case in part} for part in (passed, failed))
            # Blame it only if changing nothing else has turned a right result wrong.
            rest = [{describe({**case, name: 0}) for case in part} for part in (passed, failed)]
            if len(good) == 1 and len(passed) > 1 and not good & bad and rest[0] & rest[1]:
                others = f"for {bad.pop()}" if len(bad) == 1 else "otherwise"
                return f"Your result is right for {good.pop()}, but {others} it"
        return f"Your result is right in {len(passed)} of {len(right)} cases. In the rest it"

    def _how(self, theirs: list[Array], right: list[bool]) -> str:
        wrong = [i for i, is_right in enumerate(right) if not is_right]
        a, b = (_joined([values[i] for i in wrong]) for values in (theirs, self._ours))
        with np.errstate(all="ignore"):
            factor = float(np.median((a / b)[abs(b) >= abs(b).max() / 1e3]))
            is_exact = np.allclose(a, factor * b, 1e-3)  # a measurement is not
            rounded = f"{factor:.3g}" if is_exact else f"about {factor:.2g}"
            patterns = {
                "has the wrong sign": self._close(a, -b),
                "is the reciprocal of what it should be": self._close(a, 1 / b),
                "is 1 minus what it should be": len(a) > 1 and self._close(a, 1 - b),
                f"is {rounded} times what it should be": len(a) > 2
                and factor != 0
                and self._close(a, factor * b),
                **{
                    f"has a stray factor of {k}": self._close(a, v * b)
                    for k, v in self._powers(wrong)
                },
                "is too large": (a >= b).all(),
                "is too small": (a <= b).all(),
            }
        pattern = next((text for text, fits in patterns.items() if fits), "differs from ours")
        value = np.array2string(theirs[wrong[0]], precision=4, threshold=6, separator=", ")
        return f"{pattern}. With {describe(self.cases[wrong[0]])} it is {value.rstrip('.')}"

    def _powers(self, wrong: list[int]) -> Iterator[tuple[str, Array]]:
        """Simple powers of each argument that varies among the wrong cases."""
        for name, first in self.cases[0].items():
            if name != "rng" and isinstance(first, int | float):
                values = _joined([np.full(self._ours[i].shape, self.cases[i][name]) for i in wrong])
                if np.ptp(values) > 0:
                    yield from (
                        (text.format(name), (1.0 * values) ** k) for k, text in POWERS.items()
                    )


def _value(function: Callable[..., Any], case: Case) -> Array:
    with np.errstate(all="ignore"):
        return np.asarray(function(*fresh(case).values()), float)


def _joined(results: list[Array]) -> Array:
    return np.concatenate([result.ravel() for result in results])
