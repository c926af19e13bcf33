"""Runs the real command line."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress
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


def free_ports(count=2):
    """The first of several in a row on loopback."""
    while True:
        with ExitStack() as probes, suppress(OSError, OverflowError):
            first = probes.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
            for port in range(first + 1, first + count):
                probes.enter_context(socket.create_server(("127.0.0.1", port)))
            return first


def resident_mb(pid):
    return int(subprocess.run(["ps", "-o", "rss=", "-p", str(pid)], capture_output=True, text=True).stdout) / 1_024


def config_file(folder, text):
    (folder / "cluster.toml").write_text(text)
    return folder / "cluster.toml"


class Up:
    """`strikeline up`, in a process group of its own, ready to trade."""

    def __init__(self, data_dir, *arguments, **options):
        self.data_dir = Path(data_dir)
        command = [*COMMAND, "up", "--data-dir", str(data_dir), *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.DEVNULL}
        self.process = subprocess.Popen(command, text=True, start_new_session=True, **pipes, **options)
        self.said = ""
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def __enter__(self):
        try:
            self.first_status = wait_until(self._ready_status)
        except BaseException:
            self.__exit__()
            raise
        self.pids = [process["pid"] for process in self.first_status["processes"]]
        return self

    def __exit__(self, *_):
        if not self.process.stdout.closed:
            self.kill()

    def status(self):
        return json.loads(strikeline("status", "--data-dir", self.data_dir, "--json").stdout)

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        return self._output()

    def kill(self):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self._output()

    def pid_of(self, role, shard=None):
        return next(
            each["pid"] for each in self.status()["processes"] if (each["role"], each.get("shard")) == (role, shard)
        )

    def children(self):
        listed = subprocess.run(["pgrep", "-P", str(self.process.pid)], capture_output=True, text=True).stdout
        return [pid for pid in map(int, listed.split()) if is_running(pid)]

    def wait_to_hear(self, words):
        return wait_until(lambda: words in self.said)

    def _listen(self):
        for line in self.process.stderr:
            self.said += line

    def _output(self):
        self.process.wait(timeout=60)
        self._listener.join()
        with self.process.stdout, self.process.stderr:
            return self.process.stdout.read(), self.said

    def _ready_status(self):
        assert self.process.poll() is None, self._output()[1]
        done = strikeline("status", "--data-dir", self.data_dir, "--json")
        return done.returncode == 0 and json.loads(done.stdout)
