"""Sessions. One is journaled with its frame numbers, so a resent frame is recognised even after a restart."""

from __future__ import annotations

from strikeline_protocol import spans
from strikeline_protocol.packing import Row


class Session:
    """`number` is the sequence number of the entry that opened it."""

    def __init__(self, number: int, member: str, role: int, name: str) -> None:
        self.number = number
        self.member = member
        self.role = role
        self.name = name
        self.last_frame = 0
        # It has sent something since its last disconnect, and so may have quotes in the market.
        self.active = False


class Sessions:
    """Changed only by journal entries, live or replayed."""

    def __init__(self) -> None:
        self._by_number: dict[int, Session] = {}
        self._by_name: dict[tuple[str, str], Session] = {}

    def find(self, member: str, name: str) -> Session | None:
        return self._by_name.get((member, name))

    def active(self) -> list[Session]:
        return [session for session in self._by_number.values() if session.active]

    def apply(self, entry: Row) -> None:
        kind: int = entry[0]
        number: int = entry[4]
        if kind == spans.FRAME:
            session = self._by_number[number]
            session.last_frame = entry[7]
            session.active = True
        elif kind == spans.DISCONNECTED:
            self._by_number[number].active = False
        elif kind == spans.SESSION_OPENED:
            session = self._by_number[number] = Session(number, entry[5], entry[6], entry[7])
            self._by_name[session.member, session.name] = session
        elif kind == spans.SESSION_CLOSED:
            session = self._by_number.pop(number)
            del self._by_name[session.member, session.name]
