import gc
import os
import pathlib
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import sklar

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these use signals, fork and /proc")

ENDLESS = "mean(sample(gumbel(2), 1e13, seed = 1).x1)"


def pid_of(session):
    return session._child.process.pid


def ends(pid):
    for _ in range(600):
        try:
            if "State:\tZ" in pathlib.Path(f"/proc/{pid}/status").read_text():
                return True
        except OSError:
            return True
        time.sleep(0.05)
    return False


def soon(pid, number, seconds=0.2):
    threading.Timer(seconds, os.kill, (pid, number)).start()


@pytest.fixture
def ctrl_c():
    """A shell that runs the tests in the background has them ignore SIGINT."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_stops_the_call_and_keeps_the_session(ctrl_c):
    with sklar.Session() as s:
        with pytest.raises(KeyboardInterrupt):
            soon(os.getpid(), signal.SIGINT, 0.5)
            s.run("kept = 7\n" + ENDLESS)
        os.kill(pid_of(s), signal.SIGINT)
        assert s.get("kept") == 7


def test_ctrl_c_at_any_moment_of_a_transfer(s, ctrl_c):
    numbers, model = np.arange(300_000.0), s.gumbel(2)
    for seconds in np.linspace(0.01, 0.08, 15):
        with pytest.raises(KeyboardInterrupt):
            soon(os.getpid(), signal.SIGINT, seconds)
            while True:
                s.abs(numbers), s.sample(model, 300_000, seed=1)
        assert np.array_equal(s.abs(numbers), numbers)


def test_a_child_that_dies_is_an_error():
    s = sklar.Session()
    model = s.gumbel(2)
    soon(pid_of(s), signal.SIGKILL)
    for source in ENDLESS, "1":
        with pytest.raises(sklar.Error, match="signal 9"):
            s.run(source)
    assert "signal 9" in repr(model)


def test_the_child_ends_with_its_session():
    with sklar.Session() as s:
        pid = pid_of(s)
    assert ends(pid)
    with pytest.raises(sklar.Error, match="closed"):
        s.run("1")
    model = sklar.Session().gumbel(2)
    pid = pid_of(model._session)
    gc.collect()
    assert model.theta == 2
    del model
    assert ends(pid)


def test_closing_stops_the_call_of_another_thread():
    s = sklar.Session()
    threading.Timer(0.2, s.close).start()
    with pytest.raises(sklar.Error, match="closed"):
        s.run(ENDLESS)


# A fork that Python does not know of keeps the pipes open, and waits for the test to close its own input.
@pytest.mark.parametrize("before", ["", "ctypes.PyDLL(None).fork() or (os.read(0, 1), os._exit(0))"])
def test_the_child_of_a_killed_parent_ends(before, tmp_path):
    program = f"""import ctypes, os, sklar
s = sklar.Session()
print(s._child.process.pid)
{before}
s.run('print("started"); write(sample(frank(30), 1e13, seed = 1), "u.csv.gz")')"""
    command = [sys.executable, "-u", "-c", program]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=tmp_path) as parent:
        pid = int(parent.stdout.readline())
        assert parent.stdout.readline() == b"started\n"
        parent.kill()
        assert ends(pid)
    assert not (tmp_path / "u.csv.gz").exists()


def test_a_fork_needs_its_own_session(s):
    model = s.gumbel(2)
    if (pid := os.fork()) == 0:
        try:
            with pytest.raises(sklar.Error, match="forked"):
                s.tau(model)
            del model
            s.close()
            os._exit(int(sklar.Session().sqrt(49)))
        finally:
            os._exit(1)
    assert os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) == 7
    assert s.tau(model) == 0.5


def test_a_script_cannot_break_into_the_protocol(capfd):
    with sklar.Session() as s:
        s.run('write(table(a = [41]), "/dev/stdout")')
        with pytest.raises(sklar.Error):
            s.read("/dev/stdin")
        assert s.sqrt(4) == 2
    assert "a\n41\n" in capfd.readouterr().err


@pytest.mark.parametrize("options, message", [
    ({"command": "no-such-sklar"}, "cannot be started"),
    ({"command": "false"}, "did not start a session"),
    ({"command": "echo"}, "did not start a session"),
    ({"threads": 0}, "threads must be"),
    ({"seed": 0.5}, "seed must be"),
])
def test_a_session_that_cannot_start(options, message):
    with pytest.raises(sklar.Error, match=message):
        sklar.Session(**options)
