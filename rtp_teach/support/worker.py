"""The process that `time_limit.py` starts, and the messages that pass between the two."""

import faulthandler
import gc
import importlib
import inspect
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import psutil

from .packing import is_users_module, pack_result, unpack_job, unpack_result

LOADING = 120  # seconds to unpickle a job, with the imports that this takes
GRACE = 2  # seconds past its limit after which a worker ends itself
GREETING = b"\0worker\0"  # whatever comes before this was printed while Python started
CLUTTER = 5e8  # bytes held after a job, above which its garbage is collected at once


def send(stream: Any, *message: Any) -> None:
    data = pickle.dumps(message)
    stream.write(GREETING + len(data).to_bytes(8))
    stream.write(data)
    stream.flush()


def read_messages(stream: Any) -> Iterator[tuple[Any, ...]]:
    """The messages on an unbuffered stream, until the other side closes it or dies."""
    data = bytearray()  # which grows in place, so a long message takes linear time
    while chunk := stream.read(1 << 16):
        data += chunk
        while (start := data.find(GREETING)) >= 0:
            body = start + len(GREETING) + 8
            end = body + int.from_bytes(data[body - 8 : body])
            if len(data) < end:
                break
            message = pickle.loads(memoryview(data)[body:end])
            data = data[end:]
            yield message


def serve() -> None:
    """Do jobs for as long as the parent lives."""
    inlet, outlet = os.fdopen(os.dup(0), "rb", buffering=0), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # a job that prints must not garble the messages
    jobs: queue.Queue[Any] = queue.Queue()

    def listen() -> None:
        for message in read_messages(inlet):
            jobs.put(message)
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))

    threading.Thread(target=listen, daemon=True).start()
    send(outlet, "ready", None)
    while True:
        modules = set(sys.modules)
        ending = _do(outlet, *jobs.get())
        faulthandler.cancel_dump_traceback_later()
        send(outlet, *ending)
        for name in list(filter(is_users_module, set(sys.modules) - modules)):
            del sys.modules[name]
        if psutil.Process().memory_info().rss > CLUTTER:
            gc.collect()


def _do(outlet: Any, job: bytes, seconds: float, folder: str, path: list[str]) -> tuple[str, Any]:
    classes: list[type] = []
    try:
        _end_after(LOADING)
        os.chdir(folder)
        sys.path[:] = path
        importlib.invalidate_caches()
        (function, arguments), classes = unpack_job(job)
        send(outlet, "started", None)
        _end_after(seconds)
        answer = function(*arguments)
        for result in answer if inspect.isgenerator(answer) else [answer]:
            send(outlet, "result", pack_result(result, classes))
    except Exception as error:
        return "error", _pack_error(error, classes)
    return "done", None


def _end_after(seconds: float) -> None:
    """A long call into C stalls `listen`, but not this watchdog, which is itself written in C."""
    faulthandler.dump_traceback_later(min(seconds, 1e6) + GRACE, exit=True, file=sys.stderr)


def _pack_error(error: Exception, classes: Sequence[type]) -> bytes:
    try:
        unpack_result(packed := pack_result(error, classes), classes)
    except Exception:
        return pack_result(RuntimeError(f"{type(error).__name__}: {error}"), ())
    return packed
