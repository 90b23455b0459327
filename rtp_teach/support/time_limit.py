"""Run a function under limits of time and memory, in a process that can be killed at any moment.

The process is started once and kept for the next call. It is a fresh interpreter, so nothing
depends on signals, on fork or on a `__main__` guard. `worker.py` is its side of the conversation.
"""

import atexit
import contextlib
import ctypes
import math
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import psutil

from .memory import gigabytes_of
from .packing import pack_job, unpack_result
from .worker import LOADING, read_messages, send

GIGABYTES = 2.0  # that a function may hold, besides what it was sent
POLL = 0.1  # seconds between two looks at the memory; and Windows cannot interrupt a wait
START = "import sys; sys.path[:] = sys.argv[1:]; from {} import serve; serve()"


@dataclass
class Run:
    """What a function returned or yielded in its time, and how long it took."""

    results: list[Any] = field(default_factory=list)
    finished: bool = False
    error: Exception | None = None
    seconds: float = 0.0
    out_of_memory: bool = False


def run_within(seconds: float, function: Callable[..., Any], *arguments: Any) -> Run:
    """Call ``function(*arguments)``, and stop it after `seconds`, or once it holds `GIGABYTES`.

    The time to start the worker and to send it the job does not count. If the function is a
    generator, all that it yielded before it was stopped is kept.

    Examples
    --------
    >>> run_within(60, divmod, 7, 2).results
    [(3, 1)]
    >>> run_within(0.1, time.sleep, 60).finished
    False
    """
    if seconds <= 0:
        return Run()
    job, classes = pack_job((function, arguments))
    with _borrowed_worker() as worker:
        return worker.run(job, classes, seconds)


class _Stopped(BaseException):
    pass


def run_here_within(seconds: float, function: Callable[..., Any], *arguments: Any) -> Run:
    """As `run_within`, for a function that cannot be pickled, and so runs in this thread.

    It is stopped by an exception, which cannot cut short one long call into C. Its own errors are
    raised.
    """
    run, start, held = Run(), time.monotonic(), gigabytes_of(os.getpid())
    thread, is_running, wake = ctypes.c_ulong(threading.get_ident()), True, threading.Event()

    def watch() -> None:
        while not wake.wait(POLL) and is_running:  # again and again: it may catch the exception
            run.out_of_memory |= gigabytes_of(os.getpid()) > held + GIGABYTES
            if (run.out_of_memory or time.monotonic() > start + seconds) and is_running:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_Stopped))

    watcher = threading.Thread(target=watch, daemon=True)
    with contextlib.suppress(_Stopped):
        try:
            watcher.start()
            run.results, run.finished = [function(*arguments)], True
        finally:
            is_running = False  # first, since Python delivers no exception before its next call
            wake.set()
            watcher.join()
    run.seconds = time.monotonic() - start
    return run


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

    def run(self, job: bytes, classes: list[type], seconds: float) -> Run:
        if not self.is_ready and self._receive(math.inf, math.inf)[0] != "ready":
            raise RuntimeError(f"could not start {sys.executable} to keep the time limit")
        self.is_ready = True
        send(self.process.stdin, job, seconds, _working_folder(), list(map(str, sys.path)))
        run, gigabytes = Run(), GIGABYTES + 2e-9 * len(job)  # the pickle, and what it holds
        kind, content = self._receive(time.monotonic() + LOADING, gigabytes)
        start = time.monotonic()
        while kind in ("started", "result"):
            if kind == "result":
                run.results.append(unpack_result(content, classes))
            kind, content = self._receive(start + seconds, gigabytes)
        run.finished, run.out_of_memory = kind == "done", kind == "out of memory"
        run.seconds = time.monotonic() - start
        if kind == "error":
            run.error = unpack_result(content, classes)
        elif kind != "done":
            self.stop()
        return run

    def is_usable(self) -> bool:
        return self.owner == os.getpid() and self.process.poll() is None

    def stop(self) -> None:
        if self.owner == os.getpid():  # a forked copy must leave its parent's worker alone
            with contextlib.suppress(psutil.Error):
                if self.process.poll() is None:  # or else its id may be another's
                    for child in psutil.Process(self.process.pid).children(recursive=True):
                        child.kill()
            self.process.kill()
            self.process.wait()
            with contextlib.suppress(OSError):
                self.process.stdin.close()  # type: ignore[union-attr]

    def _listen(self) -> None:
        with self.process.stdout as stream:  # type: ignore[union-attr]
            for message in read_messages(stream.raw):  # type: ignore[union-attr]
                self.inbox.put(message)
        self.inbox.put(("died", None))

    def _receive(self, deadline: float, gigabytes: float) -> tuple[str, Any]:
        while (left := deadline - time.monotonic()) > 0:
            with contextlib.suppress(queue.Empty):
                return self.inbox.get(timeout=min(left, POLL))
            if gigabytes_of(self.process.pid) > gigabytes:
                return "out of memory", None
        return "late", None


def _working_folder() -> str:
    try:
        return os.getcwd()
    except FileNotFoundError:  # it has been deleted
        return sys.prefix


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
