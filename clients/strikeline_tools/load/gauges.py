"""CPU and memory of the processes on this host, over time."""

from collections import defaultdict
from contextlib import suppress

import psutil

_MB = 1024 * 1024


class Gauges:
    """For each process's name: (seconds, share of a core since the last reading, resident megabytes)."""

    def __init__(self) -> None:
        self.readings: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
        self.cpu_s: dict[str, float] = defaultdict(float)
        self._last: dict[int, tuple[float, float]] = {}

    def read(self, seconds: float, pids: dict[str, int]) -> None:
        for name, pid in pids.items():
            with suppress(psutil.Error):
                process = psutil.Process(pid)
                used, resident = sum(process.cpu_times()[:4]), process.memory_info().rss
                then, used_then = self._last.get(pid, (seconds, used))
                self._last[pid] = (seconds, used)
                self.cpu_s[name] += used - used_then
                if seconds > then:
                    self.readings[name].append((seconds, (used - used_then) / (seconds - then), resident / _MB))
