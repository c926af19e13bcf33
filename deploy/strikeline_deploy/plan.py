"""What to run, and where each part listens."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from strikeline_protocol.addresses import (
    feed_address_beside,
    gateway_address,
    host_and_port,
    is_beyond_this_host,
    local_address,
)
from strikeline_protocol.key_files import EXCHANGE_FILE, read_key
from strikeline_protocol.limits import Limits
from strikeline_protocol.wiring import Wiring

MAX_SHARDS = 256


class ClusterError(Exception):
    """The cluster cannot start, or cannot go on. The message says why."""


@dataclass(frozen=True)
class Plan:
    """`listen` is a TCP address for clients, beside the local one. A scripted cluster runs on a simulated clock.

    `keys` is the folder that has the exchange's key. `links` moves `entries`, `work` or `tapes` from ipc to TCP. A
    temporary cluster stops with no last checkpoint.
    """

    data_dir: Path
    shards: int
    listen: str | None = None
    scripted: bool = False
    temporary: bool = False
    pins: dict[str, int] = field(default_factory=dict)
    keys: Path | None = None
    links: dict[str, str] = field(default_factory=dict)
    limits: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        if type(self.shards) is not int or not 1 <= self.shards <= MAX_SHARDS:
            raise ClusterError(f"shards: {self.shards!r} is not a whole number from 1 to {MAX_SHARDS}")
        for underlying, shard in self.pins.items():
            if not 0 <= shard < self.shards:
                raise ClusterError(
                    f"pins: {underlying} is pinned to shard {shard}, but they run 0 to {self.shards - 1}"
                )
        for name, address in (self.links | ({"listen": self.listen} if self.listen else {})).items():
            self._check_address(name, address)

    def gateway_addresses(self) -> list[str]:
        return [gateway_address(self.data_dir), *([self.listen] if self.listen else [])]

    def feed_addresses(self) -> list[str]:
        return [local_address(self.data_dir, "feeds"), *([feed_address_beside(self.listen)] if self.listen else [])]

    def wiring(self) -> Wiring:
        entries, work, tapes = (
            self.links.get(name) or local_address(self.data_dir, name) for name in ("entries", "work", "tapes")
        )
        key = None if self.keys is None else read_key(self.keys / EXCHANGE_FILE)
        return Wiring(self.gateway_addresses(), self.feed_addresses(), entries, work, tapes, key)

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=str)

    @classmethod
    def from_json(cls, text: str) -> "Plan":
        fields = json.loads(text)
        paths = {name: Path(fields[name]) for name in ("data_dir", "keys") if fields.get(name)}
        return cls(**{**fields, **paths, "limits": Limits(*fields.get("limits", ()))})

    def _check_address(self, name: str, address: str) -> None:
        try:
            host_and_port(address)
        except ValueError as error:
            raise ClusterError(f"{name}: {error}") from None
        if self.keys is None and is_beyond_this_host(address):
            raise ClusterError(
                f"{name}: {address} is not loopback, and with no keys a client declares its own name; make keys with"
                " `strikeline keys`, and give them as --keys"
            )
