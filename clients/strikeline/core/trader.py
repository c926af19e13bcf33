"""Requests and their answers, over one session."""

from __future__ import annotations

from typing import Any, Final

from strikeline.core.framing import REQUESTS_PER_FRAME, Outgoing, group
from strikeline.core.inbox import Inbox
from strikeline.core.queries import Query
from strikeline.core.session import Identity, Session
from strikeline.core.tracking import Cancelling, OrderState, Pending, apply_report
from strikeline_protocol import codes, frames, queries
from strikeline_protocol.cursors import Cursor
from strikeline_protocol.decoding import decode_report
from strikeline_protocol.keys import ANY_SHARD, Keys
from strikeline_protocol.limits import MAX_FRAME_BYTES
from strikeline_protocol.packing import Row, pack

MAX_UNANSWERED: Final = 100_000


class SentFrame:
    def __init__(self, requests: list[Pending | None]) -> None:
        self.requests = requests
        self.unanswered = len(requests)


class Trader:
    """Reports wait in `inbox` as (member, partition, time_ns, event)."""

    def __init__(self, identity: Identity, cursor: Cursor | None = None) -> None:
        self.session = Session(identity, self._take_blocks)
        self.session.cursor = cursor
        self.inbox = Inbox()
        self._drop_copy = identity.drop_copy
        # What the user has taken: as of the last time that it was asked for, and each partition's last since.
        self._taken = Cursor(0) if cursor is None else cursor.copy()
        self._last_taken: dict[str, Row] = {}
        # For the operator of a cluster on a simulated clock: the time that its frames move the clock to.
        self.script_time_ns = 0
        self.keys = Keys()
        self.unanswered = 0
        self._queued: list[Outgoing] = []
        self._sent: dict[int, SentFrame] = {}
        self._live: dict[str, dict[str, OrderState]] = {}
        self._keys_query: Query | None = None
        self._queued_when_asked = 0

    def submit(self, message: Row, pending: Pending) -> None:
        pending.unanswered += 1
        self.unanswered += 1
        self._queued.append(Outgoing(ANY_SHARD, message, pending))

    def offer(self, messages: list[Row], pending: Pending) -> bool:
        """Submit them, unless too many requests are unanswered."""
        if self.session.ended is not None:
            raise self.session.ended
        if self.unanswered >= MAX_UNANSWERED:
            return False
        for message in messages:
            self.submit(message, pending)
        return True

    def has_queued(self) -> bool:
        return bool(self._queued)

    def abandon_queued(self) -> None:
        for request in self._queued:
            request.pending.reject(None, "abandoned", "its batch ended in an exception, so it was not sent")
            self._count_answer(request.pending)
        self._queued = []

    def flush(self) -> None:
        """Frame what is queued. A request that names an unknown class waits, with all behind it, for the listings."""
        if not self._queued or not self.session.number:
            return
        settled = 0
        if self._keys_query is not None:
            rows = self._keys_query.rows
            if rows is None:
                return
            for row in rows:
                self.keys.learn(row[0], row[1], row[2])
            self._keys_query = None
            settled = self._queued_when_asked
        ready: list[Outgoing] = []
        taken = 0
        for request in self._queued:
            if not self._address(request, taken < settled, ready):
                self._keys_query = self.session.queries.ask(queries.KEYS, ANY_SHARD, "")
                self._queued_when_asked = len(self._queued) - taken
                break
            taken += 1
        self._queued = self._queued[taken:]
        for start in range(0, len(ready), REQUESTS_PER_FRAME):
            self._send(ready[start : start + REQUESTS_PER_FRAME])

    def take_report(self) -> Row | None:
        report: Row | None = self.inbox.take()
        if report is not None:
            self._last_taken[report[1]] = report[3]
        return report

    def take_event(self) -> Any:
        """The next `Report` of a type that this release knows, or None."""
        while (report := self.take_report()) is not None:
            event = decode_report(report[0], report[1], report[2], report[3])
            if event is not None:
                return event
        return None

    def cursor_after_taken(self) -> Cursor:
        """A login with it gets every report that the user has not taken, and no other."""
        for partition, event in self._last_taken.items():
            self._taken.note(partition, event[1], event[2])
        self._last_taken.clear()
        received = self.session.cursor
        if received is not None and not self.inbox.has_gap:
            self._taken.era = received.era
            unread: list[int] = [report[3][1] - 1 for report in self.inbox.items]
            self._taken.advance(min([received.watermark, *unread]))
        return self._taken

    def open_orders(self) -> list[OrderState]:
        return [order for orders in self._live.values() for order in orders.values()]

    def _address(self, request: Outgoing, even_if_unlisted: bool, ready: list[Outgoing]) -> bool:
        message = request.message
        key = None if message[0] == codes.BULK_QUOTE else self.keys.of_request(message)
        if key is not None:
            request.key = key
            ready.append(request)
            return True
        parts = self.keys.split(message)
        if not even_if_unlisted and any(part[0] == ANY_SHARD for part in parts):
            return False
        request.pending.unanswered += len(parts) - 1
        self.unanswered += len(parts) - 1
        ready.extend([Outgoing(key, part, request.pending) for key, part in parts])
        return True

    def _send(self, requests: list[Outgoing]) -> None:
        sections, numbered = group(requests)
        number = self.session.last_frame + 1
        if self.script_time_ns:
            frame = pack((frames.SCRIPTED, number, sections, self.session.member, codes.OPERATOR, self.script_time_ns))
        else:
            frame = pack((frames.REQUESTS, number, sections))
        if len(frame) <= MAX_FRAME_BYTES:
            self._sent[number] = SentFrame(numbered)
            self.session.send_frame(frame)
        elif len(requests) > 1:
            self._send(requests[: len(requests) // 2])
            self._send(requests[len(requests) // 2 :])
        else:
            text = f"a request of {len(frame):,} bytes is above the limit of {MAX_FRAME_BYTES:,}; send it in parts"
            requests[0].pending.reject(None, "too_large", text)
            self._count_answer(requests[0].pending)

    def _take_blocks(self, blocks: list[tuple[str, Row]]) -> None:
        reports: list[Row] = []
        for member, block in blocks:
            partition: str = block[0]
            time_ns: object = block[1]
            events: Row = block[5]
            if member == self.session.member:
                self._track(block)
            for event in events:
                reports.append((member, partition, time_ns, event))
        if self._drop_copy:
            # It comes grouped by recipient.
            reports.sort(key=lambda report: report[3][1:3])
        for report in reports:
            self.inbox.put(report)

    def _track(self, block: Row) -> None:
        live = self._live.get(block[0])
        if live is None:
            live = self._live[block[0]] = {}
        frame = self._sent.get(block[3]) if block[2] == self.session.number else None
        first_sequence: int = block[4]
        events: Row = block[5]
        answered: Pending | None = None
        for event in events:
            if frame is not None:
                sequence: int = event[1]
                pending = frame.requests[sequence - first_sequence]
                if pending is not None:
                    answered = pending
                    frame.requests[sequence - first_sequence] = None
                    frame.unanswered -= 1
                    self._count_answer(pending)
                    if isinstance(pending, OrderState) and event[0] == codes.ACCEPTED:
                        pending.go_live(live)
                if answered is not None and event[0] == codes.REJECTED:
                    self._note_rejection(answered, event)
            apply_report(live, event)
        if frame is not None and not frame.unanswered:
            del self._sent[block[3]]
            self.session.forget_frame(block[3])

    def _note_rejection(self, pending: Pending, event: Row) -> None:
        if isinstance(pending, Cancelling) and pending.missed_its_order():
            self.submit(pending.message(), pending)
        else:
            pending.reject(event[3], event[5], event[6])

    def _count_answer(self, pending: Pending) -> None:
        pending.unanswered -= 1
        self.unanswered -= 1
