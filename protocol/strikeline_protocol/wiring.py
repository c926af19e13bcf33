"""Where a cluster's processes find each other."""

from typing import NamedTuple

from strikeline_protocol.key_files import KeyFile


class Wiring(NamedTuple):
    """The sequencer listens on `gateways` and `entries`, and the router on the rest. `key` guards all that are TCP."""

    gateways: list[str]
    feeds: list[str]
    entries: str
    work: str
    tapes: str
    key: KeyFile | None
