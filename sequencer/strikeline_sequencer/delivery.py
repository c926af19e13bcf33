"""Sends each session its reports, once and in order.

A connection is either live, and gets reports as they come, or behind, and reads them from the event log at its own
pace. It is behind when it logs in with an old cursor, and when it stops reading. So a slow client costs no memory.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from strikeline_protocol import frames
from strikeline_protocol.cursors import Cursor
from strikeline_protocol.links import FULL, GONE
from strikeline_protocol.packing import pack, unpack
from strikeline_sequencer.event_log import EventLog, Reports
from strikeline_sequencer.sessions import Session

LIVE: Final = -1
# How often a client whose queue is full is tried again.
_RETRY_NS: Final = 10_000_000


class Connection:
    """A logged-in peer. With `drop_copy` it gets everyone's reports, and the operator's view."""

    def __init__(self, peer: bytes, session: Session, drop_copy: bool, cursor: Cursor) -> None:
        self.peer = peer
        self.session = session
        self.drop_copy = drop_copy
        # What it had seen at login, until the watermark has passed all of that.
        self.seen: Cursor | None = cursor
        self.watermark = cursor.watermark
        self.deliveries = 0
        self.log_offset = LIVE
        # A frame that did not fit its queue, and goes before any other.
        self.unsent: bytes | None = None


class Delivery:
    def __init__(self, log: EventLog, send: Callable[[bytes, bytes], int]) -> None:
        self.by_peer: dict[bytes, Connection] = {}
        # The sessions whose connections were found to be gone, for the caller to take.
        self.lost: list[Session] = []
        self._log = log
        self._send = send
        self._by_session: dict[int, Connection] = {}
        self._by_member: dict[str, list[Connection]] = {}
        self._drop_copies: list[Connection] = []
        self._behind: dict[bytes, Connection] = {}

    def of_session(self, session: Session) -> Connection | None:
        return self._by_session.get(session.number)

    def attach(self, connection: Connection) -> None:
        """Its reports start with the next `catch_up`."""
        self.by_peer[connection.peer] = connection
        self._by_session[connection.session.number] = connection
        self._audience(connection).append(connection)
        self._fall_behind(connection, self._log.offset_after(connection.watermark))

    def detach(self, connection: Connection) -> None:
        del self.by_peer[connection.peer]
        del self._by_session[connection.session.number]
        self._behind.pop(connection.peer, None)
        audience = self._audience(connection)
        audience.remove(connection)
        if not audience and not connection.drop_copy:
            del self._by_member[connection.session.member]

    def deliver(self, watermark: int, reports: Reports) -> None:
        """Send reports that were just logged."""
        by_member: dict[str, Reports] = {}
        for report in reports:
            if report[0] in self._by_member:
                by_member.setdefault(report[0], []).append(report)
        for member, own in by_member.items():
            for connection in self._by_member[member].copy():
                if connection.log_offset == LIVE:
                    self._send_reports(connection, watermark, own)
        for connection in self._drop_copies.copy():
            if connection.log_offset == LIVE:
                self._send_reports(connection, watermark, reports)

    def beat(self, connection: Connection, watermark: int) -> None:
        if connection.log_offset == LIVE:
            self._send_reports(connection, watermark, [])

    def catch_up(self) -> int | None:
        """Give each connection that is behind one more piece of the log. Returns how soon to call again."""
        eager = False
        for connection in list(self._behind.values()):
            if connection.unsent is not None:
                self._offer(connection, connection.unsent)
            if connection.unsent is None and connection.peer in self._behind:
                self._send_from_log(connection)
                eager = eager or (connection.unsent is None and connection.peer in self._behind)
        if not self._behind:
            return None
        return 0 if eager else _RETRY_NS

    def _send_from_log(self, connection: Connection) -> None:
        records = self._log.read_from(connection.log_offset)
        if records:
            connection.log_offset = records[-1].end
            member = connection.session.member
            logged: Reports = [report for record in records for report in unpack(record.payload)]
            own = [report for report in logged if connection.drop_copy or report[0] == member]
            self._send_reports(connection, records[-1].after, own)
        if connection.log_offset == self._log.end and connection.unsent is None:
            connection.log_offset = LIVE
            self._behind.pop(connection.peer, None)

    def _send_reports(self, connection: Connection, watermark: int, reports: Reports) -> None:
        seen = connection.seen
        if seen is not None:
            reports = seen.unseen(reports)
            if watermark >= seen.highest():
                connection.seen = None
        connection.watermark = max(connection.watermark, watermark)
        connection.deliveries += 1
        self._offer(connection, pack((frames.REPORTS, connection.deliveries, connection.watermark, reports)))

    def _offer(self, connection: Connection, frame: bytes) -> None:
        outcome = self._send(connection.peer, frame)
        connection.unsent = frame if outcome == FULL else None
        if outcome == GONE:
            self.detach(connection)
            self.lost.append(connection.session)
        elif outcome == FULL and connection.log_offset == LIVE:
            self._fall_behind(connection, self._log.end)

    def _fall_behind(self, connection: Connection, offset: int) -> None:
        connection.log_offset = offset
        self._behind[connection.peer] = connection

    def _audience(self, connection: Connection) -> list[Connection]:
        if connection.drop_copy:
            return self._drop_copies
        return self._by_member.setdefault(connection.session.member, [])
