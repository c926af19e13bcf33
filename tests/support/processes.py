"""Runs the real command line."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

COMMAND = [sys.executable, "-m", "strikeline_tools"]


def strikeline(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=100, **options)


def wait_until(condition, timeout=30):
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.01)
    return value


def is_running(pid):
    """A process that has exited but is not yet reaped does not count."""
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return bool(state) and not state.startswith("Z")


class Up:
    """`strikeline up`, in a process group of its own, ready to trade."""

    def __init__(self, data_dir, *arguments):
        self.data_dir = Path(data_dir)
        command = [*COMMAND, "up", "--data-dir", str(data_dir), *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.DEVNULL}
        self.process = subprocess.Popen(command, text=True, start_new_session=True, **pipes)

    def __enter__(self):
        try:
            self.first_status = wait_until(self._ready_status)
        except BaseException:
            self.__exit__()
            raise
        self.pids = [process["pid"] for process in self.first_status["processes"]]
        return self

    def __exit__(self, *_):
        if self.process.returncode is None:
            self.kill()

    def status(self):
        return json.loads(strikeline("status", "--data-dir", self.data_dir, "--json").stdout)

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        return self.process.communicate(timeout=30)

    def kill(self):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.communicate()

    def _ready_status(self):
        assert self.process.poll() is None, self.process.communicate()[1]
        done = strikeline("status", "--data-dir", self.data_dir, "--json")
        return done.returncode == 0 and json.loads(done.stdout)
