"""One connection's own count of what it sent and what it was told. It trusts nothing of the SDK's.

A partition answers in order, so each answer is held against the oldest request there. Each order's open size is
followed from report to report, so a missing fill shows in the next one, or in the open orders at the end.
"""

from __future__ import annotations

from collections import deque
from typing import Any, Final

from strikeline import Accepted, AwayFill, Cancelled, ComplexFill, Fill, Rejected

# Latencies are kept to three digits.
_EXACT_US: Final = 1_000
_NS_PER_US: Final = 1_000
_ACCEPTED: Final[Any] = Accepted
_CANCELLED: Final[Any] = Cancelled
_REJECTED: Final[Any] = Rejected
_FILLS: Final[Any] = (Fill, AwayFill, ComplexFill)


class Counts:
    """Shared by the audits of one process."""

    def __init__(self) -> None:
        self.sent = 0
        self.answered = 0
        self.rejected = 0
        self.lost = 0
        self.duplicated = 0
        self.latencies: dict[int, int] = {}
        self.reasons: dict[str, int] = {}
        self._run_us = 0
        self._run_length = 0

    def note_latency(self, latency_ns: int, weight: int) -> None:
        """A batch's answers mostly come together, so equal latencies are counted up before they are filed."""
        latency_us = latency_ns // _NS_PER_US
        if latency_us != self._run_us:
            self._file_run()
            self._run_us = latency_us
        self._run_length += weight

    def take_latencies(self) -> dict[int, int]:
        self._file_run()
        taken, self.latencies = self.latencies, {}
        return taken

    def _file_run(self) -> None:
        unit = 1
        while self._run_us >= _EXACT_US * unit:
            unit *= 10
        rounded = max(self._run_us - self._run_us % unit, 1)
        if self._run_length:
            self.latencies[rounded] = self.latencies.get(rounded, 0) + self._run_length
        self._run_length = 0


class Sent:
    """`weight` is how many messages it counts as, and `qty` the size of the order that it enters, if it does."""

    def __init__(self, order_id: str | None, qty: int, weight: int, due_ns: int) -> None:
        self.order_id = order_id
        self.qty = qty
        self.weight = weight
        self.due_ns = due_ns


class Lane:
    """One partition."""

    def __init__(self) -> None:
        self.unanswered: deque[Sent] = deque()
        self.sequence = 0
        self.index = 0
        self.last_answered = 0


class Audit:
    def __init__(self, counts: Counts) -> None:
        self.counts = counts
        self.unanswered = 0
        # By id, from an order's sending to its last report.
        self.open_sizes: dict[str, int] = {}
        self._lanes: dict[str, Lane] = {}

    def expect(self, partition: str, order_id: str | None, qty: int, weight: int, due_ns: int) -> None:
        self._lane(partition).unanswered.append(Sent(order_id, qty, weight, due_ns))
        self.counts.sent += weight
        self.unanswered += weight
        if qty and order_id is not None:
            self.open_sizes[order_id] = qty

    def hear(self, event: Any, now_ns: int) -> None:
        lane = self._lane(event.partition)
        sequence: int = event.sequence
        index: int = event.index
        if sequence < lane.sequence or (sequence == lane.sequence and index <= lane.index):
            self.counts.duplicated += 1
            return
        lane.sequence, lane.index = sequence, index
        kind = type(event)
        if kind is _ACCEPTED:
            self._answer(lane, event.id, now_ns)
        elif kind is _CANCELLED:
            order_id: str | None = event.id
            if event.reason == "requested" and order_id is not None:
                self._answer(lane, order_id, now_ns)
            self._reduce(order_id, event.qty, event.remaining)
        elif kind is _REJECTED:
            self._reject(lane, event, now_ns)
        elif kind in _FILLS:
            self._reduce(event.id, event.qty, event.remaining)

    def finish(self, still_open: set[str]) -> None:
        """What is unanswered is lost, and so is the last report of an order that the exchange no longer has."""
        for lane in self._lanes.values():
            while lane.unanswered:
                self._lose(lane.unanswered.popleft())
        self.counts.lost += len(self.open_sizes.keys() - still_open)
        self.open_sizes.clear()

    def _lane(self, partition: str) -> Lane:
        lane = self._lanes.get(partition)
        if lane is None:
            lane = self._lanes[partition] = Lane()
        return lane

    def _answer(self, lane: Lane, order_id: str | None, now_ns: int) -> Sent | None:
        """None if nothing asked for it, as with the rows of a bulk quote or the orders of a mass cancel."""
        if lane.last_answered == lane.sequence or not lane.unanswered:
            return None
        sent = lane.unanswered.popleft()
        if sent.order_id != order_id:
            lane.unanswered.appendleft(sent)
            if not any(each.order_id == order_id for each in lane.unanswered):
                return None
            while (sent := lane.unanswered.popleft()).order_id != order_id:
                self._lose(sent)
        lane.last_answered = lane.sequence
        self.unanswered -= sent.weight
        self.counts.answered += sent.weight
        self.counts.note_latency(now_ns - sent.due_ns, sent.weight)
        return sent

    def _reject(self, lane: Lane, event: Any, now_ns: int) -> None:
        sent = self._answer(lane, event.id, now_ns)
        weight = 1 if sent is None else sent.weight
        self.counts.rejected += weight
        self.counts.reasons[event.reason] = self.counts.reasons.get(event.reason, 0) + weight
        if sent is not None and sent.qty and sent.order_id is not None:
            self.open_sizes.pop(sent.order_id, None)

    def _reduce(self, order_id: str | None, qty: int, remaining: int) -> None:
        size = None if order_id is None else self.open_sizes.get(order_id)
        if size is None or order_id is None:
            return
        if size - qty != remaining:
            self.counts.lost += 1
        if remaining:
            self.open_sizes[order_id] = remaining
        else:
            del self.open_sizes[order_id]

    def _lose(self, sent: Sent) -> None:
        self.unanswered -= sent.weight
        self.counts.lost += sent.weight
