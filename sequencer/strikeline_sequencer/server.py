"""The sequencer process: its files, its sockets and its loop."""

import os
import time
from contextlib import closing
from pathlib import Path

import zmq

from strikeline_protocol.doorkeeper import CLUSTER, Doorkeeper
from strikeline_protocol.limits import Limits
from strikeline_protocol.links import Link
from strikeline_protocol.loop import Loop, StartAgain
from strikeline_protocol.members import Members
from strikeline_protocol.wiring import Wiring
from strikeline_sequencer.core import Sequencer
from strikeline_sequencer.disk import Disk
from strikeline_sequencer.disk_trouble import DiskTrouble, can_write
from strikeline_sequencer.doors import Doors
from strikeline_sequencer.errors import BadCheckpoint, WriteFailure
from strikeline_sequencer.recovery import Confirm, recover
from strikeline_sequencer.roster import Roster
from strikeline_sequencer.store import MIB, Store

_MESSAGES_PER_TURN = 256


class SequencerServer:
    def __init__(self, loop: Loop, wiring: Wiring, data_dir: Path, shards: int) -> None:
        self._loop = loop
        self._wiring = wiring
        self._data_dir = data_dir
        self._roster = Roster(shards, os.getpid(), wiring.feeds)
        self._doorkeeper = None if wiring.key is None else Doorkeeper(loop.context, wiring.key.public)
        self._members: Members | None = None
        self._doors = Doors(loop.context, wiring)
        for link in self._doors.links + ([] if self._doorkeeper is None else [self._doorkeeper.link]):
            loop.watch(link)

    def run(self, limits: Limits, simulated_clock: bool, confirm: Confirm) -> None:
        router = self._loop.watch(Link(self._loop.context, zmq.ROUTER, queue_limit=10_000))
        peer = RouterPeer(router)
        with closing(Store(Disk(), self._data_dir, limits.retained_mb * MIB)) as store:
            try:
                recovered = recover(store, confirm)
                self._members = recovered[0].members
                send = self._doors.send
                sequencer = Sequencer(store, recovered, self._roster, limits, simulated_clock, send, peer.send)
                sequencer.start(time.time_ns())
                router.bind(self._wiring.entries, self._wiring.key, CLUSTER)
                self._doors.listen()
                self._serve(sequencer, peer)
            except BadCheckpoint as error:
                raise StartAgain(str(error)) from None
            except WriteFailure as error:
                if not self._loop.released:
                    raise
                stored = {"sequence": store.journal.head(), "checkpoint": store.latest()}
                self._wait_for_the_disk(DiskTrouble(str(error), stored | self._roster.describe()), store.disk, router)

    def _serve(self, sequencer: Sequencer, router: "RouterPeer") -> None:
        loop = self._loop
        wait_ns: int | None = 0
        while loop.wait(wait_ns):
            sequencer.released = loop.released
            self._keep_the_door()
            for peer, key, parts in self._doors.arrivals():
                sequencer.from_client(peer, key, parts, time.time_ns())
            sequencer.commit()
            for data in router.arrivals():
                sequencer.from_router(data, time.time_ns())
            if loop.beat_is_due():
                sequencer.beat()
            if loop.finishing and sequencer.finish():
                return
            wait_ns = sequencer.step(time.time_ns())

    def _wait_for_the_disk(self, trouble: DiskTrouble, disk: Disk, router: Link) -> None:
        self._doors.listen()
        while self._loop.wait():
            if self._loop.finishing:
                raise WriteFailure("there is no last checkpoint, since the disk cannot be written")
            self._keep_the_door()
            router.drain(_MESSAGES_PER_TURN)
            for peer, _, parts in self._doors.arrivals():
                self._doors.send(peer, trouble.answer(parts))
            if self._loop.beat_is_due() and can_write(disk, self._data_dir):
                raise StartAgain("the disk works again")

    def _keep_the_door(self) -> None:
        if self._doorkeeper is not None:
            self._doorkeeper.answer(self._members.by_key if self._members and self._loop.released else None)


class RouterPeer:
    """Talks to the router that spoke last. A dead one's TCP connection can linger, and must get no share."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._peer = b"none"

    def arrivals(self) -> list[bytes]:
        messages = self._link.drain(_MESSAGES_PER_TURN)
        if messages:
            self._peer = messages[-1][0]
        return [parts[1] for parts in messages]

    def send(self, data: bytes) -> None:
        self._link.send_to(self._peer, data)
