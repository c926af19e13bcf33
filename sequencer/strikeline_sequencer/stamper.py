"""Gives each message its sequence number and its time, and journals them in groups."""

from __future__ import annotations

from strikeline_protocol import codes, spans
from strikeline_protocol.keys import EVERY_SHARD
from strikeline_protocol.packing import Row, pack
from strikeline_protocol.version import RULES_VERSION, VERSION
from strikeline_sequencer.errors import StorageError
from strikeline_sequencer.journal import Journal
from strikeline_sequencer.sessions import Session, Sessions


class Stamper:
    def __init__(self, journal: Journal) -> None:
        self.journal = journal
        self.sessions = Sessions()
        self.time_ns = 0
        self._unsynced: list[Row] = []
        for entry in journal.recover():
            if entry[0] == spans.STARTED and entry[7][1] != RULES_VERSION:
                raise StorageError(
                    f"the journal was written by Strikeline {entry[7][0]} under rules version {entry[7][1]};"
                    f" {VERSION} has version {RULES_VERSION}, and a replay could change history"
                )
            self.sessions.apply(entry)
            self.time_ns = entry[3]
        self.last_sequence = journal.head

    def move_time(self, time_ns: int) -> None:
        """Stamped time never goes back, whatever the host's clock does."""
        if time_ns > self.time_ns:
            self.time_ns = time_ns

    def stamp(self, kind: int, count: int, session: int, member: str, role: int, detail: object, sections: Row) -> None:
        entry: Row = (kind, self.last_sequence + 1, count, self.time_ns, session, member, role, detail, sections)
        self.last_sequence += count
        self.sessions.apply(entry)
        self._unsynced.append(entry)

    def stamp_clock(self) -> None:
        self.stamp(spans.CLOCK, 1, 0, "", codes.SEQUENCER, 0, _for_every_shard(codes.CLOCK))

    def stamp_disconnect(self, session: Session) -> None:
        """Only an away market's disconnect changes anything: its quotes stop counting."""
        if session.active and session.role == codes.AWAY_MARKET:
            sections = _for_every_shard(codes.DISCONNECT)
            self.stamp(spans.DISCONNECTED, 1, session.number, session.member, codes.SEQUENCER, 0, sections)

    def sync(self) -> bytes | None:
        """Journal all that was stamped since the last time, and return it packed."""
        if not self._unsynced:
            return None
        packed = pack(self._unsynced)
        self.journal.append(self.last_sequence, packed)
        self._unsynced = []
        return packed


def _for_every_shard(code: int) -> Row:
    return ((EVERY_SHARD, 1, pack([(code,)])),)
