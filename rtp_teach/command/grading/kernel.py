"""A kernel that outlasts a cell that never ends, takes all the memory, or crashes.

nbclient would keep the time, but not the limits on memory and on output.
"""

import queue
import time
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL
from typing import Any, Self

from jupyter_client.manager import start_new_kernel
from nbformat import NotebookNode
from nbformat.v4 import new_output, output_from_msg

from ...support.memory import gigabytes_of

REFEREE = f"__import__('importlib').import_module('{__package__}.referee')"
# The hand-in's own folder comes last, so that no file in it can stand in for a library.
PRELUDE = f"import sys; sys.path.sort(key=lambda folder: not folder); {REFEREE}.prepare()"
STARTUP, TIMEOUT, GRACE = 120, 120, 5  # seconds to start, to run a cell, and to obey an interrupt
GIGABYTES = 4.0
MAX_OUTPUTS, MAX_TEXT = 100, 10_000
STOPPED = "Stopped"

Outputs = list[NotebookNode]


def failure(name: str, text: str) -> NotebookNode:
    return new_output("error", ename=name, evalue=text, traceback=[f"{name}: {text}"])


def error_in(outputs: Outputs) -> NotebookNode | None:
    return next((output for output in outputs[::-1] if output.output_type == "error"), None)


class Kernel:
    def __init__(self, name: str, folder: Path, timeout: float) -> None:
        self.name, self.folder, self.timeout = name, folder, timeout
        self.history: list[str] = []
        self.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        self.manager, self.client = start_new_kernel(
            STARTUP,
            self.name,
            cwd=str(self.folder),
            extra_arguments=["--HistoryManager.hist_file=:memory:"],
            stdout=DEVNULL,
            stderr=DEVNULL,
        )
        outputs: Outputs = []
        if not self.collect(self.send(PRELUDE), outputs, STARTUP) or error_in(outputs):
            self.stop()
            raise RuntimeError(f"the kernel {self.name} cannot import rtp_teach: {outputs}")

    def stop(self) -> None:
        self.client.stop_channels()
        self.manager.shutdown_kernel(now=True)

    def run(self, code: str, remember: bool = True) -> Outputs:
        """The outputs of the code. If it is remembered, a new kernel will run it again."""
        outputs: Outputs = []
        request = self.send(code)
        if self.collect(request, outputs, self.timeout):
            self.history += [code] * remember
            return outputs
        reason = "it crashed the kernel"
        if self.is_too_large():
            reason = f"it took more than {GIGABYTES:g} GB of memory"
        elif self.manager.is_alive():
            reason = f"it ran for more than {self.timeout:g} s"
            self.manager.interrupt_kernel()
        if not self.collect(request, [], GRACE):
            self.restart()
        return [*outputs, failure(STOPPED, reason)]

    def is_too_large(self) -> bool:
        process: Any = self.manager.provisioner
        return self.manager.is_alive() and gigabytes_of(process.pid) > GIGABYTES

    def restart(self) -> None:
        self.stop()
        self.start()
        history, self.history = self.history, []
        for code in history:
            self.run(code)

    def send(self, code: str) -> str:
        return self.client.execute(code, allow_stdin=False, stop_on_error=False)

    def collect(self, request: str, outputs: Outputs, seconds: float) -> bool:
        """Add to the outputs until the request is done. False at a limit, or a crash."""
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and self.manager.is_alive() and not self.is_too_large():
            with suppress(queue.Empty):
                message = self.client.get_iopub_msg(timeout=0.1)
                if message["parent_header"].get("msg_id") != request:
                    continue
                if message["content"].get("execution_state") == "idle":
                    return True
                if message["msg_type"] in ("stream", "display_data", "execute_result", "error"):
                    del outputs[MAX_OUTPUTS // 2 : -MAX_OUTPUTS // 2]  # the verdict comes last
                    outputs.append(harmless(output_from_msg(message)))
        return False


def harmless(output: NotebookNode) -> NotebookNode:
    """nbgrader would take anything on stderr, even a warning, for a wrong answer."""
    if output.output_type == "stream":
        output.name, output.text = "stdout", output.text[:MAX_TEXT]
    return output
