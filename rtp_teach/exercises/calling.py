"""Call a student's function. It runs in another process, where an endless loop can be stopped."""

import contextlib
import inspect
import io
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from ..support.arguments import Array
from ..support.time_limit import run_within
from .feedback import Case, NotAttempted, NotJudged, NotYet, Refusal, Show, as_text, describe

SECONDS = 30  # for one call
#: For a problem's `forbids`: the folders of the package that an answer must do without.
PACKAGE, SAMPLERS = ("laws", "processes", "samplers", "lattice"), ("samplers",)


class Ban(NamedTuple):
    """For a problem's `forbids`: processes that an answer must not sample."""

    applies: Callable[..., bool]  # takes the process, and the case as keywords
    what: str


class Raised(NotJudged):
    pass


def fresh(case: Case) -> dict[str, Any]:
    """The arguments with arrays copied, and with a new Generator for the seed called rng."""
    copied = {k: v.copy() if isinstance(v, np.ndarray) else v for k, v in case.items()}
    return {k: np.random.default_rng(v) if k == "rng" else v for k, v in copied.items()}


class Caller:
    def __init__(self, function: Any, forbids: Sequence[str | Ban], show: Show) -> None:
        self.function, self.forbids, self.show = function, forbids, show
        self.has_printed = False

    def __call__(self, case: Case, shape: tuple[int, ...]) -> Array:
        """The function's result at one case, as finite numbers of the given shape."""
        job = (self.function, case, shape, self._names_its_arguments(case), self.forbids)
        try:
            run = run_within(SECONDS, _call, *job)
        except Exception:  # it holds something that cannot be sent, such as an open file
            run = None
        if run is not None and not run.finished and run.error is None:
            ending = f"was still running after {SECONDS} seconds, and was stopped"
            raise NotJudged(
                f"With {describe(case)}, your function "
                f"{ending if run.seconds >= SECONDS else 'crashed, perhaps for lack of memory'}. "
                "Does each loop come to an end? If so, make it faster with arrays."
            )
        result, printed = run.results[0] if run and run.finished else _call(*job)
        if printed and not self.has_printed:
            self.has_printed = True
            lines = map(as_text, printed.splitlines()[:10])
            self.show("\n  ".join(["Your function's first printed lines:", *lines]))
        if isinstance(result, Refusal):
            raise result
        return result

    def _names_its_arguments(self, case: Case) -> bool:
        """Whether it has our names, in whatever order. Raises if it cannot take them at all."""
        wanted = f"({', '.join(case)})"
        if not callable(self.function):
            raise NotJudged(
                f"Pass the function itself, without calling it. It should take {wanted}."
            )
        try:
            signature = inspect.signature(self.function)
        except ValueError:  # a built-in function, which does not tell its arguments
            return False
        with contextlib.suppress(TypeError):
            if set(signature.bind(**case).arguments) == set(case):
                return True
        try:
            signature.bind(*case)
        except TypeError:
            raise NotJudged(f"Your function should take the arguments {wanted}.") from None
        return False


class _FirstLines(io.StringIO):
    def write(self, text: str) -> int:
        return super().write(text) if self.tell() < 2000 else len(text)


def _call(
    function: Callable[..., Any],
    case: Case,
    shape: tuple[int, ...],
    by_name: bool,
    forbids: Sequence[str | Ban],
) -> tuple[Array | Refusal, str]:
    used, printed, arguments = [], _FirstLines(), fresh(case)
    bans, tracer = [ban for ban in forbids if isinstance(ban, Ban)], sys.gettrace()
    folders = tuple(f"rtp_teach.physics.{folder}" for folder in forbids if isinstance(folder, str))

    def note_the_package(frame: Any, *_: Any) -> None:
        if str(frame.f_globals.get("__name__")).startswith(folders):
            used.append("the package's samplers" if tuple(forbids) == SAMPLERS else "the package")
        elif frame.f_code.co_qualname == "Process.sample":
            used.extend(ban.what for ban in bans if ban.applies(frame.f_locals["self"], **case))

    try:
        # What a warning warns of shows in the result.
        with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(printed):
            sys.settrace(note_the_package if forbids else tracer)
            result = function(**arguments) if by_name else function(*arguments.values())
            sys.settrace(tracer)
        if used:
            raise NotJudged(
                f"Your function calls {used[0]}, which this problem asks you not to use."
            )
        return _numbers(result, case, shape), printed.getvalue()
    except Refusal as refusal:
        return refusal, printed.getvalue()
    except (Exception, SystemExit) as error:
        return _explain(error, case), printed.getvalue()
    finally:
        sys.settrace(tracer)


def _explain(error: BaseException, case: Case) -> Refusal:
    if isinstance(error, NotImplementedError):
        return NotAttempted("Your function is not written yet.")
    reason = as_text(f"{type(error).__name__}: {error}")
    return Raised(f"With {describe(case)}, your function raised {reason}")


def _numbers(result: Any, case: Case, shape: tuple[int, ...]) -> Array:
    if result is None or result is ...:
        raise NotAttempted("Your function returns nothing. If it is written, is `return` missing?")
    wanted = f"numbers of shape {shape}" if shape else "one number"
    try:
        values = np.asarray(list(result) if inspect.isgenerator(result) else result)
        if values.dtype.kind in "US":
            raise TypeError
        values = values.astype(complex)
    except (TypeError, ValueError):
        symbols = sorted(map(str, result.free_symbols)) if isinstance(result, sp.Basic) else []
        kind = f"a formula in the symbol {symbols[0]}" if symbols else type(result).__name__
        raise NotJudged(
            f"Your function should return {wanted}. It gave: {as_text(kind)}."
        ) from None
    found, squeezed = values.squeeze().shape, tuple(size for size in shape if size != 1)
    if found != squeezed:
        advice = (
            " It is transposed: return `np.transpose` of it." if found == squeezed[::-1] else ""
        )
        raise NotJudged(
            f"Your function should return {wanted}, but the shape is {values.shape}.{advice}"
        )
    if not np.isfinite(values).all() or (abs(values.imag) > 1e-9 * abs(values).max()).any():
        what = "complex numbers" if np.isfinite(values).all() else "NaN or infinity"
        raise NotYet(
            f"With {describe(case)}, your function returns {what}. The usual causes are an "
            "overflow, a 0/0, the logarithm of 0, and the root or logarithm of a negative number."
        )
    return values.real.reshape(shape)
