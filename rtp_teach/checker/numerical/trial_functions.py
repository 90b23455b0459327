"""Trial functions for the unknown ones: a claim about any function must hold for these."""

import random
from collections.abc import Iterator
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..kinds import CALCULUS

Trials = dict[Any, sp.Lambda]
POSITIVE = sp.Symbol("_", positive=True).assumptions0


def trial_functions(expression: sp.Basic) -> Trials | None:
    """A smooth, positive function for each unknown one. None if one is declared otherwise."""
    rng, trials = random.Random(0), {}
    must_decay = any(part.has(sp.oo, -sp.oo) for part in expression.atoms(*CALCULUS[:3]))
    for call in sorted(expression.atoms(AppliedUndef), key=lambda c: (c.name, len(c.args))):
        declared = {n: v for n, v in call.func.default_assumptions.items() if v is not None}
        if not declared.items() <= POSITIVE.items():
            return None
        if call.func not in trials:
            trials[call.func] = _some_function(len(call.args), must_decay, rng)
    return trials


def with_one_negated(trials: Trials) -> Iterator[Trials]:
    for function, trial in trials.items():
        if not function.default_assumptions.get("extended_nonnegative"):
            yield trials | {function: sp.Lambda(trial.variables, -trial.expr)}


def _some_function(n_arguments: int, must_decay: bool, rng: random.Random) -> sp.Lambda:
    names = ["u", "w"][:n_arguments] if n_arguments <= 2 else [f"u{j}" for j in range(n_arguments)]
    variables = tuple(sp.Dummy(name) for name in names)
    phase = rng.randint(1, 5) + sum(sp.Rational(rng.randint(3, 19), 10) * u for u in variables)
    body = rng.randint(2, 9) + sp.sin(phase)
    if n_arguments > 1:  # or it would be a travelling wave
        body += sp.cos(sp.Mul(*variables) / rng.randint(2, 9)) / 2
    if must_decay:
        body *= sp.exp(-sum(u**2 for u in variables))
    return sp.Lambda(variables, body)
