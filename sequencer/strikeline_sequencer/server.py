"""The sequencer process: its files, its sockets and its loop."""

import os
import time
from contextlib import closing
from pathlib import Path

import zmq

from strikeline_protocol.limits import MAX_READ_BYTES
from strikeline_protocol.links import Link
from strikeline_protocol.loop import Loop
from strikeline_protocol.spans import HEARTBEAT_NS
from strikeline_sequencer.core import Sequencer
from strikeline_sequencer.event_log import EventLog
from strikeline_sequencer.journal import Journal
from strikeline_sequencer.roster import Roster

_MESSAGES_PER_TURN = 256


def run_sequencer(
    data_dir: Path,
    shards: int,
    simulated_clock: bool,
    gateway_addresses: list[str],
    router_address: str,
    feed_addresses: list[str],
) -> None:
    with closing(Journal(data_dir)) as journal, closing(EventLog(data_dir)) as log, Loop(HEARTBEAT_NS) as loop:
        clients = loop.watch(Link(loop.context, zmq.ROUTER, queue_limit=256, max_bytes=MAX_READ_BYTES))
        router = loop.watch(Link(loop.context, zmq.DEALER, queue_limit=10_000))
        roster = Roster(shards, os.getpid(), feed_addresses)
        sequencer = Sequencer(journal, log, roster, simulated_clock, clients.send_to, router.send)
        router.bind(router_address)
        for address in gateway_addresses:
            clients.bind(address)
        sequencer.start(time.time_ns())
        _serve(loop, sequencer, clients, router)


def _serve(loop: Loop, sequencer: Sequencer, clients: Link, router: Link) -> None:
    wait_ns: int | None = None
    while loop.wait(wait_ns):
        sequencer.released = loop.released
        for parts in clients.drain(_MESSAGES_PER_TURN):
            sequencer.from_client(parts[0], parts[1:], time.time_ns())
        sequencer.commit()
        for (data,) in router.drain(_MESSAGES_PER_TURN):
            sequencer.from_router(data)
        if loop.beat_is_due():
            sequencer.beat()
        waits = [sequencer.delivery.catch_up(), sequencer.keep_time(time.time_ns())]
        sequencer.commit()
        wait_ns = min((wait for wait in waits if wait is not None), default=None)
