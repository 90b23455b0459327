"""The checker, with the course's letters and definitions."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from ..checker import text as reader
from ..checker.chain import Steps
from ..checker.display import advice
from ..checker.proofs import judge, missing_definitions
from ..checker.remainders import with_exact_lefts
from ..checker.statement import state
from ..checker.steps import judge_steps
from ..checker.verdict import Verdict
from ..support import arguments
from .formulas import DEFINITIONS, LETTERS


def read(text: str) -> sp.Basic:
    r"""LaTeX or plain text as a SymPy expression or relation, in the course's symbols.

    Functions, derivatives, integrals, sums and limits are left unevaluated. Where two readings are
    plausible, a ValueError points at the place and says what to write.

    Examples
    --------
    >>> read(r"\frac{v_0^2}{2\gamma}") == read("v0^2/(2 gamma)")
    True
    """
    if not isinstance(text, str):
        raise TypeError(f"text must be a string, got {text!r:.60}")
    return reader.read(text, LETTERS)


def decide(
    lhs: Any,
    rhs: Any = None,
    *,
    given: Any = None,
    where: Any = (),
    seconds: float = 10,
    says: str = "",
) -> Verdict:
    r"""Try to prove lhs = rhs, wherever both sides are defined, or to find a counterexample.

    "Proved" needs algebra, and if there is an integral, a sum, a limit or an O(...), also the
    agreement of a numerical evaluation. "False" needs a point where the sides differ. Any formula
    may be text, as for `read`.

    Parameters
    ----------
    lhs, rhs
        Expressions, or lists or matrices of them. Or `lhs` alone, as an equation or a list of
        them. Write ``Integral``, ``Sum`` and ``Limit``: what SymPy has evaluated is not checked.
    given
        What to substitute first: definitions such as ``"D = v0^2/2gamma"`` or ``{P: formula}``, or
        equations solved for a derivative, such as ``{P.diff(t): -v0 * P.diff(x)}``. With a positive
        t, a definition of f(t) holds for positive arguments only. If it is used at 0 too, the
        verdict says so.
    where
        Conditions that may be assumed, such as ``"s > a"`` or ``inside_cone(x, t)``.
    seconds
        The time limit.
    says
        Words to show in the place of the claim if it is proved. They may hold ``$maths$``.

    Examples
    --------
    >>> decide(r"\int_0^\infty dt\, e^{-st} e^{at} = \frac{1}{s - a}", where="s > a").outcome
    'proved'
    >>> z = sp.Symbol("z", positive=True)
    >>> decide(abs(z - 5), 5 - z).counterexample
    {z: 6}
    """
    return _decide(lhs, rhs, given, where, seconds, says, "proved")


def prove(
    lhs: Any,
    rhs: Any = None,
    *,
    given: Any = None,
    where: Any = (),
    seconds: float = 10,
    says: str = "",
) -> Verdict:
    """As `decide`, but raise an AssertionError unless the identity is proved.

    Examples
    --------
    >>> prove("|z - 5| = 5 - z", where="z <= 5").outcome
    'proved'
    """
    return _expect("proved", _decide(lhs, rhs, given, where, seconds, says, "proved"))


def disprove(
    lhs: Any,
    rhs: Any = None,
    *,
    given: Any = None,
    where: Any = (),
    seconds: float = 10,
    says: str = "",
) -> Verdict:
    """As `decide`, but raise an AssertionError unless a counterexample is found.

    `says` is shown if one is.

    Examples
    --------
    >>> disprove(sp.pi, sp.Rational(22, 7)).difference
    -0.00126
    """
    return _expect("false", _decide(lhs, rhs, given, where, seconds, says, "false"))


def check_steps(
    text_or_list: str | Sequence[Any], *, given: Any = None, where: Any = (), seconds: float = 10
) -> Steps:
    """Judge each "=" of a derivation by itself, and name the first that is false.

    The result has an `outcome`, the `verdicts` of the steps, and `slip`, which is the number of
    the first false one, from 1, or None. A line that opens with a new letter or function defines
    it. A step that may rest on an equation that is not given is undecided.

    Parameters
    ----------
    text_or_list
        A text, such as a pasted ``align``, or a list of texts or SymPy expressions.
    given, where
        As for `decide`.
    seconds
        The time limit for each step. To say how one fails may take as long again.

    Examples
    --------
    >>> steps = check_steps("(a + b)^2 - (a - b)^2 = 2ab + 2ab = 2ab")
    >>> steps.outcome, steps.slip
    ('false', 2)
    """
    seconds = arguments.positive("seconds", seconds)
    is_list = isinstance(text_or_list, list | tuple)
    entries = list(text_or_list) if is_list else [text_or_list]
    return judge_steps(entries, given, where, seconds, LETTERS, DEFINITIONS)


def _decide(
    lhs: Any, rhs: Any, given: Any, where: Any, seconds: float, says: str, said_of: str
) -> Verdict:
    seconds = arguments.positive("seconds", seconds)
    if not isinstance(says, str):
        raise TypeError(f"says must be text, got {says!r:.60}")
    lhs, rhs, statement = state(lhs, rhs, given, where, LETTERS)
    deadline = time.monotonic() + seconds
    equations = tuple(with_exact_lefts(statement, seconds, are_steps=False))
    statement = replace(statement, equations=equations)
    verdict = judge(statement, seconds, (lhs, rhs))
    if verdict.outcome == "false":
        missing = missing_definitions(statement, DEFINITIONS, deadline - time.monotonic())
        verdict = replace(verdict, _remark=advice(missing))
    return replace(verdict, _says=says) if verdict.outcome == said_of else verdict


def _expect(outcome: str, verdict: Verdict) -> Verdict:
    if verdict.outcome != outcome:
        raise AssertionError(repr(verdict))
    return verdict
