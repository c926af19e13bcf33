"""What the sequencer knows of the cluster's processes, from their results and heartbeats."""

from __future__ import annotations

from typing import Any, Final

from strikeline_protocol.build import is_compiled
from strikeline_protocol.packing import Row
from strikeline_protocol.version import VERSION

_SILENT_BEATS: Final = 6


class Roster:
    def __init__(self, shards: int, pid: int, feed_addresses: list[str]) -> None:
        self.shards = shards
        self._pid = pid
        self._feed_addresses = feed_addresses
        self.router_pid = 0
        self._vitals: dict[int, Row] = {}
        self._heard_at = [-_SILENT_BEATS] * shards
        self._beats = 0

    def note_shard(self, shard: int, vitals: Row) -> None:
        self._vitals[shard] = vitals
        self._heard_at[shard] = self._beats

    def beat(self) -> None:
        self._beats += 1

    def all_are_heard(self) -> bool:
        return self._beats - min(self._heard_at) < _SILENT_BEATS

    def next_deadline_ns(self, after_ns: int) -> int | None:
        """The earliest of the shards' timers that a clock message at `after_ns` has not already fired."""
        deadlines: list[int | None] = [vitals[4] for vitals in self._vitals.values()]
        return min([deadline for deadline in deadlines if deadline is not None and deadline > after_ns], default=None)

    def describe(self) -> dict[str, Any]:
        shards: list[dict[str, Any]] = [
            {"role": "shard", "pid": vitals[0], "shard": index, "series": vitals[1], "trades": vitals[2]}
            for index, vitals in sorted(self._vitals.items())
        ]
        today = next((vitals[3] for vitals in self._vitals.values()), (None, None, None, False))
        router = [{"role": "router", "pid": self.router_pid}] if self.router_pid else []
        return {
            "series": sum(shard["series"] for shard in shards),
            "trades": sum(shard["trades"] for shard in shards),
            **dict(zip(("date", "opens_ns", "closes_ns", "closed"), today, strict=True)),
            "processes": [{"role": "sequencer", "pid": self._pid}, *router, *shards],
            "feeds": self._feed_addresses,
            "version": VERSION,
            "compiled": is_compiled(),
        }
