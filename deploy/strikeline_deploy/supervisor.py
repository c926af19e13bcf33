"""Starts a cluster's processes, watches them, and stops them."""

import select
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import Self

from strikeline_deploy import data_dir
from strikeline_deploy.plan import ClusterError, Plan
from strikeline_protocol.addresses import is_listening

_STOP_TIMEOUT_S = 5.0
_LISTEN_RETRY_S = 0.005


class Child:
    """Its standard input is its lifeline, and its standard output ends when it does."""

    def __init__(self, name: str, plan: Plan, lock: int) -> None:
        self.name = name
        command = [sys.executable, "-P", "-m", "strikeline_deploy.child", name, plan.to_json()]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, pass_fds=[lock]
        )
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        self.lifeline, self._output = self._process.stdin, self._process.stdout

    def fileno(self) -> int:
        return self._output.fileno()

    def cause_of_death(self) -> str:
        last_words = self._output.read().decode(errors="replace").strip()
        status = self._process.wait()
        if status < 0:
            return f"the {self.name} was killed by {signal.Signals(-status).name}"
        return f"the {self.name} stopped: {last_words or f'exit status {status}'}"

    def reap(self) -> None:
        try:
            self._process.wait(_STOP_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._output.close()


class Supervisor:
    """In a `with` block the cluster runs. Only the operator can log in until `release`."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._children: list[Child] = []
        self._resources = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as resources:
            lock = resources.enter_context(data_dir.hold(self.plan.data_dir))
            resources.callback(self._stop)
            for name in ["sequencer", "router", *(f"shard-{index}" for index in range(self.plan.shards))]:
                self._children.append(Child(name, self.plan, lock))
            while not is_listening(self.plan.data_dir):
                self.watch(_LISTEN_RETRY_S)
            self._resources = resources.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._resources.close()

    def release(self) -> None:
        with suppress(BrokenPipeError):
            self._children[0].lifeline.write(b"release\n")

    def watch(self, timeout_s: float | None, also: Sequence[int] = ()) -> bool:
        """Wait, and return whether one of `also` is readable. Raises `ClusterError` if a process has died."""
        watched: list[int | Child] = [*also, *self._children]
        ready, _, _ = select.select(watched, [], [], timeout_s)
        if ready and isinstance(ready[0], Child):
            raise ClusterError(ready[0].cause_of_death())
        return bool(ready)

    def _stop(self) -> None:
        for child in self._children:
            child.lifeline.close()
        while self._children:
            self._children.pop().reap()
