import _thread
import contextlib
import io
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from jupyter_client.manager import start_new_kernel

from rtp_teach.support.time_limit import run_here_within, run_within
from rtp_teach.support.worker import read_messages, send

SCRIPT = """
import os, sympy as sp
from rtp_teach.symbolic import decide, x
from rtp_teach.support.time_limit import run_within

class Grows(sp.Function):
    def fdiff(self, argindex=1):
        return self

print(decide(sp.Derivative(Grows(x), x), Grows(x), seconds=120).outcome)
print(run_within(120, os.getpid).results[0], flush=True)
"""


def stuck_in_c():
    yield os.getpid()
    sum(range(10**15))


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_long_call_into_c_is_stopped_and_its_findings_are_kept():
    for seconds in (0.2, 5, 50):  # a slow machine may need longer to get as far as the call
        if (run := run_within(seconds, stuck_in_c)).results:
            break
    assert not run.finished and not is_alive(run.results[0])


def test_the_worker_is_kept_and_survives_errors_and_printing():
    first = run_within(120, os.getpid).results
    assert isinstance(run_within(120, divmod, 1, 0).error, ZeroDivisionError)
    assert run_within(120, print, "noise").finished
    assert run_within(120, os.getpid).results == first != [os.getpid()]


def test_threads_get_their_own_answers():
    with ThreadPoolExecutor(2) as pool:
        runs = list(pool.map(lambda n: run_within(120, pow, n, 2), range(6)))
    assert [run.results for run in runs] == [[n**2] for n in range(6)]


@pytest.fixture
def interruptible():
    """A shell starts a background job with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_an_interrupt_gets_through_and_ends_the_worker_and_its_children(interruptible, tmp_path):
    def start_a_child():
        child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(60)"])
        (tmp_path / "child").write_text(str(child.pid))
        (tmp_path / "started").touch()
        child.wait()

    def interrupt():
        wait_until((tmp_path / "started").exists)
        _thread.interrupt_main()

    (pid,) = run_within(120, os.getpid).results
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        run_within(60, start_a_child)
    assert not is_alive(pid)
    wait_until(lambda: not is_alive(int((tmp_path / "child").read_text())), seconds=30)


class SlowToLoad:
    def __reduce__(self):
        return time.sleep, (1.2,)


@pytest.mark.long
def test_the_time_to_load_a_job_does_not_count():
    assert run_within(1, repr, SlowToLoad()).results == ["None"]


def test_a_long_message_is_not_copied_for_each_piece_that_arrives():
    class Trickle(io.BytesIO):
        def read(self, size):
            return super().read(64)  # with a copy for each, this would move 500 GB

    send(stream := Trickle(), bytes(8_000_000))
    send(stream, "next")
    stream.seek(0)
    assert list(read_messages(stream)) == [(bytes(8_000_000),), ("next",)]


def test_a_class_that_comes_back_is_left_as_it_was():
    class Mine:
        def method(self):
            pass

    method = Mine.method
    assert type(run_within(120, Mine).results[0]) is Mine and Mine.method is method


def test_a_function_that_runs_here_is_stopped_again_if_it_goes_on():
    def stubborn():
        for _ in range(2):
            with contextlib.suppress(BaseException):
                wait_until(lambda: False)
        wait_until(lambda: False)

    assert not run_here_within(0.01, stubborn).finished
    assert run_here_within(120, divmod, 7, 2).results == [(3, 1)]


@pytest.mark.long
@pytest.mark.parametrize("ending", ["input()", "run_within(3, sum, range(10**15)); input()"])
def test_a_killed_script_without_a_main_guard_leaves_nothing_behind(tmp_path, ending):
    (tmp_path / "script.py").write_text(SCRIPT + ending)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, tmp_path / "script.py"], **pipes) as script:
        outcome, pid = script.stdout.readline().strip(), int(script.stdout.readline())
        time.sleep(0.3)
        script.kill()
    assert outcome == "proved"
    wait_until(lambda: not is_alive(pid))


ENDLESS = """
import pathlib, os, sympy as sp
from rtp_teach.symbolic import decide, x

class Endless(sp.Function):
    def fdiff(self, argindex=1):
        pathlib.Path("worker").write_text(str(os.getpid()))
        sum(range(10**15))

def attempt(seconds):
    verdict = decide(sp.Derivative(Endless(x), x), 1, seconds=seconds)
    assert verdict.outcome == "undecided" and "time" in repr(verdict)
"""


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.long
def test_in_a_notebook_the_limit_holds_an_interrupt_works_and_nothing_is_left(tmp_path):
    manager, client = start_new_kernel(startup_timeout=120, cwd=str(tmp_path))
    note = tmp_path / "worker"

    def reply():
        return client.get_shell_msg(timeout=120)["content"]

    def run(code):
        assert client.execute_interactive(code, timeout=120)["content"]["status"] == "ok"

    try:
        run(ENDLESS + "attempt(1); pathlib.Path('worker').write_text('')")
        client.execute("attempt(600)", stop_on_error=False)
        wait_until(note.read_text)
        manager.interrupt_kernel()
        assert reply()["ename"] == "KeyboardInterrupt" and not is_alive(int(note.read_text()))
        run("assert decide(sp.cos(2 * x), 1 - 2 * sp.sin(x) ** 2, seconds=120)")
        (worker,) = psutil.Process(manager.provisioner.pid).children()
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    wait_until(lambda: not is_alive(worker.pid))
