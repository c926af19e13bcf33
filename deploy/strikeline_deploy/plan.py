"""What to run, and where each part listens."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from strikeline_protocol.addresses import feed_address_beside, gateway_address, local_address

MAX_SHARDS = 256


class ClusterError(Exception):
    """The cluster cannot start, or cannot go on. The message says why."""


@dataclass(frozen=True)
class Plan:
    """`listen` is a TCP address for clients, beside the local one. A scripted cluster runs on a simulated clock."""

    data_dir: Path
    shards: int
    listen: str | None = None
    scripted: bool = False
    pins: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if type(self.shards) is not int or not 1 <= self.shards <= MAX_SHARDS:
            raise ClusterError(f"shards: {self.shards!r} is not a whole number from 1 to {MAX_SHARDS}")
        for underlying, shard in self.pins.items():
            if not 0 <= shard < self.shards:
                raise ClusterError(
                    f"pins: {underlying} is pinned to shard {shard}, but they run 0 to {self.shards - 1}"
                )
        try:
            self.feed_addresses()
        except ValueError as error:
            raise ClusterError(f"listen: {error}") from None

    def gateway_addresses(self) -> list[str]:
        return [gateway_address(self.data_dir), *([self.listen] if self.listen else [])]

    def feed_addresses(self) -> list[str]:
        return [self.address("feeds"), *([feed_address_beside(self.listen)] if self.listen else [])]

    def address(self, name: str) -> str:
        return local_address(self.data_dir, name)

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=str)

    @classmethod
    def from_json(cls, text: str) -> "Plan":
        fields = json.loads(text)
        return cls(**{**fields, "data_dir": Path(fields["data_dir"])})
