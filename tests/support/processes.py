"""Runs the real command line."""

import json
import os
import random
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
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
        # Below those that the system gives to outgoing connections.
        first = random.SystemRandom().randrange(10_000, 30_000)
        with ExitStack() as probes, suppress(OSError):
            for port in range(first, first + count):
                probes.enter_context(socket.create_server(("127.0.0.1", port)))
            return first


def resident_mb(pid):
    return int(subprocess.run(["ps", "-o", "rss=", "-p", str(pid)], capture_output=True, text=True).stdout) / 1_024


def config_file(folder, text):
    (folder / "cluster.toml").write_text(text)
    return folder / "cluster.toml"


@contextmanager
def loading(*flags, within=()):
    """`strikeline load` for the length of the block. Afterwards it must have lost and repeated nothing."""
    command = [*within, *COMMAND, "load", "--json", "--profile", "mixed", "--seconds", "600", *map(str, flags)]
    found = {}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as load:
        try:
            assert "a second" in (first := load.stderr.readline()), first
            yield found
            load.terminate()
            output, errors = load.communicate(timeout=100)
        finally:
            load.kill()
    assert load.returncode == 0, errors
    found |= json.loads(output)
    assert (found["lost"], found["duplicated"], found["sent"]) == (0, 0, found["answered"])


def wait_for_trading(up, messages=500):
    """Until so many more have been journaled by the sequencer there."""
    start = up.wait_until_ready().first_status["sequence"]
    wait_until(lambda: up.wait_until_ready().first_status["sequence"] > start + messages, timeout=60)


def verified(up):
    """Stops it. True, or what `verify` found."""
    up.stop()
    done = strikeline("verify", "--data-dir", up.data_dir)
    return done.stderr or done.returncode == 0


class Up:
    """`strikeline up`, in a process group of its own, ready to trade if it `waits`."""

    def __init__(self, data_dir, *arguments, waits=True, within=(), **options):
        self._waits = waits
        self.data_dir = Path(data_dir)
        command = [*within, *COMMAND, "up", "--data-dir", str(data_dir), *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.DEVNULL}
        self.process = subprocess.Popen(command, text=True, start_new_session=True, **pipes, **options)
        self.said = ""
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def __enter__(self):
        return self.wait_until_ready() if self._waits else self

    def wait_until_ready(self):
        try:
            self.first_status = wait_until(self._ready_status, timeout=60)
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
