"""Groups requests into sections by routing key, and sections into frames."""

from __future__ import annotations

from typing import Final

from strikeline.core.tracking import Pending
from strikeline_protocol.keys import EVERY_SHARD
from strikeline_protocol.packing import Row, pack

REQUESTS_PER_FRAME: Final = 1_000


class Outgoing:
    def __init__(self, key: str, message: Row, pending: Pending) -> None:
        self.key = key
        self.message = message
        self.pending = pending


def group(requests: list[Outgoing]) -> tuple[list[Row], list[Pending | None]]:
    """The sections, and the requests in the order in which they will be numbered.

    Requests under different keys cannot affect each other, so they may be reordered. One for every shard can affect
    any, so nothing moves past it.
    """
    runs: list[list[Outgoing]] = []
    open_runs: dict[str, list[Outgoing]] = {}
    for request in requests:
        if request.key == EVERY_SHARD:
            open_runs.clear()
            runs.append([request])
            continue
        run = open_runs.get(request.key)
        if run is None:
            run = open_runs[request.key] = []
            runs.append(run)
        run.append(request)
    sections: list[Row] = [(run[0].key, len(run), pack([request.message for request in run])) for run in runs]
    return sections, [request.pending for run in runs for request in run]
