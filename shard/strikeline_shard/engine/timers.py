"""Timers, in stamped time. A timer is plain data; `timeouts` says what each kind does when it fires."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import TYPE_CHECKING, Any, Final

if TYPE_CHECKING:
    from strikeline_shard.engine.book.book import Book

NEVER: Final = 2**62 - 1

ROUTE_TIMER: Final = 0
POSTING_PERIOD: Final = 1
QUOTE_EXHAUST_TIMER: Final = 2
EXHAUST_POSTING: Final = 3
ROUTE_OVERDUE: Final = 4


class Timer:
    """`subject` is the order or route that it is for."""

    def __init__(self, kind: int, deadline_ns: int, book: Book, subject: Any) -> None:
        self.kind = kind
        self.deadline_ns = deadline_ns
        self.book = book
        self.subject = subject
        self.running = True

    def stop(self) -> None:
        self.running = False
        self.subject = None


class Timers:
    """By deadline, and then in the order that they were started. A stopped one is dropped when it comes first."""

    def __init__(self) -> None:
        # No timer is due before this, though it may be that none is due then.
        self.earliest_ns = NEVER
        self._heap: list[Any] = []
        self._started = 0

    def add(self, timer: Timer) -> None:
        self._started += 1
        heappush(self._heap, (timer.deadline_ns, self._started, timer))
        self.earliest_ns = min(self.earliest_ns, timer.deadline_ns)

    def first(self) -> Timer | None:
        while self._heap:
            timer: Timer = self._heap[0][2]
            if timer.running:
                self.earliest_ns = timer.deadline_ns
                return timer
            heappop(self._heap)
        self.earliest_ns = NEVER
        return None

    def first_due(self, now_ns: int) -> Timer | None:
        timer = self.first()
        return timer if timer is not None and timer.deadline_ns <= now_ns else None
