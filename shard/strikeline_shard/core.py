"""A shard's side of its link to the router, with no I/O. `strikeline_protocol.spans` gives the theory.

The shard keeps its recent results until the sequencer's watermark passes them, in case they are lost on the way.
Asked for older ones, it starts afresh and makes them again by replay.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Final

from strikeline_protocol import frames, spans
from strikeline_protocol.packing import Row, pack, unpack
from strikeline_shard.engine.answers import answer
from strikeline_shard.engine.engine import Engine
from strikeline_shard.engine.stamp import read_stamp
from strikeline_shard.engine.timers import NEVER
from strikeline_shard.publisher import Publisher

MAX_RETAINED_BYTES: Final = 64 * 1024 * 1024


class Shard:
    def __init__(
        self,
        index: int,
        pid: int,
        new_engine: Callable[[], Engine],
        publisher: Publisher,
        send: Callable[[bytes], object],
    ) -> None:
        self.index = index
        self.engine = new_engine()
        self.publisher = publisher
        self._pid = pid
        self._new_engine = new_engine
        self._send = send
        self._applied = 0
        self._messages = 0
        # Every result after `_floor` is in `_retained`, as (through, packed).
        self._floor = 0
        self._series_told = 0
        self._retained: deque[tuple[int, bytes]] = deque()
        self._retained_bytes = 0

    def start(self) -> None:
        self._send(pack((spans.BEHIND, self.index, self._applied)))

    def receive(self, data: bytes) -> None:
        message: Row = unpack(data)
        if message[0] == spans.WORK:
            self._work(message[1], message[2], message[3], message[4], message[5])
        elif message[0] == spans.RESEND:
            self._resend(message[2])
        elif message[0] == spans.ASK:
            _, peer, query_id, part, parts, name, subject = message
            reply = pack((frames.REPLY, query_id, part, parts, answer(self.engine.market, name, subject)))
            self._send(pack((spans.ANSWER, peer, reply)))

    def beat(self) -> None:
        self._send(self._done(self._applied, 0, with_classes=True))
        self.publisher.beat(self.engine.market)

    def _work(self, after: int, through: int, watermark: int, reported: int, sections: Row) -> None:
        if after > self._applied:
            self.start()
            return
        if through <= self._applied:
            return
        start = self._applied
        if self._apply(sections, min(reported, through)):
            start = self._applied
            self._forget_events()
        first = self._apply(sections, through)
        self._report(start, first)
        while self._retained and (self._retained[0][0] <= watermark or self._retained_bytes > MAX_RETAINED_BYTES):
            self._floor, oldest = self._retained.popleft()
            self._retained_bytes -= len(oldest)

    def _apply(self, sections: Row, through: int) -> int:
        """Returns the first sequence number that it applied, or 0."""
        first = 0
        for section in sections:
            entry, sequence, key, count, packed = section
            if self._applied < sequence <= through:
                self.engine.apply_section(read_stamp(entry), sequence, key, count, packed)
                self._messages += count
                first = first or sequence
        self._applied = max(self._applied, through)
        return first

    def _forget_events(self) -> None:
        """The sequencer has the events of this replay already."""
        self.engine.out.clear()
        self.publisher.note_loss()
        self._drop_retained(self._applied)

    def _report(self, after: int, first: int) -> None:
        done = self._done(after, first, with_classes=self.engine.market.series_count != self._series_told)
        self._send(done)
        self._retained.append((self._applied, done))
        self._retained_bytes += len(done)
        self.publisher.publish(self.engine.out.tapes)
        self.engine.out.clear()

    def _done(self, after: int, first: int, with_classes: bool) -> bytes:
        out, market = self.engine.out, self.engine.market
        reports = [(recipient, pack(blocks)) for recipient, blocks in out.blocks.items()]
        held = [(sequence, recipient, pack([block])) for sequence, recipient, block in out.held]
        day = market.directory.day
        hours = (day.opens_ns or None, None if day.closes_ns == NEVER else day.closes_ns)
        today = (day.written(), *hours, day.closed_by_operator, day.is_moved_back)
        vitals = (self._pid, market.series_count, out.trade_count, today, self.engine.next_deadline_ns())
        self._series_told = market.series_count
        load = (self._messages, market.underlyings() if with_classes else None)
        return pack((spans.DONE, self.index, after, self._applied, first, reports, held, (*vitals, *load)))

    def _resend(self, reported: int) -> None:
        if reported < self._floor:
            self.engine = self._new_engine()
            self._applied = 0
            self._drop_retained(0)
            self.start()
            return
        for through, done in self._retained:
            if through > reported:
                self._send(done)

    def _drop_retained(self, floor: int) -> None:
        self._floor = floor
        self._retained.clear()
        self._retained_bytes = 0
