"""The sequencer's logic, with no sockets and no clock.

Each turn of the process is: `from_client` for what has arrived, one `commit`, then `from_router` for what has come
back. Nothing leaves, for the router or for a client, before `commit` has synced the journal.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

from strikeline_protocol import codes, frames, queries, spans
from strikeline_protocol.packing import Row, pack, unpack
from strikeline_protocol.rejection import Rejection, quoted
from strikeline_protocol.version import RULES_VERSION, VERSION
from strikeline_sequencer.delivery import Delivery
from strikeline_sequencer.event_log import EventLog, Reports
from strikeline_sequencer.gateway import Gateway
from strikeline_sequencer.journal import Journal
from strikeline_sequencer.progress import Progress
from strikeline_sequencer.roster import Roster
from strikeline_sequencer.stamper import Stamper

_BEATS_PER_CLIENT_BEAT: Final = frames.HEARTBEAT_NS // spans.HEARTBEAT_NS
# After a restart, sessions have 5 s to log in again before their disconnects are journaled.
_BEATS_TO_RETURN: Final = 5_000_000_000 // spans.HEARTBEAT_NS + 1


class Sequencer:
    """Until `released`, only the operator may log in, so that members never meet a market that is half listed."""

    def __init__(
        self,
        journal: Journal,
        log: EventLog,
        roster: Roster,
        simulated_clock: bool,
        to_client: Callable[[bytes, bytes], int],
        to_router: Callable[[bytes], object],
    ) -> None:
        self.released = False
        self.delivery = Delivery(log, to_client)
        self._journal = journal
        self._log = log
        self._roster = roster
        self._simulated_clock = simulated_clock
        self._to_client = to_client
        self._to_router = to_router
        self._stamper = Stamper(journal)
        self._progress = Progress(roster.shards, log.recover())
        journal.drop_torn_end(log.highest)
        self._gateway = Gateway(self._stamper, self.delivery, simulated_clock, self._admits, self._ask)
        self._started_at = journal.head + 1
        self._asked_to_resend: set[int] = set()
        self._beats = 0
        self._beats_since_ready = 0
        self._clock_ns = 0

    def start(self, now_ns: int) -> None:
        self._move_time(now_ns)
        self._stamper.stamp(spans.STARTED, 1, 0, "", codes.OPERATOR, (VERSION, RULES_VERSION), ())
        self.commit()

    def from_client(self, peer: bytes, parts: list[bytes], now_ns: int) -> None:
        self._move_time(now_ns)
        self._gateway.receive(peer, parts)

    def keep_time(self, now_ns: int) -> int | None:
        """Stamp what time alone brings about: a clock message for a timer that is due, and disconnects.

        Returns how soon to call again.
        """
        self._move_time(now_ns)
        for session in self.delivery.lost:
            if self.delivery.of_session(session) is None:
                self._stamper.stamp_disconnect(session)
        self.delivery.lost.clear()
        deadline_ns = self._roster.next_deadline_ns(self._clock_ns)
        if deadline_ns is None or self._simulated_clock or not self._has_replayed():
            return None
        if deadline_ns > self._stamper.time_ns:
            return deadline_ns - now_ns
        self._clock_ns = self._stamper.time_ns
        self._stamper.stamp_clock()
        return 0

    def commit(self) -> None:
        after = self._journal.head
        entries = self._stamper.sync()
        if entries is not None:
            self._send_entries(after, self._journal.head, [entries])
        gateway = self._gateway
        for peer, reply in gateway.replies:
            self._to_client(peer, reply)
        for peer in gateway.pinged:
            connection = self.delivery.by_peer.get(peer)
            if connection is not None:
                self.delivery.beat(connection, self._progress.watermark)
        gateway.replies.clear()
        gateway.pinged.clear()

    def from_router(self, data: bytes) -> None:
        message: Row = unpack(data)
        if message[0] == spans.RESULTS:
            if message[1] != self._roster.router_pid:
                self._roster.router_pid = message[1]
                self._send_entries(self._journal.head, self._journal.head, [])
            self._take_results(message[2], message[3])
        elif message[0] == spans.FETCH:
            records = self._journal.read_after(message[1])
            if records:
                self._send_entries(records[0].after, records[-1].through, [record.payload for record in records])
        elif message[0] == spans.ANSWER:
            self._to_client(message[1], message[2])

    def beat(self) -> None:
        self._asked_to_resend.clear()
        self._roster.beat()
        self._send_entries(self._journal.head, self._journal.head, [])
        self._beats += 1
        for connection in list(self.delivery.by_peer.values()):
            # A send is how a lost connection shows, and an away market's matters most.
            if self._beats % _BEATS_PER_CLIENT_BEAT == 0 or connection.session.role == codes.AWAY_MARKET:
                self.delivery.beat(connection, self._progress.watermark)
        if self._admits(codes.MEMBER):
            self._beats_since_ready += 1
            if self._beats_since_ready == _BEATS_TO_RETURN:
                self.delivery.lost.extend(self._stamper.sessions.active())

    def _move_time(self, now_ns: int) -> None:
        if not self._simulated_clock:
            self._stamper.move_time(now_ns)

    def _send_entries(self, after: int, through: int, records: list[bytes]) -> None:
        progress = self._progress
        self._to_router(pack((spans.ENTRIES, after, through, progress.watermark, progress.reported, records)))

    def _take_results(self, results: Row, idle: Row) -> None:
        progress = self._progress
        reports: Reports = []
        for result in results:
            _, shard, after, through, first, own, held, vitals = unpack(result)
            self._roster.note_shard(shard, vitals)
            if self._follows_on(shard, after):
                reports.extend(progress.take(shard, first, through, list(own), held))
        for shard, after, through in idle:
            if self._follows_on(shard, after):
                progress.take(shard, through, through, [], ())
        watermark = progress.watermark
        reports.extend(progress.advance())
        if reports or progress.watermark > watermark:
            self._log.append(progress.watermark, max(progress.reported), reports)
            self.delivery.deliver(progress.watermark, reports)

    def _follows_on(self, shard: int, after: int) -> bool:
        if self._progress.follows_on(shard, after):
            return True
        if shard not in self._asked_to_resend:
            self._asked_to_resend.add(shard)
            self._to_router(pack((spans.RESEND, shard, self._progress.reported[shard])))
        return False

    def _has_replayed(self) -> bool:
        return self._progress.watermark >= self._started_at

    def _admits(self, role: int) -> bool:
        return self._has_replayed() and (self.released or role == codes.OPERATOR)

    def _ask(self, peer: bytes, query: Row) -> None:
        _, query_id, name, key, subject = query
        connection = self.delivery.by_peer.get(peer)
        if name == queries.STATUS:
            self._gateway.replies.append((peer, pack((frames.REPLY, query_id, 0, 1, [self._status()]))))
        elif name not in queries.ANSWERED_BY_SHARDS:
            self._gateway.refuse(peer, Rejection("malformed", f"there is no query {quoted(name)}"), query_id)
        elif name == queries.ROUTES and (connection is None or connection.session.role == codes.MEMBER):
            why = Rejection("not_permitted", "only the operator and away markets, logged in, may ask for routes")
            self._gateway.refuse(peer, why, query_id)
        elif self._has_replayed():
            if name == queries.ROUTES and connection is not None and connection.session.role == codes.AWAY_MARKET:
                subject = connection.session.member
            self._to_router(pack((spans.QUERY, peer, query_id, name, key, subject, self._progress.watermark)))

    def _status(self) -> dict[str, Any]:
        ready = self.released and self._has_replayed() and self._roster.all_are_heard()
        return {"ready": ready, "sequence": self._journal.head, **self._roster.describe()}
