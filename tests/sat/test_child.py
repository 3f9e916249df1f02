"""Children give their results, stop on time and never outlive their parent."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import closing
from functools import partial
from importlib import import_module
from pathlib import Path

import pytest

from balpack.core.errors import BalpackError, InternalError
from balpack.core.limits import parameters
from balpack.solvers import child
from balpack.solvers.engine import Budget

linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

TASKS = """
import os, re, time

def count(n, send):
    for i in range(n):
        print("noise", flush=True)
        send(i)

def hang(send):
    send(os.getpid())
    re.match("(a+)+b", "a" * 99)  # holds the GIL, as CaDiCaL does

def swell(send):
    ballast = b"x" * 2**27
    send("swollen")
    time.sleep(600)
"""


@pytest.fixture(scope="module")
def tasks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tasks")
    (folder / "child_tasks.py").write_text(TASKS)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield import_module("child_tasks")


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def script(tasks, text):
    """Start a script with no __main__ guard."""
    path = Path(tasks.__file__).with_name("script.py")
    path.write_text(
        "import child_tasks, functools, multiprocessing\n"
        "from balpack.solvers import child\nfrom balpack.solvers.engine import Budget\n" + text
    )
    return subprocess.Popen(
        [sys.executable, "-u", path], stdout=subprocess.PIPE, text=True, start_new_session=True
    )


def test_messages_arrive_in_order(tasks):
    work = [partial(tasks.count, n) for n in (2, 0, 3)]
    messages = list(child.stream(work, Budget.of(60, jobs=2)))
    assert sorted(messages, key=lambda m: m[0]) == [(0, 0), (0, 1), (2, 0), (2, 1), (2, 2)]


def test_errors_come_back():
    with pytest.raises(BalpackError, match="t must be at least 1"):
        child.call(partial(parameters, 0, 1, 2), Budget.of(60))
    with pytest.raises(InternalError, match="ZeroDivisionError"):
        child.call(partial(divmod, 1, 0), Budget.of(60))


def test_a_crash_or_a_deadline_gives_no_value():
    assert child.call(partial(signal.raise_signal, signal.SIGTERM), Budget.of(60)) is None
    assert child.call(partial(time.sleep, 600), Budget.of(0.2)) is None
    assert child.call(partial(pow, 2, 5), Budget.of(0)) is None


def test_from_a_thread():
    values = []
    thread = threading.Thread(
        target=lambda: values.append(child.call(partial(pow, 2, 5), Budget.of(60)))
    )
    thread.start()
    thread.join()
    assert values == [32]


@linux
def test_the_stop_event_kills_and_starts_no_more(tasks):
    budget, pids = Budget.of(600), []
    for _, pid in child.stream([tasks.hang, tasks.hang], budget):
        pids.append(pid)
        budget.stop.set()
    assert [alive(pid) for pid in pids] == [False]


@linux
def test_leaving_early_kills(tasks):
    with closing(child.stream([tasks.hang], Budget.of(600))) as messages:
        _, pid = next(messages)
        assert alive(pid)
        assert os.getsid(pid) != os.getsid(0)  # so the terminal's Ctrl-C does not reach it
    assert not alive(pid)


@linux
def test_memory_is_limited(tasks):
    budget = Budget.of(60)
    list(child.stream([tasks.swell], budget, memory=2**26))
    assert not budget.expired()


@linux
def test_a_child_dies_with_its_parent(tasks):
    text = "for _, pid in child.stream([child_tasks.hang], Budget.of(600)): print(pid)"
    with script(tasks, text) as parent:
        pid = int(parent.stdout.readline())
        parent.kill()
    deadline = time.monotonic() + 10
    while alive(pid) and time.monotonic() < deadline:
        time.sleep(0.01)
    assert not alive(pid)


@linux
def test_inside_a_daemon_worker(tasks):
    text = (
        "def work(): print(child.call(functools.partial(pow, 2, 5), Budget.of(60)))\n"
        "worker = multiprocessing.get_context('fork').Process(target=work, daemon=True)\n"
        "worker.start(); worker.join()"
    )
    with script(tasks, text) as parent:
        assert parent.stdout.read() == "32\n"
