"""Run a function under a time limit, in a process that can be killed in the middle of anything.

The process is started once and kept for the next call. It is a fresh interpreter, so nothing
depends on signals, on fork or on a `__main__` guard. `worker.py` is its side of the conversation.
"""

import atexit
import contextlib
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from .worker import pack, read_messages, send

START = "import sys; sys.path[:] = sys.argv[1:]; from {} import serve; serve()"


@dataclass
class Run:
    """What a function returned or yielded in its time, and how long it took."""

    results: list[Any] = field(default_factory=list)
    finished: bool = False
    error: Exception | None = None
    seconds: float = 0.0


def run_within(seconds: float, function: Callable[..., Any], *arguments: Any) -> Run:
    """Call ``function(*arguments)``, and stop it after `seconds`, not counting any start-up.

    If it is a generator, all that it yielded before it was stopped is kept.

    Examples
    --------
    >>> run_within(60, divmod, 7, 2).results
    [(3, 1)]
    >>> run_within(0.1, time.sleep, 60).finished
    False
    """
    if seconds <= 0:
        return Run()
    job = pack((function, arguments))
    with _borrowed_worker() as worker:
        return worker.run(job, seconds)


class _Worker:
    def __init__(self) -> None:
        self.owner = os.getpid()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", START.format(send.__module__), *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            # SymPy's path through a problem can depend on the order of a set.
            env={**os.environ, "PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl+C is for the caller, who then stops the worker
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self.inbox: queue.Queue[Any] = queue.Queue()
        self.is_ready = False
        threading.Thread(target=self._listen, daemon=True).start()

    def run(self, job: bytes, seconds: float) -> Run:
        if not self.is_ready and self._receive(math.inf)[0] != "ready":
            raise RuntimeError(f"could not start {sys.executable} to keep the time limit")
        self.is_ready = True
        run, start = Run(), time.monotonic()
        send(self.process.stdin, (job, seconds))
        while (message := self._receive(start + seconds))[0] == "result":
            run.results.append(pickle.loads(message[1]))
        kind, content = message
        if kind == "error":
            run.error = pickle.loads(content)
        elif kind != "done":
            self.stop()
        run.finished, run.seconds = kind == "done", time.monotonic() - start
        return run

    def is_usable(self) -> bool:
        return self.owner == os.getpid() and self.process.poll() is None

    def stop(self) -> None:
        if self.owner == os.getpid():  # a forked copy must leave its parent's worker alone
            self.process.kill()
            self.process.wait()
            with contextlib.suppress(OSError):
                self.process.stdin.close()  # type: ignore[union-attr]

    def _listen(self) -> None:
        with self.process.stdout as stream:  # type: ignore[union-attr]
            for message in read_messages(stream.raw):  # type: ignore[union-attr]
                self.inbox.put(message)
        self.inbox.put(("died", None))

    def _receive(self, deadline: float) -> tuple[str, Any]:
        while (left := deadline - time.monotonic()) > 0:
            with contextlib.suppress(queue.Empty):
                return self.inbox.get(timeout=min(left, 0.1))  # Windows cannot interrupt a wait
        return "late", None


_idle: list[_Worker] = []


@contextlib.contextmanager
def _borrowed_worker() -> Iterator[_Worker]:
    """A worker that no other thread is using."""
    try:
        while not (worker := _idle.pop()).is_usable():
            worker.stop()
    except IndexError:
        worker = _Worker()
    try:
        yield worker
    except BaseException:
        worker.stop()
        raise
    _idle.append(worker)


@atexit.register
def _stop_idle_workers() -> None:
    while _idle:
        _idle.pop().stop()
