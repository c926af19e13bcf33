"""The sequencer's side of the client protocol: logins, numbered frames and queries, with no I/O.

It checks a frame's envelope and never opens a section. Whatever it says to a client waits in `replies` until the
journal has synced, so no reply can speak of anything that a crash could undo.
"""

from __future__ import annotations

from collections.abc import Callable

from strikeline_protocol import codes, frames, spans
from strikeline_protocol.cursors import Cursor, read_cursor
from strikeline_protocol.limits import MAX_FRAME_BYTES, MAX_FRAME_REQUESTS
from strikeline_protocol.packing import Row, pack, unpack_untrusted
from strikeline_protocol.rejection import Rejection, quoted
from strikeline_protocol.version import VERSION, WIRE_VERSION
from strikeline_sequencer.delivery import Connection, Delivery
from strikeline_sequencer.sessions import Session
from strikeline_sequencer.stamper import Stamper


class Gateway:
    """`admits` says whether a role may log in yet, and `ask` takes a query."""

    def __init__(
        self,
        stamper: Stamper,
        delivery: Delivery,
        simulated_clock: bool,
        admits: Callable[[int], bool],
        ask: Callable[[bytes, Row], None],
    ) -> None:
        self.replies: list[tuple[bytes, bytes]] = []
        self.pinged: list[bytes] = []
        self._stamper = stamper
        self._delivery = delivery
        self._simulated_clock = simulated_clock
        self._admits = admits
        self._ask = ask

    def receive(self, peer: bytes, parts: list[bytes]) -> None:
        try:
            self._handle(peer, _read_frame(parts))
        except Rejection as rejection:
            self.refuse(peer, rejection, None)

    def refuse(self, peer: bytes, why: Rejection, query_id: int | None) -> None:
        self.replies.append((peer, pack((frames.ERROR, why.reason, why.text, query_id))))

    def _handle(self, peer: bytes, frame: Row) -> None:
        code: int = frame[0]
        if code == frames.QUERY:
            self._ask(peer, frame)
            return
        if code == frames.LOGIN:
            self._login(peer, frame)
            return
        connection = self._delivery.by_peer.get(peer)
        if connection is None:
            raise Rejection("not_logged_in", "this connection has no session: log in first")
        session = connection.session
        if code == frames.REQUESTS:
            self._stamp_frame(session, frame[1], frame[2], session.member, session.role, 0)
        elif code == frames.SCRIPTED:
            if not self._simulated_clock or session.role != codes.OPERATOR:
                raise Rejection("not_permitted", "only the operator of a cluster on a simulated clock can script it")
            self._stamp_frame(session, frame[1], frame[2], frame[3], frame[4], frame[5])
        elif code == frames.PING:
            _check_no_gap(session, frame[1])
            self.pinged.append(peer)
        else:
            self._delivery.detach(connection)
            self._stamper.stamp_disconnect(session)
            self._stamper.stamp(spans.SESSION_CLOSED, 1, session.number, session.member, session.role, None, ())

    def _stamp_frame(self, session: Session, number: int, sections: Row, member: str, role: int, time_ns: int) -> None:
        if number < 1:
            raise Rejection("malformed", f"frames are numbered from 1, not {number}")
        if number <= session.last_frame:
            return
        _check_no_gap(session, number - 1)
        checked = tuple([frames.SECTION.check_row(section) for section in sections])
        count = _count_requests(checked)
        self._stamper.move_time(time_ns)
        self._stamper.stamp(spans.FRAME, count, session.number, member, role, number, checked)

    def _login(self, peer: bytes, frame: Row) -> None:
        _, _version, member, role, name, attempt, packed_cursor, resumes, drop_copy = frame
        if not self._admits(role):
            raise Rejection("not_ready", "the exchange is starting; try again")
        if drop_copy and role != codes.OPERATOR:
            raise Rejection("not_permitted", "only the operator gets a drop copy")
        session = self._stamper.sessions.find(member, name)
        if resumes is not None and (session is None or session.number != resumes):
            raise Rejection("unknown_session", "this exchange does not have that session; connect afresh")
        if session is not None and session.role != role:
            raise Rejection("not_permitted", f"that session has the role {codes.ROLES[session.role]}")
        last_sequence = self._stamper.last_sequence
        cursor = Cursor(last_sequence) if packed_cursor is None else read_cursor(packed_cursor)
        if cursor.highest() > last_sequence:
            raise Rejection("bad_cursor", f"the cursor is past this journal's end, {last_sequence}: it is another's")

        if session is None:
            self._stamper.stamp(spans.SESSION_OPENED, 1, last_sequence + 1, member, role, name, ())
            session = self._stamper.sessions.find(member, name)
            assert session is not None
        self._detach_earlier(peer, session)
        self._delivery.attach(Connection(peer, session, drop_copy, cursor))
        welcome = (frames.WELCOME, attempt, session.number, session.last_frame, cursor.watermark)
        self.replies.append((peer, pack(welcome)))

    def _detach_earlier(self, peer: bytes, session: Session) -> None:
        """A connection has one session, and a session one connection."""
        earlier = self._delivery.by_peer.get(peer)
        if earlier is not None:
            self._delivery.detach(earlier)
            if earlier.session is not session:
                self._stamper.stamp_disconnect(earlier.session)
        earlier = self._delivery.of_session(session)
        if earlier is not None:
            self._delivery.detach(earlier)
            self.refuse(earlier.peer, Rejection("session_replaced", "another connection took over this session"), None)


def _read_frame(parts: list[bytes]) -> Row:
    if len(parts) != 1:
        raise Rejection("malformed", f"a frame is one ZeroMQ part from a DEALER socket, not {len(parts)}")
    if len(parts[0]) > MAX_FRAME_BYTES:
        raise Rejection("too_large", f"a frame of {len(parts[0]):,} bytes is above the limit of {MAX_FRAME_BYTES:,}")
    frame = unpack_untrusted(parts[0], "frame")
    code = frame[0] if frame else None
    layout = frames.FROM_CLIENT.get(code) if type(code) is int else None
    if layout is None:
        raise Rejection("malformed", f"a frame starts with the code of its type, and {quoted(code)} is not one")
    # Before the other fields, which another version may lay out differently.
    if code == frames.LOGIN and len(frame) > 1 and frame[1] != WIRE_VERSION:
        text = f"the client speaks wire version {quoted(frame[1])}; Strikeline {VERSION} speaks {WIRE_VERSION}"
        raise Rejection("bad_version", text)
    return layout.check(frame)


def _check_no_gap(session: Session, last_sent: int) -> None:
    if last_sent > session.last_frame:
        raise Rejection("frame_gap", f"the last frame received was {session.last_frame}: send those after it")


def _count_requests(sections: Row) -> int:
    total = 0
    for section in sections:
        count: int = section[1]
        packed: bytes = section[2]
        if not 0 < count <= len(packed):
            raise Rejection("malformed", f"a section of {len(packed)} bytes cannot hold {count} requests")
        total += count
    if not total:
        raise Rejection("malformed", "the frame has no sections")
    if total > MAX_FRAME_REQUESTS:
        raise Rejection("too_large", f"a frame of {total:,} requests is above the limit of {MAX_FRAME_REQUESTS:,}")
    return total
