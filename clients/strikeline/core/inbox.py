"""Events that wait to be read. They stay as they came off the wire, so the unread cost little."""

from __future__ import annotations

from collections import deque
from typing import Any, Final

from strikeline.errors import EventsDropped

MAX_UNREAD: Final = 250_000


class Inbox:
    def __init__(self) -> None:
        self.items: deque[Any] = deque()
        self._dropped = 0
        # Some were dropped, and none has been taken since.
        self.has_gap = False

    def put(self, item: object) -> None:
        self.items.append(item)
        if len(self.items) > MAX_UNREAD:
            self.items.popleft()
            self._dropped += 1
            self.has_gap = True

    def take(self) -> Any:
        """The oldest, or None."""
        if self._dropped:
            dropped, self._dropped = self._dropped, 0
            raise EventsDropped(f"{dropped:,} events were dropped: at most {MAX_UNREAD:,} wait, so read them sooner")
        self.has_gap = False
        return self.items.popleft() if self.items else None
