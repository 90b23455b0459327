"""Notice when a student's function uses a part of the package that the problem forbids."""

import contextlib
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import FrameType, ModuleType

from .. import physics
from ..physics import paths, samplers
from .cases import Case
from .feedback import NotJudged

#: Keys of PARTS; or else {the sampler in words: a test of the process, with the case as keywords}.
Forbids = str | Sequence[str] | Mapping[str, Callable[..., bool]]
PARTS = {"package": "the package", "paths": "the package", "samplers": "the package's samplers"}


def parts_named(forbids: Forbids) -> set[str]:
    names = set([forbids] if isinstance(forbids, str) else forbids)
    if not isinstance(forbids, Mapping) and not names <= set(PARTS):
        raise ValueError(f"forbids takes {', '.join(map(repr, PARTS))}, got {forbids!r}")
    return names


@contextlib.contextmanager
def without(forbids: Forbids, case: Case) -> Iterator[None]:
    """Raise NotJudged after the block, if it used something forbidden."""
    used, sampled, tracer = set(), [], sys.gettrace()

    def note(frame: FrameType, *_: object) -> None:
        if not _is_in(physics, frame):
            return
        used.add("paths" if _is_in(paths, frame) else "package")
        if frame.f_code.co_name == "sample" and "self" in frame.f_locals:
            sampled.append(frame.f_locals["self"])
            used.add("samplers")
        elif _is_in(samplers, frame) and not _is_in(physics, frame.f_back):
            used.add("samplers")  # but a process uses that folder for its formulas too

    sys.settrace(note if forbids else tracer)
    try:
        yield
    finally:
        sys.settrace(tracer)
    tests = forbids.items() if isinstance(forbids, Mapping) else ()
    found = [PARTS[part] for part in sorted(used & parts_named(forbids))]
    found += [what for what, test in tests if any(test(p, **case) for p in sampled)]
    if found:
        raise NotJudged(f"Your function calls {found[0]}, which this problem asks you not to use.")


def _is_in(folder: ModuleType, frame: FrameType | None) -> bool:
    return f"{frame and frame.f_globals.get('__name__')}.".startswith(f"{folder.__name__}.")
