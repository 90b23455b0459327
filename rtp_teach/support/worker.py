"""The process that `time_limit.py` starts, and the messages that pass between the two."""

import faulthandler
import inspect
import io
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Iterator
from functools import partial
from typing import Any

import cloudpickle
from sympy.core.function import DefinedFunction, UndefinedFunction

GRACE = 2  # seconds past its limit after which a worker ends itself
GREETING = b"\0worker\0"  # whatever comes before this was printed while Python started


class _Pickler(cloudpickle.Pickler):
    """Sends classes from a notebook by value, but lets SymPy rebuild its own Function("f")."""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, UndefinedFunction):
            return NotImplemented
        if type(thing).__new__ is DefinedFunction.__new__:
            # Unpickling would evaluate the call, and SymPy's mistake would pass for the user's.
            return partial(thing.func, evaluate=False), thing.args
        return super().reducer_override(thing)


def pack(thing: Any) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(thing)
    return buffer.getvalue()


def send(stream: Any, message: tuple[Any, Any]) -> None:
    data = pickle.dumps(message)
    stream.write(GREETING + len(data).to_bytes(8) + data)
    stream.flush()


def read_messages(stream: Any) -> Iterator[tuple[Any, Any]]:
    """The messages on an unbuffered stream, until the other side closes it or dies."""
    data = b""
    while chunk := stream.read(1 << 16):
        data += chunk
        while (start := data.find(GREETING)) >= 0:
            body = start + len(GREETING) + 8
            end = body + int.from_bytes(data[body - 8 : body])
            if len(data) < end:
                break
            yield pickle.loads(data[body:end])
            data = data[end:]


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
    send(outlet, ("ready", None))
    while True:
        job, seconds = jobs.get()
        # A long call into C stalls `listen`, but not this watchdog, which is itself written in C.
        faulthandler.dump_traceback_later(min(seconds, 1e6) + GRACE, exit=True, file=sys.stderr)
        ending = _do(job, outlet)
        faulthandler.cancel_dump_traceback_later()
        send(outlet, ending)


def _do(job: bytes, outlet: Any) -> tuple[str, Any]:
    try:
        function, arguments = pickle.loads(job)
        answer = function(*arguments)
        for result in answer if inspect.isgenerator(answer) else [answer]:
            send(outlet, ("result", pack(result)))
    except Exception as error:
        return "error", _pack_error(error)
    return "done", None


def _pack_error(error: Exception) -> bytes:
    try:
        pickle.loads(packed := pack(error))
    except Exception:
        return pack(RuntimeError(f"{type(error).__name__}: {error}"))
    return packed
