"""A session with the sequencer: each frame takes effect once, and each report arrives once.

Frames are numbered and kept until they are answered; deliveries are numbered too. On any sign of a break, whether a
skipped delivery or the sequencer saying that it does not know us, the cure is the same: log in again with the
cursor, and send the frames that the welcome shows to be missing.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Final

from strikeline.core.queries import FIRST_RETRY_S, LAST_RETRY_S, Queries
from strikeline.errors import SessionEnded
from strikeline_protocol import frames
from strikeline_protocol.cursors import Cursor
from strikeline_protocol.packing import Row, pack, unpack
from strikeline_protocol.version import WIRE_VERSION

_PING_S: Final = 0.25
_NOT_READY_S: Final = 0.02


class Session:
    """`on_blocks` gets each delivery's blocks of reports, each with its recipient."""

    def __init__(
        self, member: str, role: int, name: str, drop_copy: bool, on_blocks: Callable[[list[tuple[str, Row]]], None]
    ) -> None:
        self.member = member
        self.outgoing: deque[bytes] = deque()
        self.queries = Queries(self.outgoing)
        self.cursor: Cursor | None = None
        self.number = 0
        self.last_frame = 0
        self.logged_in = False
        self.exchange_is_starting = False
        self.ended: SessionEnded | None = None
        self._role = role
        self._name = name
        self._drop_copy = drop_copy
        self._on_blocks = on_blocks
        self._kept: dict[int, bytes] = {}
        self._attempt = 0
        self._deliveries = 0
        self._now = 0.0
        self._speak_at = 0.0
        self._patience_s = FIRST_RETRY_S

    def send_frame(self, frame: bytes) -> None:
        """Send the frame that is numbered `last_frame + 1`, and keep it until `forget_frame`."""
        self.last_frame += 1
        self._kept[self.last_frame] = frame
        if self.logged_in:
            self.outgoing.append(frame)

    def forget_frame(self, number: int) -> None:
        self._kept.pop(number, None)

    def log_out(self) -> None:
        if self.ended is None:
            self.ended = SessionEnded("closed", "this connection is closed; make a new one")
            if self.logged_in:
                self.outgoing.append(pack((frames.LOGOUT,)))

    def tick(self, now: float) -> None:
        self._now = now
        self.queries.tick(now)
        if now < self._speak_at or self.outgoing or self.ended is not None:
            return
        if self.logged_in:
            # ZeroMQ reconnects in silence, so only a question shows that the sequencer has lost us.
            self.outgoing.append(pack((frames.PING, self.last_frame)))
            self._speak_at = now + _PING_S
        else:
            self._log_in()

    def receive(self, data: bytes) -> None:
        frame: Row = unpack(data)
        code: int = frame[0]
        if code == frames.REPORTS:
            self._take_delivery(frame[1], frame[2], frame[3])
        elif code == frames.REPLY:
            self.queries.receive(frame)
        elif code == frames.WELCOME and frame[1] == self._attempt and not self.logged_in:
            self._welcome(frame[2], frame[3], frame[4])
        elif code == frames.ERROR and frame[3] is None:
            self._error(frame[1], frame[2])

    def _log_in(self) -> None:
        self._attempt += 1
        cursor = None if self.cursor is None else self.cursor.to_bytes()
        who: Row = (frames.LOGIN, WIRE_VERSION, self.member, self._role, self._name)
        self.outgoing.append(pack((*who, self._attempt, cursor, self.number or None, self._drop_copy)))
        self._speak_at = self._now + self._patience_s
        self._patience_s = min(2 * self._patience_s, LAST_RETRY_S)

    def _welcome(self, number: int, last_frame: int, watermark: int) -> None:
        self.logged_in = True
        self.exchange_is_starting = False
        self.number = number
        self.last_frame = max(self.last_frame, last_frame)
        self._deliveries = 0
        self._patience_s = FIRST_RETRY_S
        self._speak_at = self._now + _PING_S
        if self.cursor is None:
            self.cursor = Cursor(watermark)
        self.outgoing.extend([frame for kept, frame in self._kept.items() if kept > last_frame])

    def _take_delivery(self, number: int, watermark: int, reports: Row) -> None:
        cursor = self.cursor
        if not self.logged_in or cursor is None or number <= self._deliveries:
            return
        if number > self._deliveries + 1:
            self._start_over()
            return
        self._deliveries = number
        cursor.advance(watermark)
        delivered: list[tuple[str, Row]] = []
        for report in reports:
            blocks: Row = unpack(report[1])
            cursor.note_blocks(blocks)
            delivered.extend([(report[0], block) for block in blocks])
        if delivered:
            self._on_blocks(delivered)

    def _error(self, reason: str, text: str) -> None:
        if reason == "not_ready":
            self.exchange_is_starting = True
            self._speak_at = self._now + _NOT_READY_S
            self._patience_s = FIRST_RETRY_S
        elif reason not in ("not_logged_in", "frame_gap"):
            self.ended = SessionEnded(reason, f"the exchange ended {self.member}'s session: {text}")
        elif self.logged_in:
            self._start_over()

    def _start_over(self) -> None:
        self.logged_in = False
        self.outgoing.clear()
        self._speak_at = 0.0
